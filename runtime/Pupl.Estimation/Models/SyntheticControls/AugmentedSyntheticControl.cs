using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// The ridge-augmented synthetic control of Ben-Michael, Feller and Rothstein (2021):
/// <code>
/// weights = w + X (X'X + lambda I)^-1 (x - X'w)
/// </code>
/// X has a row of outcomes before treatment for each donor and x is the treated unit's, both less
/// the donors' mean; w minimises |x - X'w|^2 on the simplex. Predictors join X as further columns,
/// once scaled to the outcomes' spread.
/// </summary>
public sealed record AugmentedSyntheticControl : Model
{
    /// <summary>
    /// The ridge penalty, in squared units of the outcome. If null, each treated unit's is
    /// cross-validated.
    /// </summary>
    public double? Lambda { get; init => field = Penalties.Checked(value); }

    /// <summary>
    /// The penalties that an earlier fit chose, by unit name, so that a refit need not choose them
    /// again.
    /// </summary>
    internal IReadOnlyDictionary<string, double>? Chosen { get; init; }

    /// <summary>For the units that it did not have; null chooses theirs afresh.</summary>
    internal double? Usual { get; init; }

    internal override bool IsTuned => Lambda is null;

    internal override Fit Fit(Panel panel, long seed, Work work) =>
        new Fitter(this, panel, work).Run();

    private sealed class Fitter
    {
        /// <summary>
        /// Past this share of the degrees of freedom, intervals for placebos on real panels covered
        /// about one time in two.
        /// </summary>
        private const double MostFreedom = 0.5;

        private readonly AugmentedSyntheticControl model;
        private readonly Panel panel;
        private readonly Work work;
        private readonly List<Notice> warnings = [];
        private readonly Predictors predictors;
        private readonly ByPeriods<RidgeBalance>[] cohortBalances;

        // By treated unit.
        private readonly RidgeBalance[] balances;
        private readonly SimplexBasis[] simplex;
        private readonly SolverReport[] reports;
        private readonly Tuning[] tuning;
        private readonly Matrix paths;

        public Fitter(AugmentedSyntheticControl model, Panel panel, Work work)
        {
            this.model = model;
            this.panel = panel;
            this.work = work;
            int neededPeriods = model.IsTuned ? 4 : 2;
            predictors = new Predictors(panel, "ascm", neededPeriods, centred: false, warnings);
            cohortBalances = CohortBalances();

            int count = panel.Treated.Length;
            balances = new RidgeBalance[count];
            simplex = new SimplexBasis[count];
            reports = new SolverReport[count];
            tuning = new Tuning[count];
            paths = new Matrix(count, panel.PeriodCount);
        }

        public Fit Run()
        {
            work.For(panel.Treated.Length, Match, "Weighting the donors");
            ChoosePenalties();
            work.For(panel.Treated.Length, unit => FillPath(unit, paths.Row(unit)));
            predictors.WarnOfUnused(Array.ConvertAll(balances, balance => balance.Table), warnings);
            var solvers = UnitByUnit.Review(reports, WeightNotices.FewerDonors, warnings);
            DonorFit.WarnOfPoorFit(panel, predictors, paths, warnings);
            WarnOfAbsorbedErrors();
            return new Fit
            {
                Resolved = Resolved(),
                Paths = paths,
                Training = predictors.Training,
                Controls = new(() =>
                    UnitByUnit.ControlsAsPlacebos(panel, predictors.Donors, work, Placebos)),
                PrepareRefit = PrepareRefit,
                Describe = () => Describe(solvers),
                Warnings = warnings,
            };
        }

        /// <summary>
        /// Covariates' means depend on the adoption, so units share a balance only within a cohort.
        /// </summary>
        private ByPeriods<RidgeBalance>[] CohortBalances()
        {
            var byUnit = new ByPeriods<RidgeBalance>[panel.Treated.Length];
            for (int unit = 0; unit < byUnit.Length; unit++)
            {
                int adoption = panel.Timing.Adoption(unit);
                bool sameCohort = unit > 0 && adoption == panel.Timing.Adoption(unit - 1);
                byUnit[unit] = sameCohort
                    ? byUnit[unit - 1]
                    : new(periods => new(predictors.Outcomes, predictors.For(adoption, periods)));
            }

            return byUnit;
        }

        private double[] Target(int unit) => balances[unit].Target(unit, panel.Outcomes.Row(unit));

        /// <summary>Returns the augmented weights.</summary>
        private double[] FillPath(int unit, Span<double> path) =>
            balances[unit].FillPath(simplex[unit], Target(unit), tuning[unit].Value, path);

        private void Match(int unit)
        {
            var balance = cohortBalances[unit].For(predictors.Training[unit]);
            double[] target = balance.Target(unit, panel.Outcomes.Row(unit));
            var solution = balance.Problem.Solve(target);
            balances[unit] = balance;
            simplex[unit] = solution;
            reports[unit] = UnitByUnit.Report("donor weights", panel.Units[unit], solution, target);
        }

        private void ChoosePenalties()
        {
            foreach (var alike in panel.Treated.Where(unit => Given(unit) is null).GroupBy(unit => balances[unit]))
            {
                RidgeTarget[] targets =
                    [.. alike.Select(unit => new RidgeTarget(panel.Units[unit], Target(unit), simplex[unit]))];
                foreach (var (unit, chosen) in alike.Zip(RidgeValidation.Choose(alike.Key, targets, work)))
                {
                    tuning[unit] = chosen;
                }
            }

            Array.ForEach(panel.Treated, unit => tuning[unit] ??= Penalties.Given(Given(unit)!.Value));
        }

        private double? Given(int unit) =>
            model.Lambda ?? (model.Chosen?.TryGetValue(panel.Units[unit], out double chosen) == true ? chosen : model.Usual);

        private void WarnOfAbsorbedErrors()
        {
            int[] absorbed = Indices.Where(
                panel.Treated,
                unit => balances[unit].ShareOfFreedom(tuning[unit].Value) > MostFreedom);
            if (absorbed.Length > 0)
            {
                warnings.Add(WeightNotices.RidgeAbsorbsErrors(Design.Names(panel, absorbed)));
            }
        }

        private AugmentedSyntheticControl Resolved()
        {
            if (tuning.Length == 1)
            {
                return model with { Lambda = tuning[0].Value };
            }

            var chosen =
                panel.Treated.ToDictionary(unit => panel.Units[unit], unit => tuning[unit].Value);
            return model with { Chosen = chosen, Usual = Penalties.IsCostly(panel) ? Penalties.Typical(tuning) : null };
        }

        private Refit PrepareRefit(int[][] training)
        {
            var others = CohortBalances();
            return UnitByUnit.Prepare(training, (unit, periods) =>
            {
                int[] usable = UnitByUnit.Within(periods, predictors.Donors.Periods);
                return usable.Length > 0 ? PrepareUnit(unit, usable, others[unit]) : null;
            });
        }

        private PathFit PrepareUnit(int unit, int[] periods, ByPeriods<RidgeBalance> others)
        {
            bool same = periods.AsSpan().SequenceEqual(predictors.Training[unit]);
            var balance = same ? balances[unit] : others.For(periods);

            // Where the optimum is not unique the start picks one, so it must know nothing of
            // periods that were left out.
            var start = same || periods[^1] >= panel.Timing.Adoption(unit) ? simplex[unit] : null;
            return (outcome, path) =>
            {
                double[] target = balance.Target(unit, outcome);
                var solution = balance.Problem.Solve(target, start);
                balance.FillPath(solution, target, tuning[unit].Value, path);
            };
        }

        private Func<int, PathFit?> Placebos(int[] periods)
        {
            var balance = cohortBalances[0].For(periods);
            double lambda = Penalties.Typical(tuning);
            return position => (_, path) => balance.FillPathOfDonor(position, lambda, path);
        }

        private FitDetails Describe(SolverReport[] solvers)
        {
            int[] donors = predictors.Donors.Units;
            var dense = new DenseWeights(panel, donors);
            List<EstimateSet> estimates = [];
            foreach (int unit in Design.ByName(panel, panel.Treated))
            {
                double[] Weights() => FillPath(unit, new double[panel.PeriodCount]);
                estimates.Add(dense.Of(unit, Weights));
                if (balances[unit].Table.Used.Length > 0)
                {
                    balances[unit].Table.Describe(unit, Weights(), estimates);
                }
            }

            return new FitDetails(
                Design.Names(panel, donors), Penalties.Shown(panel, tuning), estimates, solvers);
        }
    }
}
