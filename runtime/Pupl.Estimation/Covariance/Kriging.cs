using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Covariance;

/// <summary>
/// The best linear unbiased predictor of a series with an unknown level, from its known periods on
/// either side (Goldberger 1962; Cressie 1993, section 3.2). With L L' the covariance of the changes
/// between known periods, and z the last of them,
/// <code>
/// v = L^-1 changes,    forecast[t] = e[z] + v' L^-1 Cov(changes, e[t] - e[z])
/// </code>
/// </summary>
internal sealed class Kriging
{
    private readonly Variogram variogram;
    private readonly int[] known;
    private readonly int[] wanted;
    private readonly Cholesky factor;

    /// <summary>A row for each wanted period: its covariance with each innovation.</summary>
    private readonly Matrix gains;

    /// <param name="known">Ascending, and at least one.</param>
    /// <param name="wanted">Ascending.</param>
    public Kriging(Variogram variogram, int[] known, int[] wanted)
    {
        this.variogram = variogram;
        this.known = known;
        this.wanted = wanted;
        factor = Cholesky.TryFactor(variogram.OfChanges(known))!;
        gains = new Matrix(wanted.Length, Changes);
        for (int k = 0; k < Changes; k++)
        {
            LogDeterminant += 2 * Math.Log(factor.Lower[k, k]);
        }

        for (int h = 0; h < wanted.Length; h++)
        {
            for (int k = 0; k < Changes; k++)
            {
                gains[h, k] = variogram.Covariance(known[k + 1], known[k], wanted[h], known[^1]);
            }

            factor.SolveLower(gains.Row(h));
        }
    }

    public int Changes => known.Length - 1;

    /// <summary>Of the covariance of the changes.</summary>
    public double LogDeterminant { get; }

    /// <summary>The errors of forecasting each known period from those before it, standardised.</summary>
    /// <param name="series">Over all periods.</param>
    public void Innovations(ReadOnlySpan<double> series, Span<double> innovations)
    {
        for (int k = 0; k < Changes; k++)
        {
            innovations[k] = series[known[k + 1]] - series[known[k]];
        }

        factor.SolveLower(innovations);
    }

    /// <param name="forecasts">One for each wanted period.</param>
    public void Forecast(
        ReadOnlySpan<double> series, ReadOnlySpan<double> innovations, Span<double> forecasts)
    {
        for (int h = 0; h < wanted.Length; h++)
        {
            forecasts[h] = series[known[^1]] + Vectors.Dot(gains.Row(h), innovations);
        }
    }

    /// <summary>The variance of a weighted sum of the forecasts' errors.</summary>
    /// <param name="places">Positions among the wanted periods.</param>
    public double Variance(ReadOnlySpan<int> places, ReadOnlySpan<double> weights)
    {
        var explained = new double[Changes];
        double variance = 0;
        int last = known[^1];
        for (int a = 0; a < places.Length; a++)
        {
            Vectors.AddScaled(explained, weights[a], gains.Row(places[a]));
            for (int b = 0; b <= a; b++)
            {
                double covariance = variogram.Covariance(wanted[places[a]], last, wanted[places[b]], last);
                variance += (a == b ? 1 : 2) * weights[a] * weights[b] * covariance;
            }
        }

        return Math.Max(1e-12 * variance, variance - Vectors.SumOfSquares(explained));
    }
}
