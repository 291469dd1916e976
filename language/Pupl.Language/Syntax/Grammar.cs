using Pidgin;
using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using static Pidgin.Parser;
using static Pupl.Language.Syntax.Terminals;

namespace Pupl.Language.Syntax;

/// <summary>
/// The grammar of one statement. One token decides each choice, so nothing backtracks, and no rule refers to itself, so no text
/// can exhaust the stack. Models, corrections and options are plain words here: the catalogue gives them their meaning.
/// </summary>
internal static class Grammar
{
    private static readonly Parser<Token, Token> Column = Of(Role.Column, TokenKind.Word, TokenKind.Backticked);
    private static readonly Parser<Token, Token> Expression = Of(Role.Expression, TokenKind.Braces);
    private static readonly Parser<Token, Token> Number = Of(Role.Number, TokenKind.Number);
    private static readonly Parser<Token, Token> Period = Of(Role.Period, TokenKind.Number, TokenKind.Quoted);
    private static readonly Parser<Token, Token> End = Of(Role.End, TokenKind.End);
    private static readonly Parser<Token, IReadOnlyList<Token>> Units = ListOf(Of(Role.Unit, TokenKind.Quoted, TokenKind.Number));

    private static readonly Parser<Token, RangeSyntax> Range =
        Map((first, last) => new RangeSyntax(first, last ?? first), Period, Symbol("..").Then(Period).OrNull());

    private static readonly Parser<Token, ArgumentList?> Brackets = Arguments().OrNull();

    /// <summary>Null if the tokens are no statement: the first without a role is then where it went wrong.</summary>
    public static Statement? Parse(IReadOnlyList<Token> tokens)
    {
        var first = tokens[0];
        var rule = first.Kind == TokenKind.Word ? Rule(first) : null;
        if (!first.Offer(new(Role.Statement), rule is not null))
        {
            return null;
        }

        var result = rule!.Before(End).Parse(tokens.Skip(1).ToArray());
        return result.Success ? result.Value : null;
    }

    /// <summary>What follows each keyword. Rules are built on demand, as a spec uses few of them.</summary>
    private static Parser<Token, Statement>? Rule(Token keyword) => keyword.Value switch
    {
        "outcome" => Column.Or(Expression).Select<Statement>(value => new OutcomeStatement(value)),
        "let" => Map(Statement (name, value) => new LetStatement(name, value),
            Of(Role.LetName, TokenKind.Word, TokenKind.Backticked), Symbol("=").Then(Expression)),
        "keep" => Expression.Select<Statement>(condition => new KeepStatement(condition)),
        "treat" => Treat(),
        "controls" => Map(Statement (except, units) => new ControlsStatement(units, except is not null),
            Keyword("except").OrNull(), Units),
        "each" => Column.Select<Statement>(column => new EachStatement(column)),
        "weight" => Keyword("by").Then(Column.Or(Expression)).Select<Statement>(value => new WeightStatement(value)),
        "anticipate" => Number.Select<Statement>(periods => new AnticipateStatement(periods)),
        "model" => Model(),
        "correct" => ListOf(Term(), "+").Select<Statement>(terms => new CorrectStatement(terms)),
        "infer" => Map(Statement (call, column) => new InferStatement(call, column),
            Call(Role.Inference), Keyword("by").Then(Column).OrNull()),
        "level" => Number.Select<Statement>(value => new LevelStatement(value)),
        "seed" => Number.Select<Statement>(value => new SeedStatement(value)),
        "test" => Test(),
        "placebo" => Keyword("units").Select<Statement>(units => new CheckStatement(new([keyword, units], null), null))
            .Or(Map(Statement (from, period) => new CheckStatement(new([keyword, from], null), period),
                Keyword("from"), Period))
            .Or(Map(Statement (side, options) => new CheckStatement(new([keyword, side], options), null),
                Keyword("before").Or(Keyword("after")), Brackets)),
        "leave" => Map(Statement (one, last) => new CheckStatement(new([keyword, one, last], null), null),
            Keyword("one"), Keyword("out")),
        "analysis" => Of(Role.AnalysisName, TokenKind.Quoted).Select<Statement>(name => new AnalysisStatement(name)),
        var word when SimulationGrammar.IsKeyword(word) => SimulationGrammar.Rule(word, Brackets),
        var word when ExperimentGrammar.IsKeyword(word) => ExperimentGrammar.Rule(keyword, Column, Units),
        var word when Catalogue.Checks.Named(word) is not null =>
            Brackets.Select<Statement>(options => new CheckStatement(new([keyword], options), null)),
        var word => DataGrammar.Rule(word, Column, Brackets),
    };

    private static Parser<Token, Statement> Treat() => OneOf(
        Map(Statement (units, period) => new TreatFromStatement(units, period), Units, Keyword("from").Then(Period)),
        Keyword("when").Then(Column.Or(Expression)).Select<Statement>(condition => new TreatWhenStatement(condition)),
        Keyword("from").Then(Period.Or(Column)).Select<Statement>(from => new TreatFromStatement([], from)));

    private static Parser<Token, Statement> Model()
    {
        var window = Keyword("over").Then(Range).Or(Keyword("at").Then(Period).Select(period => new RangeSyntax(period, period)));
        var covariate = Map((column, periods) => new CovariateSyntax(column, periods), Column, window.OrNull());
        return Map(Statement (call, sample, covariates) => new ModelStatement(call, sample, covariates ?? []),
            Call(Role.Model),
            Keyword("on").Then(Keyword("controls").Or(Keyword("untreated"))).OrNull(),
            Keyword("with").Then(ListOf(covariate)).OrNull());
    }

    private static Parser<Token, Statement> Test()
    {
        var summary = OneOf(Keyword("each"), Keyword("all"), Keyword("mean"), Keyword("sum"));
        var name = Accept(new(Role.Hypothesis),
            token => token is { Kind: TokenKind.Word, Value: not ("each" or "all" or "mean" or "sum") });
        var scope = Keyword("treated").Or(Keyword("post")).Select(word => new RangeSyntax(word, word))
            .Or(Map((word, first, last) => new RangeSyntax(first, last ?? first) { Horizons = word },
                Keyword("horizons"), Number, Symbol("..").Then(Number).OrNull()))
            .Or(Range);
        var head = Map((hypothesis, word, over, at) => new TestStatement(hypothesis, word, over ?? [], at, null),
            name.OrNull(),
            summary.OrNull(),
            Keyword("over").Then(ListOf(scope)).OrNull(),
            Keyword("at").Then(Period).OrNull());

        // `balanced` may follow the horizons or the subgroups, or end the statement.
        var balanced = Keyword("balanced").OrNull();
        var claim = Map((sign, value) => new[] { sign, value }, OneOf(Symbol("="), Symbol(">"), Symbol("<")), Number);
        return Map(
            Statement (test, early, by, late, given, last) =>
                test with { By = by, Sign = given?[0], Null = given?[1], Balanced = early ?? late ?? last },
            head,
            balanced,
            Keyword("by").Then(Keyword("cohort").Or(Column)).OrNull(),
            balanced,
            claim.OrNull(),
            balanced);
    }

    private static Parser<Token, CallSyntax> Call(Role role) =>
        Map((name, options) => new CallSyntax([name], options), Of(role, TokenKind.Word), Brackets);

    private static Parser<Token, CallSyntax> Term()
    {
        var word = Of(Role.Correction, TokenKind.Word);
        return Map((first, second, options) => new CallSyntax(second is null ? [first] : [first, second], options),
            word, word.OrNull(), Brackets);
    }

    private static Parser<Token, ArgumentList> Arguments()
    {
        var value = Accept(new(Role.Value), token => token.Kind is TokenKind.Word or TokenKind.Number or TokenKind.Quoted);
        var argument = Map(Named, Of(Role.Option, TokenKind.Word), Symbol("=").Then(value).OrNull())
            .Or(value.Select(alone => new Argument(null, alone)));
        return Map((arguments, close) => new ArgumentList(arguments ?? [], close),
            Symbol("(").Then(ListOf(argument).OrNull()), Symbol(")"));
    }

    private static Argument Named(Token word, Token? value) => value is null ? new(null, word) : new(word, value);
}
