using System.Globalization;
using System.Text;
using Pupl.Language.Text;

namespace Pupl.Language.Lexing;

/// <summary>
/// Cuts a spec into statements of tokens. Any text can be cut: what makes no sense is left for the grammar to refuse.
/// </summary>
internal sealed class Lexer(string text)
{
    private int position;
    private bool hasOpenBrace;

    public List<Token> Comments { get; } = [];

    /// <summary>Whether the text reads as one bare word.</summary>
    public static bool IsWord(string name) =>
        name.Length > 0 && IsWordStart(name[0]) && new Lexer(name).WordEnd(0) == name.Length;

    /// <summary>Whether the text reads as one number.</summary>
    public static bool IsNumber(string name) =>
        new Lexer(name).NextStatement() is [{ Kind: TokenKind.Number } token, _] && token.Value == name;

    /// <summary>
    /// The next statement's tokens and an <see cref="TokenKind.End"/> where its line or semicolon is; null after the last.
    /// </summary>
    public List<Token>? NextStatement()
    {
        var tokens = new List<Token>();
        while (position < text.Length)
        {
            var c = text[position];
            if (c is '\n' or '\r' or ';' or '#' && tokens.Count > 0)
            {
                break;
            }

            if (c == '#')
            {
                var end = LineEnd(position);
                Comments.Add(Take(TokenKind.Comment, end, text[position..end].TrimEnd()));
                Comments[^1].Role = Role.Comment;
            }
            else if (c == ';' || IsSpace(c))
            {
                position++;
            }
            else
            {
                tokens.Add(Next(c));
            }
        }

        return tokens.Count == 0 ? null : [.. tokens, new(TokenKind.End, new(position, 0), "")];
    }

    // Word processors bring no-break and zero-width spaces, and joined files a byte-order mark in the middle.
    private static bool IsSpace(char c) => char.IsWhiteSpace(c) || c is '\uFEFF' or '\u200B' or '\u2060';

    private static bool IsWordStart(char c) => char.IsLetter(c) || c == '_';

    private static bool IsWordPart(char c) => char.IsLetterOrDigit(c) || c == '_'
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    private static bool IsMinus(char c) => c is '-' or '\u2212' or '\u2013';

    private static bool IsCurlyQuote(char c) => c is '\u201C' or '\u201D' or '\u201E';

    private static bool IsApostrophe(char c) => c is '\'' or '\u2018' or '\u2019';

    private Token Next(char c) => c switch
    {
        '(' or ')' or ',' or '=' or '+' or '<' or '>' => Take(TokenKind.Symbol, position + 1),
        '.' when At(position + 1) == '.' => Take(TokenKind.Symbol, position + 2),
        '`' => Backticked(),
        '{' => Braces(),
        _ when c == '"' || IsCurlyQuote(c) => Quoted(),
        _ when IsWordStart(c) => Take(TokenKind.Word, WordEnd(position)),
        _ when StartsNumber(IsMinus(c) ? position + 1 : position) => Number(),
        _ when IsApostrophe(c) => Take(TokenKind.Stray, SingleQuotedEnd()),
        _ => Take(TokenKind.Stray, position + (char.IsSurrogatePair(c, At(position + 1)) ? 2 : 1)),
    };

    private char At(int index) => index < text.Length ? text[index] : '\n';

    private bool EndsLine(int index) => At(index) is '\n' or '\r';

    private int LineEnd(int from) =>
        text.AsSpan(from).IndexOfAny('\n', '\r') is >= 0 and var length ? from + length : text.Length;

    private Token Take(TokenKind kind, int end, string? value = null, bool isClosed = true)
    {
        var token = new Token(kind, TextSpan.FromBounds(position, end), value ?? text[position..end]) { IsClosed = isClosed };
        position = end;
        return token;
    }

    private Token Unclosed(TokenKind kind)
    {
        var end = LineEnd(position);
        return Take(kind, end, text[(position + 1)..end], isClosed: false);
    }

    // R's names have dots inside them.
    private int WordEnd(int end)
    {
        while (IsWordPart(At(end)) || (At(end) == '.' && IsWordPart(At(end + 1))))
        {
            end++;
        }

        return end;
    }

    private bool StartsNumber(int index) => char.IsAsciiDigit(At(At(index) == '.' ? index + 1 : index));

    private int DigitsEnd(int end)
    {
        while (char.IsAsciiDigit(At(end)))
        {
            end++;
        }

        return end;
    }

    private Token Number()
    {
        var end = DigitsEnd(IsMinus(text[position]) ? position + 1 : position);
        if (At(end) == '.' && char.IsAsciiDigit(At(end + 1)))
        {
            end = DigitsEnd(end + 1);
        }

        var exponent = At(end + 1) == '+' || IsMinus(At(end + 1)) ? end + 2 : end + 1;
        if (At(end) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
        {
            end = DigitsEnd(exponent);
        }

        var numberEnd = end;
        while (IsWordPart(At(end)) || At(end) == '%'
            || ((IsMinus(At(end)) || At(end) is '/' or '.' or ':' or '\u2026') && IsWordPart(At(end + 1))))
        {
            end++;
        }

        return Take(end == numberEnd ? TokenKind.Number : TokenKind.Unquoted, end,
            text[position..end].Replace('\u2212', '-').Replace('\u2013', '-'));
    }

    // A backslash is no escape, so that Windows paths can be pasted; a quote is doubled, as in CSV.
    private Token Quoted()
    {
        var isCurly = text[position] != '"';
        var value = new StringBuilder();
        for (var i = position + 1; !EndsLine(i); i++)
        {
            if (text[i] == '"' && At(i + 1) == '"')
            {
                i++;
            }
            else if (text[i] == '"' || (isCurly && IsCurlyQuote(text[i])))
            {
                return Take(TokenKind.Quoted, i + 1, value.ToString());
            }

            value.Append(text[i]);
        }

        return Unclosed(TokenKind.Quoted);
    }

    /// <summary>One token for all of 'Côte d'Ivoire', so that the fix can requote it.</summary>
    private int SingleQuotedEnd()
    {
        var end = position + 1;
        while (!EndsLine(end) && !(IsApostrophe(text[end]) && !IsWordPart(At(end + 1))))
        {
            end++;
        }

        return EndsLine(end) ? end : end + 1;
    }

    private Token Backticked() =>
        text.AsSpan(position + 1).IndexOfAny('`', '\n', '\r') is >= 0 and var length && At(position + 1 + length) == '`'
        ? Take(TokenKind.Backticked, position + length + 2, text.Substring(position + 1, length))
        : Unclosed(TokenKind.Backticked);

    private Token Braces()
    {
        var close = ClosingBrace(out var lines);
        if (close < 0)
        {
            return Unclosed(TokenKind.Braces);
        }

        var token = Take(TokenKind.Braces, close + 1, text[(position + 1)..close]);
        return lines <= SpecLimits.ExpressionLines
            ? token
            : new(token.Kind, token.Span, "") { IsClosed = false, IsTooLong = true };
    }

    /// <summary>
    /// Passes over the braces in strings, characters, backticked names and comments. Gives -1 if there is none.
    /// </summary>
    private int ClosingBrace(out int lines)
    {
        var depth = 0;
        lines = 1;
        for (var at = position; ExpressionScanner.Next(text, at, out var piece); at = piece.End)
        {
            var gap = text.AsSpan(at, piece.Start - at);
            lines += Math.Max(gap.Count('\n'), gap.Count('\r'));

            // Only one search that fails may run past the limit, or a spec of open braces would take quadratic time.
            if (lines > SpecLimits.ExpressionLines && (hasOpenBrace || !piece.IsClosed))
            {
                break;
            }

            if (!piece.IsClosed)
            {
                // The quote is the mistake, not the brace: the expression's own checks will say so.
                return text.AsSpan(piece.Start..piece.End).LastIndexOf('}') is >= 0 and var last ? piece.Start + last : -1;
            }

            depth += text[piece.Start] switch { '{' => 1, '}' => -1, _ => 0 };
            if (depth == 0)
            {
                return piece.Start;
            }
        }

        hasOpenBrace = true;
        return -1;
    }
}
