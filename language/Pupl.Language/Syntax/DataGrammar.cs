using Pidgin;
using Pupl.Language.Lexing;
using static Pidgin.Parser;
using static Pupl.Language.Syntax.Terminals;

namespace Pupl.Language.Syntax;

internal sealed record DataStatement(Token Path, IReadOnlyList<Argument> Arguments) : Statement;

/// <summary><c>panel</c> or <c>series</c>.</summary>
/// <param name="Unit">Null for a series, and for wide data that does not name its column of units.</param>
/// <param name="Times">The columns that together give the period. None for a series whose rows are its periods.</param>
internal sealed record LayoutStatement(Token? Unit, IReadOnlyList<Token> Times, bool IsWide) : Statement
{
    public bool IsSeries => Keyword.Value == "series";
}

internal sealed record CollapseStatement(Token Summary) : Statement;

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
            "panel" =>
                Keyword("wide").Then(Times(column)).Select<Statement>(times => new LayoutStatement(null, times, IsWide: true))
                .Or(Map(Layout, column, Keyword("wide").OrNull(), Times(column))),
            "series" =>
                Keyword("wide").Then(Times(column)).Select<Statement>(times => new LayoutStatement(null, times, IsWide: true))
                .Or(Times(column).OrNull().Select<Statement>(times => new LayoutStatement(null, times ?? [], IsWide: false))),
            "collapse" => Keyword("mean").Or(Keyword("sum")).Select<Statement>(summary => new CollapseStatement(summary)),
            "accept" => ListOf(Of(Role.Code, TokenKind.Word, TokenKind.Number))
                .Select<Statement>(codes => new AcceptStatement(codes)),
            _ => null,
        };

    private static Parser<Token, IReadOnlyList<Token>> Times(Parser<Token, Token> column) => Keyword("by").Then(ListOf(column));

    private static Statement Layout(Token unit, Token? wide, IReadOnlyList<Token> times) =>
        new LayoutStatement(unit, times, IsWide: wide is not null);
}
