using Pupl.Estimation.Covariance;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// The serial term of Gonçalves and Ng (2024): a forecast of one unit's residuals e from its last
/// p.
/// <code>
/// e[T0+h] is forecast by c[h,0] e[T0] + ... + c[h,p-1] e[T0-p+1]
/// </code>
/// A direct term takes c[h] from least squares of e[t+h] on those lags, with no constant. An
/// iterated one repeats the regression for h = 1, which for p = 1 gives rho^h e[T0].
/// </summary>
/// <param name="series">The residuals over all periods, NaN outside those that were fitted.</param>
/// <param name="origin">The last period that was fitted.</param>
internal sealed class SerialFit(Autoregression oneStep, bool isDirect, double[] series, int origin)
{
    /// <summary>A direct regression needs this many rows more than it has lags.</summary>
    public const int SpareRows = 4;

    /// <summary>
    /// The forecast, its variance and the summary all ask for each. Threads that race store equal
    /// fits.
    /// </summary>
    private readonly LagRegression?[] byStep =
        isDirect ? new LagRegression?[series.Length - origin - 1] : [];

    public Autoregression OneStep { get; } = oneStep;

    public bool IsDirect { get; } = isDirect;

    public static SerialFit Of(SerialTerm term, double[] series, int origin)
    {
        var oneStep = Autoregression.Fit(series.AsSpan(0, origin + 1), term.Order);
        return new SerialFit(oneStep, term.IsDirect, series, origin);
    }

    /// <summary>
    /// The regression for this many steps ahead, or null where the forecast is iterated.
    /// </summary>
    public LagRegression? Direct(int step)
    {
        int needed = OneStep.Order + SpareRows;
        int rowsWithoutGaps = origin + 2 - step - OneStep.Order;
        if (!IsDirect || rowsWithoutGaps < needed)
        {
            return null;
        }

        var fit = step <= byStep.Length ? byStep[step - 1] ??= Regress(step) : Regress(step);
        return fit.Rows >= needed ? fit : null;
    }

    /// <summary>
    /// The series with its gaps, and all after the origin, replaced by forecasts.
    /// </summary>
    public double[] Forecast()
    {
        double[] forecast = series.AsSpan().ToArray();
        OneStep.Complete(forecast);
        if (!IsDirect)
        {
            return forecast;
        }

        if (OneStep.Order == 1 && byStep is [null, ..] && LagProducts.Pays(origin + 1, byStep.Length))
        {
            LagProducts.Regressions(series.AsSpan(0, origin + 1), byStep.Length).CopyTo(byStep, 0);
        }

        for (int t = origin + 1; t < forecast.Length; t++)
        {
            if (Direct(t - origin) is { } direct)
            {
                forecast[t] = LagRegression.Apply(direct.Coefficients, forecast, origin);
            }
        }

        return forecast;
    }

    /// <summary>
    /// What the forecast for this many steps ahead multiplies the last residuals by, the latest
    /// first.
    /// </summary>
    public double[] Weights(int step)
    {
        if (Direct(step) is { } direct)
        {
            return direct.Coefficients;
        }

        double[] responses = OneStep.ImpulseResponses(step);
        var weights = new double[OneStep.Order];
        for (int lag = 0; lag < weights.Length; lag++)
        {
            int terms = Math.Min(weights.Length - lag, step);
            for (int j = 0; j < terms; j++)
            {
                weights[lag] += OneStep.Coefficients[lag + j] * responses[step - 1 - j];
            }
        }

        return weights;
    }

    private LagRegression Regress(int step) =>
        LagRegression.Of(series.AsSpan(0, origin + 1), OneStep.Order, step);
}
