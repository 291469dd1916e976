using Pidgin;
using Pupl.Language.Lexing;
using static Pidgin.Parser;
using static Pupl.Language.Syntax.Terminals;

namespace Pupl.Language.Syntax;

/// <param name="By">The column whose values are pooled apart.</param>
internal sealed record PoolStatement(Token? By) : Statement;

/// <param name="Value">A total, or a column.</param>
internal sealed record CostStatement(Token Value) : Statement;

internal sealed record DesignStatement(CallSyntax Call, IReadOnlyList<Token> Include, IReadOnlyList<Token> Exclude) : Statement;

/// <summary>The statements that plan an experiment, and those that only an experiment needs.</summary>
internal static class ExperimentGrammar
{
    public static bool IsKeyword(string? word) => word is "pool" or "cost" or "design";

    public static Parser<Token, Statement> Rule(
        Token keyword, Parser<Token, Token> column, Parser<Token, IReadOnlyList<Token>> units) => keyword.Value switch
        {
            "pool" => Keyword("treated").Then(Keyword("by").Then(column).OrNull()).Select<Statement>(by => new PoolStatement(by)),
            "cost" => Of(Role.Number, TokenKind.Number).Or(column).Select<Statement>(value => new CostStatement(value)),
            _ => Design(keyword, units),
        };

    private static Parser<Token, Statement> Design(Token keyword, Parser<Token, IReadOnlyList<Token>> units)
    {
        var clause = Map((word, named) => new Clause(word, named), Keyword("include").Or(Keyword("exclude")), units);
        static Token[] Named(IEnumerable<Clause> clauses, string word) =>
            [.. clauses.Where(one => one.Word.Is(word)).SelectMany(one => one.Units)];
        return Map(
            Statement (options, clauses) =>
                new DesignStatement(new([keyword], options), Named(clauses, "include"), Named(clauses, "exclude")),
            Arguments().OrNull(),
            clause.Many());
    }

    /// <summary>As any call's, but a value may be a range.</summary>
    private static Parser<Token, ArgumentList> Arguments()
    {
        var value = Accept(new(Role.Value), token => token.Kind is TokenKind.Word or TokenKind.Number or TokenKind.Quoted);
        var range = Map((first, last) => new Argument(null, first) { Last = last }, value, Symbol("..").Then(value).OrNull());
        var named = Map((name, given) => given is null ? new(null, name) : given with { Name = name },
            Of(Role.Option, TokenKind.Word), Symbol("=").Then(range).OrNull());
        return Map((arguments, close) => new ArgumentList(arguments ?? [], close),
            Symbol("(").Then(ListOf(named.Or(range)).OrNull()), Symbol(")"));
    }

    private sealed record Clause(Token Word, IReadOnlyList<Token> Units);
}
