using System.Globalization;

namespace Pupl.Runtime.Documents;

/// <summary>Rounds numbers for reading, to the decimals that their scale deserves.</summary>
internal sealed class Digits
{
    private const string Undefined = "n/a";
    private const int MostDecimals = 9;
    private const double LargestFixed = 1e15, SmallestGrouped = 1e5;

    private readonly string format;

    /// <param name="scale">The size of a difference that matters. It is shown to three significant digits.</param>
    /// <param name="largest">The size of the largest numbers.</param>
    public Digits(double scale, double largest)
    {
        Decimals = scale > 0 && double.IsFinite(scale) ? Math.Max(0, 2 - (int)Math.Floor(Math.Log10(scale))) : 2;
        format = Decimals > MostDecimals || largest >= LargestFixed
            ? "0.000e+0"
            : (largest >= SmallestGrouped ? "N" : "F") + Count(Decimals);
    }

    public int Decimals { get; }

    /// <summary>For correlations and ratios.</summary>
    public static Digits Two { get; } = new(1, 1);

    /// <summary>For weights and autoregressive coefficients.</summary>
    public static Digits Three { get; } = new(0.1, 1);

    public static string Count(long count) => count.ToString(CultureInfo.InvariantCulture);

    /// <summary>"1 control", "45 controls".</summary>
    public static string Count(long count, string noun) =>
        count.ToString("N0", CultureInfo.InvariantCulture) + " " + noun + (count == 1 ? "" : "s");

    /// <summary>For a number that has a scale of its own, such as a penalty or a coefficient.</summary>
    public static string Significant(double value) => value == 0 ? "0"
        : value == Math.Round(value) && Math.Abs(value) < 1e9 ? Count((long)value)
        : Math.Abs(value) is < 1e-4 or >= 1e9 && double.IsFinite(value) ? value.ToString("0.00e+0", CultureInfo.InvariantCulture)
        : new Digits(Math.Abs(value), Math.Abs(value)).Text(value);

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A share, in per cent.</summary>
    public static Cell Share(double share) => new(Percent(share), share);

    public static string Percent(double share) =>
        double.IsFinite(share) ? (100 * share).ToString("F0", CultureInfo.InvariantCulture) + "%" : Undefined;

    /// <summary>A level as it was given: "95%", "99.5%".</summary>
    public static string Level(double level) => (100 * level).ToString("0.######", CultureInfo.InvariantCulture) + "%";

    public static Cell P(double p) => new(p < 0.0005 ? "<0.001" : Three.Text(p), p);

    /// <summary>"p = 0.012" or "p &lt; 0.001".</summary>
    public static string PStatement(double p) => p < 0.0005 ? "p < 0.001" : "p = " + Three.Text(p);

    public string Text(double value)
    {
        if (!double.IsFinite(value))
        {
            return double.IsNaN(value) ? Undefined : value > 0 ? "inf" : "-inf";
        }

        string text = value.ToString(format, CultureInfo.InvariantCulture);
        return text[0] == '-' && text.AsSpan().IndexOfAnyInRange('1', '9') < 0 ? text[1..] : text;
    }

    public Cell Cell(double value) => new(Text(value), value);

    public string Interval(double lower, double upper) => Interval(lower, upper, Text);

    public static string Interval(double lower, double upper, Func<double, string> text) =>
        double.IsNaN(lower) || double.IsNaN(upper) ? "undefined"
        : double.IsInfinity(lower) && double.IsInfinity(upper) ? "unbounded"
        : double.IsInfinity(lower) ? "up to " + text(upper)
        : double.IsInfinity(upper) ? text(lower) + " or more"
        : $"{text(lower)} to {text(upper)}";
}
