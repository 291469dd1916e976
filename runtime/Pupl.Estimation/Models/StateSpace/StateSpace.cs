using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The structural time series of Harvey (1989), as Brodersen et al. (2015) use it to impute. For
/// each treated unit,
/// <code>
/// y[t] = level[t] + season[t] + x[t] beta + irregular[t]
/// </code>
/// where the level is a random walk and x holds the unit's covariates and the controls' outcomes.
/// The variances maximise the exact diffuse likelihood before treatment. The forecast is the
/// imputation, and the one-step errors are the residuals.
/// </summary>
public sealed record StateSpace : Model
{
    private const string Name = "statespace";

    /// <summary>Periods needed beyond one for each free coefficient.</summary>
    private const int SparePeriods = 4;

    /// <summary>The number of periods in a season, two or more; null for no season.</summary>
    public int? Season
    {
        get;
        init => field = value is null or >= 2
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Season));
    }

    /// <summary>Whether the seasonal effects stay as they are, instead of drifting.</summary>
    public bool FixedSeason { get; init; }

    /// <summary>Gives the level a slope, which is a random walk too.</summary>
    public bool Trend { get; init; }

    /// <summary>Whether a panel's controls are regressors, as by default.</summary>
    public bool OnControls { get; init; } = true;

    /// <summary>
    /// Whether the regressors' coefficients are shrunk. If null they are where there are many.
    /// </summary>
    public bool? Shrink { get; init; }

    /// <summary>The variances that an earlier fit found, by unit name, which a refit keeps.</summary>
    internal IReadOnlyDictionary<string, Variances>? Chosen { get; init; }

    /// <summary>For the units that it did not have; null estimates theirs afresh.</summary>
    internal Variances? Usual { get; init; }

    internal override bool IsTuned => true;

    internal override Fit Fit(Panel panel, long seed, Work work) =>
        new Fitter(this, panel, work).Run();

    /// <summary>Those whose variance is estimated, the irregular first.</summary>
    internal Component[] Components(bool hasShrunk) =>
        Array.FindAll(Enum.GetValues<Component>(), component => component switch
        {
            Component.Slope => Trend,
            Component.Season => Season is not null && !FixedSeason,
            Component.Coefficients => hasShrunk,
            _ => true,
        });

    private sealed class Fitter : IOneStepErrors
    {
        private readonly StateSpace model;
        private readonly Panel panel;
        private readonly Work work;
        private readonly List<Notice> warnings = [];
        private readonly bool onControls;
        private readonly ControlBlock controls;
        private readonly int[][] training;
        private readonly StateSpaceUnit[] units;

        /// <summary>Without covariates, treated units with the same periods share their design.</summary>
        private readonly ByPeriods<Prepared> shared;

        public Fitter(StateSpace model, Panel panel, Work work)
        {
            this.model = model;
            this.panel = panel;
            this.work = work;
            onControls = model.OnControls && panel.Controls.Length > 0;
            controls = onControls
                ? Design.CompleteControls(panel, Name, warnings)
                : new ControlBlock(panel.Controls, Indices.Range(panel.PeriodCount));
            training = Design.PrePeriods(panel, controls.Periods, withCovariates: true);
            Design.RequirePrePeriods(panel, training, PeriodsNeeded(), Name);
            Design.WarnOfMissingCovariates(panel, panel.Treated, warnings);
            units = new StateSpaceUnit[panel.Treated.Length];
            shared = new(periods => Prepare(0, periods));
        }

        public Fit Run()
        {
            work.For(units.Length, FitUnit, "Estimating the variances");
            WarnOfCollinearity();
            var solvers = UnitByUnit.Review(Array.ConvertAll(units, unit => unit.Report), "", warnings);
            var paths = new Matrix(units.Length, panel.PeriodCount, [.. units.SelectMany(unit => unit.Path)]);
            return new Fit
            {
                Resolved = Resolved(),
                Paths = paths,
                Training = training,
                Controls = new(() => UnitByUnit.ControlsAsPlacebos(
                    panel, controls, work, before => position => Placebo(position, before), false)),
                PrepareRefit = PrepareRefit,
                Describe = () => Describe(solvers),
                OneStep = this,
                Warnings = warnings,
            };
        }

        public void Generate(RandomStream? random, Matrix errors)
        {
            for (int unit = 0; unit < units.Length; unit++)
            {
                units[unit].Generate(random, errors.Row(unit));
            }
        }

        public double[] Loadings(int unit, int[] periods, double[] weights) =>
            units[unit].Loadings(periods, weights);

        private StateSpace Resolved()
        {
            var byDrift = units.OrderBy(unit => unit.Variances[Component.Level] / unit.Variances[Component.Irregular]);
            return model with
            {
                Chosen = panel.Treated.ToDictionary(unit => panel.Units[unit], unit => units[unit].Variances),
                Usual = Penalties.IsCostly(panel) ? byDrift.ElementAt(units.Length / 2).Variances : null,
            };
        }

        private int[] Donors(int unit) =>
            onControls ? Indices.Where(controls.Units, control => control != unit) : [];

        private int PeriodsNeeded()
        {
            long regressors = model.Shrink == false ? panel.Covariates.Length + Donors(0).Length : 0;
            long free = regressors + (model.Season ?? 1) + (model.Trend ? 1 : 0);
            return (int)Math.Min(int.MaxValue, free + SparePeriods);
        }

        private Prepared Prepare(int unit, int[] periods)
        {
            var covariates = RegressionDesign.Covariates(panel, unit);
            var donors = panel.Outcomes.TakeRows(Donors(unit));
            var given = new Matrix(
                covariates.Rows + donors.Rows, panel.PeriodCount, [.. covariates.Data, .. donors.Data]);
            var regressors = new StateSpaceRegressors(model, given, covariates.Rows, periods);
            return new Prepared(regressors, new DiffuseDesign(regressors, model.Season ?? 0, periods));
        }

        private bool HasRegressors(int unit, int period) =>
            Array.BinarySearch(controls.Periods, period) >= 0
            && Design.HasCovariates(panel, unit, period);

        private void FitUnit(int unit)
        {
            var (regressors, design) = panel.Covariates.Length == 0
                ? shared.For(training[unit])
                : Prepare(unit, training[unit]);
            int[] open = Indices.Where(panel.Timing.TreatedPeriods(unit), t =>
                double.IsNaN(design.Rows[0, t])
                && HasRegressors(unit, t)
                && !double.IsNaN(panel.Outcomes[unit, t]));
            if (open.Length > 0)
            {
                throw StateSpaceNotices.NoForecast(panel.Units[unit], Design.PeriodRuns(panel, open));
            }

            var given = model.Chosen?.GetValueOrDefault(panel.Units[unit]) ?? model.Usual;
            units[unit] = new StateSpaceUnit(model, panel, unit, regressors, design, given, work);
        }

        private void WarnOfCollinearity()
        {
            int[] involved = [.. units.SelectMany(unit => unit.Collinear()).Distinct().Order()];
            if (involved.Length > 0)
            {
                string[] names =
                    [.. Design.CovariateNames(panel), .. Donors(0).Select(unit => panel.Units[unit])];
                warnings.Add(ModelNotices.CollinearCovariates(involved.Select(j => names[j]), null));
            }
        }

        private Refit PrepareRefit(int[][] wanted) => UnitByUnit.Prepare(wanted, (unit, periods) =>
        {
            int[] usable = Indices.Where(periods, t => HasRegressors(unit, t));
            return usable.Length > 0 ? units[unit].Prepare(usable) : null;
        });

        /// <summary>
        /// At the first treated unit's ratios of variances. Errors then accumulate alike, so what a
        /// cross term learns from one-step errors holds for the forecast errors too.
        /// </summary>
        private PathFit? Placebo(int position, int[] before)
        {
            int unit = controls.Units[position];
            int[] periods = Indices.Where(before, t => Design.IsComplete(panel, unit, t));
            if (periods.Length < PeriodsNeeded())
            {
                return null;
            }

            var filter = AugmentedFilter.At(Prepare(unit, periods).Design, units[0].Variances);
            return filter is null ? null : (outcome, path) => filter.FillPath(outcome, path);
        }

        private FitDetails Describe(SolverReport[] solvers)
        {
            List<Tuning> tuning = [];
            List<EstimateSet> estimates = [];
            int covariates = panel.Covariates.Length;
            var dense = new DenseWeights(panel, controls.Units);
            foreach (int unit in Design.ByName(panel, panel.Treated))
            {
                string name = panel.Units[unit];
                tuning.AddRange(units[unit].Describe(name));
                if (covariates > 0)
                {
                    string[] names = Design.CovariateNames(panel);
                    estimates.Add(new(EstimateKind.Coefficients, name, names, units[unit].Slopes()[..covariates]));
                }

                if (onControls)
                {
                    estimates.Add(dense.Of(unit, () => units[unit].Slopes()[covariates..]));
                }
            }

            return new FitDetails(Design.Names(panel, Donors(0)), tuning, estimates, solvers);
        }

        private sealed record Prepared(StateSpaceRegressors Regressors, DiffuseDesign Design);
    }
}
