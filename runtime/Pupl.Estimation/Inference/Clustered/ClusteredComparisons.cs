using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Joint tests under clustered errors. Each estimand keeps the variance of its own interval, and
/// two covary through the clusters that they share: above all the controls.
/// </summary>
internal static class ClusteredComparisons
{
    /// <summary>Fills <see cref="InferenceTask.Compared"/>.</summary>
    /// <param name="shared">Independent terms of a contrast's error, which other contrasts may have too.</param>
    public static void TestAll(
        InferenceTask task, List<Variance?> variances, Uncertainty[] each, Func<Contrast, double[]> shared)
    {
        foreach (var (k, comparison) in task.Estimands.Comparisons.Index())
        {
            var intervals = new StudentIntervals(task);
            var compared = Array.ConvertAll(comparison.Estimands, j => variances[j]!);
            task.Compared[k] = !Array.TrueForAll(compared, intervals.IsKnown) ? Uncertainty.None
                : comparison.AreZero ? intervals.AllZero(comparison, compared, each)
                : Test(task, shared, comparison, compared);
        }
    }

    private static Uncertainty Test(
        InferenceTask task, Func<Contrast, double[]> shared, Comparison comparison, Variance[] variances)
    {
        if (variances.Length > JointTests.MostCompared)
        {
            return Uncertainty.None;
        }

        var contrasts = Array.ConvertAll(comparison.Estimands, k => task.Estimands.All[k].Contrast);
        var parts = contrasts.SelectMany(contrast => contrast.Parts);
        bool isOneUnit = parts.All(part => part.Unit == contrasts[0].Parts[0].Unit);
        double[][] terms = isOneUnit
            ? Array.ConvertAll(variances, variance => Scaled(variance.Directions, variance.Value))
            : Array.ConvertAll(contrasts, contrast => shared(contrast));
        var covariance = new Matrix(variances.Length, variances.Length);
        for (int j = 0; j < variances.Length; j++)
        {
            covariance[j, j] = variances[j].Value * variances[j].Bias;

            // No covariance may be more than the variances allow.
            terms[j] = Scaled(terms[j], Math.Min(Vectors.SumOfSquares(terms[j]), covariance[j, j]));
            for (int k = 0; k < j; k++)
            {
                covariance[j, k] = Vectors.Dot(terms[j], terms[k]);
            }
        }

        double[] freedoms = Array.ConvertAll(variances, variance => variance.Freedom);
        return JointTests.Wald(task, comparison, covariance, freedoms);
    }

    private static double[] Scaled(double[] terms, double sumOfSquares)
    {
        double[] scaled = [.. terms];
        double now = Vectors.SumOfSquares(terms);
        Vectors.Scale(scaled, now > 0 ? Math.Sqrt(sumOfSquares / now) : 0);
        return scaled;
    }
}
