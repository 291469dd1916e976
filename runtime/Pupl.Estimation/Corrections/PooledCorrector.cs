using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Corrections;

/// <summary>The <see cref="PooledBlup"/> of any model's residuals.</summary>
internal sealed class PooledCorrector : FixedCorrector
{
    /// <summary>Controls are fitted afresh for at most so many adoptions. A cohort takes the latest before its own.</summary>
    private const int MostDates = 4;

    private readonly Panel panel;
    private readonly Fit fit;
    private readonly int[][] training;
    private readonly (int Adoption, ErrorPanel Errors)[] dates;

    public PooledCorrector(Panel panel, Fit fit, int[][] training, Work work)
        : this(panel, fit, training, Dates(panel, fit, work), null, work)
    {
    }

    private PooledCorrector(
        Panel panel, Fit fit, int[][] training, (int, ErrorPanel)[] dates, PooledImputer? earlier, Work work)
        : base(Correction.Pooled)
    {
        this.panel = panel;
        this.fit = fit;
        this.training = training;
        this.dates = dates;
        var parts = panel.Treated
            .Select(unit => Requests.Of(panel, unit, Known(unit), t => !double.IsNaN(fit.Paths[unit, t])))
            .GroupBy(request => DateOf(request.Unit))
            .Select(same => (same.Key, same.ToArray()));
        var variogram = earlier?.Variogram ?? PooledImputer.Learn(this.dates[^1].Errors);
        Imputer = new PooledImputer(training.Length, parts, variogram, isAverage: false, work);
    }

    public override PooledImputer Imputer { get; }

    public override bool HasTerms => false;

    public override FixedCorrector On(int[][] training) =>
        new PooledCorrector(panel, fit, training, dates, Imputer, Work.Serial);

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work)
    {
        var corrections = new Matrix(training.Length, panel.PeriodCount);
        work.For(training.Length, unit =>
        {
            var path = new double[panel.PeriodCount];
            Imputer.Predict(unit, residuals.Row(unit), path, corrections.Row(unit));
            foreach (int t in Imputer.Of(unit).SelectMany(block => block.Block.Wanted))
            {
                corrections[unit, t] += path[t];
            }
        });
        return AsForecasts(corrections, residuals, training);
    }

    private int[] Known(int unit) =>
        Indices.Where(training[unit], t => !double.IsNaN(fit.Paths[unit, t]));

    private ErrorPanel DateOf(int unit) =>
        Array.FindLast(dates, date => date.Adoption <= panel.Timing.Adoption(unit)).Errors;

    /// <summary>
    /// Two-way effects fit nothing to a unit but its level, which the predictor ignores. Any other
    /// model's residuals must be out of sample for the controls, as they are for the treated.
    /// </summary>
    private static (int, ErrorPanel)[] Dates(Panel panel, Fit fit, Work work)
    {
        ErrorPanel With(ControlResiduals controls, int firstDonor)
        {
            var errors = Matrix.Filled(panel.Units.Length, panel.PeriodCount, double.NaN);
            Imputation.FillResiduals(fit.Training, panel.Outcomes, fit.Paths, errors);
            foreach (var (k, unit) in controls.Units.Index())
            {
                controls.Residuals.Row(k).CopyTo(errors.Row(unit));
            }

            return new ErrorPanel(errors, panel.Timing, firstDonor);
        }

        if (fit.Resolved is DifferenceInDifferences model)
        {
            return [(0, With(fit.Controls.Value, model.OnUntreated ? 0 : panel.Treated.Length))];
        }

        int count = panel.Treated.Length;
        return [.. Indices.Range(MostDates)
            .Select(k => panel.Timing.Adoption(k * count / MostDates))
            .Distinct()
            .Select(date => (date, With(HeldOutControls.Of(fit.Resolved, panel, date, work), count)))];
    }
}
