using Pupl.Language.Text;

namespace Pupl.Language.Lexing;

internal enum TokenKind
{
    Word,
    Backticked,
    Quoted,
    Number,
    Braces,

    /// <summary>One of <c>( ) , = + .. &lt; &gt;</c></summary>
    Symbol,

    /// <summary>Starts like a number but is none, such as a date without its quotes.</summary>
    Unquoted,

    /// <summary>A character that the language has no use for.</summary>
    Stray,

    Comment,

    /// <summary>The empty token that closes each statement.</summary>
    End,
}

/// <summary>What a token stands for where it is.</summary>
internal enum Role
{
    /// <summary>The grammar did not get this far.</summary>
    None,

    /// <summary>The first word of a statement.</summary>
    Statement,
    Keyword,
    Symbol,
    Path,
    Column,
    LetName,
    Expression,
    Unit,
    Period,
    Number,
    Model,

    /// <summary>Either word of a term, such as <c>cross lasso</c>.</summary>
    Correction,
    Inference,
    Hypothesis,
    Option,
    Value,
    AnalysisName,
    Design,

    /// <summary>The part of a design that <c>draw</c> replaces.</summary>
    Draw,

    /// <summary>A name that <c>vary</c> gives values.</summary>
    GridName,

    /// <summary>The code of a warning, after <c>accept</c>.</summary>
    Code,
    Comment,
    End,
}

/// <summary>Something that the grammar allows at a place.</summary>
/// <param name="Text">The keyword or symbol; null where anything in that role will do.</param>
internal sealed record Expectation(Role Role, string? Text = null);

/// <param name="value">Without its quotes, backticks or braces.</param>
internal sealed class Token(TokenKind kind, TextSpan span, string value)
{
    private List<Expectation>? tried;

    public TokenKind Kind { get; } = kind;

    public TextSpan Span { get; } = span;

    public string Value { get; } = value;

    /// <summary>False when the closing quote, backtick or brace is missing; the token then runs to the end of its line.</summary>
    public bool IsClosed { get; init; } = true;

    /// <summary>For braces that do close, but past the limit of lines. They count as not closed, and run to that brace.</summary>
    public bool IsTooLong { get; init; }

    /// <summary>Set while parsing, so that a statement which fails later on keeps what was understood.</summary>
    public Role Role { get; set; }

    /// <summary>What the grammar looked for here in vain, optional parts included.</summary>
    public IReadOnlyList<Expectation> Tried => tried ?? [];

    /// <summary>The part between the quotes, backticks or braces.</summary>
    public TextSpan Inside => Kind is TokenKind.Quoted or TokenKind.Backticked or TokenKind.Braces
        ? TextSpan.FromBounds(Span.Start + 1, IsClosed ? Span.End - 1 : Span.End)
        : Span;

    /// <summary>Whether this is that keyword or symbol.</summary>
    public bool Is(string text) => Kind is TokenKind.Word or TokenKind.Symbol && Value == text;

    /// <summary>Takes the expected role if the token fits it, and otherwise remembers the attempt.</summary>
    public bool Offer(Expectation expectation, bool fits)
    {
        if (fits)
        {
            Role = expectation.Role;
        }
        else
        {
            (tried ??= []).Add(expectation);
        }

        return fits;
    }
}
