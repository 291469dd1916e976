using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>Summaries that a few bad or missing cells do not spoil.</summary>
internal static class Robust
{
    /// <summary>Sorts the values. NaN if there are none.</summary>
    public static double Median(Span<double> values)
    {
        values.Sort();
        return values.IsEmpty ? double.NaN : (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }

    public static double Median(IEnumerable<double> values) => Median(values.Where(double.IsFinite).ToArray().AsSpan());

    /// <summary>The mean of those that are not missing.</summary>
    public static double Mean(ReadOnlySpan<double> values)
    {
        double sum = 0;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return sum / count;
    }

    /// <summary>At most so many of the units, evenly spread. A panel's order depends on its data alone, and so does this.</summary>
    public static int[] Spread(int[] units, int most) =>
        units.Length <= most ? units : [.. Enumerable.Range(0, most).Select(i => units[(long)i * units.Length / most])];

    public static int[] AllUnits(Panel panel) => [.. panel.Treated, .. panel.Controls];
}
