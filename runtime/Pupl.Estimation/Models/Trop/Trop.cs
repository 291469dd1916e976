using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
namespace Pupl.Estimation.Models;

/// <summary>
/// The triply robust panel estimator of Athey, Imbens, Qu and Viviano (2025), in its block form. For
/// each cohort it minimises, over the untreated cells of the cohort and the controls,
/// <code>
/// sum exp(-lambda_unit d[i] - lambda_time |t - c|) (Y[i,t] - a[i] - b[t] - L[i,t])^2 + lambda |L|_*
/// </code>
/// where d is a unit's root mean squared gap from the cohort's mean before treatment, and c is the
/// middle of the treated periods. Covariates are taken out first, with the slopes of two-way effects.
/// </summary>
public sealed record Trop : Model
{
    internal const string Name = "trop";

    /// <summary>How fast a unit's weight falls with its distance. If null it is chosen on placebo units.</summary>
    public double? UnitLambda { get; init => field = Checked(value); }

    /// <summary>How fast a period's weight falls with its distance. If null it is chosen likewise.</summary>
    public double? TimeLambda { get; init => field = Checked(value); }

    /// <summary>The penalty on the low-rank part, above zero. If null it is chosen likewise.</summary>
    public double? Lambda
    {
        get;
        init => field = value is 0 ? throw new ArgumentOutOfRangeException(nameof(Lambda)) : Checked(value);
    }

    /// <summary>Whether there is a low-rank part, as by default.</summary>
    public bool LowRank { get; init; } = true;

    /// <summary>Whether this is a refit of a large panel, whose errors need only a few digits.</summary>
    internal bool IsRough { get; init; }

    internal override bool IsTuned => UnitLambda is null || TimeLambda is null || (LowRank && Lambda is null);

    internal override bool PoolsCohorts => true;

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        var design = new TwoWayDesign(panel, Name, onUntreated: false, factors: 0);
        var effects = design.Sample.Regression.Alone();
        var twoWay = design.Finish(this, effects, null);
        var data = new TropData(panel, effects.Slopes, twoWay);
        var (resolved, tuning) = new TropTuning(this, data, seed, work).Run();
        var cohorts = panel.Timing.Cohorts(panel.Treated);
        var fits = new TropCohort[cohorts.Length];
        var inner = cohorts.Length > 1 ? work.Inner : work;
        work.For(cohorts.Length, k => fits[k] = new TropCohort(resolved, data, cohorts[k], inner), "Fitting the cohorts");

        Refit PrepareRefit(int[][] training) => UnitByUnit.Prepare(training, (unit, periods) =>
            Array.Find(fits, fit => fit.Adoption == panel.Timing.Adoption(unit))!.Prepare(unit, periods));

        var paths = new Matrix(panel.Treated.Length, panel.PeriodCount);
        PrepareRefit(twoWay.Training)(panel.Outcomes, paths);
        List<Notice> warnings = [.. twoWay.Warnings];
        var solvers = UnitByUnit.Review(Array.ConvertAll(fits, fit => fit.Report), "", warnings);

        FitDetails Describe()
        {
            var plain = twoWay.Describe();
            var slopes = plain.Estimates.Where(set => set.Kind == EstimateKind.Coefficients);
            return new FitDetails(plain.Controls, tuning, [.. fits.Select(fit => fit.UnitWeights()), .. slopes], solvers);
        }

        return new Fit
        {
            Resolved = resolved with { IsRough = Penalties.IsCostly(panel) },
            Paths = paths,
            Training = twoWay.Training,
            Controls = new(() => HeldOutControls.Of(resolved, panel, panel.Timing.FirstAdoption, work)),
            PrepareRefit = PrepareRefit,
            Describe = Describe,
            Warnings = warnings,
        };
    }

    private static double? Checked(double? value) => value is null or (>= 0 and < double.PositiveInfinity)
        ? value
        : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be finite, and zero or more.");
}

/// <summary>A panel's untreated outcomes, net of its covariates.</summary>
internal sealed class TropData
{
    /// <param name="twoWay">Tells which cells are identified.</param>
    public TropData(Panel panel, double[] slopes, Fit twoWay)
    {
        Panel = panel;
        Offsets = new Matrix(panel.Units.Length, panel.PeriodCount);
        foreach (var (k, slope) in slopes.Index())
        {
            Vectors.AddScaled(Offsets.Data, slope, panel.Covariates[k].Values.Data);
        }

        Vectors.AddScaled(Offsets.Data.AsSpan(0, twoWay.Paths.Data.Length), 0, twoWay.Paths.Data);
        Net = panel.Outcomes.Clone();
        Vectors.AddScaled(Net.Data, -1, Offsets.Data);
        foreach (int unit in panel.Treated)
        {
            Array.ForEach(panel.Timing.TreatedPeriods(unit), t => Net[unit, t] = double.NaN);
        }
    }

    public Panel Panel { get; }

    /// <summary>The covariates' part; NaN where nothing can be imputed.</summary>
    public Matrix Offsets { get; }

    public Matrix Net { get; }
}
