using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;

namespace Pupl.Estimation.Corrections;

/// <summary>Turns a fitted correction into what a reader is shown.</summary>
internal static class CorrectionSummary
{
    public static CorrectionDetails Of(Imputation imputation)
    {
        var units = new List<UnitCorrection>();
        var applied = imputation.Applied;
        var theta = applied.CrossCoefficients(imputation.Residuals, imputation.Forecasts);
        foreach (int unit in Design.ByName(imputation.Panel, imputation.Panel.Treated))
        {
            var forecast = imputation.Forecasts[unit];
            if (applied.HasTerms && (forecast?.Serial is not null || forecast?.Cross is not null))
            {
                units.Add(Of(imputation, unit, forecast, theta[unit]));
            }
        }

        string text = CorrectionText.Of(applied.Correction);
        var covariance = applied.Imputer?.Variogram is { } learnt
            ? new CovarianceDetails(Variogram.Components[..learnt.Weights.Length], learnt.Weights, learnt.Season)
            : null;
        return new CorrectionDetails(text, units, imputation.Evidence, covariance);
    }

    private static UnitCorrection Of(
        Imputation imputation, int unit, UnitForecast forecast, CrossCoefficient[] theta)
    {
        var direct = new List<DirectRegression>();
        var last = new double[imputation.Panel.Timing.Switches ? 0 : forecast.Serial?.OneStep.Order ?? 0];
        if (forecast.Serial is { } serial)
        {
            foreach (int t in imputation.Cells(unit))
            {
                if (serial.Direct(t - forecast.Origin) is { } regression)
                {
                    int horizon = imputation.Panel.Timing.Horizon(unit, t);
                    direct.Add(new DirectRegression(horizon, regression.Coefficients));
                }
            }

            double[] completed = serial.Forecast();
            int lags = Math.Min(last.Length, forecast.Origin + 1);
            for (int lag = 0; lag < lags; lag++)
            {
                last[lag] = completed[forecast.Origin - lag];
            }
        }

        List<CrossCoefficient> cross = [.. Array.FindAll(theta, entry => entry.Value != 0)];
        cross.Sort((left, right) => Math.Abs(right.Value).CompareTo(Math.Abs(left.Value)));
        string? method = imputation.Applied.Correction.Cross switch
        {
            { Method: CrossMethod.Lasso, Lambda: null } => "BIC",
            { Method: CrossMethod.Ridge, Lambda: null } => "corrected AIC",
            _ => null,
        };
        return new UnitCorrection(
            imputation.Panel.Units[unit],
            forecast.Serial?.OneStep.Coefficients ?? [],
            direct,
            last,
            cross,
            forecast.Cross?.Lambda ?? double.NaN,
            method);
    }
}
