using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// The matrix completion of Athey, Bayati, Doudchenko, Imbens and Khosravi (2021). Over the
/// untreated cells it minimises
/// <code>
/// sum (Y[i,t] - a[i] - b[t] - x[i,t] beta - L[i,t])^2 / 2 + lambda N T |L|_*
/// </code>
/// where the nuclear norm |L|_* is the sum of L's singular values.
/// </summary>
public sealed record MatrixCompletion : Model
{
    /// <summary>
    /// The search halves lambda so many times, to about a thousandth of the value at which L
    /// vanishes.
    /// </summary>
    private const int Halvings = 10;

    /// <summary>
    /// The error levels off as lambda falls, while the fit goes on absorbing the residuals that
    /// corrections and intervals need. So a larger lambda is preferred at up to this share more
    /// error.
    /// </summary>
    private const double Slack = 0.2;

    private const string Method =
        "cross-validation on the units' last untreated periods, "
        + "taking the largest within 20% or one standard error of the best";

    private const string Raised = "; then raised so that the fit leaves residuals";

    private static readonly Precision Rough = new(1e-4, 1e-4, 200);

    /// <summary>
    /// The penalty, above zero, in the outcome's units and scaled as in fect. If null it is
    /// cross-validated.
    /// </summary>
    public double? Lambda
    {
        get;
        init => field = value is null or (> 0 and < double.PositiveInfinity)
            ? value
            : throw new ArgumentOutOfRangeException(
                nameof(Lambda), value, "The penalty must be finite and above zero.");
    }

    /// <summary>Whether this is a refit of a large panel, whose errors need only a few digits.</summary>
    internal bool IsRough { get; init; }

    internal override bool LearnsFromTreated => true;

    internal override bool TakesSwitching => true;

    internal override bool IsTuned => Lambda is null;

    internal override double IntervalCost => IsTuned ? 0.5 : 20;

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        var design = new TwoWayDesign(panel, "mc", onUntreated: true, factors: 0);
        var data = design.Sample.Regression;
        double cells = data.Residuals.Data.Length;
        var tuning = Lambda is { } given ? Penalties.Given(given) : Choose(panel, data, cells, work);
        double threshold = Math.Min(tuning.Value * cells, double.MaxValue);
        var fit = Solve(data, threshold, work);
        while (AbsorbsErrors(fit, threshold) && CanBeDoubled(tuning))
        {
            tuning = tuning with { Value = 2 * tuning.Value, Method = Method + Raised };
            threshold = tuning.Value * cells;
            fit = Solve(data, threshold, work);
        }

        var resolved = this with { Lambda = tuning.Value, IsRough = Penalties.IsCostly(panel) };
        var result = design.Finish(resolved, fit, tuning, threshold);
        if (!AbsorbsErrors(fit, threshold))
        {
            return result;
        }

        var warning = FactorNotices.AbsorbsErrors(tuning.Value, fit.Factors.Rows);
        return result with { Warnings = [.. result.Warnings, warning] };
    }

    private LowRankFit Solve(TwoWayRegression data, double threshold, Work work)
    {
        double[] start = NuclearCompletion.Start(data);
        return NuclearCompletion.Solve(data, threshold, start, IsRough ? Rough : Precision.Full, work);
    }

    /// <summary>
    /// A component spends N + T parameters, times the share of it that survives shrinking. Past a
    /// quarter of the cells, placebo intervals on real panels covered two times in three or less. A
    /// few components are signal even in a tiny panel.
    /// </summary>
    private static bool AbsorbsErrors(LowRankFit fit, double threshold)
    {
        double components = 0;
        foreach (double value in fit.SingularValues)
        {
            components += value / (value + threshold);
        }

        double shareOfCellsEach = (1.0 / fit.Loadings.Rows) + (1.0 / fit.Factors.Columns);
        return fit.Factors.Rows > 3 && components * shareOfCellsEach > 0.25;
    }

    /// <summary>
    /// Whether twice the chosen value was a candidate, with at most twice the least error.
    /// </summary>
    private static bool CanBeDoubled(Tuning tuning)
    {
        var candidates = tuning.Candidates;
        var doubled = candidates.FirstOrDefault(candidate => candidate.Value == 2 * tuning.Value);
        return doubled is not null && candidates.All(other => doubled.Score <= 2 * other.Score);
    }

    private static Tuning Choose(Panel panel, TwoWayRegression data, double cells, Work work)
    {
        double vanishing = NuclearCompletion.LargestThreshold(data, work);

        // Where the two-way fit is exact every penalty gives the same answer.
        double largest = vanishing > 0 ? vanishing : cells;
        var validation = new Validation("lambda", Method);
        var precision = Penalties.IsCostly(panel) ? Rough : Precision.Ranking;
        var starts = new double[HoldOut.Folds(panel.Units.Length)][];
        bool hasEnded = false;
        void Try(int halvings)
        {
            if (hasEnded)
            {
                return;
            }

            double threshold = Math.ScaleB(largest, -halvings);
            LowRankFit Fit(int fold, PanelSample sample)
            {
                starts[fold] ??= NuclearCompletion.Start(sample.Regression);
                return NuclearCompletion.Solve(
                    sample.Regression, threshold, starts[fold], precision, work.Inner);
            }

            double[][] errors = HoldOut.Errors(panel, factors: 0, leastKept: 2, Fit, work);
            hasEnded = !validation.TryAdd(threshold / cells, errors) || validation.HasStalled(2);
        }

        // In turn, since each fit starts from the last.
        (work with { Threads = 1 }).For(Halvings + 1, Try, "Choosing lambda");
        return validation.WithinStandardError(largest / cells, Slack);
    }
}
