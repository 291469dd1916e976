using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The tests of a <see cref="Comparison"/>, from a covariance or from draws. Where two effects are
/// to be equal, the result also has the interval of the second less the first.
/// </summary>
internal static class JointTests
{
    /// <summary>A covariance of more takes too long, and is measured too badly.</summary>
    public const int MostCompared = 200;

    public static double[] Values(InferenceTask task, Comparison comparison, Matrix cells) =>
        Array.ConvertAll(comparison.Estimands, k => task.Estimands.All[k].Contrast.Of(cells));

    /// <summary>
    /// Wald's test, referred to the F of Welch (1951) as Johansen (1980) extends it:
    /// <code>
    /// W / (q + 2 A (q - 1) / (q + 2)) ~ F(q, q (q + 2) / 3A),    A = sum_j (C_jj P_jj)^2 / df_j
    /// </code>
    /// for q restrictions, where W = x' P x and C is the covariance of the estimates x.
    /// </summary>
    /// <param name="freedoms">Of each variance; infinite where it is known.</param>
    public static Uncertainty Wald(
        InferenceTask task, Comparison comparison, Matrix covariance, double[] freedoms)
    {
        double[] estimates = Values(task, comparison, task.Imputation.Effects);
        if (Precision(covariance, comparison.AreZero) is not { } precision)
        {
            return Uncertainty.None;
        }

        double wald = 0;
        double noise = 0;
        for (int j = 0; j < estimates.Length; j++)
        {
            wald += estimates[j] * Vectors.Dot(precision.Row(j), estimates);
            noise += Math.Pow(covariance[j, j] * precision[j, j], 2) / freedoms[j];
        }

        wald = Math.Max(0, wald);
        double q = estimates.Length - (comparison.AreZero ? 0 : 1);
        double freedom = q * (q + 2) / (3 * noise);
        double p = noise > 0
            ? 1 - FisherSnedecor.CDF(q, freedom, wald / (q + (2 * noise * (q - 1) / (q + 2))))
            : SpecialFunctions.GammaUpperRegularized(q / 2, wald / 2);
        if (comparison.AreZero || q > 1)
        {
            return Uncertainty.Joint(wald, p);
        }

        double se = 1 / Math.Sqrt(precision[0, 0]);
        double critical = noise > 0
            ? StudentT.InvCDF(0, 1, freedom, (1 + task.Level) / 2)
            : Math.Sqrt(2) * SpecialFunctions.ErfInv(task.Level);
        double difference = estimates[1] - estimates[0];
        return new(se, difference - (critical * se), difference + (critical * se), wald, p);
    }

    /// <summary>
    /// What draws rank: the largest |x / s| of effects that are to be zero, and otherwise the sum of
    /// ((x - m) / s)^2 around the mean m that makes it least.
    /// </summary>
    public static double Statistic(Comparison comparison, double[] values, double[] scales)
    {
        if (comparison.AreZero)
        {
            return Enumerable.Range(0, values.Length).Max(j => Math.Abs(values[j] / scales[j]));
        }

        double[] weights = Array.ConvertAll(scales, scale => 1 / (scale * scale));
        double mean = Vectors.Dot(weights, values) / weights.Sum();
        return Enumerable.Range(0, values.Length).Sum(j => weights[j] * Math.Pow(values[j] - mean, 2));
    }

    /// <param name="draws">The <see cref="Statistic"/> of each draw of errors. Sorted here.</param>
    public static Uncertainty Ranked(
        InferenceTask task, Comparison comparison, double[] scales, Span<double> draws)
    {
        if (draws.Length == 0 || !Array.TrueForAll(scales, scale => scale > 0))
        {
            return Uncertainty.None;
        }

        draws.Sort();
        double[] estimates = Values(task, comparison, task.Imputation.Effects);
        double statistic = Statistic(comparison, estimates, scales);
        double p = RankTest.P(draws, statistic);
        if (comparison.AreZero || scales.Length > 2)
        {
            return Uncertainty.Joint(statistic, p);
        }

        // For two, the statistic is the squared difference over the sum of the squared scales.
        double scale = Vectors.Norm(scales);
        int infinite = draws.IndexOf(double.PositiveInfinity);
        double se = scale * Math.Sqrt(Vectors.Mean(infinite < 0 ? draws : draws[..infinite]));
        double halfWidth = scale * Math.Sqrt(RankTest.Critical(draws, task.Level));
        double difference = estimates[1] - estimates[0];
        return new(se, difference - halfWidth, difference + halfWidth, Math.Pow(difference / se, 2), p);
    }

    /// <summary>That all are zero, for a method that tests one at a time.</summary>
    public static Uncertainty Bonferroni(Comparison comparison, Uncertainty[] each)
    {
        double[] values = Array.ConvertAll(comparison.Estimands, k => each[k].P);
        return Uncertainty.Joint(double.NaN, Math.Min(1, values.Length * values.Min()));
    }

    /// <summary>C^-1, with a common mean projected out unless the effects are to be zero.</summary>
    private static Matrix? Precision(Matrix covariance, bool areZero)
    {
        if (Cholesky.TryFactor(covariance, 1e-10) is not { } factor)
        {
            return null;
        }

        int size = covariance.Rows;
        var precision = Matrix.Identity(size);
        var sums = new double[size];
        for (int j = 0; j < size; j++)
        {
            factor.Solve(precision.Row(j));
            sums[j] = Vectors.Mean(precision.Row(j)) * size;
        }

        double total = sums.Sum();
        for (int j = 0; j < size && !areZero; j++)
        {
            Vectors.AddScaled(precision.Row(j), -sums[j] / total, sums);
        }

        return precision;
    }
}
