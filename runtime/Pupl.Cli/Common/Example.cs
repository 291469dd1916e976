using Pupl.Runtime.Output;

namespace Pupl.Cli;

/// <summary>A spec of the examples folder, which the build embeds. Its first comment is its title.</summary>
internal sealed record Example(string Name)
{
    /// <summary>The data's sources and licence, under a name that no file of the user's is likely to have.</summary>
    public const string Licence = "data/pupl-examples-LICENSE.txt";

    private const string Prefix = "examples/", Extension = ".pupl", RunHint = "# Run: ";

    public string File => Name + Extension;

    public string Title => Lines[0].TrimStart('#', ' ');

    /// <summary>The command that a comment gives, for a spec that needs more than its name.</summary>
    public string Command =>
        Array.Find(Lines, line => line.StartsWith(RunHint, StringComparison.Ordinal))?[RunHint.Length..] ?? $"pupl run {File}";

    /// <summary>The spec, and each embedded data file that it mentions.</summary>
    public List<string> Files =>
        [File, .. Embedded().Where(path => !IsSpec(path) && path != Licence && Text.Contains(path, StringComparison.Ordinal))];

    private string Text => Formats.Utf8.GetString(Read(File));

    private string[] Lines => Text.Split('\n');

    public static List<Example> All() => [.. Embedded().Where(IsSpec).Select(path => new Example(path[..^Extension.Length]))];

    public static byte[] Read(string path)
    {
        using var stream = typeof(Example).Assembly.GetManifestResourceStream(Prefix + path)!;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        return content;
    }

    private static bool IsSpec(string path) => path.EndsWith(Extension, StringComparison.Ordinal);

    private static IEnumerable<string> Embedded() => typeof(Example).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .Select(name => name[Prefix.Length..])
        .Order(StringComparer.Ordinal);
}
