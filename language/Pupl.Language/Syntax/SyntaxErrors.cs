using System.ComponentModel;
using System.Globalization;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Syntax;

internal enum SyntaxCode
{
    [Description("A line starts with something that is not a statement.")]
    UnknownStatement = 1001,

    [Description("A statement has a word or symbol that cannot stand there.")]
    Unexpected = 1002,

    [Description("A statement ends before it is complete.")]
    Incomplete = 1003,

    [Description("A quote, backtick or brace is never closed.")]
    Unclosed = 1004,

    [Description("A unit, date, file or name lacks its double quotes.")]
    NeedsQuotes = 1005,

    [Description("A column is in quotes, or its name needs backticks.")]
    NeedsBackticks = 1006,

    [Description("An expression lacks its braces.")]
    NeedsBraces = 1007,

    [Description("The spec is longer, or has more statements, than the limit.")]
    SpecTooLarge = 1008,

    [Description("The spec is not a text file.")]
    NotText = 1009,

    [Description("Formatting would have changed what the spec says, or made it too large, so it was left as it is.")]
    CannotFormat = 1010,

    [Description("A statement runs over several lines.")]
    Wrapped = 1011,
}

/// <summary>Puts the place where the grammar stopped into the user's words, with the fix for each common slip.</summary>
internal static class SyntaxErrors
{
    public static Diagnostic TooLong(long characters) => Error(SyntaxCode.SpecTooLarge, default,
        $"The spec has {Count(characters)} characters, and the limit is {Count(SpecLimits.Characters)}.",
        "If this is the data, name it in a spec with `data`, or pass it with --data.");

    public static Diagnostic TooManyStatements(TextSpan span) => Error(SyntaxCode.SpecTooLarge, span,
        $"The spec has more than {Count(SpecLimits.Statements)} statements, which is the limit.",
        "A column of the data can mark the treatment (`treat when`) or the groups (`each`).");

    public static Diagnostic NotText() => Error(SyntaxCode.NotText, default,
        "This file is not text, so it cannot be a spec.",
        "If this is the data, name it in a spec with `data`, or pass it with --data.");

    public static Diagnostic CannotFormat() => Error(SyntaxCode.CannotFormat, default,
        "The spec was left as it is, because it would not read back the same once formatted.");

    public static Diagnostic Wrapped(SourceText source, TextSpan span)
    {
        const string help = "Join the lines, or for a long list of units repeat `treat` or `controls`.";
        var text = source.Slice(span);
        var lines = text.Split(['\r', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return Error(SyntaxCode.Wrapped, span, "A statement ends with its line, but this one goes on below.", help) with
        {
            Fixes = text.Contains('#', StringComparison.Ordinal) ? [] : [new("Join the lines", span, string.Join(' ', lines))],
        };
    }

    public static Diagnostic NeedsQuotes(string what, TextSpan span, string text) =>
        Error(SyntaxCode.NeedsQuotes, span, $"{what} goes in double quotes.").Suggest(Literals.Quoted(text));

    /// <summary>The keyword that a statement misspells or leaves out.</summary>
    public static string? MeantKeyword(List<Token> tokens) =>
        LeftOutKeyword(tokens) ?? (tokens[0].Kind == TokenKind.Word
            ? Nearest.Name(tokens[0].Value, Catalogue.Statements.Select(entry => entry.Name))
            : null);

    /// <param name="tokens">Of a statement that failed, with its end.</param>
    public static Diagnostic Explain(SourceText source, List<Token> tokens, string? meant)
    {
        var index = tokens.FindIndex(token => token.Role == Role.None || !token.IsClosed);
        var failure = new Failure(source, tokens, index, meant);
        return index == 0 ? UnknownStatement(failure)
            : !failure.Token.IsClosed ? Unclosed(failure)
            : Misspelt(failure) ?? Unquoted(failure) ?? BareExpression(failure) ?? AwkwardColumn(failure) ?? Unexpected(failure);
    }

    private static string? LeftOutKeyword(List<Token> tokens) => tokens switch
    {
        [{ Kind: TokenKind.Word or TokenKind.Backticked }, { Value: "=" }, { Kind: TokenKind.Braces }, _] => "let",
        [var first, ..] when Catalogue.Models.Any(model => first.Is(model.Name)) => "model",
        _ => null,
    };

    private static Diagnostic UnknownStatement(Failure failure)
    {
        var (token, written) = (failure.Token, failure.Written);
        var error = Error(SyntaxCode.UnknownStatement, token.Span, $"{Code(written)} is not a statement.",
            $"A statement starts with {List(Catalogue.Statements.Select(entry => entry.Name), "or", most: 30)}.");
        var slashes = failure.Source.Text.AsSpan(token.Span.Start).StartsWith("//", StringComparison.Ordinal);
        return LeftOutKeyword(failure.Tokens) is { } missing ? error.Suggest($"{missing} {written}")
            : failure.Meant is { } keyword ? error.Suggest(keyword)
            : slashes || written is "*" or "%"
                ? error.Offer("Start a comment with `#`", "#", new(token.Span.Start, slashes ? 2 : 1))
            : error;
    }

    private static Diagnostic Unclosed(Failure failure)
    {
        var token = failure.Token;
        if (token.IsTooLong)
        {
            return Error(SyntaxCode.SpecTooLarge, new(token.Span.Start, 1),
                $"These braces span more than {SpecLimits.ExpressionLines} lines, which is the limit.",
                "Join some lines, or name a part with `let`.");
        }

        var (what, mark) = token.Kind switch
        {
            TokenKind.Quoted => ("quote", "\""),
            TokenKind.Backticked => ("backtick", "`"),
            _ => ("brace", " }"),
        };
        var error = Error(SyntaxCode.Unclosed, token.Span, $"This {what} is never closed.");
        if (token.Kind == TokenKind.Quoted && token.Value.IndexOf('\u201D', StringComparison.Ordinal) is >= 0 and var curly)
        {
            return error.Offer("It opens with a straight quote, so close it with one", mark, new(token.Inside.Start + curly, 1));
        }

        // In `treat "California from 1989` the name ends before the keyword.
        var length = failure.Meant == "treat" && token.Value.LastIndexOf(" from ", StringComparison.Ordinal) is > 0 and var from
            ? from
            : token.Value.Split(" #")[0].TrimEnd().Length;
        return error.Offer($"Add the closing {what}", mark, new(token.Inside.Start + length, 0));
    }

    private static Diagnostic? Misspelt(Failure failure)
    {
        var keywords = failure.Token.Tried.Where(tried => tried.Role == Role.Keyword).Select(tried => tried.Text!);
        return failure.Token.Kind == TokenKind.Word && Nearest.Name(failure.Token.Value, keywords) is { } keyword
            && Math.Abs(keyword.Length - failure.Token.Value.Length) <= 2
                ? Expected(failure).Suggest(keyword)
                : null;
    }

    private static Diagnostic? Unquoted(Failure failure)
    {
        var (token, written) = (failure.Token, failure.Written);
        var what = failure.Expects(Role.Path) ? "A file's name"
            : failure.Expects(Role.Unit) ? "A unit"
            : failure.Expects(Role.AnalysisName) ? "The name of an analysis"
            : failure.Expects(Role.Period) && (token.Kind != TokenKind.Word || failure.NamesMonth) ? "A date"
            : failure.Expects(Role.Value) && !token.Is(")") && token.Kind != TokenKind.Backticked
                ? "A value that is no word or number"
            : null;
        if (what is null || token.Kind is TokenKind.End or TokenKind.Braces or TokenKind.Quoted
            || (token.Kind == TokenKind.Symbol && !failure.Expects(Role.Path)) || token.Is("from"))
        {
            return null;
        }

        if (failure.Expects(Role.Period) && token.Value.Split('-', ':', '\u2026') is [{ Length: 4 } first, { Length: 4 } last])
        {
            return failure.Before.Is("over") || failure.Before.Is(",")
                ? Error(SyntaxCode.Unexpected, token.Span, "A range of periods is written with two dots.")
                    .Suggest($"{first}..{last}")
                : null;
        }

        var isWrapped = token.Kind == TokenKind.Backticked || (token.Kind == TokenKind.Stray && written.Length > 2);
        if (token.Kind == TokenKind.Stray && !isWrapped && !failure.Expects(Role.Path))
        {
            return null;
        }

        var span = failure.Expects(Role.Period) && failure.NamesMonth ? token.Span.To(failure.Tokens[failure.Index + 1].Span)
            : isWrapped || failure.Expects(Role.Period) ? token.Span
            : failure.Run(next => next.Is("(") || next.Is(")") || next.Is(",") || next.Is("from"));
        var text = isWrapped ? written[1..].TrimEnd('`', '\'', '\u2019') : failure.Source.Slice(span);
        return NeedsQuotes(what, span, text);
    }

    private static Diagnostic? BareExpression(Failure failure)
    {
        // `outcome log(gdp)` stops one token late, having taken `log` for a column.
        var continues = failure.Before.Role == Role.Column && failure.Before.Tried.Count == 0
            && failure.Meant is "outcome" or "treat" && failure.Tokens[failure.Index - 2].Value is "outcome" or "when"
            && failure.Token.Kind is TokenKind.Symbol or TokenKind.Stray && !failure.Token.Is(",") && !failure.IsHyphen;
        var starts = failure.Expects(Role.Expression) && failure.Token.Kind is not (TokenKind.End or TokenKind.Quoted)
            && !failure.Token.Is("=")
            && !(failure.Expects(Role.Column) && failure.Token.Kind is TokenKind.Unquoted or TokenKind.Stray);
        if ((!continues && !starts) || failure.Tokens.Exists(token => token.Kind == TokenKind.Braces || token.Value == "}"))
        {
            return null;
        }

        var span = (continues ? failure.Before : failure.Token).Span.To(failure.Tokens[^2].Span);
        return Error(SyntaxCode.NeedsBraces, span, "An expression goes in braces.")
            .Suggest($"{{ {failure.Source.Slice(span)} }}");
    }

    private static Diagnostic? AwkwardColumn(Failure failure)
    {
        var token = failure.Token;
        var wantsName = failure.Expects(Role.Column) || failure.Expects(Role.LetName);
        if (wantsName && token.Kind == TokenKind.Quoted)
        {
            return Error(SyntaxCode.NeedsBackticks, token.Span, "A column is named without quotes.")
                .Suggest(Literals.Column(token.Value));
        }

        var standsAlone = failure.Meant is "outcome" or "each";
        var continues = failure.Before is { Role: Role.Column or Role.LetName, Kind: TokenKind.Word }
            && (failure.IsHyphen || (token.Kind == TokenKind.Word && standsAlone && !failure.StartsStatement));
        if (!continues && !(wantsName && token.Kind is TokenKind.Unquoted or TokenKind.Number))
        {
            return null;
        }

        var span = failure.Run(next => next.Is(",") || next.Is("=") || next.Is("by") || next.Is("over") || next.Is("at"));
        span = continues ? failure.Before.Span.To(span) : span;
        return Error(SyntaxCode.NeedsBackticks, span, "A column whose name is not a single word goes in backticks.")
            .Offer("Put the name in backticks", $"`{failure.Source.Slice(span)}`");
    }

    private static Diagnostic Unexpected(Failure failure)
    {
        var (token, error) = (failure.Token, Expected(failure));
        var mayEnd = failure.Expects(Role.End);
        return token switch
        {
            { Kind: TokenKind.End } when failure.Expects(")") && !failure.Before.Is("(") => error.Offer("Close the bracket", ")"),
            { Kind: TokenKind.End } when failure.Before.Is(",") => error with
            {
                Help = "A statement ends with its line. For a long list, repeat `treat` or `controls`.",
                Fixes = [new("Remove the comma", failure.Before.Span, "")],
            },
            { Kind: TokenKind.Unquoted } when failure.Meant == "level" && token.Value.EndsWith('%')
                && double.TryParse(token.Value[..^1], CultureInfo.InvariantCulture, out var percent)
                && percent is > 0 and < 100 =>
                error.Suggest(Literals.Number(Math.Round(percent / 100, 10))),
            { Kind: TokenKind.Quoted } when failure.Expects(Role.Number) && Lexer.IsNumber(token.Value) =>
                error.Suggest(token.Value),
            _ when token.Is("on") && failure.Meant == "model" && failure.Before.Role is Role.Column or Role.Period =>
                error with { Help = "`on` comes before `with`." },
            _ when failure.Meant == "model" && (token.Kind == TokenKind.Braces
                || (failure.Before.Role == Role.Column && token.Value is "(" or "*" or "/" or "^")) =>
                error with { Help = "A covariate is a column. Compute one with `let x = { ... }`, and name `x` here." },
            _ when token.Is("+") && failure.Expects(Role.Number) => error.Offer("Remove the `+`", ""),
            _ when token.Is("=") && failure.Index == 1 => error.Offer("Remove the `=`", ""),
            _ when mayEnd && failure.StartsStatement =>
                error.Offer("Start a new line before it", failure.Source.NewLine,
                    TextSpan.FromBounds(failure.Before.Span.End, token.Span.Start)),
            _ when failure.Expects(",") && (token.Kind == failure.Before.Kind || token.Is("and") || token.Is("+")) => error.Offer(
                "Separate the items with a comma", ",",
                token.Is("and") || token.Is("+")
                    ? TextSpan.FromBounds(failure.Before.Span.End, token.Span.End)
                    : new(failure.Before.Span.End, 0)),
            _ => error,
        };
    }

    private static Diagnostic Expected(Failure failure)
    {
        var wanted = List(failure.Token.Tried.Select(Describe).Distinct(), "or");
        var help = Catalogue.Statement(failure.Meant) is { } entry ? $"Write {List(entry.Forms.Select(Code), "or")}." : null;
        return failure.Token.Kind == TokenKind.End
            ? Error(SyntaxCode.Incomplete, new(failure.Before.Span.End, 0),
                $"Expected {wanted} after {Code(failure.Source.Slice(failure.Before.Span))}.", help)
            : Error(SyntaxCode.Unexpected, failure.Token.Span, $"Expected {wanted}, but found {Code(failure.Written)}.", help);
    }

    private static string Describe(Expectation expectation) => expectation.Role switch
    {
        Role.Keyword or Role.Symbol => Code(expectation.Text!),
        Role.Path => "a file's name in quotes",
        Role.Column => "a column",
        Role.LetName => "a name for the new column",
        Role.Expression => "an expression in braces",
        Role.Unit => "a unit in quotes",
        Role.Period => "a period",
        Role.Number => "a number",
        Role.Model => "a model",
        Role.Correction => "a correction",
        Role.Inference => "a method of inference",
        Role.Hypothesis => "a hypothesis",
        Role.Option => "an option",
        Role.Value => "a value",
        Role.AnalysisName => "a name in quotes",
        Role.Design => "a design",
        Role.Draw => "a part of the design",
        Role.Code => "the code of a warning",
        Role.GridName => "a name that is varied",
        _ => "the end of the statement",
    };

    private static Diagnostic Error(SyntaxCode code, TextSpan span, string message, string? help = null) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help };

    /// <param name="Index">Of the token that the grammar refused.</param>
    private sealed record Failure(SourceText Source, List<Token> Tokens, int Index, string? Meant)
    {
        public Token Token => Tokens[Index];

        public Token Before => Tokens[Index - 1];

        public string Written => Source.Slice(Token.Span);

        public bool StartsStatement => Token.Kind == TokenKind.Word && Catalogue.Statement(Token.Value) is not null;

        /// <summary>As in <c>per-capita</c>, with no space around it.</summary>
        public bool IsHyphen => Token.Value.StartsWith('-') && Token.Span.Start == Before.Span.End;

        /// <summary>As in <c>Mar 1990</c>.</summary>
        public bool NamesMonth => Token.Kind == TokenKind.Word && Tokens[Index + 1].Kind == TokenKind.Number
            && CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames
                .Any(month => month.Length > 0 && Token.Value.StartsWith(month, StringComparison.OrdinalIgnoreCase));

        public bool Expects(Role role) => Token.Tried.Any(tried => tried.Role == role);

        public bool Expects(string symbol) => Token.Tried.Any(tried => tried.Text == symbol);

        /// <summary>From the refused token up to the next one that stops the run.</summary>
        public TextSpan Run(Predicate<Token> stops) =>
            Token.Span.To(Tokens[Tokens.FindIndex(Index + 1, next => next.Kind == TokenKind.End || stops(next)) - 1].Span);
    }
}
