using Pupl.Language;
using Pupl.Language.Binding;
using Pupl.Language.Lexing;
using Pupl.Language.Text;

namespace Pupl.Lsp.Features;

/// <summary>
/// Named after the protocol's standard token types, which themes know. A column is a property, and a let a variable.
/// </summary>
internal enum Colour
{
    Keyword,
    Function,
    Parameter,
    Property,
    Variable,
    EnumMember,
    Type,
    String,
    Number,
    Operator,
    Comment,
}

/// <param name="Span">Within one line.</param>
internal sealed record Highlight(TextSpan Span, Colour Colour, bool IsDefinition = false);

internal static class Highlighting
{
    /// <summary>In source order.</summary>
    public static IEnumerable<Highlight> Of(Compilation spec)
    {
        foreach (var token in spec.Syntax.Tokens)
        {
            var scope = spec.ScopeAt(token.Span.Start);
            if (token.Kind == TokenKind.Braces)
            {
                var braces = new Braces(spec, token);
                for (var i = 0; i < braces.Parts.Count; i++)
                {
                    if (ColourOf(braces, i, scope) is { } colour)
                    {
                        yield return new(braces.Parts[i].Span, colour);
                    }
                }
            }
            else if (ColourOf(token, scope) is { } colour)
            {
                yield return new(token.Span, colour, token.Role == Role.LetName);
            }
        }
    }

    private static Colour? ColourOf(Token token, AnalysisScope scope) => (token.Kind, token.Role) switch
    {
        (TokenKind.Comment, _) => Colour.Comment,
        (TokenKind.Quoted, _) => Colour.String,
        (TokenKind.Number, _) => Colour.Number,
        (TokenKind.Symbol, _) => token.Value is "=" or "+" or ".." ? Colour.Operator : null,
        (_, Role.None) => null,
        (_, Role.Statement or Role.Keyword) => Colour.Keyword,
        (_, Role.LetName or Role.GridName) => Colour.Variable,
        (_, Role.Column) => scope.Let(scope.Resolve(token.Value)) is null ? Colour.Property : Colour.Variable,
        (_, Role.Option) => Colour.Parameter,
        (_, Role.Value or Role.Hypothesis or Role.Code) => Colour.EnumMember,
        _ => Colour.Function,
    };

    private static Colour? ColourOf(Braces braces, int index, AnalysisScope scope) => braces.Parts[index] switch
    {
        { Kind: PieceKind.Comment } => Colour.Comment,
        { Kind: PieceKind.Text } => Colour.String,
        { Kind: PieceKind.Number } => Colour.Number,
        { Kind: PieceKind.Symbol, Text: var symbol } =>
            "+-*/%<>=!&|^?:".Contains(symbol, StringComparison.Ordinal) ? Colour.Operator : null,
        { Text: var word } when ExpressionScanner.IsReserved(word) => Colour.Keyword,
        _ when braces.IsType(index) => Colour.Type,
        _ when braces.TextAt(index - 1) == "." || braces.TextAt(index + 1) == "(" => Colour.Function,
        _ => scope.Let(braces.NameAt(index)) is null ? Colour.Property : Colour.Variable,
    };
}
