using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The regressors of ols, gls and lasso: a unit's own covariates and then, if asked for, the
/// controls' outcomes.
/// </summary>
internal sealed class RegressionDesign
{
    private readonly Panel panel;
    private readonly Matrix? shared;

    private readonly ByPeriods<LeastSquares> solvers;

    /// <param name="needed">
    /// How many periods each treated unit must have beyond one for each covariate.
    /// </param>
    /// <exception cref="EstimationException">
    /// A treated unit has too few periods, or its covariates leave its path open.
    /// </exception>
    public RegressionDesign(
        Panel panel, string model, bool onControls, int needed, List<Notice> warnings)
    {
        this.panel = panel;
        OnControls = onControls;
        Controls = onControls
            ? Design.CompleteControls(panel, model, warnings)
            : new ControlBlock(panel.Controls, Indices.Range(panel.PeriodCount));
        Training = Design.PrePeriods(panel, Controls.Periods, withCovariates: true);
        Design.RequirePrePeriods(panel, Training, panel.Covariates.Length + needed, model);
        Design.WarnOfMissingCovariates(panel, panel.Treated, warnings);
        shared = panel.Covariates.Length == 0 ? Build(0) : null;
        solvers = new(periods => new LeastSquares(shared!.TakeColumns(periods), intercept: true));
    }

    public bool OnControls { get; }

    public ControlBlock Controls { get; }

    public int[][] Training { get; }

    /// <summary>The names of the controls that the regressions use.</summary>
    public string[] ControlNames => OnControls ? Design.Names(panel, Controls.Units) : [];

    /// <param name="fitOf">How to fit the control at a position on given periods.</param>
    public ControlResiduals ControlsAsPlacebos(Work work, Func<int, int[], PathFit?> fitOf) =>
        UnitByUnit.ControlsAsPlacebos(
            panel, Controls, work, periods => position => fitOf(position, periods), OnControls);

    /// <summary>
    /// A row for each regressor over all periods. A control is not among its own regressors.
    /// </summary>
    public Matrix Regressors(int unit) =>
        IsShared(unit) ? shared! : Build(unit);

    /// <summary>Of a unit's regressors and a constant. Units that have the same share it.</summary>
    public LeastSquares Solver(int unit, int[] periods) => IsShared(unit) && periods.AsSpan().SequenceEqual(Training[unit])
        ? solvers.For(periods)
        : new LeastSquares(Regressors(unit).TakeColumns(periods), intercept: true);

    public bool IsShared(int unit) => shared is not null && unit < panel.Treated.Length;

    /// <summary>The unit's covariates alone.</summary>
    public Matrix Covariates(int unit) => Covariates(panel, unit);

    public static Matrix Covariates(Panel panel, int unit)
    {
        var rows = new Matrix(panel.Covariates.Length, panel.PeriodCount);
        for (int k = 0; k < rows.Rows; k++)
        {
            panel.Covariates[k].Values.Row(unit).CopyTo(rows.Row(k));
        }

        return rows;
    }

    /// <summary>
    /// Those of the periods at which the unit has its regressors and, if it is a control, its
    /// outcome.
    /// </summary>
    public int[] Usable(int unit, int[] periods) => Indices.Where(
        UnitByUnit.Within(periods, Controls.Periods),
        t => Design.HasCovariates(panel, unit, t)
            && (unit < panel.Treated.Length || panel.IsUntreated(unit, t)));

    /// <summary>
    /// Warns of each treated unit's collinear covariates, and refuses them if they part ways after
    /// treatment.
    /// </summary>
    public void CheckCovariates(List<Notice> warnings)
    {
        if (panel.Covariates.Length == 0)
        {
            return;
        }

        var involved = new bool[panel.Covariates.Length];
        List<string> units = [];
        foreach (int unit in Design.ByName(panel, panel.Treated))
        {
            var covariates = Covariates(unit);
            var solver = new LeastSquares(covariates.TakeColumns(Training[unit]), intercept: true);
            if (!solver.IsFullRank)
            {
                RequireIdentified(panel, solver, covariates, unit);
                units.Add(panel.Units[unit]);
                Array.ForEach(solver.Collinear(), k => involved[k] = true);
            }
        }

        if (units.Count > 0)
        {
            int[] collinear = Indices.Where(involved.Length, k => involved[k]);
            string[] names = Array.ConvertAll(collinear, k => panel.Covariates[k].Name);
            warnings.Add(ModelNotices.CollinearCovariates(names, Notice.List(units)));
        }
    }

    /// <summary>
    /// Warns of the treated units whose path the controls leave open, and tells whether there are
    /// any.
    /// </summary>
    public bool WarnOfOpenPaths(List<Notice> warnings)
    {
        var ofCohort = new ByPeriods<bool>(periods => IdentifiesPath(solvers.For(periods), shared!));
        bool IsIdentified(int unit) =>
            IsShared(unit) ? ofCohort.For(Training[unit]) : IdentifiesPath(Regressors(unit), Training[unit]);

        int[] open = OnControls ? Indices.Where(panel.Treated, unit => !IsIdentified(unit)) : [];
        if (open.Length > 0)
        {
            warnings.Add(WeightNotices.NotUnique(
                "coefficients", Design.Names(panel, open),
                "Those of least norm are used. Name fewer controls, or use lasso or sc."));
        }

        return open.Length > 0;
    }

    public static bool IdentifiesPath(Matrix regressors, int[] periods) => IdentifiesPath(
        new LeastSquares(regressors.TakeColumns(periods), intercept: true), regressors);

    /// <summary>Whether every solution gives the same path.</summary>
    public static bool IdentifiesPath(LeastSquares solver, Matrix regressors) =>
        solver.IsFullRank || !OpenPeriods(solver, regressors).Any();

    /// <summary>
    /// The constant and the covariates' coefficients, then the controls' coefficients as weights.
    /// </summary>
    public void Describe(int unit, double intercept, ReadOnlySpan<double> slopes, List<EstimateSet> estimates)
    {
        int count = panel.Covariates.Length;
        estimates.Add(new EstimateSet(
            EstimateKind.Coefficients,
            panel.Units[unit],
            (string[])[UnitByUnit.InterceptName, .. Design.CovariateNames(panel)],
            (double[])[intercept, .. slopes[..count]]));
        if (OnControls)
        {
            estimates.Add(
                UnitByUnit.DonorWeights(panel, Controls.Units, slopes[count..], panel.Units[unit]));
        }
    }

    /// <summary>
    /// The constant plus the weighted rows, NaN wherever a row is, even one whose slope is zero.
    /// </summary>
    public static void FillPath(
        Matrix regressors, double intercept, ReadOnlySpan<double> slopes, Span<double> path)
    {
        path.Fill(intercept);
        for (int j = 0; j < regressors.Rows; j++)
        {
            Vectors.AddScaled(path, slopes[j], regressors.Row(j));
        }
    }

    /// <summary>The latest first, since those that were fitted are never open.</summary>
    private static IEnumerable<int> OpenPeriods(LeastSquares solver, Matrix regressors)
    {
        var points = regressors.Transpose();
        return Enumerable.Range(0, points.Rows)
            .Reverse()
            .Where(t => !Vectors.HasNaN(points.Row(t)) && !solver.Identifies(points.Row(t)));
    }

    public static void RequireIdentified(
        Panel panel, LeastSquares solver, Matrix covariates, int unit)
    {
        int[] open = [.. OpenPeriods(solver, covariates).Order()];
        if (open.Length > 0)
        {
            string[] names = Array.ConvertAll(solver.Collinear(), k => panel.Covariates[k].Name);
            throw WeightNotices.CovariatesChangeLater(
                names, panel.Units[unit], Design.PeriodRuns(panel, open));
        }
    }

    private Matrix Build(int unit)
    {
        int[] others = OnControls ? Indices.Where(Controls.Units, control => control != unit) : [];
        var rows = new Matrix(panel.Covariates.Length + others.Length, panel.PeriodCount);
        Covariates(unit).Data.CopyTo(rows.Data, 0);
        for (int j = 0; j < others.Length; j++)
        {
            panel.Outcomes.Row(others[j]).CopyTo(rows.Row(panel.Covariates.Length + j));
        }

        return rows;
    }
}
