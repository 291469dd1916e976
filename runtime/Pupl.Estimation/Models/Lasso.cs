using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// Carvalho, Masini and Medeiros's artificial counterfactual: a lasso of each treated unit on the controls' outcomes.
/// The constant and the unit's own covariates are not penalised.
/// </summary>
public sealed record Lasso : Model
{
    /// <summary>The penalty in SSE/(2n) + lambda * sum(s_j |b_j|). If null, an information criterion chooses each unit's.</summary>
    public double? Lambda
    {
        get;
        init => field = value is null or (>= 0 and < double.PositiveInfinity) ? value : throw new ArgumentOutOfRangeException(nameof(Lambda));
    }

    /// <summary>Whether s_j is the control's standard deviation before treatment, as by default, or 1.</summary>
    public bool Standardize { get; init; } = true;

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        List<Notice> warnings = [];
        var design = new RegressionDesign(panel, "lasso", onControls: true, Lambda is null ? 4 : 2, warnings);
        design.CheckCovariates(warnings);
        var donors = panel.Outcomes.TakeRows(design.Controls.Units);
        Func<int, int[], LassoRegression> Regressions()
        {
            var shared = new ByPeriods<LassoRegression>(periods => new(design.Covariates(0), donors, periods, Standardize));
            return (unit, periods) =>
                panel.Covariates.Length == 0 ? shared.For(periods) : new(design.Covariates(unit), donors, periods, Standardize);
        }

        int count = panel.Treated.Length;
        var (tuning, reports, coefficients) = (new Tuning[count], new SolverReport[count], new double[count][]);
        var paths = new Matrix(count, panel.PeriodCount);
        var regressionOf = Regressions();
        work.For(count, unit =>
        {
            var regression = regressionOf(unit, design.Training[unit]);
            tuning[unit] = Lambda is { } given
                ? new Tuning("lambda", null, given, null, [])
                : regression.Choose(panel.Outcomes.Row(unit), panel.Units[unit]);
            var solution = regression.Solve(panel.Outcomes.Row(unit), tuning[unit].Value, paths.Row(unit), out coefficients[unit]);
            reports[unit] = new SolverReport(
                "lasso coefficients", panel.Units[unit], "KKT violation", solution.KktViolation, solution.KktViolation <= 1e-8, solution.Unique);
        });

        var solvers = UnitByUnit.Review(reports, "Drop controls that repeat others, or raise lambda.", warnings);
        Refit Prepare(int[][] training)
        {
            var refitOf = Regressions();
            return UnitByUnit.Prepare(training, (unit, periods) => design.Usable(unit, periods) is { Length: >= 2 } usable
                ? refitOf(unit, usable).At(tuning[unit].Value)
                : null);
        }

        PathFit? Placebo(int position, int[] before)
        {
            int unit = design.Controls.Units[position];
            var others = donors.TakeRows(Indices.Where(donors.Rows, j => j != position));
            return design.Usable(unit, before) is { Length: >= 2 } periods
                ? new LassoRegression(design.Covariates(unit), others, periods, Standardize).At(Penalties.Typical(tuning))
                : null;
        }

        FitDetails Describe()
        {
            List<EstimateSet> estimates = [];
            foreach (int unit in Design.ByName(panel, panel.Treated))
            {
                design.Describe(unit, coefficients[unit][0], coefficients[unit].AsSpan(1).ToArray(), estimates);
            }

            return new FitDetails(design.ControlNames, Penalties.Shown(panel, tuning), estimates, solvers);
        }

        return new Fit
        {
            Resolved = count == 1 ? this with { Lambda = tuning[0].Value } : this,
            Paths = paths,
            Training = design.Training,
            Controls = new(() => design.HasPlacebos
                ? UnitByUnit.ControlsAsPlacebos(panel, design.Controls, work, periods => position => Placebo(position, periods))
                : UnitByUnit.NoControls(panel)),
            PrepareRefit = Prepare,
            Describe = Describe,
            Warnings = warnings,
        };
    }

    /// <summary>The lasso on given periods, with the constant and covariates partialled out of the donors and the outcome.</summary>
    private sealed class LassoRegression
    {
        private readonly Matrix covariates, donors;
        private readonly int[] periods;
        private readonly bool standardize;
        private readonly LeastSquares unpenalised;
        private readonly DenseLassoDesign design;

        public LassoRegression(Matrix covariates, Matrix donors, int[] periods, bool standardize)
        {
            (this.covariates, this.donors, this.periods, this.standardize) = (covariates, donors, periods, standardize);
            unpenalised = new LeastSquares(covariates.TakeColumns(periods), intercept: true);
            var rest = donors.TakeColumns(periods);
            for (int j = 0; j < rest.Rows; j++)
            {
                PartialOut(rest.Row(j));
            }

            design = new DenseLassoDesign(rest);
        }

        public PathFit? At(double lambda) => RegressionDesign.IdentifiesPath(unpenalised, covariates)
            ? (outcome, path) => Solve(outcome, lambda, path, out _)
            : null;

        public Tuning Choose(ReadOnlySpan<double> outcome, string unit)
        {
            double[] response = Response(outcome);
            List<Candidate> knots = [];
            var chosen = LassoPath.Choose(
                design, design.ProductsWith(response), Vectors.SumOfSquares(response), standardize, (at, score) => knots.Add(new(at, score)));
            return new Tuning("lambda", unit, chosen.Lambda, "least modified BIC along the lasso path, before treatment", knots);
        }

        /// <param name="coefficients">The constant, the covariates' slopes, then the donors'.</param>
        public LassoSolution Solve(ReadOnlySpan<double> outcome, double lambda, Span<double> path, out double[] coefficients)
        {
            var solution = LassoPath.Solve(design, design.ProductsWith(Response(outcome)), lambda, standardize);
            var mixture = new double[path.Length];
            for (int j = 0; j < donors.Rows; j++)
            {
                // The first donor counts even with no weight, to carry the controls' gaps into the path.
                if (j == 0 || solution.Coefficients[j] != 0)
                {
                    Vectors.AddScaled(mixture, solution.Coefficients[j], donors.Row(j));
                }
            }

            double[] rest = UnitByUnit.At(outcome, periods);
            Vectors.AddScaled(rest, -1, UnitByUnit.At(mixture, periods));
            coefficients = new double[1 + covariates.Rows + donors.Rows];
            coefficients[0] = unpenalised.Solve(rest, coefficients.AsSpan(1));
            solution.Coefficients.CopyTo(coefficients, 1 + covariates.Rows);
            RegressionDesign.FillPath(covariates, coefficients[0], coefficients.AsSpan(1), path);
            Vectors.AddScaled(path, 1, mixture);
            return solution;
        }

        private double[] Response(ReadOnlySpan<double> outcome)
        {
            double[] response = UnitByUnit.At(outcome, periods);
            PartialOut(response);
            return response;
        }

        /// <summary>What the covariates explain in full leaves rounding, which standardising would blow up.</summary>
        private void PartialOut(Span<double> values)
        {
            double size = Vectors.Norm(values);
            unpenalised.Residualize(values);
            if (Vectors.Norm(values) <= 1e-13 * size)
            {
                values.Clear();
            }
        }
    }
}

/// <summary>Penalties that were given for all treated units, or chosen for each.</summary>
internal static class Penalties
{
    /// <summary>The median over the treated units, with which the controls are fitted.</summary>
    public static double Typical(Tuning[] byUnit)
    {
        double[] values = Array.ConvertAll(byUnit, tuning => tuning.Value);
        Array.Sort(values);
        return values[values.Length / 2];
    }

    public static Tuning[] Shown(Panel panel, Tuning[] byUnit) =>
        byUnit[0].Method is null ? [byUnit[0]] : Array.ConvertAll(Design.ByName(panel, panel.Treated), unit => byUnit[unit]);
}
