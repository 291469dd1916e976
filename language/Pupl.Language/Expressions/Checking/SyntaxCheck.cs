using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Diagnostic = Pupl.Language.Diagnostics.Diagnostic;

namespace Pupl.Language.Expressions.Checking;

/// <summary>Puts Roslyn's first complaint about the syntax into users' words. Later ones only follow from it.</summary>
internal static class SyntaxCheck
{
    public static Diagnostic? FirstError(CSharpText text)
    {
        var expression = SyntaxFactory.ParseExpression(text.Code, consumeFullText: false);
        var error = expression.ContainsDiagnostics
            ? expression.GetDiagnostics().FirstOrDefault(found => found.Severity == DiagnosticSeverity.Error)
            : null;
        var start = error?.Location.SourceSpan.Start ?? expression.FullSpan.End;
        if (start >= text.Code.Length)
        {
            return error is null ? null : ExpressionErrors.EndsEarly(text.Locate(start, start), IsColon(error));
        }

        var at = text.Locate(start, start + 1);
        var before = text.Locate(0, start);
        return (error?.Id, at.Text) switch
        {
            ("CS1009", _) => ExpressionErrors.Unexpected(at, "A backslash in quotes is written twice."),
            ("CS0594", _) => ExpressionErrors.Unexpected(at, "A number must stay below 1e308."),
            (_, "and" or "AND") => ExpressionErrors.Misspelled(at, "&&", "`and` joins patterns; `&&` joins conditions."),
            (_, "or" or "OR") => ExpressionErrors.Misspelled(at, "||", "`or` joins patterns; `||` joins conditions."),
            (_, "if" or "else" or "then") => ExpressionErrors.Unexpected(at, ExpressionErrors.ChoiceHelp),
            (_, "in") => ExpressionErrors.Unexpected(at, "Write it as a pattern: state is \"A\" or \"B\"."),
            (_, "is" or "switch" or "when") => ExpressionErrors.Unexpected(
                at, "A column of this name goes in backticks. IsMissing(x) tests for a missing value."),
            _ when before.Text == "not" || before.Text.EndsWith(" not", StringComparison.Ordinal) => ExpressionErrors.Misspelled(
                before with { Span = new(before.Span.End - 3, 3) }, "!", "`not` negates a pattern; `!` negates a condition."),
            (_, [var first, ..]) when start > 1 && char.IsLetter(first) && char.IsLetterOrDigit(before.Text[^1]) =>
                ExpressionErrors.Unexpected(at, "Put an operator before it, or backticks round a name that has a space in it."),
            _ => ExpressionErrors.Unexpected(at, IsColon(error) ? ExpressionErrors.ChoiceHelp : null),
        };
    }

    private static bool IsColon(Microsoft.CodeAnalysis.Diagnostic? error) =>
        error?.Id == "CS1003"
            && error.GetMessage(System.Globalization.CultureInfo.InvariantCulture).Contains("':'", StringComparison.Ordinal);
}
