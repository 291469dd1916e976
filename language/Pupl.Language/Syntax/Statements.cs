using Pupl.Language.Lexing;
using Pupl.Language.Text;

namespace Pupl.Language.Syntax;

internal abstract record Statement
{
    /// <summary>All of them, those that the grammar did not reach included.</summary>
    public IReadOnlyList<Token> Tokens { get; init; } = [];

    /// <summary>Where its semicolon, comment or line break is.</summary>
    public int Terminator { get; init; }

    public Token Keyword => Tokens[0];

    public TextSpan Span => Tokens[0].Span.To(Tokens[^1].Span);
}

/// <summary>A statement with a syntax error. Its tokens keep their roles as far as it made sense.</summary>
/// <param name="Meant">Its keyword, or the one that it resembles; null if none does.</param>
internal sealed record BrokenStatement(string? Meant) : Statement;

internal sealed record OutcomeStatement(Token Value) : Statement;

internal sealed record LetStatement(Token Name, Token Expression) : Statement;

internal sealed record KeepStatement(Token Expression) : Statement;

/// <param name="From">A period, or a column of them.</param>
internal sealed record TreatFromStatement(IReadOnlyList<Token> Units, Token From) : Statement;

internal sealed record TreatWhenStatement(Token Condition) : Statement;

internal sealed record ControlsStatement(IReadOnlyList<Token> Units, bool Except) : Statement;

/// <param name="Value">A column or an expression.</param>
internal sealed record WeightStatement(Token Value) : Statement;

internal sealed record AnticipateStatement(Token Periods) : Statement;

internal sealed record EachStatement(Token Column) : Statement;

internal sealed record ModelStatement(CallSyntax Call, Token? Sample, IReadOnlyList<CovariateSyntax> Covariates) : Statement;

internal sealed record CorrectStatement(IReadOnlyList<CallSyntax> Terms) : Statement;

/// <param name="Cluster">The column after <c>by</c>.</param>
internal sealed record InferStatement(CallSyntax Call, Token? Cluster) : Statement;

internal sealed record LevelStatement(Token Value) : Statement;

internal sealed record SeedStatement(Token Value) : Statement;

/// <param name="From">The period of <c>placebo from</c>.</param>
internal sealed record CheckStatement(CallSyntax Call, Token? From) : Statement;

internal sealed record AnalysisStatement(Token Name) : Statement;

/// <param name="Summary"><c>each</c>, <c>all</c>, <c>mean</c> or <c>sum</c>.</param>
/// <param name="Over"><c>treated</c>, <c>post</c> and ranges of periods, as written.</param>
internal sealed record TestStatement(Token? Name, Token? Summary, IReadOnlyList<RangeSyntax> Over, Token? At, Token? Null)
    : Statement
{
    /// <summary>The column after <c>by</c>, or the word <c>cohort</c>.</summary>
    public Token? By { get; init; }

    /// <summary>What stands before the null: <c>=</c>, or the side of a one-sided test.</summary>
    public Token? Sign { get; init; }

    public Token? Balanced { get; init; }
}

/// <summary>A name of one or more words, and its options.</summary>
internal sealed record CallSyntax(IReadOnlyList<Token> Words, ArgumentList? Brackets)
{
    public string Name => string.Join(' ', Words.Select(word => word.Value));

    public IReadOnlyList<Argument> Arguments => Brackets?.Arguments ?? [];

    public TextSpan NameSpan => Words[0].Span.To(Words[^1].Span);

    public TextSpan Span => Brackets is null ? NameSpan : NameSpan.To(Brackets.Close.Span);
}

internal sealed record ArgumentList(IReadOnlyList<Argument> Arguments, Token Close);

internal sealed record Argument(Token? Name, Token Value)
{
    /// <summary>The end of a range that starts with the value.</summary>
    public Token? Last { get; init; }

    public TextSpan Span => (Name ?? Value).Span.To((Last ?? Value).Span);
}

internal sealed record CovariateSyntax(Token Column, RangeSyntax? Window);

/// <param name="Last">The same token as <paramref name="First"/> for a single period or word.</param>
internal sealed record RangeSyntax(Token First, Token Last)
{
    /// <summary>The word <c>horizons</c>, if it counts periods since adoption.</summary>
    public Token? Horizons { get; init; }

    public TextSpan Span => First.Span.To(Last.Span);
}
