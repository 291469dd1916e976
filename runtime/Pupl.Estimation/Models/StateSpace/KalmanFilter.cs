using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// The filter of Kalman (1960) for the random part of Harvey's (1989) basic structural model:
/// <code>
/// w[t]       = level[t] + season[t] + irregular
/// level[t+1] = level[t] + slope[t] + shock,    slope[t+1] = slope[t] + shock
/// season[t+1] + ... + season[t+2-s] = shock
/// </code>
/// The states start at zero, since their unknown first values are among the regressors. The gains
/// depend on the variances and the observed periods alone, so one filter serves many series.
/// </summary>
internal sealed class KalmanFilter
{
    // The state holds the level, the slope, and the effect of each place in the season. Kept by
    // place, the effects need no transition: a shock raises one and lowers the next.
    private const int Level = 0;
    private const int Slope = 1;
    private const int FirstEffect = 2;

    /// <summary>Zero if the season does not move.</summary>
    private readonly int season;

    private readonly bool[] isObserved;

    /// <summary>A row for each period: how far its one-step error moves each state.</summary>
    private readonly Matrix gains;

    /// <param name="observed">Ascending.</param>
    public KalmanFilter(Variances variances, int season, int[] observed, int periodCount)
    {
        this.season = variances[Component.Season] > 0 ? season : 0;
        isObserved = new bool[periodCount];
        Array.ForEach(observed, t => isObserved[t] = true);
        gains = new Matrix(periodCount, FirstEffect + this.season);
        Deviations = new double[periodCount];

        // A diffuse start absorbs any first variance. This one keeps the first error's above zero.
        var covariance = new Matrix(gains.Columns, gains.Columns);
        covariance[Level, Level] = variances[Component.Slope];
        for (int t = observed[0]; t <= observed[^1]; t++)
        {
            AddShocks(covariance, variances, t);
            if (isObserved[t])
            {
                Observe(covariance, variances[Component.Irregular], t);
            }

            Advance(covariance);
        }
    }

    /// <summary>The standard deviation of each observed period's one-step error.</summary>
    public double[] Deviations { get; }

    /// <summary>Each period's forecast from the observed periods before it.</summary>
    public void Predict(ReadOnlySpan<double> series, Span<double> forecasts)
    {
        if (season == 0)
        {
            PredictTrend(series, forecasts);
            return;
        }

        var state = new double[gains.Columns];
        for (int t = 0; t < forecasts.Length; t++)
        {
            forecasts[t] = Signal(state, t);
            Step(state, t, isObserved[t] ? series[t] - forecasts[t] : 0);
        }
    }

    /// <summary>
    /// Turns shocks of unit variance into a series that has them as its standardised one-step
    /// errors: the innovations form, as Stoffer and Wall (1991) resample it.
    /// </summary>
    public void Accumulate(Span<double> shocks)
    {
        var state = new double[gains.Columns];
        for (int t = 0; t < shocks.Length; t++)
        {
            double error = Deviations[t] * shocks[t];
            shocks[t] = Signal(state, t) + error;
            Step(state, t, error);
        }
    }

    /// <summary>
    /// Turns weights on the errors of <see cref="Predict"/> into weights on the series, by the
    /// backward recursion of the disturbance smoother (Durbin and Koopman 2012, section 4.5).
    /// </summary>
    public void WeighSeries(Span<double> weights)
    {
        var later = new double[gains.Columns];
        for (int t = weights.Length - 1; t >= 0; t--)
        {
            weights[t] -= Vectors.Dot(gains.Row(t), later);
            StepBack(later, t, weights[t]);
        }
    }

    /// <summary>Turns weights on the series of <see cref="Accumulate"/> into those on its shocks.</summary>
    public void WeighShocks(Span<double> weights)
    {
        var later = new double[gains.Columns];
        for (int t = weights.Length - 1; t >= 0; t--)
        {
            double own = weights[t];
            weights[t] = Deviations[t] * (own + Vectors.Dot(gains.Row(t), later));
            StepBack(later, t, own);
        }
    }

    /// <summary>Without a season the two states stay in registers, which halves the time on a long series.</summary>
    private void PredictTrend(ReadOnlySpan<double> series, Span<double> forecasts)
    {
        double level = 0, slope = 0;
        double[] byPeriod = gains.Data;
        for (int t = 0; t < forecasts.Length; t++)
        {
            forecasts[t] = level;
            double error = isObserved[t] ? series[t] - level : 0;
            slope += error * byPeriod[(FirstEffect * t) + Slope];
            level += error * byPeriod[(FirstEffect * t) + Level];
            level += slope;
        }
    }

    private int Effect(int period) => FirstEffect + (period % season);

    private double Signal(ReadOnlySpan<double> state, int period) =>
        season > 0 ? state[Level] + state[Effect(period)] : state[Level];

    private void Step(double[] state, int period, double error)
    {
        if (season > 0)
        {
            Vectors.AddScaled(state, error, gains.Row(period));
        }
        else
        {
            state[Level] += error * gains[period, Level];
            state[Slope] += error * gains[period, Slope];
        }

        state[Level] += state[Slope];
    }

    private void StepBack(double[] later, int period, double weight)
    {
        later[Level] += weight;
        later[Slope] += later[Level];
        if (season > 0)
        {
            later[Effect(period)] += weight;
        }
    }

    private void AddShocks(Matrix covariance, Variances variances, int period)
    {
        covariance[Level, Level] += variances[Component.Level];
        covariance[Slope, Slope] += variances[Component.Slope];
        if (season > 0)
        {
            int raised = Effect(period);
            int lowered = Effect(period + 1);
            covariance[raised, raised] += variances[Component.Season];
            covariance[lowered, lowered] += variances[Component.Season];
            covariance[raised, lowered] -= variances[Component.Season];
            covariance[lowered, raised] -= variances[Component.Season];
        }
    }

    /// <summary>F = Z P Z' + irregular, K = P Z' / F, and P loses K F K'.</summary>
    private void Observe(Matrix covariance, double irregular, int period)
    {
        var gain = gains.Row(period);
        covariance.Row(Level).CopyTo(gain);
        if (season > 0)
        {
            Vectors.AddScaled(gain, 1, covariance.Row(Effect(period)));
        }

        // As the square of one vector, the loss leaves P symmetric to the last bit.
        double deviation = Math.Sqrt(Signal(gain, period) + irregular);
        Vectors.Scale(gain, 1 / deviation);
        for (int i = 0; i < gain.Length; i++)
        {
            Vectors.AddScaled(covariance.Row(i), -gain[i], gain);
        }

        Vectors.Scale(gain, 1 / deviation);
        Deviations[period] = deviation;
    }

    /// <summary>P becomes T P T', where T adds the slope to the level.</summary>
    private static void Advance(Matrix covariance)
    {
        Vectors.AddScaled(covariance.Row(Level), 1, covariance.Row(Slope));
        for (int i = 0; i < covariance.Rows; i++)
        {
            covariance[i, Level] += covariance[i, Slope];
        }
    }
}
