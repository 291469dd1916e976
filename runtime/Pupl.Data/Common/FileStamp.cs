namespace Pupl.Data;

/// <summary>Tells cheaply whether a file, or a folder of parts, has been saved again.</summary>
internal static class FileStamp
{
    /// <summary>Zero for what is absent, empty or no file at all.</summary>
    public static long Of(string? path)
    {
        if (path is null || path.Contains('\0'))
        {
            return 0;
        }

        if (!Directory.Exists(path))
        {
            return Target(path) is { Exists: true, Length: > 0 } file ? file.LastWriteTimeUtc.Ticks ^ (file.Length << 24) : 0;
        }

        return (ParquetFolder.Parts(path) ?? []).Aggregate(0L, (stamp, part) => (31 * stamp) + Of(Path.Combine(path, part)));
    }

    /// <summary>The file itself, past any links.</summary>
    public static FileInfo Target(string path)
    {
        var file = new FileInfo(path);
        try
        {
            return file.LinkTarget is null ? file : (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return file;
        }
    }
}
