namespace Pupl.Lsp.Workspace;

/// <summary>Clients differ in what they escape, and <see cref="Uri"/> misreads a drive written <c>c%3A</c>.</summary>
internal static class DocumentUri
{
    /// <summary>The same for every spelling of one URI.</summary>
    public static string Key(string uri) => LocalPath(uri) ?? uri;

    /// <summary>Null for a document that is not a file, such as one that has never been saved.</summary>
    public static string? Folder(string uri) => Path.GetDirectoryName(LocalPath(uri));

    public static string? LocalPath(string uri)
    {
        if (!uri.StartsWith("file:", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        var path = Uri.UnescapeDataString(uri["file:".Length..]);
        path = path.StartsWith("///", StringComparison.Ordinal) ? path[2..]
            : path.StartsWith("//localhost/", StringComparison.OrdinalIgnoreCase) ? path["//localhost".Length..]
            : path;
        return path switch
        {
            _ when path.Contains('\0', StringComparison.Ordinal) => null,
            ['/', var drive, ':', ..] when OperatingSystem.IsWindows() => char.ToUpperInvariant(drive) + path[2..],
            ['/', ..] => path,
            _ => null,
        };
    }
}
