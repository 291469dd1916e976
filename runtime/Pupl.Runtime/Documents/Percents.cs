namespace Pupl.Runtime.Documents;

/// <summary>Rounds relative effects for reading, in per cent and with their sign.</summary>
internal sealed class Percents
{
    private readonly Digits digits;

    /// <param name="fractions">Those to be shown. The largest gets three significant digits, and at least one decimal.</param>
    public Percents(params IEnumerable<double> fractions)
    {
        double largest = 100 * fractions.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        digits = new Digits(Math.Clamp(largest, 0.01, 10), largest);
    }

    public string Size(double fraction) => digits.Text(100 * fraction) + (double.IsFinite(fraction) ? "%" : "");

    public string Text(double fraction) => (fraction > 0 ? "+" : "") + Size(fraction);

    /// <summary>Blank where there is none.</summary>
    public Cell Cell(double fraction) => new(double.IsNaN(fraction) ? "" : Text(fraction), fraction);

    public string Interval(double lower, double upper) => double.IsNaN(lower) ? "" : Digits.Interval(lower, upper, Text);
}
