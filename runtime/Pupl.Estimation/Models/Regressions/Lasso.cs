using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The artificial counterfactual of Carvalho, Masini and Medeiros (2018): a lasso (Tibshirani 1996)
/// of each treated unit on the controls' outcomes. Over its n periods before treatment it minimises
/// <code>
/// sum_t (y[t] - a - x[t] beta - sum_j b[j] Y[j,t])^2 / (2n) + lambda sum_j s[j] |b[j]|
/// </code>
/// The constant and the unit's own covariates x are not penalised. Where there are no controls, as
/// in a single series, the covariates take their place and are penalised.
/// </summary>
public sealed record Lasso : Model
{
    private const string Rule = "least modified BIC along the lasso path, before treatment";

    /// <summary>
    /// The penalty in SSE/(2n) + lambda * sum(s_j |b_j|). If null, an information criterion chooses
    /// each unit's.
    /// </summary>
    public double? Lambda { get; init => field = Penalties.Checked(value); }

    /// <summary>
    /// Whether s_j is the control's standard deviation before treatment, as by default, or 1.
    /// </summary>
    public bool Standardize { get; init; } = true;

    internal override bool IsTuned => Lambda is null;

    /// <summary>Each refit chooses its penalties again.</summary>
    internal override double IntervalCost => 20;

    internal override Fit Fit(Panel panel, long seed, Work work) =>
        new Fitter(this, panel, work).Run();

    private sealed class Fitter
    {
        private const string IfNotUnique = "Drop regressors that repeat others, or raise lambda.";

        private readonly Lasso model;
        private readonly Panel panel;
        private readonly Work work;
        private readonly List<Notice> warnings = [];
        private readonly RegressionDesign design;
        private readonly Matrix donors;

        // By treated unit.
        private readonly Tuning[] tuning;
        private readonly SolverReport[] reports;
        private readonly List<EstimateSet>[] estimates;
        private readonly Matrix paths;

        public Fitter(Lasso model, Panel panel, Work work)
        {
            this.model = model;
            this.panel = panel;
            this.work = work;
            int needed = model.IsTuned ? 4 : 2;
            bool onControls = panel.Controls.Length > 0 || panel.Covariates.Length == 0;
            needed -= onControls ? 0 : panel.Covariates.Length;
            design = new RegressionDesign(panel, "lasso", onControls, needed, warnings);
            if (onControls)
            {
                design.CheckCovariates(warnings);
            }

            donors = panel.Outcomes.TakeRows(design.Controls.Units);

            int count = panel.Treated.Length;
            tuning = new Tuning[count];
            reports = new SolverReport[count];
            estimates = new List<EstimateSet>[count];
            paths = new Matrix(count, panel.PeriodCount);
        }

        public Fit Run()
        {
            var regressionOf = Regressions();
            int count = panel.Treated.Length;
            work.For(count, unit => FitUnit(unit, regressionOf(unit, design.Training[unit])), "Selecting the regressors");

            var solvers = UnitByUnit.Review(reports, IfNotUnique, warnings);
            return new Fit
            {
                Resolved = count == 1 ? model with { Lambda = tuning[0].Value } : model,
                Paths = paths,
                Training = design.Training,
                Controls = new(() => design.ControlsAsPlacebos(work, Placebo)),
                PrepareRefit = PrepareRefit,
                Describe = () => Describe(solvers),
                Warnings = warnings,
            };
        }

        /// <summary>
        /// By unit and periods. Without covariates, units with the same periods share one.
        /// </summary>
        private Func<int, int[], LassoRegression> Regressions()
        {
            if (panel.Covariates.Length > 0)
            {
                return (unit, periods) => Regression(unit, donors, periods);
            }

            var shared = new ByPeriods<LassoRegression>(periods => Regression(0, donors, periods));
            return (_, periods) => shared.For(periods);
        }

        private LassoRegression Regression(int unit, Matrix controls, int[] periods) =>
            design.OnControls
                ? new(design.Covariates(unit), controls, periods, model.Standardize)
                : new(new Matrix(0, panel.PeriodCount), Candidates(unit), periods, model.Standardize);

        /// <summary>A period that lacks one covariate lacks all, whichever are selected.</summary>
        private Matrix Candidates(int unit)
        {
            int[] complete = Indices.Where(panel.PeriodCount, t => Design.HasCovariates(panel, unit, t));
            return design.Covariates(unit).TakeColumns(complete).SpreadColumns(complete, panel.PeriodCount);
        }

        private void FitUnit(int unit, LassoRegression regression)
        {
            var outcome = panel.Outcomes.Row(unit);
            tuning[unit] = Penalty(unit, regression);
            var solution = regression.Solve(outcome, tuning[unit].Value);
            double[] coefficients = regression.FillPath(solution, outcome, paths.Row(unit));

            // Described at once, since most are zero, and all units' together may not fit in memory.
            design.Describe(unit, coefficients[0], coefficients.AsSpan(1), estimates[unit] = []);
            reports[unit] = new SolverReport(
                "lasso coefficients",
                panel.Units[unit],
                "KKT violation",
                solution.KktViolation,
                Converged: solution.KktViolation <= 1e-8,
                solution.Unique);
        }

        /// <summary>
        /// Unless it is given, the knot of the path with the least BIC (Schwarz 1978), stiffened so
        /// that it does not run to a perfect fit. With m of N controls selected:
        /// <code>
        /// n log(SSE / n) + m log(max(n, N)) n / (n - m - 1)
        /// </code>
        /// </summary>
        private Tuning Penalty(int unit, LassoRegression regression)
        {
            if (model.Lambda is { } given)
            {
                return Penalties.Given(given);
            }

            List<Candidate> knots = [];
            var chosen = regression.Choose(
                panel.Outcomes.Row(unit), (lambda, score) => knots.Add(new(lambda, score)));
            return new Tuning("lambda", panel.Units[unit], chosen.Lambda, Rule, knots);
        }

        /// <summary>
        /// Choosing costs no more than solving, and a penalty held fixed would hide much of the
        /// fit's error from a bootstrap.
        /// </summary>
        private Refit PrepareRefit(int[][] training)
        {
            var regressionOf = Regressions();
            return UnitByUnit.Prepare(training, (unit, periods) =>
            {
                int[] usable = design.Usable(unit, periods);
                return usable.Length >= 2 ? regressionOf(unit, usable).At(model.Lambda) : null;
            });
        }

        private PathFit? Placebo(int position, int[] before)
        {
            int unit = design.Controls.Units[position];
            int[] periods = design.Usable(unit, before);
            if (periods.Length < 2)
            {
                return null;
            }

            var others = donors.TakeRows(Indices.Where(donors.Rows, j => j != position));
            return Regression(unit, others, periods).At(Penalties.Typical(tuning));
        }

        private FitDetails Describe(SolverReport[] solvers)
        {
            EstimateSet[] byName = [.. Design.ByName(panel, panel.Treated).SelectMany(unit => estimates[unit])];
            var penalties = Penalties.Shown(panel, tuning);
            return new FitDetails(design.ControlNames, penalties, byName, solvers);
        }
    }
}
