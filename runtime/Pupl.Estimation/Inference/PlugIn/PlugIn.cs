using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Standard errors that take the fitted dynamics for the truth, and leave out estimation error. One
/// cell's is that of Gonçalves and Ng (2024). For a contrast,
/// <code>
/// s^2 = sum_t sum_i sum_j C[i,j] L[i,t] L[j,t]
/// </code>
/// where L[i,t] is what it loads on unit i's shock in period t (<see cref="UnitErrors"/>), and C
/// holds the correlations of the units' shocks. For one thread.
/// </summary>
internal sealed class PlugIn : IErrorLaw
{
    private readonly UnitErrors?[] units;
    private readonly bool isFull;
    private readonly int periods;
    private ShockCorrelations? correlations;
    private double[]? own;
    private double[]? summed;
    private double meanCorrelation = double.NaN;

    private PlugIn(UnitForecast?[] forecasts, int periods, bool isFull)
    {
        this.periods = periods;
        this.isFull = isFull;
        units = new UnitErrors?[forecasts.Length];
        for (int unit = 0; unit < units.Length; unit++)
        {
            if (forecasts[unit] is { } forecast)
            {
                units[unit] = new UnitErrors(forecast, byHorizon: isFull);
            }
        }
    }

    /// <summary>The paper's variances, with every correlation between treated units.</summary>
    public static PlugIn Full(UnitForecast?[] forecasts, int periods) =>
        new(forecasts, periods, isFull: true);

    /// <summary>
    /// The scale by which the bootstrap divides. It need only track the true one, so it is built to
    /// be steady and cheap: iterated variances at every horizon, and one correlation for all pairs
    /// of units.
    /// </summary>
    public static PlugIn Studentizer(UnitForecast?[] forecasts, int periods) =>
        new(forecasts, periods, isFull: false);

    /// <summary>NaN if a unit in it has no residuals.</summary>
    public double StandardError(Contrast contrast)
    {
        if (contrast.IsOneCell)
        {
            var cell = contrast.Parts[0];
            return units[cell.Unit]?.StandardDeviation(cell.Periods[0]) ?? double.NaN;
        }

        own ??= new double[periods];
        summed ??= new double[periods];
        Array.Clear(summed);
        double separate = 0;
        var loadings = isFull && contrast.Parts.Length > 1 ? new Loading[contrast.Parts.Length] : null;
        for (int k = 0; k < contrast.Parts.Length; k++)
        {
            var part = contrast.Parts[k];
            if (units[part.Unit] is not { } errors)
            {
                return double.NaN;
            }

            int first = errors.Load(part, own);
            var written = own.AsSpan(first..(part.Periods[^1] + 1));
            separate += Vectors.SumOfSquares(written);
            Vectors.AddScaled(summed.AsSpan(first, written.Length), 1, written);
            if (loadings is not null)
            {
                loadings[k] = new Loading(first, written.ToArray());
            }
        }

        double between = 0;
        if (contrast.Parts.Length != 1)
        {
            between = loadings is not null
                ? Between(contrast, SideBySide(loadings))
                : MeanCorrelation() * (Vectors.SumOfSquares(summed) - separate);
        }

        return ShockCorrelations.StandardError(separate, between);
    }

    public double Wald(ContrastPart part, Matrix cells, double expected) =>
        units[part.Unit]?.Wald(part.Periods, cells.Row(part.Unit), expected) ?? double.NaN;

    /// <summary>A contrast loads on the shocks of few of a long panel's periods, and only those get a column.</summary>
    private static Matrix SideBySide(Loading[] loadings)
    {
        int first = loadings.Min(loading => loading.First);
        int end = loadings.Max(loading => loading.First + loading.Values.Length);
        var rows = new Matrix(loadings.Length, end - first);
        for (int k = 0; k < loadings.Length; k++)
        {
            loadings[k].Values.CopyTo(rows.Row(k)[(loadings[k].First - first)..]);
        }

        return rows;
    }

    private double Between(Contrast contrast, Matrix loadings)
    {
        correlations ??= new(Array.ConvertAll(units, errors => errors?.Innovations()), periods);
        return correlations.Between(Array.ConvertAll(contrast.Parts, part => part.Unit), loadings);
    }

    private double MeanCorrelation()
    {
        if (double.IsNaN(meanCorrelation))
        {
            meanCorrelation = MeasureMeanCorrelation();
        }

        return meanCorrelation;
    }

    private double MeasureMeanCorrelation()
    {
        var sums = new double[periods];
        var counts = new double[periods];
        foreach (var errors in units)
        {
            double[] innovations = errors?.Innovations() ?? [];
            double scale = ResidualScale.Rms(innovations);
            if (!(scale > 0))
            {
                continue;
            }

            for (int t = 0; t < innovations.Length; t++)
            {
                if (!double.IsNaN(innovations[t]))
                {
                    sums[t] += innovations[t] / scale;
                    counts[t]++;
                }
            }
        }

        // Each unit's standardised squares add up to its count, so the rest of the squared sums
        // comes from pairs.
        double singles = Vectors.Mean(counts) * periods;
        double pairs = Vectors.SumOfSquares(counts) - singles;
        double products = Vectors.SumOfSquares(sums) - singles;
        return pairs > 0.5 ? Math.Clamp(products / pairs, 0, 1) : 0;
    }

    /// <summary>What one unit's part loads on its shocks, from a first period on.</summary>
    private sealed record Loading(int First, double[] Values);
}
