using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Text;

namespace Pupl.Language.Tests.Fixtures;

internal static class Specs
{
    public const string California = """
        data "states.csv"
        panel state by year
        outcome sales
        treat "California" from 1989
        model pca(r=2) on controls

        """;

    public static SourceText Source(string text) => new("study.pupl", text);

    public static Compilation Compile(string text) => Compilation.Of(Source(text), new SmallData());

    /// <summary>
    /// The California spec with this line in place of the one that starts with <paramref name="keyword"/>, or added.
    /// </summary>
    public static string With(string keyword, string line) =>
        string.Join('\n', California.Split('\n').Where(other => other.Length > 0 && other.Split(' ')[0] != keyword).Append(line))
            + "\n";

    public static string Messages(this Compilation compilation) =>
        DiagnosticRenderer.Render(compilation.Diagnostics, compilation.Source);

    /// <summary>Fails on any message, and shows it.</summary>
    public static Plan Clean(string text)
    {
        var compilation = Compile(text);
        Assert.True(compilation.Diagnostics.Count == 0, compilation.Messages());
        return compilation.Plan!;
    }

    public static string Apply(this Fix fix, string text) => text[..fix.Span.Start] + fix.Replacement + text[fix.Span.End..];
}
