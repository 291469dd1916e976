using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The errors of a state-space forecast, with the variances taken for the truth (Harvey 1989,
/// section 3.5). They hold the error of the states and the slopes. Units' shocks of one period are
/// as correlated as their one-step errors were.
/// </summary>
internal sealed class ForecastErrors(Imputation imputation, IOneStepErrors model) : IErrorLaw
{
    private readonly Lazy<ShockCorrelations> correlations = new(() => new ShockCorrelations(
        Array.ConvertAll(imputation.Forecasts, forecast => forecast?.Remainder),
        imputation.Panel.PeriodCount));

    public double StandardError(Contrast contrast)
    {
        var parts = contrast.Parts;
        var byPeriod = new Matrix(parts.Length, imputation.Panel.PeriodCount);
        double separate = 0;
        foreach (var (k, part) in parts.Index())
        {
            if (imputation.Forecasts[part.Unit] is null)
            {
                return double.NaN;
            }

            double[] loadings = model.Loadings(part.Unit, part.Periods, part.Weights);
            separate += Vectors.SumOfSquares(loadings);
            loadings.AsSpan(0, byPeriod.Columns).CopyTo(byPeriod.Row(k));
        }

        int[] units = Array.ConvertAll(parts, part => part.Unit);
        double between = parts.Length > 1 ? correlations.Value.Between(units, byPeriod) : 0;
        return ShockCorrelations.StandardError(separate, between);
    }

    public double Wald(ContrastPart part, Matrix cells, double expected)
    {
        double[] loadings = [.. part.Periods.SelectMany(t => model.Loadings(part.Unit, [t], [1]))];
        var byCell = new Matrix(part.Periods.Length, loadings.Length / part.Periods.Length, loadings);
        if (imputation.Forecasts[part.Unit] is null
            || Cholesky.TryFactor(Products.RowGram(byCell, Work.Serial)) is not { } factor)
        {
            return double.NaN;
        }

        double[] gaps = UnitByUnit.At(cells.Row(part.Unit), part.Periods);
        Vectors.Shift(gaps, -expected);
        factor.SolveLower(gaps);
        return Vectors.SumOfSquares(gaps);
    }
}
