using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>
/// What is checked before Roslyn sees any text. Each level of a syntax tree takes a bracket, an operator or a keyword, so
/// counting those bounds its depth. That holds only if Roslyn cuts the text into the same tokens as our scanner does, and so
/// its other kinds of string and comment are refused here too.
/// </summary>
internal static class ExpressionLimits
{
    public const int MostCharacters = 10_000;
    public const int DeepestBrackets = 32;
    public const int MostOperators = 400;
    public const int MostInAnAnalysis = 500;
    public const int LongestLag = 1_000_000;

    public static Diagnostic? Check(ExpressionSource source)
    {
        var text = source.Text;
        if (text.Length > MostCharacters)
        {
            return ExpressionErrors.TooLong(new(source.Span.Start, MostCharacters), text.Length);
        }

        var open = new List<int>();
        var operators = 0;
        var previous = new Piece(PieceKind.Symbol, -1, -1);
        for (var at = 0; ExpressionScanner.Next(text, at, out var piece); at = piece.End)
        {
            if (piece.Kind == PieceKind.Comment)
            {
                continue;
            }

            var here = new Excerpt(source, TextSpan.FromBounds(source.Span.Start + piece.Start, source.Span.Start + piece.End));
            if ((CheckToken(text, piece, here) ?? CheckBracket(text, piece, here, open)) is { } refusal)
            {
                return refusal;
            }

            if (IsOperator(text, piece, previous) && ++operators > MostOperators)
            {
                return ExpressionErrors.TooManyOperators(here.Span);
            }

            previous = piece;
        }

        return previous.End < 0 ? ExpressionErrors.Empty(source.Span)
            : open.Count > 0 ? ExpressionErrors.NotClosed(new(source.Span.Start + open[^1], 1), text[open[^1]])
            : null;
    }

    private static bool IsOperator(string text, Piece piece, Piece previous) => piece.Kind switch
    {
        PieceKind.Symbol when text[piece.Start] is ')' or ']' or '}' or ',' => false,

        // The second half of an operator is free, but not in a longer run such as &&&&.
        PieceKind.Symbol => previous.End != piece.Start
            || text.AsSpan(piece.Start - 1, 2) is not ("==" or "!=" or "<=" or ">=" or "=>" or "&&" or "||")
            || (piece.Start > 1 && text[piece.Start - 2] is '=' or '!' or '<' or '>' or '&' or '|'),

        // A word after a value is a keyword. So is one of two words in a row, whichever it is.
        PieceKind.Word => previous.Kind != PieceKind.Symbol || text.AsSpan(piece.Start, piece.End - piece.Start) is "not"
            || (previous.End > 0 && text[previous.Start] is ')' or ']' or '}'),
        _ => false,
    };

    private static Diagnostic? CheckBracket(string text, Piece piece, Excerpt here, List<int> open)
    {
        var symbol = piece.Kind == PieceKind.Symbol ? text[piece.Start] : '\0';
        if (symbol is '(' or '[' or '{')
        {
            open.Add(piece.Start);
            return open.Count > DeepestBrackets ? ExpressionErrors.TooDeep(here.Span) : null;
        }

        if (symbol is ')' or ']' or '}')
        {
            if (open.Count == 0 || (text[open[^1]], symbol) is not (('(', ')') or ('[', ']') or ('{', '}')))
            {
                return ExpressionErrors.Unexpected(here, "It closes no bracket.");
            }

            open.RemoveAt(open.Count - 1);
        }

        return null;
    }

    private static Diagnostic? CheckToken(string text, Piece piece, Excerpt here)
    {
        var token = text.AsSpan(piece.Start, piece.End - piece.Start);
        if (!piece.IsClosed)
        {
            return ExpressionErrors.NotClosed(here.Span, token[0]);
        }

        Excerpt Through(int length) => here with { Span = new(here.Span.Start, length) };
        var rest = text.AsSpan(piece.Start);
        return piece.Kind switch
        {
            PieceKind.Text when token.ContainsAny('\u0085', '\u2028', '\u2029') =>
                ExpressionErrors.Unexpected(here, "A line break cannot stand inside quotes."),
            PieceKind.Text when token[0] == '\'' && token.Length != 3 && token[1] != '\\' =>
                ExpressionErrors.Misspelled(here, $"\"{token[1..^1]}\"", "Text stands in double quotes."),
            PieceKind.Number when token[^1] is 'f' or 'F' or 'm' or 'M'
                && !token.StartsWith("0x", StringComparison.OrdinalIgnoreCase) =>
                ExpressionErrors.Misspelled(here, token[..^1].ToString(), "Every number is a double, and takes no suffix."),
            not PieceKind.Symbol => null,
            _ => rest switch
            {
                ['/', '/' or '*', ..] => ExpressionErrors.Unexpected(
                    Through(2), "A comment starts with #. To divide and round down, write Floor(a / b)."),
                ['<', '>', ..] or ['~', '=', ..] => ExpressionErrors.Misspelled(Through(2), "!="),
                ['=', '<', ..] => ExpressionErrors.Misspelled(Through(2), "<="),
                ['=', '=', '=', ..] => ExpressionErrors.Misspelled(Through(3), "=="),
                ['%', 'i', 'n', '%', ..] =>
                    ExpressionErrors.Unexpected(Through(4), "Write it as a pattern: state is \"A\" or \"B\"."),
                ['\u201C' or '\u201D' or '\u201E' or '\u2018' or '\u2019', ..] => CurlyQuotes(rest, here),
                ['\u2212' or '\u2013' or '\u2014', ..] => ExpressionErrors.Misspelled(here, "-"),
                ['\u00D7' or '\u00B7', ..] => ExpressionErrors.Misspelled(here, "*"),
                ['\u00F7', ..] => ExpressionErrors.Misspelled(here, "/"),
                ['\u2264', ..] => ExpressionErrors.Misspelled(here, "<="),
                ['\u2265', ..] => ExpressionErrors.Misspelled(here, ">="),
                ['\u2260', ..] => ExpressionErrors.Misspelled(here, "!="),
                [';', ..] => ExpressionErrors.Unexpected(here, "Braces hold one expression. Name a step with `let`."),
                ['$' or '@' or '\\' or < ' ' or > '~', ..] =>
                    ExpressionErrors.Unexpected(here, "A column with such a character in its name goes in backticks."),
                _ => null,
            },
        };
    }

    private static Diagnostic CurlyQuotes(ReadOnlySpan<char> rest, Excerpt here)
    {
        var inside = rest[1..].IndexOfAny(rest[0] is '\u2018' or '\u2019' ? "\u2018\u2019'" : "\u201C\u201D\"");
        var quoted = here with { Span = new(here.Span.Start, inside + 2) };
        return ExpressionErrors.Misspelled(quoted,
            inside < 0 ? "\"" : $"\"{rest.Slice(1, inside)}\"", "Text stands in straight quotes.");
    }
}
