using System.Globalization;
using System.Text;
using Pupl.Language.Text;

namespace Pupl.Language.Diagnostics;

/// <summary>
/// Shows a diagnostic under its line of the spec. The first line has the form that editors and build tools parse.
/// </summary>
internal static class DiagnosticRenderer
{
    private const int WidestLine = 120;
    private const int ContextBefore = 40;

    /// <summary>With a blank line between them.</summary>
    public static string Render(IEnumerable<Diagnostic> diagnostics, SourceText source, bool colour = false) =>
        string.Join('\n', diagnostics.Select(diagnostic => Render(diagnostic, source, colour)));

    /// <summary>
    /// Every line ends in LF. An empty span at the very start stands for the spec as a whole, and shows no line.
    /// </summary>
    public static string Render(Diagnostic diagnostic, SourceText source, bool colour = false)
    {
        var (word, tint) = diagnostic.Severity switch
        {
            Severity.Error => ("error", "1;31"),
            Severity.Warning => ("warning", "1;33"),
            _ => ("note", "1;36"),
        };
        string Paint(string text, string code) => colour ? $"\e[{code}m{text}\e[0m" : text;

        var start = source.Position(diagnostic.Span.Start);
        var number = (start.Line + 1).ToString(CultureInfo.InvariantCulture);
        var column = (start.Column + 1).ToString(CultureInfo.InvariantCulture);
        var margin = new string(' ', number.Length + 2);
        var output = new StringBuilder()
            .Append(Paint($"{Printable.Escape(source.Name)}:{number}:{column}:", "1")).Append(' ')
            .Append(Paint($"{word} {diagnostic.Code}:", tint)).Append(' ')
            .Append(Printable.Escape(diagnostic.Message)).Append('\n');

        if (diagnostic.Span.End > 0)
        {
            var (before, marked, after) =
                Excerpt(source.Slice(source.LineSpan(start.Line)), start.Column, diagnostic.Span.Length);
            output.Append(Paint($" {number} |", "34")).Append($" {before}{marked}{after}".TrimEnd()).Append('\n')
                .Append(margin).Append(Paint("|", "34")).Append(' ', Printable.Width(before) + 1)
                .Append(Paint(new string('^', Math.Max(1, Printable.Width(marked))), tint)).Append('\n');
        }

        if ((diagnostic.Help ?? (diagnostic.Fixes is [var fix, ..] ? fix.Title + "." : null)) is { } help)
        {
            output.Append(margin).Append(Paint("help:", "1;32")).Append(' ').Append(Printable.Escape(help)).Append('\n');
        }

        return output.ToString();
    }

    private static (string Before, string Marked, string After) Excerpt(string line, int start, int length)
    {
        start = Math.Min(start, line.Length);
        var from = line.Length <= WidestLine ? 0 : Boundary(line, Math.Max(0, start - ContextBefore));
        var to = Boundary(line, Math.Min(line.Length, from + WidestLine));
        var end = Math.Clamp(start + length, start, to);
        return ((from > 0 ? "..." : "") + Show(line[from..start]), Show(line[start..end]),
            Show(line[end..to]) + (to < line.Length ? "..." : ""));
    }

    private static int Boundary(string line, int index) =>
        index > 0 && index < line.Length && char.IsLowSurrogate(line[index]) ? index - 1 : index;

    private static string Show(string text) =>
        Printable.Escape(text.Replace("\t", "    ", StringComparison.Ordinal).Replace("\uFEFF", "", StringComparison.Ordinal));
}
