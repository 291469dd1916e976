using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// How evenly the weight of a mean is spread over clusters, which decides what their scores can
/// show.
/// </summary>
/// <param name="Count">
/// The effective number of clusters, G. Scores around their own mean keep 1 - 1/G of the variance.
/// </param>
/// <param name="Freedom">
/// Satterthwaite's degrees of freedom of their sum of squares, as in Bell and McCaffrey (2002).
/// </param>
internal readonly record struct ClusterSpread(double Count, double Freedom)
{
    public double Kept => Freedom > 0 ? 1 - (1 / Count) : 0;

    /// <summary>
    /// For weights d that differ by design, exactly: of the scores d (e - m), where e has the given
    /// variances and m is its mean under the weights d^power.
    /// </summary>
    public static ClusterSpread Uneven(double[] weights, double[] variances, int power)
    {
        int[] all = Indices.Range(weights.Length);
        double total = weights.Sum(weight => Math.Pow(weight, power));
        double[] shares = Array.ConvertAll(weights, weight => Math.Pow(weight, power) / total);
        double ofMean = all.Sum(g => shares[g] * shares[g] * variances[g]);

        // The scores' covariance is diag(d^2 v) + d_g d_h (x_g + x_h).
        double[] x = Array.ConvertAll(all, g => (ofMean / 2) - (shares[g] * variances[g]));
        double Sum(Func<int, double> term) => all.Sum(g => weights[g] * weights[g] * term(g));
        double whole = Sum(g => variances[g]);
        double trace = whole + (2 * Sum(g => x[g]));
        double diagonal = Sum(g => weights[g] * weights[g] * variances[g] * (variances[g] + (4 * x[g])));
        double squares = diagonal + (2 * Sum(_ => 1) * Sum(g => x[g] * x[g])) + (2 * Math.Pow(Sum(g => x[g]), 2));
        return trace > 1e-6 * whole
            ? new(1 / (1 - (trace / whole)), Math.Clamp(trace * trace / squares, 1, Math.Max(1, weights.Length - 1)))
            : new(1, 0);
    }

    public static ClusterSpread Of(IEnumerable<double> weights)
    {
        double sum = 0;
        double squares = 0;
        double fourths = 0;
        foreach (double weight in weights)
        {
            sum += weight;
            squares += weight * weight;
            fourths += weight * weight * weight * weight;
        }

        double count = sum * sum / squares;
        double freedom = Math.Max(1, (squares * squares / fourths) - 1);
        return count > 1 + 1e-9 ? new(count, freedom) : new(1, 0);
    }
}
