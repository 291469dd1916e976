using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// Shows the best linear unbiased predictor to inference as what it amounts to: a cross term and an
/// AR(1).
/// </summary>
internal sealed class BlupCorrector(Panel panel, Fit fit, int[][] training)
    : FixedCorrector(Correction.Blup)
{
    private readonly BlupPredictor predictor = new(panel, fit, training);

    public IReadOnlyList<Notice> Warnings => predictor.Warnings;

    public override FixedCorrector On(int[][] training) => new BlupCorrector(panel, fit, training);

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work)
    {
        var blup = predictor.Predict(residuals);
        var forecasts = new UnitForecast?[training.Length];
        for (int unit = 0; unit < forecasts.Length; unit++)
        {
            int[] periods = training[unit];
            if (periods.Length == 0 || double.IsNaN(residuals[unit, periods[^1]]))
            {
                continue;
            }

            int origin = periods[^1];
            double[] explained = blup.Explained.Row(unit).ToArray();
            double[] remainder = residuals.Row(unit).ToArray();
            Vectors.AddScaled(remainder, -1, explained);
            var dynamics = Dynamics(blup.Rho, remainder);
            forecasts[unit] = new UnitForecast(
                origin,
                blup.Forecast.Row(unit).ToArray(),
                remainder,
                new SerialFit(dynamics, isDirect: false, remainder, origin),
                predictor.Controls.Length > 0 ? new CrossFit([], [], explained, double.NaN) : null);
        }

        return forecasts;
    }

    public override CrossCoefficient[][] CrossCoefficients(
        Matrix residuals, UnitForecast?[] forecasts)
    {
        var theta = predictor.Predict(residuals).Theta();
        return Array.ConvertAll(panel.Treated, unit => Array.ConvertAll(
            Indices.Range(theta.Columns),
            j => new CrossCoefficient(panel.Units[predictor.Controls[j]], 0, theta[unit, j])));
    }

    /// <summary>
    /// With no consecutive periods to show the innovations, their variance is Var(e) (1 - rho^2).
    /// </summary>
    private static Autoregression Dynamics(double rho, double[] remainder)
    {
        var dynamics = Autoregression.With([rho], remainder);
        if (dynamics.Rows > 0)
        {
            return dynamics;
        }

        double variance = Math.Pow(ResidualScale.Rms(remainder), 2);
        return dynamics with { Variance = variance * (1 - (rho * rho)) };
    }
}
