namespace Pupl.Language.Expressions.Functions;

/// <summary>
/// One row's operands. Every value is a double: a condition is 0 or 1, a date its day number, and a text its place in
/// <paramref name="texts"/>.
/// </summary>
internal sealed class Operands(TextPool texts)
{
    public double A { get; set; }

    public double B { get; set; }

    public double C { get; set; }

    public static double Of(bool condition) => condition ? 1 : 0;

    public static DateOnly Date(double value) => DateOnly.FromDayNumber((int)value);

    public static bool IsWhole(double value, double least, double most) =>
        double.IsInteger(value) && value >= least && value <= most;

    public string Text(double value) => texts[value];

    /// <summary>NaN if the text is past a limit.</summary>
    public double Of(string text) => texts.AddComputed(text);
}

/// <summary>Numbers the texts of one evaluation, so that equal texts are equal numbers, and bounds those that it makes.</summary>
internal sealed class TextPool
{
    public const int LongestText = 1_000;
    public const int MostCharacters = 50_000_000;

    private readonly Dictionary<string, int> places = [];
    private readonly List<string> texts = [];
    private long computedCharacters;

    public string this[double place] => texts[(int)place];

    public int Add(string text)
    {
        if (places.TryAdd(text, texts.Count))
        {
            texts.Add(text);
        }

        return places[text];
    }

    public double AddComputed(string text)
    {
        if (places.TryGetValue(text, out var place))
        {
            return place;
        }

        if (text.Length > LongestText || computedCharacters + text.Length > MostCharacters)
        {
            return double.NaN;
        }

        computedCharacters += text.Length;
        return Add(text);
    }
}
