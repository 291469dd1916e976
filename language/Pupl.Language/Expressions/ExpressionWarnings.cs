using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>Says where an expression runs, but not as it would in C#.</summary>
internal static class ExpressionWarnings
{
    public static Diagnostic CharactersJoined(Excerpt at) => Warning(ExpressionCode.UnlikeCSharp, at.Span,
        "This joins two characters into a text, where C# would add their codes.",
        "To join them in both, start with \"\" +, or use Substring(start, length).");

    public static Diagnostic SignOnly(Excerpt at) => Warning(ExpressionCode.UnlikeCSharp, at.Span,
        "CompareOrdinal gives -1, 0 or 1 here, where C# gives any number of that sign.",
        "Compare it with 0, or write Sign(...) around it.");

    public static Diagnostic EmptyIsMissing(TextSpan span, string name, int rows) => Warning(
        ExpressionCode.EmptyText, span,
        $"{Printable.Code(name)} is an empty text in {Printable.Count(rows)} {(rows == 1 ? "row" : "rows")}. "
            + "Like an empty cell it is missing there, and so is whatever is computed from it.",
        "Give such rows a text of their own, such as \"none\". If they are meant to be missing, accept this warning.");

    private static Diagnostic Warning(ExpressionCode code, TextSpan span, string message, string help) =>
        new(Diagnostic.CodeText((int)code), Severity.Warning, message, span) { Help = help };
}
