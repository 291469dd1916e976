using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Panels;

internal static class ResidualScale
{
    /// <summary>The root mean square of the values that are not NaN.</summary>
    public static double Rms(ReadOnlySpan<double> values)
    {
        double squares = 0;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                squares += value * value;
                count++;
            }
        }

        return Math.Sqrt(squares / count);
    }

    /// <summary>The mean and standard deviation of a unit's untreated outcomes.</summary>
    public static (double Mean, double Spread) Moments(Panel panel, int unit)
    {
        var outcomes = panel.Outcomes.Row(unit)[..panel.Timing.PeriodsBefore(unit)];
        if (panel.Timing.Switches)
        {
            int[] untreated = Indices.Where(panel.PeriodCount, t => panel.IsUntreated(unit, t));
            outcomes = Array.ConvertAll(untreated, t => panel.Outcomes[unit, t]);
        }

        double sum = 0, squares = 0;
        int count = 0;
        foreach (double outcome in outcomes)
        {
            if (!double.IsNaN(outcome))
            {
                sum += outcome;
                count++;
            }
        }

        double mean = sum / count;
        foreach (double outcome in outcomes)
        {
            if (!double.IsNaN(outcome))
            {
                squares += (outcome - mean) * (outcome - mean);
            }
        }

        return (mean, Math.Sqrt(squares / count));
    }

    /// <summary>Residuals no larger than this are the rounding of a perfect fit, and hold nothing to learn from.</summary>
    public static double Rounding(Panel panel, int unit)
    {
        var (mean, spread) = Moments(panel, unit);
        return (1e-8 * spread) + (1e-13 * Math.Abs(mean));
    }
}
