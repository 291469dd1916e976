using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>
/// Summaries that a few bad or missing cells do not spoil. Every run passes through here, so they are plain loops: LINQ over
/// numbers would be compiled anew at each start.
/// </summary>
internal static class Robust
{
    /// <summary>Of those that are finite; NaN if none is.</summary>
    public static double Median(ReadOnlySpan<double> values)
    {
        var sorted = new double[values.Length];
        int count = 0;
        foreach (double value in values)
        {
            sorted[count] = value;
            count += double.IsFinite(value) ? 1 : 0;
        }

        Array.Sort(sorted, 0, count);
        return count == 0 ? double.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
    }

    /// <summary>The least and the greatest of those that are not missing; NaN if all are.</summary>
    public static (double Low, double High) Range(ReadOnlySpan<double> values)
    {
        double low = double.NaN, high = double.NaN;
        foreach (double value in values)
        {
            (low, high) = (double.MinNumber(low, value), double.MaxNumber(high, value));
        }

        return (low, high);
    }

    public static double[] Each(int count, Func<int, double> value)
    {
        var values = new double[count];
        for (int i = 0; i < count; i++)
        {
            values[i] = value(i);
        }

        return values;
    }

    /// <summary>At most so many units, evenly spread. A panel's order depends on its data alone, and so does this.</summary>
    public static int[] Spread(int[] units, int most)
    {
        var some = new int[Math.Min(units.Length, most)];
        for (int i = 0; i < some.Length; i++)
        {
            some[i] = units[(long)i * units.Length / some.Length];
        }

        return some;
    }

    public static int[] AllUnits(Panel panel)
    {
        var units = new int[panel.Units.Length];
        panel.Treated.CopyTo(units, 0);
        panel.Controls.CopyTo(units, panel.Treated.Length);
        return units;
    }
}
