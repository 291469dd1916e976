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
    /// For weights that differ by design, and scores around their mean under the weights' squares.
    /// They keep 1 - sum w^4 / (sum w^2)^2, which is less.
    /// </summary>
    public static ClusterSpread AroundSquares(IReadOnlyCollection<double> weights)
    {
        double count = Math.Pow(weights.Sum(w => w * w), 2) / weights.Sum(w => Math.Pow(w, 4));
        return count > 1 + 1e-9 ? new(count, Math.Max(1, count - 1)) : new(1, 0);
    }

    /// <summary>For weights that differ by design, and scores around their weighted mean.</summary>
    public static ClusterSpread AroundWeighted(IReadOnlyCollection<double> weights)
    {
        double sum = weights.Sum();
        double squares = weights.Sum(w => w * w);
        double lost = (2 * weights.Sum(w => w * w * w) / (sum * squares)) - (squares / (sum * sum));
        return lost < 1 - 1e-9 ? Of(weights) with { Count = 1 / lost } : new(1, 0);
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
