using System.Globalization;
using Pupl.Language.Text;

namespace Pupl.Language.Lexing;

/// <summary>Writes names and values so that the lexer reads them back.</summary>
internal static class Literals
{
    public static string Quoted(string text) => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>A column named "wide" needs backticks too, since <c>panel wide</c> means something else.</summary>
    public static string Column(string name) => Lexer.IsWord(name) && name != "wide" ? name : $"`{name}`";

    /// <summary>A unit or a period: bare if it is a number.</summary>
    public static string Label(string text) => Lexer.IsNumber(text) ? text : Quoted(text);

    public static string Number(double value) =>
        (value == 0 ? 0 : value).ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>The value of an option.</summary>
    public static string Value(object value) => value switch
    {
        double number => Number(number),
        NumberRange range => $"{Number(range.First)}..{Number(range.Last)}",
        bool flag => flag ? "true" : "false",
        string word when Lexer.IsWord(word) => word,
        _ => Quoted((string)value),
    };

    /// <summary>Infinite if it is too large for a double.</summary>
    public static double NumberOf(Token token) => double.Parse(token.Value, NumberStyles.Float, CultureInfo.InvariantCulture);

    public static bool TryInteger(Token token, out long value) =>
        long.TryParse(token.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
}
