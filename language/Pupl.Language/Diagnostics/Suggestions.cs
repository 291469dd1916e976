using Pupl.Language.Text;

namespace Pupl.Language.Diagnostics;

/// <summary>Gives a diagnostic its help and its fix in one step, so that the two agree.</summary>
internal static class Suggestions
{
    /// <summary>Each candidate replaces the underlined text. With none, the diagnostic stays as it is.</summary>
    public static Diagnostic Suggest(this Diagnostic diagnostic, params IReadOnlyList<string> candidates) => candidates.Count == 0
        ? diagnostic
        : diagnostic with
        {
            Help = $"Did you mean {Printable.List(candidates.Select(Show), "or")}?",
            Fixes = [.. candidates.Select(candidate => new Fix($"Change to {Show(candidate)}", diagnostic.Span, candidate))],
        };

    /// <summary>One edit, of the underlined text unless another span is given.</summary>
    public static Diagnostic Offer(this Diagnostic diagnostic, string title, string replacement, TextSpan? span = null) =>
        diagnostic with { Help = title + ".", Fixes = [new(title, span ?? diagnostic.Span, replacement)] };

    private static string Show(string code) =>
        code is ['"', .. var text, '"'] ? Printable.Quote(text) : Printable.Code(code is ['`', .. var name, '`'] ? name : code);
}
