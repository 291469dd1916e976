using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The synthetic control of Abadie, Diamond and Hainmueller (2010), for each treated unit: a mean
/// of the controls with weights w that are not negative and sum to one.
/// <code>
/// L(w) = sum over t before treatment of (y[t] - sum_j w[j] Y[j,t])^2
/// </code>
/// Without covariates w minimises L. With them w(V) minimises (x - X'w)' V (x - X'w) over the
/// standardised predictors, and the diagonal V minimises L(w(V)).
/// </summary>
public sealed record SyntheticControl : Model
{
    /// <summary>Adds a free constant, as Ferman and Pinto (2021) do.</summary>
    public bool Intercept { get; init; }

    internal override Fit Fit(Panel panel, long seed, Work work) =>
        new Fitter(this, panel, work).Run();

    private sealed class Fitter
    {
        private readonly SyntheticControl model;
        private readonly Panel panel;
        private readonly Work work;
        private readonly List<Notice> warnings = [];
        private readonly Predictors predictors;
        private readonly ByPeriods<DonorMatch> matches;
        private readonly SyntheticUnit[] units;
        private readonly Matrix paths;

        public Fitter(SyntheticControl model, Panel panel, Work work)
        {
            this.model = model;
            this.panel = panel;
            this.work = work;
            predictors = new Predictors(panel, "sc", neededPeriods: 2, model.Intercept, warnings);
            matches = OutcomeMatches();
            units = new SyntheticUnit[panel.Treated.Length];
            paths = new Matrix(panel.Treated.Length, panel.PeriodCount);
        }

        public Fit Run()
        {
            string progress = predictors.Count > 0 ? "Weighting the predictors" : "Weighting the donors";
            work.For(units.Length, FitUnit, progress);

            predictors.WarnOfUnused(Array.ConvertAll(units, unit => unit.Table), warnings);
            var reports = Array.ConvertAll(units, unit => unit.Report);
            var solvers = UnitByUnit.Review(reports, WeightNotices.FewerDonors, warnings);
            DonorFit.WarnOfPoorFit(panel, predictors, paths, warnings);
            return new Fit
            {
                Resolved = model,
                Paths = paths,
                Training = predictors.Training,
                Controls = new(() =>
                    UnitByUnit.ControlsAsPlacebos(panel, predictors.Donors, work, Placebos)),
                PrepareRefit = PrepareRefit,
                Describe = () => Describe(solvers),
                Warnings = warnings,
            };
        }

        private ByPeriods<DonorMatch> OutcomeMatches() =>
            new(periods => new DonorMatch(predictors.Outcomes, periods, predictors.Centred));

        private void FitUnit(int unit)
        {
            var onOutcomes = matches.For(predictors.Training[unit]);
            units[unit] = new SyntheticUnit(panel, predictors, unit, onOutcomes, work);
            units[unit].FillPath(paths.Row(unit));
        }

        private Refit PrepareRefit(int[][] training)
        {
            var shared = OutcomeMatches();
            return UnitByUnit.Prepare(training, (unit, periods) =>
            {
                int[] usable = UnitByUnit.Within(periods, predictors.Donors.Periods);
                return usable.Length > 0 ? units[unit].Prepare(usable, shared) : null;
            });
        }

        private Func<int, PathFit?> Placebos(int[] periods)
        {
            var match = units[0].MatchOn(periods, matches);
            return position => (outcome, path) =>
            {
                int donor = predictors.Donors.Units[position];
                match.FillPath(match.Solve(donor, outcome, excluded: position), outcome, path);
            };
        }

        private FitDetails Describe(SolverReport[] solvers)
        {
            List<EstimateSet> estimates = [];
            foreach (int unit in Design.ByName(panel, panel.Treated))
            {
                units[unit].Describe(estimates);
            }

            string[] donors = Design.Names(panel, predictors.Donors.Units);
            return new FitDetails(donors, [], estimates, solvers);
        }
    }
}
