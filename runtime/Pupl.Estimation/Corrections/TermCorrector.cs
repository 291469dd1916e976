using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// The practical unbiased predictor of Gonçalves and Ng (2024): a serial term, a cross term, both
/// or neither. With e the unit's residuals and E the controls', it adds to the imputation
/// <code>
/// E[T0+h] theta + the serial forecast of u[T0+h],   where u = e - E theta
/// </code>
/// The paper writes the serial term in e; with u, what the two terms share is counted once.
/// </summary>
internal sealed class TermCorrector : FixedCorrector
{
    private readonly int[][] training;

    /// <param name="regressors">Null without a cross term.</param>
    public TermCorrector(Correction correction, CrossRegressors? regressors, int[][] training)
        : base(correction)
    {
        Regressors = regressors;
        this.training = training;
        Designs = new CrossDesign?[training.Length];
        if (correction.Cross is not { } cross)
        {
            return;
        }

        int order = correction.Serial?.Order ?? 0;
        for (int unit = 0; unit < training.Length; unit++)
        {
            int[] periods = training[unit];
            if (periods.Length > 0)
            {
                bool same = unit > 0 && periods.AsSpan().SequenceEqual(training[unit - 1]);
                Designs[unit] = same ? Designs[unit - 1] : new(regressors!, cross, periods, order);
            }
        }
    }

    public CrossRegressors? Regressors { get; }

    public CrossDesign?[] Designs { get; }

    public override FixedCorrector On(int[][] training) =>
        new TermCorrector(Correction, Regressors, training);

    public override CrossCoefficient[][] CrossCoefficients(
        Matrix residuals, UnitForecast?[] forecasts) =>
        Array.ConvertAll(forecasts, forecast => forecast?.Cross is { } cross ? Labelled(cross) : []);

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work)
    {
        var forecasts = new UnitForecast?[training.Length];
        if (work.Threads > 1 && Correction.Cross is not null)
        {
            work.For(
                forecasts.Length, unit => forecasts[unit] = Forecast(unit, residuals.Row(unit)));
            return forecasts;
        }

        for (int unit = 0; unit < forecasts.Length; unit++)
        {
            forecasts[unit] = Forecast(unit, residuals.Row(unit));
        }

        return forecasts;
    }

    /// <summary>
    /// Separate serial and cross fits would count what they share twice. So theta is estimated on
    /// series from which the serial part has been filtered, and the serial term is then fitted to
    /// what theta leaves.
    /// </summary>
    public CrossFit? FitCross(int unit, ReadOnlySpan<double> residuals)
    {
        if (Designs[unit] is not { } design)
        {
            return null;
        }

        int origin = training[unit][^1];
        double[] filter = Correction.Serial is { } serial
            ? Autoregression.Fit(residuals[..(origin + 1)], serial.Order).Coefficients
            : [];
        return design.Estimate(residuals, filter);
    }

    private CrossCoefficient[] Labelled(CrossFit cross) =>
        [.. cross.Used.Select((j, k) => new CrossCoefficient(Regressors!.Control(j), Regressors.Lag(j), cross.Coefficients[k]))];

    private UnitForecast? Forecast(int unit, ReadOnlySpan<double> residuals)
    {
        int[] periods = training[unit];
        if (periods.Length == 0 || double.IsNaN(residuals[periods[^1]]))
        {
            return null;
        }

        int origin = periods[^1];
        double[] remainder = residuals.ToArray();
        var cross = FitCross(unit, residuals);
        if (cross is not null)
        {
            Vectors.AddScaled(remainder, -1, cross.Explained);
        }

        var serial = Correction.Serial is { } term ? SerialFit.Of(term, remainder, origin) : null;
        double[] values = serial?.Forecast() ?? new double[remainder.Length];
        if (cross is not null)
        {
            Vectors.AddScaled(values, 1, cross.Explained);
        }

        return new UnitForecast(origin, values, remainder, serial, cross);
    }
}
