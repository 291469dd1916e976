using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Covariance;

/// <summary>
/// The mean of a stationary autoregression's missing values u, given all the known ones k:
/// <code>
/// x[u] = -Q[u,u]^-1 Q[u,k] x[k]
/// </code>
/// Q, the inverse of its covariance, is banded and has a closed form (Siddiqui 1958).
/// </summary>
internal static class Interpolation
{
    /// <summary>A copy with each NaN filled. The series must be at least twice as long as the order.</summary>
    public static double[] Of(double[] coefficients, double[] series)
    {
        double[] filter = [1, .. coefficients.Select(coefficient => -coefficient)];
        double[] filled = [.. series];
        int[] missing = Indices.Where(series.Length, t => double.IsNaN(series[t]));
        for (int first = 0, end; first < missing.Length; first = end)
        {
            // Gaps that lie further apart than the order do not bear on each other.
            end = first + 1;
            while (end < missing.Length && missing[end] - missing[end - 1] <= coefficients.Length)
            {
                end++;
            }

            Fill(filter, series, missing[first..end], filled);
        }

        return filled;
    }

    private static void Fill(double[] filter, double[] series, int[] gap, double[] filled)
    {
        int order = filter.Length - 1;
        var precision = new Matrix(gap.Length, gap.Length);
        var values = new double[gap.Length];
        foreach (var (i, t) in gap.Index())
        {
            for (int s = Math.Max(0, t - order); s <= Math.Min(series.Length - 1, t + order); s++)
            {
                double entry = Precision(filter, Math.Min(s, t), Math.Max(s, t), series.Length);
                if (double.IsNaN(series[s]))
                {
                    precision[i, Array.BinarySearch(gap, s)] = entry;
                }
                else
                {
                    values[i] -= entry * series[s];
                }
            }
        }

        // Only a unit root with too few known values is singular, and then the mean stands in.
        var factor = Cholesky.TryFactor(precision);
        factor?.Solve(values);
        foreach (var (i, t) in gap.Index())
        {
            filled[t] = factor is null ? 0 : values[i];
        }
    }

    private static double Precision(double[] filter, int earlier, int later, int length)
    {
        int lag = later - earlier;
        int terms = Math.Min(filter.Length - lag, Math.Min(earlier + 1, length - later));
        return Vectors.Dot(filter.AsSpan(0, terms), filter.AsSpan(lag, terms));
    }
}
