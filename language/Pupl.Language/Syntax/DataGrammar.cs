using Pidgin;
using Pupl.Language.Lexing;
using static Pidgin.Parser;
using static Pupl.Language.Syntax.Terminals;

namespace Pupl.Language.Syntax;

internal sealed record DataStatement(Token Path, IReadOnlyList<Argument> Arguments) : Statement;

/// <summary><c>panel</c> or <c>series</c>.</summary>
/// <param name="Unit">Null for wide data and for a series.</param>
internal sealed record LayoutStatement(Token? Unit, Token Time, bool IsWide) : Statement;

internal sealed record AcceptStatement(IReadOnlyList<Token> Codes) : Statement;

/// <summary>The statements that say how a file is read and laid out.</summary>
internal static class DataGrammar
{
    /// <summary>Null if the keyword starts none of them.</summary>
    public static Parser<Token, Statement>? Rule(
        string keyword, Parser<Token, Token> column, Parser<Token, ArgumentList?> brackets) => keyword switch
        {
            "data" => Map(Statement (path, options) => new DataStatement(path, options?.Arguments ?? []),
                Of(Role.Path, TokenKind.Quoted), brackets),
            "panel" => Map(Layout, Keyword("wide").Or(column), Keyword("by").Then(column)),
            "series" => Keyword("by").Then(column)
                .Select<Statement>(time => new LayoutStatement(null, time, IsWide: false)),
            "accept" => ListOf(Of(Role.Code, TokenKind.Word, TokenKind.Number))
                .Select<Statement>(codes => new AcceptStatement(codes)),
            _ => null,
        };

    private static Statement Layout(Token unit, Token time) => unit.Role == Role.Keyword
        ? new LayoutStatement(null, time, IsWide: true)
        : new LayoutStatement(unit, time, IsWide: false);
}
