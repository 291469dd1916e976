using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// Least squares of each treated unit on a constant and its covariates. It minimises
/// <code>
/// sum over t before treatment of (y[t] - a - x[t] beta)^2
/// </code>
/// With the controls' outcomes among x it is the estimator of Hsiao, Ching and Wan (2012).
/// </summary>
public sealed record Ols : Model
{
    /// <summary>Adds the controls' outcomes to the regressors.</summary>
    public bool OnControls { get; init; }

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        List<Notice> warnings = [];
        var design = new RegressionDesign(panel, "ols", OnControls, 2, warnings);
        design.CheckCovariates(warnings);
        var regressors = Array.ConvertAll(panel.Treated, design.Regressors);
        bool hasOpenPaths = design.WarnOfOpenPaths(warnings);
        var regressions = new UnitRegressions(regressors) { MinimumNorm = hasOpenPaths, Solvers = design.Solver };
        return new Fit
        {
            Resolved = this,
            Paths = regressions.Paths(panel.Outcomes, design.Training),
            Training = design.Training,
            Controls = new(() => design.ControlsAsPlacebos(
                work, (position, periods) => Placebo(design, position, periods))),
            PrepareRefit = regressions.Prepare,
            Describe = () => Describe(panel, design, regressions),
            Warnings = warnings,
        };
    }

    private static PathFit? Placebo(RegressionDesign design, int position, int[] before)
    {
        int unit = design.Controls.Units[position];
        int[] periods = design.Usable(unit, before);
        var regressors = design.Regressors(unit);
        var solver = new LeastSquares(regressors.TakeColumns(periods), intercept: true);
        if (periods.Length < 2
            || (!design.OnControls && !RegressionDesign.IdentifiesPath(solver, regressors)))
        {
            return null;
        }

        return (outcome, path) =>
        {
            var slopes = new double[regressors.Rows];
            double intercept = solver.Solve(UnitByUnit.At(outcome, periods), slopes);
            RegressionDesign.FillPath(regressors, intercept, slopes, path);
        };
    }

    private static FitDetails Describe(
        Panel panel, RegressionDesign design, UnitRegressions regressions)
    {
        List<EstimateSet> estimates = [];
        foreach (int unit in Design.ByName(panel, panel.Treated))
        {
            double[] coefficients =
                regressions.Coefficients(unit, panel.Outcomes.Row(unit), design.Training[unit]);
            design.Describe(unit, coefficients[0], coefficients.AsSpan(1).ToArray(), estimates);
        }

        return new FitDetails(design.ControlNames, [], estimates, []);
    }
}
