using System.Globalization;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Lexing;

internal enum PieceKind
{
    Word,
    Backticked,
    Number,
    Text,
    Comment,
    Symbol,
}

/// <summary>A token of an expression. A symbol is one character long.</summary>
/// <param name="IsClosed">False for quotes, backticks or a comment that are left open.</param>
internal readonly record struct Piece(PieceKind Kind, int Start, int End, bool IsClosed = true);

/// <summary>A name in an expression that may be a column or a <c>let</c>.</summary>
/// <param name="Text">Without backticks, and composed.</param>
/// <param name="Span">With them.</param>
internal sealed record ExpressionName(string Text, TextSpan Span);

/// <summary>Reads the tokens between braces without Roslyn, for the parser, the limits and the editor.</summary>
internal static class ExpressionScanner
{
    /// <summary>The names that may be columns or <c>let</c>s: neither called, nor after a dot, nor words of the syntax.</summary>
    /// <param name="start">Where <paramref name="text"/> starts in the spec.</param>
    public static List<ExpressionName> Names(string text, int start)
    {
        var names = new List<ExpressionName>();
        var previous = '\0';
        for (var at = 0; Next(text, at, out var piece); at = piece.End)
        {
            var span = TextSpan.FromBounds(start + piece.Start, start + piece.End);
            if (piece.Kind == PieceKind.Backticked)
            {
                names.Add(new(ComposedText.Of(text[(piece.Start + 1)..(piece.IsClosed ? piece.End - 1 : piece.End)]), span));
            }
            else if (piece.Kind == PieceKind.Word && previous != '.' && CharacterAfter(text, piece.End) != '(')
            {
                var word = text[piece.Start..piece.End];
                if (!IsReserved(word))
                {
                    names.Add(new(ComposedText.Of(word), span));
                }
            }

            if (piece.Kind != PieceKind.Comment)
            {
                previous = piece.Kind == PieceKind.Symbol ? text[piece.Start] : '\0';
            }
        }

        return names;
    }

    /// <summary>The names of the functions that are called.</summary>
    public static List<string> Calls(string text)
    {
        var names = new List<string>();
        for (var at = 0; Next(text, at, out var piece); at = piece.End)
        {
            names.AddRange(piece.Kind == PieceKind.Word && CharacterAfter(text, piece.End) == '('
                ? [text[piece.Start..piece.End]]
                : []);
        }

        return names;
    }

    /// <summary>A column of such a name needs backticks between braces. Every other C# keyword may stand bare.</summary>
    public static bool IsReserved(string word) =>
        word is "true" or "false" or "null" or "is" or "and" or "or" or "not" or "switch" or "when" or "_";

    /// <summary>A column's name as it must be written between braces.</summary>
    public static string Spell(string name) =>
        Next(name, 0, out var piece) && piece is { Kind: PieceKind.Word, Start: 0 } && piece.End == name.Length
            && !IsReserved(name)
            ? name
            : "`" + name + "`";

    /// <summary>A text as it must be written between braces.</summary>
    public static string Literal(string text) =>
        $"\"{Printable.Escape(text.Replace(@"\", @"\\").Replace("\"", "\\\""))}\"";

    /// <summary>The first character of the next token, or NUL.</summary>
    public static char CharacterAfter(string text, int at)
    {
        for (; Next(text, at, out var piece); at = piece.End)
        {
            if (piece.Kind != PieceKind.Comment)
            {
                return text[piece.Start];
            }
        }

        return '\0';
    }

    /// <summary>Reads the first token at or after <paramref name="at"/>; false when only space is left.</summary>
    public static bool Next(string text, int at, out Piece piece)
    {
        while (at < text.Length && char.IsWhiteSpace(text[at]))
        {
            at++;
        }

        if (at >= text.Length)
        {
            piece = default;
            return false;
        }

        var (first, second) = (text[at], at + 1 < text.Length ? text[at + 1] : '\0');
        piece = first switch
        {
            '`' => Quoted(text, at, PieceKind.Backticked),
            '"' or '\'' => Quoted(text, at, PieceKind.Text),
            '#' => new(PieceKind.Comment, at, LineEnd(text, at)),
            _ when char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(second)) => Number(text, at),
            _ when char.IsLetter(first) || first == '_' => new(PieceKind.Word, at, WordEnd(text, at)),
            _ => new(PieceKind.Symbol, at, at + 1),
        };
        return true;
    }

    private static Piece Quoted(string text, int start, PieceKind kind)
    {
        var at = start + 1;
        for (; at < text.Length && !IsLineBreak(text[at]); at++)
        {
            if (text[at] == text[start])
            {
                return new(kind, start, at + 1);
            }

            if (kind == PieceKind.Text && text[at] == '\\' && at + 1 < text.Length && !IsLineBreak(text[at + 1]))
            {
                at++;
            }
        }

        return new(kind, start, at, IsClosed: false);
    }

    /// <summary>Takes in the letters that follow, so that <c>1e-3</c>, <c>0x1F</c> and <c>2f</c> are each one token.</summary>
    private static Piece Number(string text, int start)
    {
        var at = WordEnd(text, start);
        if (at + 1 < text.Length && text[at] == '.' && char.IsAsciiDigit(text[at + 1]))
        {
            at = WordEnd(text, at + 1);
        }

        if (at + 1 < text.Length && text[at - 1] is 'e' or 'E' && text[at] is '+' or '-' && char.IsAsciiDigit(text[at + 1]))
        {
            at = WordEnd(text, at + 1);
        }

        return new(PieceKind.Number, start, at);
    }

    private static int WordEnd(string text, int at)
    {
        while (at < text.Length && (char.IsLetterOrDigit(text[at]) || text[at] == '_' || IsMark(text[at])))
        {
            at++;
        }

        return at;
    }

    private static int LineEnd(string text, int at)
    {
        while (at < text.Length && !IsLineBreak(text[at]))
        {
            at++;
        }

        return at;
    }

    private static bool IsLineBreak(char character) => character is '\n' or '\r';

    private static bool IsMark(char character) =>
        char.GetUnicodeCategory(character) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;
}
