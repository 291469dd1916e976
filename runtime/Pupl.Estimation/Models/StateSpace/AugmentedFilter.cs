using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// Generalised least squares of y = X b + w at given variances, by de Jong's (1991) augmented
/// filter. With v and V the standardised one-step errors of y and X, whose variances were F,
/// <code>
/// b = S^-1 V'v,    S = V'V + I for the shrunk coefficients,    Q = v'v - b'S b
/// -2 log L = n log(2 pi) + sum(log F) + log det S + (n - d) (log(Q / (n - d)) + 1)
/// </code>
/// This is the exact diffuse likelihood for d free coefficients, with the variances' common factor
/// at its best, Q / (n - d) (Durbin and Koopman 2012, section 7.2.3). Safe to share between threads.
/// </summary>
internal sealed class AugmentedFilter
{
    private readonly KalmanFilter filter;

    /// <summary>A row for each regressor: its one-step errors, and after them its forecast errors.</summary>
    private readonly Matrix errors;

    /// <summary>V.</summary>
    private readonly Matrix standardised;

    /// <summary>Of S.</summary>
    private readonly Cholesky factor;

    /// <summary>The shrunk regressors are multiplied by this, so their coefficients have variance 1.</summary>
    private readonly double shrunkScale;

    private AugmentedFilter(DiffuseDesign design, Variances variances)
    {
        Design = design;
        Variances = variances;
        filter = new KalmanFilter(variances, design.Season, design.Periods, design.Rows.Columns);
        shrunkScale = Math.Sqrt(variances[Component.Coefficients]);
        errors = new Matrix(design.Rows.Rows, design.Rows.Columns);
        standardised = new Matrix(errors.Rows, design.Periods.Length);
        for (int j = 0; j < errors.Rows; j++)
        {
            var row = errors.Row(j);
            filter.Predict(design.Rows.Row(j), row);
            Vectors.AddScaled(row, -1, design.Rows.Row(j));
            Vectors.Scale(row, j < design.FreeCount ? -1 : -shrunkScale);
            Standardise(row, standardised.Row(j));
        }

        var information = Products.RowGram(standardised, Work.Serial);
        for (int j = design.FreeCount; j < errors.Rows; j++)
        {
            information[j, j] += 1;
        }

        factor = Cholesky.TryFactor(information)!;
    }

    public DiffuseDesign Design { get; }

    public Variances Variances { get; }

    /// <summary>Null if the variances are so unequal that rounding leaves S singular.</summary>
    public static AugmentedFilter? At(DiffuseDesign design, Variances variances) =>
        new AugmentedFilter(design, variances) is { factor: not null } built ? built : null;

    /// <summary>
    /// Fills each period's forecast from the observed periods before it, with the coefficients at
    /// their estimates. Returns those, as the design's rows have them.
    /// </summary>
    public double[] FillPath(ReadOnlySpan<double> outcome, Span<double> path)
    {
        double[] coefficients = Estimate(outcome, path, out _);
        for (int j = 0; j < coefficients.Length; j++)
        {
            Vectors.AddScaled(path, coefficients[j], errors.Row(j));
        }

        return Unscaled(coefficients);
    }

    /// <summary>The log-likelihood, and the variances' common factor that maximises it.</summary>
    public (double Value, double Factor) LogLikelihood(ReadOnlySpan<double> outcome)
    {
        double[] coefficients = Estimate(outcome, new double[outcome.Length], out double[] rest);
        double logDeterminant = Design.LogDeterminant;
        for (int j = 0; j < coefficients.Length; j++)
        {
            Vectors.AddScaled(rest, -coefficients[j], standardised.Row(j));
            logDeterminant += 2 * Math.Log(factor.Lower[j, j]);
        }

        foreach (int t in Design.Periods)
        {
            logDeterminant += 2 * Math.Log(filter.Deviations[t]);
        }

        double penalty = Vectors.SumOfSquares(coefficients.AsSpan(Design.FreeCount));
        double common = (Vectors.SumOfSquares(rest) + penalty) / Design.Freedom;
        double deviance = (rest.Length * Math.Log(2 * Math.PI))
            + logDeterminant
            + (Design.Freedom * (Math.Log(common) + 1));
        return (-deviance / 2, common);
    }

    /// <summary>
    /// A draw of the shrunk coefficients' errors from N(0, S^-1), times a scale. The free ones come
    /// first in S, so the factor's last block is that of the shrunk ones' own precision.
    /// </summary>
    public double[] DrawShrunk(RandomStream random, double scale)
    {
        int first = Design.FreeCount;
        var draw = new double[errors.Rows - first];
        random.FillNormal(draw, scale * shrunkScale);
        for (int i = draw.Length - 1; i >= 0; i--)
        {
            draw[i] /= factor.Lower[first + i, first + i];
            Vectors.AddScaled(draw.AsSpan(0, i), -draw[i], factor.Lower.Row(first + i)[first..]);
        }

        return draw;
    }

    /// <summary>
    /// What a weighted sum of the errors of <see cref="FillPath"/> loads on w in each period, and
    /// on each shrunk coefficient over its standard deviation.
    /// </summary>
    public (double[] OnSeries, double[] OnShrunk) Weigh(int[] periods, double[] weights)
    {
        var solved = new double[errors.Rows];
        for (int j = 0; j < solved.Length; j++)
        {
            solved[j] = Vectors.Dot(UnitByUnit.At(errors.Row(j), periods), weights);
        }

        factor.Solve(solved);
        var throughCoefficients = new double[standardised.Columns];
        for (int j = 0; j < solved.Length; j++)
        {
            Vectors.AddScaled(throughCoefficients, solved[j], standardised.Row(j));
        }

        var onSeries = new double[errors.Columns];
        foreach (var (i, t) in Design.Periods.Index())
        {
            onSeries[t] = -throughCoefficients[i] / filter.Deviations[t];
        }

        foreach (var (i, t) in periods.Index())
        {
            onSeries[t] += weights[i];
        }

        filter.WeighSeries(onSeries);
        return (onSeries, solved[Design.FreeCount..]);
    }

    private double[] Estimate(ReadOnlySpan<double> outcome, Span<double> forecasts, out double[] v)
    {
        filter.Predict(outcome, forecasts);
        v = new double[standardised.Columns];
        for (int i = 0; i < v.Length; i++)
        {
            int t = Design.Periods[i];
            v[i] = (outcome[t] - forecasts[t]) / filter.Deviations[t];
        }

        var coefficients = new double[errors.Rows];
        for (int j = 0; j < coefficients.Length; j++)
        {
            coefficients[j] = Vectors.Dot(standardised.Row(j), v);
        }

        factor.Solve(coefficients);
        return coefficients;
    }

    private void Standardise(ReadOnlySpan<double> byPeriod, Span<double> target)
    {
        int[] periods = Design.Periods;
        double[] deviations = filter.Deviations;
        for (int i = 0; i < periods.Length; i++)
        {
            target[i] = byPeriod[periods[i]] / deviations[periods[i]];
        }
    }

    private double[] Unscaled(double[] coefficients)
    {
        Vectors.Scale(coefficients.AsSpan(Design.FreeCount), shrunkScale);
        return coefficients;
    }
}
