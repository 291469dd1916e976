using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The test of Chernozhukov, Wüthrich and Zhu (2021) that an estimand's cells have a constant
/// effect. That effect is taken off, and model and correction are fitted on those cells and the
/// pre-period together. With u_j the residuals of the cells' block moved back by j periods,
/// <code>
/// p = share of j = 0, 1, ... with S(u_j) >= S(u_0),    S(u) = |sum w u|, or if joint, sum |u|
/// </code>
/// For one thread.
/// </summary>
internal sealed class ConformalTest
{
    private readonly Imputation imputation;
    private readonly Estimand estimand;
    private readonly int[][] training;
    private readonly Refit refit;
    private readonly FixedCorrector corrector;
    private readonly Matrix outcomes;
    private readonly Matrix paths;
    private readonly Matrix residuals;
    private readonly double effectPerNull;

    public ConformalTest(Imputation imputation, Estimand estimand)
    {
        this.imputation = imputation;
        this.estimand = estimand;
        var panel = imputation.Panel;
        training = Array.ConvertAll(panel.Treated, _ => Array.Empty<int>());
        foreach (var part in estimand.Contrast.Parts)
        {
            training[part.Unit] = [.. imputation.Fit.Training[part.Unit], .. part.Periods];
        }

        refit = imputation.Fit.PrepareRefit(training);
        corrector = imputation.Applied.On(training);
        outcomes = panel.Outcomes.TakeRows(panel.Treated);
        paths = new Matrix(outcomes.Rows, outcomes.Columns);
        residuals = Matrix.Filled(outcomes.Rows, outcomes.Columns, double.NaN);
        effectPerNull = estimand.IsJoint ? 1 : 1 / estimand.Contrast.TotalWeight;
    }

    public Ranking At(double hypothesis)
    {
        var forecasts = FitUnder(hypothesis);
        int shifts = int.MaxValue;
        foreach (var part in estimand.Contrast.Parts)
        {
            int periods = forecasts[part.Unit] is null ? 0 : training[part.Unit].Length;
            shifts = Math.Min(shifts, periods);
        }

        if (shifts == 0)
        {
            return new Ranking(double.NaN, 0, 0);
        }

        var statistics = new double[shifts];
        foreach (var part in estimand.Contrast.Parts)
        {
            Add(part, forecasts[part.Unit]!, statistics);
        }

        double observed = Math.Abs(statistics[0]);
        int atLeast = 0;
        int count = 0;
        foreach (double statistic in statistics)
        {
            count += double.IsNaN(statistic) ? 0 : 1;
            atLeast += Math.Abs(statistic) >= observed * (1 - 1e-12) ? 1 : 0;
        }

        return new Ranking(observed, atLeast, count);
    }

    private UnitForecast?[] FitUnder(double hypothesis)
    {
        double effect = hypothesis * effectPerNull;
        foreach (var part in estimand.Contrast.Parts)
        {
            foreach (int t in part.Periods)
            {
                outcomes[part.Unit, t] = imputation.Panel.Outcomes[part.Unit, t] - effect;
            }
        }

        refit(outcomes, paths);
        Imputation.FillResiduals(training, outcomes, paths, residuals);
        return corrector.Forecast(outcomes, residuals, Work.Serial);
    }

    /// <summary>
    /// Without a serial term the block moves round the circle of fitted periods. With one, what is
    /// ranked are the errors of forecasts from the block's origin, so it moves back along the
    /// calendar for as long as it and its lags were seen.
    /// </summary>
    private void Add(ContrastPart part, UnitForecast forecast, double[] statistics)
    {
        int[] periods = training[part.Unit];
        int before = periods.Length - part.Periods.Length;
        int origin = periods[before - 1];
        double[] remainder = forecast.Remainder;
        for (int i = 0; i < part.Periods.Length; i++)
        {
            double[]? weights = forecast.Serial?.Weights(part.Periods[i] - origin);
            for (int shift = 0; shift < statistics.Length; shift++)
            {
                double error = weights is null
                    ? OnCircle(remainder, periods, before + i - shift)
                    : ForecastError(remainder, weights, origin - shift, part.Periods[i] - shift);
                statistics[shift] += estimand.IsJoint ? Math.Abs(error) : part.Weights[i] * error;
            }
        }
    }

    private static double OnCircle(double[] series, int[] periods, int place) =>
        series[periods[place < 0 ? place + periods.Length : place]];

    /// <summary>NaN if the lags reach back before the first period.</summary>
    private static double ForecastError(double[] series, double[] weights, int origin, int period) =>
        origin + 1 < weights.Length
            ? double.NaN
            : series[period] - LagRegression.Apply(weights, series, origin);
}

/// <param name="AtLeast">
/// How many of the statistics, the observed one included, are at least as large as it.
/// </param>
internal sealed record Ranking(double Statistic, int AtLeast, int Count)
{
    public double P => double.IsNaN(Statistic) ? double.NaN : (double)AtLeast / Count;

    public bool Accepts(double level) => AtLeast > RankTest.RejectingRanks(Count, level);
}
