using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Pupl.Language.Expressions.Checking;

// Warnings where C# would compute another value from the same text.
internal sealed partial class Translator
{
    private void WarnIfCharactersAreAdded(BinaryExpressionSyntax syntax)
    {
        bool IsCharacter(ExpressionSyntax side) => model.GetTypeInfo(side).Type?.SpecialType == SpecialType.System_Char;
        if (syntax.IsKind(SyntaxKind.AddExpression) && IsCharacter(syntax.Left) && IsCharacter(syntax.Right))
        {
            diagnostics.Add(ExpressionWarnings.CharactersJoined(At(syntax)));
        }
    }

    /// <summary>C# gives the distance between the first characters that differ, and pupl its sign.</summary>
    private void WarnIfOrderIsMeasured(ExpressionSyntax call)
    {
        SyntaxNode value = call;
        while (value.Parent is ParenthesizedExpressionSyntax bracketed)
        {
            value = bracketed;
        }

        var readsSign = value.Parent switch
        {
            BinaryExpressionSyntax { OperatorToken.Text: "<" or "<=" or ">" or ">=" or "==" or "!=" or "is" } test =>
                IsZero(test.Left) || IsZero(test.Right),
            IsPatternExpressionSyntax test => NamesOnlyZero(test.Pattern),
            SwitchExpressionSyntax choice => choice.Arms.All(arm => NamesOnlyZero(arm.Pattern)),
            ArgumentSyntax { Parent.Parent: InvocationExpressionSyntax outer } =>
                outer.Expression.GetLastToken().ValueText == "Sign",
            _ => false,
        };
        if (!readsSign)
        {
            diagnostics.Add(ExpressionWarnings.SignOnly(At(call)));
        }
    }

    private static bool NamesOnlyZero(PatternSyntax pattern) => pattern.DescendantNodes().OfType<ExpressionSyntax>().All(IsZero);

    private static bool IsZero(ExpressionSyntax syntax) => syntax is LiteralExpressionSyntax { Token.Value: 0 or 0.0 };
}
