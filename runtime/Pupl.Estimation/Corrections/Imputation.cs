using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// A fit with its correction: the point estimates, before any inference (Gonçalves and Ng 2024).
/// <code>
/// effect[i,t] = outcome[i,t] - (fitted path[i,t] + forecast of the residual[i,t])
/// </code>
/// </summary>
internal sealed class Imputation
{
    private readonly Lazy<Imputation> onReference;

    public Imputation(Panel panel, Fit fit, Correction correction, long seed, Work work)
    {
        Panel = panel;
        Fit = fit;
        onReference = new(() => fit.OnReference is { } other
            ? new Imputation(panel, other.Value.Fit, Applied!.Correction, seed, work)
            : this);
        Residuals = Matrix.Filled(panel.Treated.Length, panel.PeriodCount, double.NaN);
        FillResiduals(fit.Training, panel.Outcomes, fit.Paths, Residuals);
        PerfectFits = Indices.Where(panel.Treated, IsFittedPerfectly);
        Training = Array.ConvertAll(panel.Treated, InformativePeriods);

        bool isChosen = correction.Kind == CorrectionKind.Auto && !fit.Resolved.IsAverage;
        if (isChosen && panel.Timing.Switches)
        {
            (correction, Evidence) = SpellCorrector.Choose(panel, fit, seed, work);
        }

        if (isChosen && !panel.Timing.Switches)
        {
            var auto = new AutoCorrector(panel, fit, Training, seed, work);
            (Applied, Evidence) = auto.Choose(panel.Outcomes);
            Requested = auto;
        }
        else
        {
            Applied = Settled(correction, seed, work);
            Requested = Applied;
        }

        Forecasts = Applied.Forecast(panel.Outcomes, Residuals, work);
        PerfectForecasts = Indices.Where(panel.Treated, IsForecastPerfectly);
        Effects = Matrix.Filled(panel.Treated.Length, panel.PeriodCount, double.NaN);
        foreach (int unit in panel.Treated)
        {
            foreach (int t in panel.Timing.TreatedPeriods(unit))
            {
                double counterfactual = fit.Paths[unit, t] + CorrectionAt(unit, t);
                Effects[unit, t] = panel.Outcomes[unit, t] - counterfactual;
            }
        }

        Warnings = CorrectionReview.Of(this);
    }

    public Panel Panel { get; }

    public Fit Fit { get; }

    /// <summary>
    /// A row for each treated unit, NaN outside the periods that it was fitted on.
    /// </summary>
    public Matrix Residuals { get; }

    /// <summary>
    /// A row for each treated unit, NaN outside its observed and identified treated cells.
    /// </summary>
    public Matrix Effects { get; }

    public int[] PerfectFits { get; }

    /// <summary>
    /// The units whose serial term leaves only rounding, so that an interval built on it would have
    /// no width.
    /// </summary>
    public int[] PerfectForecasts { get; }

    /// <summary>
    /// For each treated unit, the periods whose residuals there is something to learn from.
    /// </summary>
    public int[][] Training { get; }

    /// <summary>The correction as it was specified, a choice by <c>auto</c> included.</summary>
    public Corrector Requested { get; }

    /// <summary>What that came to on these data.</summary>
    public FixedCorrector Applied { get; }

    public AutoEvidence? Evidence { get; }

    public UnitForecast?[] Forecasts { get; }

    public IReadOnlyList<Notice> Warnings { get; }

    /// <summary>
    /// The same correction of <see cref="Fit.OnReference"/>, or this very imputation if there is no
    /// such fit.
    /// </summary>
    public Imputation OnReference => onReference.Value;

    /// <summary>For each unit of the panel, the variance that its weight suggests, relative to the mean.</summary>
    public double[] Noise => field ??= UnitNoise.Of(Panel, Fit, Residuals);

    public static void FillResiduals(
        int[][] training, Matrix outcomes, Matrix paths, Matrix residuals)
    {
        for (int unit = 0; unit < training.Length; unit++)
        {
            var outcome = outcomes.Row(unit);
            var path = paths.Row(unit);
            var residual = residuals.Row(unit);
            foreach (int t in training[unit])
            {
                residual[t] = outcome[t] - path[t];
            }
        }
    }

    public double CorrectionAt(int unit, int period) =>
        double.IsNaN(Fit.Paths[unit, period]) ? double.NaN : Forecasts[unit]?.Values[period] ?? 0;

    /// <summary>The periods in which a unit has an effect.</summary>
    public int[] Cells(int unit) =>
        Indices.Where(Panel.PeriodCount, t => !double.IsNaN(Effects[unit, t]));

    private FixedCorrector Settled(Correction correction, long seed, Work work) => correction.Kind switch
    {
        _ when Fit.Members.Count > 0 => new MemberCorrector(Panel, Fit, correction, Training, seed, work),
        CorrectionKind.Auto => new CandidateCorrector(Panel, Fit.Pooled!, Fit.Training),
        CorrectionKind.Pooled => new PooledCorrector(Panel, Fit, Fit.Training, work),
        _ => Corrector.For(correction, Panel, Fit, Training),
    };

    private bool IsFittedPerfectly(int unit) =>
        ResidualScale.Rms(Residuals.Row(unit)) <= ResidualScale.Rounding(Panel, unit);

    private bool IsForecastPerfectly(int unit) =>
        Applied.HasTerms
        && Forecasts[unit]?.Serial is { } serial
        && Math.Sqrt(serial.OneStep.Variance) <= 1e-6 * ResidualScale.Rms(Residuals.Row(unit));

    private int[] InformativePeriods(int unit) => Array.BinarySearch(PerfectFits, unit) >= 0
        ? []
        : Indices.Where(Fit.Training[unit], t => !double.IsNaN(Residuals[unit, t]));
}
