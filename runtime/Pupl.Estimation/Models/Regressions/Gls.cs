using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>How <see cref="Gls"/> estimates the errors' autocorrelation.</summary>
public enum GlsMethod
{
    /// <summary>
    /// Iterates between the slopes and rho, and keeps the first period (Prais and Winsten 1954).
    /// </summary>
    PraisWinsten,

    /// <summary>
    /// Iterates between the slopes and rho, and drops the first period (Cochrane and Orcutt 1949).
    /// </summary>
    CochraneOrcutt,

    /// <summary>
    /// Takes rho from Durbin's (1960) equation, then the slopes from one Cochrane-Orcutt step.
    /// </summary>
    Durbin,
}

/// <summary>
/// Feasible generalised least squares with AR(1) errors, by the method of Prais and Winsten (1954),
/// Cochrane and Orcutt (1949) or Durbin (1960):
/// <code>
/// y[t] = a + x[t] beta + e[t],   e[t] = rho e[t-1] + v[t]
/// </code>
/// Given rho, a and beta minimise the sum of v[t]^2 before treatment. The imputation is the
/// regression line alone. On a panel each unit has its own constant, the slopes are pooled, and the
/// errors may also be correlated across units.
/// </summary>
public sealed record Gls : Model
{
    /// <summary>Prais-Winsten by default.</summary>
    public GlsMethod Method
    {
        get;
        init => field = value is >= GlsMethod.PraisWinsten and <= GlsMethod.Durbin
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Method));
    }

    /// <summary>
    /// Adds the controls' outcomes to the regressors. Each treated unit then has a regression of
    /// its own.
    /// </summary>
    public bool OnControls { get; init; }

    internal override Fit Fit(Panel panel, long seed, Work work) =>
        OnControls || panel.Units.Length == 1
            ? new Fitter(this, panel, work).Run()
            : new PooledGls(panel, Method).ToFit(this);

    internal static Tuning RhoOf(SerialEstimate estimate, GlsMethod method, string? scope) => new(
        "rho",
        scope,
        estimate.Rho,
        method switch
        {
            GlsMethod.PraisWinsten => "iterated Prais-Winsten",
            GlsMethod.CochraneOrcutt => "iterated Cochrane-Orcutt",
            _ => "Durbin's equation",
        },
        []);

    /// <summary>A regression for each treated unit.</summary>
    private sealed class Fitter
    {
        private const int LeastPeriods = 3;

        private readonly Gls model;
        private readonly Panel panel;
        private readonly Work work;
        private readonly List<Notice> warnings = [];
        private readonly RegressionDesign design;
        private readonly bool hasOpenPaths;
        private readonly ByPeriods<SerialRegression> shared;
        private readonly SerialEstimate[] estimates;
        private readonly Matrix paths;

        public Fitter(Gls model, Panel panel, Work work)
        {
            this.model = model;
            this.panel = panel;
            this.work = work;
            design = new RegressionDesign(panel, "gls", model.OnControls, LeastPeriods, warnings);
            design.CheckCovariates(warnings);
            hasOpenPaths = design.WarnOfOpenPaths(warnings);
            shared = new(periods =>
            {
                int unit = Array.IndexOf(design.Training, periods);
                return Regression(design.Regressors(unit), periods, design.Solver(unit, periods));
            });
            estimates = new SerialEstimate[panel.Treated.Length];
            paths = new Matrix(panel.Treated.Length, panel.PeriodCount);
        }

        public Fit Run()
        {
            work.For(estimates.Length, FitUnit);

            var reports =
                Array.ConvertAll(panel.Treated, unit => estimates[unit].Report(panel.Units[unit]));
            var solvers = UnitByUnit.Review(reports, "", warnings);
            WarnOfUnitRoots();
            WarnOfSaturatedFits();
            return new Fit
            {
                Resolved = model,
                Paths = paths,
                Training = design.Training,
                Controls = new(() => design.ControlsAsPlacebos(work, Placebo)),
                PrepareRefit = PrepareRefit,
                Describe = () => Describe(solvers),
                Autocorrelation = panel.Units.Length == 1 ? estimates[0].Rho : double.NaN,
                Warnings = warnings,
            };
        }

        private void FitUnit(int unit)
        {
            int[] periods = design.Training[unit];
            var regressors = design.Regressors(unit);
            var regression = design.IsShared(unit) ? shared.For(periods) : Regression(regressors, periods);
            if (regression.PairCount < regression.PairsNeeded)
            {
                throw WeightNotices.TooFewPairs(
                    panel.Units[unit], regression.PairCount, regression.PairsNeeded);
            }

            var estimate = regression.Estimate(UnitByUnit.At(panel.Outcomes.Row(unit), periods));
            estimates[unit] = estimate;
            RegressionDesign.FillPath(
                regressors, estimate.Intercepts[0], estimate.Slopes, paths.Row(unit));
        }

        private SerialRegression Regression(Matrix regressors, int[] periods, LeastSquares? plain = null) =>
            new(_ => regressors, regressors.Rows, [periods], model.Method)
            {
                Shortcut = WhitenedBasis.For(regressors, periods, plain),
            };

        private void WarnOfUnitRoots()
        {
            int[] units =
                Indices.Where(panel.Treated, unit => Math.Abs(estimates[unit].Rho) >= Ar1.Bound);
            if (units.Length > 0)
            {
                string names = Notice.List(Design.Names(panel, units));
                warnings.Add(WeightNotices.AutocorrelationAtBound(names, Ar1.Bound, Stage.Model));
            }
        }

        /// <summary>
        /// Without the first period, a regression that has none to spare fits exactly at any rho.
        /// </summary>
        private void WarnOfSaturatedFits()
        {
            int[] saturated = Indices.Where(
                panel.Treated,
                unit => design.Training[unit].Length <= estimates[unit].Solver.Rank + 2);
            if (model.Method != GlsMethod.PraisWinsten && !hasOpenPaths && saturated.Length > 0)
            {
                warnings.Add(WeightNotices.NotUnique(
                    "coefficients", Design.Names(panel, saturated),
                    "Name fewer controls, or keep the first period with method=prais."));
            }
        }

        private Refit PrepareRefit(int[][] training) => UnitByUnit.Prepare(
            training, (unit, periods) => PrepareUnit(unit, periods, hasOpenPaths));

        private PathFit? Placebo(int position, int[] before) =>
            PrepareUnit(design.Controls.Units[position], before, mayBeOpen: true);

        /// <summary>Rho is the unit's own, so each refit estimates it again.</summary>
        private PathFit? PrepareUnit(int unit, int[] wanted, bool mayBeOpen)
        {
            int[] periods = design.Usable(unit, wanted);
            var regressors = design.Regressors(unit);
            if (periods.Length < LeastPeriods
                || (!mayBeOpen && !RegressionDesign.IdentifiesPath(regressors, periods)))
            {
                return null;
            }

            var regression = Regression(regressors, periods);
            if (regression.PairCount < regression.PairsNeeded)
            {
                return null;
            }

            return (outcome, path) =>
            {
                var estimate = regression.Estimate(UnitByUnit.At(outcome, periods));
                double intercept = estimate.Intercepts[0];
                RegressionDesign.FillPath(regressors, intercept, estimate.Slopes, path);
            };
        }

        private FitDetails Describe(SolverReport[] solvers)
        {
            List<EstimateSet> sets = [];
            List<Tuning> rhos = [];
            foreach (int unit in Design.ByName(panel, panel.Treated))
            {
                design.Describe(unit, estimates[unit].Intercepts[0], estimates[unit].Slopes, sets);
                rhos.Add(RhoOf(estimates[unit], model.Method, panel.Units[unit]));
            }

            return new FitDetails(design.ControlNames, rhos, sets, solvers);
        }
    }
}
