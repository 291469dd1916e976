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
    private readonly double[] circle;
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
        circle = new double[2 * panel.PeriodCount];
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
            return new Ranking([double.NaN]);
        }

        var statistics = new double[shifts];
        foreach (var part in estimand.Contrast.Parts)
        {
            var forecast = forecasts[part.Unit]!;
            if (forecast.Serial is null)
            {
                AddRoundCircle(part, forecast.Remainder, statistics);
            }
            else
            {
                AddAlongCalendar(part, forecast, statistics);
            }
        }

        return new Ranking(statistics);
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

    /// <summary>Without a serial term the block moves round the circle of fitted periods.</summary>
    private void AddRoundCircle(ContrastPart part, double[] remainder, double[] statistics)
    {
        // Backwards and twice round, so that each cell's errors over the shifts lie in a row.
        int[] periods = training[part.Unit];
        for (int k = 0; k < periods.Length; k++)
        {
            double error = remainder[periods[^(k + 1)]];
            circle[k] = circle[periods.Length + k] = estimand.IsJoint ? Math.Abs(error) : error;
        }

        for (int i = 0; i < part.Periods.Length; i++)
        {
            var errors = circle.AsSpan(part.Periods.Length - 1 - i, statistics.Length);
            Vectors.AddScaled(statistics, estimand.IsJoint ? 1 : part.Weights[i], errors);
        }
    }

    /// <summary>
    /// With a serial term, what is ranked are the errors of forecasts from the block's origin, so it
    /// moves back along the calendar for as long as it and its lags were seen.
    /// </summary>
    private void AddAlongCalendar(ContrastPart part, UnitForecast forecast, double[] statistics)
    {
        int origin = training[part.Unit][^(part.Periods.Length + 1)];
        for (int i = 0; i < part.Periods.Length; i++)
        {
            double[] weights = forecast.Serial!.Weights(part.Periods[i] - origin);
            for (int shift = 0; shift < statistics.Length; shift++)
            {
                double error = ForecastError(forecast.Remainder, weights, origin - shift, part.Periods[i] - shift);
                statistics[shift] += estimand.IsJoint ? Math.Abs(error) : part.Weights[i] * error;
            }
        }
    }

    /// <summary>NaN if the lags reach back before the first period.</summary>
    private static double ForecastError(double[] series, double[] weights, int origin, int period) =>
        origin + 1 < weights.Length
            ? double.NaN
            : series[period] - LagRegression.Apply(weights, series, origin);
}
