using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Covariance;

/// <summary>
/// Finds a season from the changes' autocorrelation r. A season of length s shows as a peak,
/// <code>
/// r(s) - max(0, r(s-1), r(s+1))
/// </code>
/// which a trend does not have.
/// </summary>
internal static class Seasons
{
    private const double LeastPeak = 0.1;

    /// <summary>Quarters, weekdays, days, months, hours and weeks.</summary>
    private static readonly int[] Lengths = [4, 5, 7, 12, 24, 52];

    /// <summary>Zero if there is none.</summary>
    /// <param name="groups">Periods, and rows of the changes from each to the next.</param>
    public static int Strongest(List<(int[] Periods, Matrix Changes)> groups)
    {
        double[] peaks = Array.ConvertAll(Lengths, length =>
        {
            var (correlation, pairs) = Autocorrelation(groups, length);
            double before = Autocorrelation(groups, length - 1).Value;
            double after = Autocorrelation(groups, length + 1).Value;
            double peak = correlation - Math.Max(0, Math.Max(before, after));
            return peak > Math.Max(LeastPeak, 3 / Math.Sqrt(pairs)) ? peak : 0;
        });

        // A season shows at its multiples too, so the shortest that is nearly as strong is taken.
        double highest = Vectors.MaxAbs(peaks);
        return highest > 0 ? Lengths[Array.FindIndex(peaks, peak => peak >= 0.75 * highest)] : 0;
    }

    private static (double Value, long Pairs) Autocorrelation(
        List<(int[] Periods, Matrix Changes)> groups, int lag)
    {
        double products = 0;
        double squares = 0;
        long pairs = 0;
        foreach (var (periods, changes) in groups)
        {
            for (int k = 0; k < changes.Columns; k++)
            {
                int l = Array.BinarySearch(periods, periods[k] + lag);
                if (l < 0 || l == changes.Columns
                    || periods[k + 1] != periods[k] + 1 || periods[l + 1] != periods[l] + 1)
                {
                    continue;
                }

                for (int i = 0; i < changes.Rows; i++)
                {
                    products += changes[i, k] * changes[i, l];
                    squares += ((changes[i, k] * changes[i, k]) + (changes[i, l] * changes[i, l])) / 2;
                }

                pairs += changes.Rows;
            }
        }

        return (squares > 0 ? products / squares : 0, pairs);
    }
}
