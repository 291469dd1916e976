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
            var (correlation, error) = Autocorrelation(groups, length);
            double before = Autocorrelation(groups, length - 1).Value;
            double after = Autocorrelation(groups, length + 1).Value;
            double peak = correlation - Math.Max(0, Math.Max(before, after));
            return peak > Math.Max(LeastPeak, 3 * error) ? peak : 0;
        });

        // A season shows at its multiples too, so the shortest that is nearly as strong is taken.
        double highest = Vectors.MaxAbs(peaks);
        return highest > 0 ? Lengths[Array.FindIndex(peaks, peak => peak >= 0.75 * highest)] : 0;
    }

    /// <summary>Units that share a factor repeat one another, so the error is also clustered by period.</summary>
    private static (double Value, double Error) Autocorrelation(
        List<(int[] Periods, Matrix Changes)> groups, int lag)
    {
        var byPeriod = new SortedDictionary<int, (double Products, double Squares)>();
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

                var (products, squares) = byPeriod.GetValueOrDefault(periods[k]);
                for (int i = 0; i < changes.Rows; i++)
                {
                    products += changes[i, k] * changes[i, l];
                    squares += ((changes[i, k] * changes[i, k]) + (changes[i, l] * changes[i, l])) / 2;
                }

                byPeriod[periods[k]] = (products, squares);
                pairs += changes.Rows;
            }
        }

        double total = byPeriod.Values.Sum(sums => sums.Squares);
        if (!(total > 0))
        {
            return (0, double.PositiveInfinity);
        }

        double value = byPeriod.Values.Sum(sums => sums.Products) / total;
        double spread = byPeriod.Values.Sum(sums => Math.Pow((sums.Products - (value * sums.Squares)) / total, 2));
        return (value, Math.Sqrt(Math.Max(spread, 1.0 / pairs)));
    }
}
