using MathNet.Numerics;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Checks;

/// <summary>
/// Whether residuals repeat with a cycle: the F test of the seasonal means m in
/// <code>
/// r[k] = m[season of k] + a r[k - 1] + b k + error
/// </code>
/// The lag and the trend keep persistence from passing for a season. Each r is the mean over a run
/// of periods in one season, so that the days of a month count once.
/// </summary>
/// <param name="Share">Of the residuals' variance, what the seasonal means account for.</param>
internal sealed record SeasonTest(double P, double Share)
{
    private const int LeastFreedom = 6;

    /// <summary>Null unless every season was seen about twice.</summary>
    /// <param name="residuals">NaN where there is none.</param>
    /// <param name="seasons">Each period's place in the cycle, from 0.</param>
    public static SeasonTest? Of(double[] residuals, int[] seasons)
    {
        var (means, places) = Runs(residuals, seasons);
        int[] used = Indices.Where(means.Length, k => k > 0 && !double.IsNaN(means[k] + means[k - 1]));
        int count = used.Select(k => places[k]).Distinct().Count();
        int freedom = used.Length - count - 2;
        if (count < 2 || freedom < Math.Max(LeastFreedom, count / 2))
        {
            return null;
        }

        int[] own = Array.ConvertAll(used, k => places[k]);
        var rows = new Matrix(3, used.Length, [
            .. used.Select(k => means[k]), .. used.Select(k => means[k - 1]), .. used.Select(k => (double)k)]);
        double without = Unexplained(rows, new int[used.Length]);
        double with = Unexplained(rows, own);
        if (!(without > 0))
        {
            return null;
        }

        double p = SpecialFunctions.BetaRegularized(freedom / 2.0, (count - 1) / 2.0, Math.Min(1, with / without));
        return new SeasonTest(p, ShareOf(residuals, seasons));
    }

    private static (double[] Means, int[] Places) Runs(double[] residuals, int[] seasons)
    {
        List<double> means = [];
        List<int> places = [];
        for (int start = 0, end; start < residuals.Length; start = end)
        {
            double sum = 0;
            int count = 0;
            for (end = start; end < residuals.Length && seasons[end] == seasons[start]; end++)
            {
                sum += double.IsNaN(residuals[end]) ? 0 : residuals[end];
                count += double.IsNaN(residuals[end]) ? 0 : 1;
            }

            means.Add(sum / count);
            places.Add(seasons[start]);
        }

        return ([.. means], [.. places]);
    }

    /// <summary>The sum of squares of the first row, given the others and the groups' means.</summary>
    private static double Unexplained(Matrix rows, int[] groups)
    {
        var centred = rows.Clone();
        for (int j = 0; j < centred.Rows; j++)
        {
            RemoveMeans(centred.Row(j), groups);
        }

        new LeastSquares(centred.TakeRows([1, 2])).Residualize(centred.Row(0));
        return Vectors.SumOfSquares(centred.Row(0));
    }

    /// <summary>Adjusted for the number of means, which fit some noise.</summary>
    private static double ShareOf(double[] residuals, int[] seasons)
    {
        int[] seen = Indices.Where(residuals.Length, t => !double.IsNaN(residuals[t]));
        double[] values = Array.ConvertAll(seen, t => residuals[t]);
        int[] groups = Array.ConvertAll(seen, t => seasons[t]);
        Vectors.Center(values);
        double total = Vectors.SumOfSquares(values) / (seen.Length - 1);
        RemoveMeans(values, groups);
        return 1 - (Vectors.SumOfSquares(values) / (seen.Length - groups.Distinct().Count()) / total);
    }

    private static void RemoveMeans(Span<double> values, int[] groups)
    {
        var sums = new double[groups.Max() + 1];
        var counts = new int[sums.Length];
        for (int i = 0; i < values.Length; i++)
        {
            sums[groups[i]] += values[i];
            counts[groups[i]]++;
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] -= sums[groups[i]] / counts[groups[i]];
        }
    }
}
