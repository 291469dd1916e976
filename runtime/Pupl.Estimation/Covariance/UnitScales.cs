using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Covariance;

/// <summary>
/// Units' variances, each shrunk in logs towards the others' by empirical Bayes (Smyth 2004).
/// </summary>
internal sealed class UnitScales
{
    /// <summary>
    /// The variance of the log of a mean square, times its terms: twice that for normal errors,
    /// since real ones have heavier tails.
    /// </summary>
    private const double Noise = 4;

    private const double LeastSpread = 0.02;

    private readonly double floor;
    private readonly double centre;
    private readonly double spread;

    /// <param name="meanSquares">One for each unit.</param>
    /// <param name="terms">How many terms a mean square typically has.</param>
    public UnitScales(double[] meanSquares, double terms)
    {
        floor = 1e-6 * Vectors.Mean(meanSquares);
        if (!(floor > 0))
        {
            return;
        }

        double[] logs = Array.ConvertAll(meanSquares, value => Math.Log(Math.Max(value, floor)));
        centre = Vectors.Center(logs);
        spread = Math.Max((Vectors.SumOfSquares(logs) / logs.Length) - (Noise / terms), LeastSpread);
    }

    /// <summary>Of the rows of a matrix.</summary>
    public static UnitScales Of(Matrix rows) => new(
        Array.ConvertAll(Indices.Range(rows.Rows), i => MeanSquare(rows.Row(i))), rows.Columns);

    public static double MeanSquare(ReadOnlySpan<double> values) =>
        values.Length > 0 ? Vectors.SumOfSquares(values) / values.Length : 0;

    /// <summary>The standard deviation of a unit with these values; 1 if no unit has any.</summary>
    public double Scale(ReadOnlySpan<double> values)
    {
        if (!(floor > 0))
        {
            return 1;
        }

        double own = Math.Log(Math.Max(MeanSquare(values), floor));
        double trust = spread / (spread + (Noise / values.Length));
        return Math.Exp((centre + (trust * (own - centre))) / 2);
    }
}
