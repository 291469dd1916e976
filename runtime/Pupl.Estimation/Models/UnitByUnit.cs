using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// Fills one unit's path over all periods from its outcome, of which it reads the training periods
/// alone.
/// </summary>
internal delegate void PathFit(ReadOnlySpan<double> outcome, Span<double> path);

/// <summary>What the models that fit one unit at a time have in common.</summary>
internal static class UnitByUnit
{
    public const string InterceptName = "constant";

    /// <param name="prepare">
    /// Given a treated unit and its periods; null if they do not identify it.
    /// </param>
    public static Refit Prepare(int[][] training, Func<int, int[], PathFit?> prepare)
    {
        var fits = new PathFit?[training.Length];
        for (int unit = 0; unit < fits.Length; unit++)
        {
            fits[unit] = training[unit].Length > 0 ? prepare(unit, training[unit]) : null;
        }

        return (outcomes, paths) =>
        {
            for (int unit = 0; unit < fits.Length; unit++)
            {
                if (fits[unit] is { } fit)
                {
                    fit(outcomes.Row(unit), paths.Row(unit));
                }
                else
                {
                    paths.Row(unit).Fill(double.NaN);
                }
            }
        };
    }

    /// <summary>
    /// Fits each control as if it had been treated with the first cohort. Its residuals are then
    /// out of sample in every period that is imputed for any treated unit, as that unit's own
    /// errors are.
    /// </summary>
    /// <param name="prepare">
    /// Given the periods before the first adoption, how to fit the control at each position.
    /// </param>
    /// <param name="fromOthers">
    /// Whether a control is fitted from the others, so that a lone one has no residuals.
    /// </param>
    public static ControlResiduals ControlsAsPlacebos(
        Panel panel,
        ControlBlock controls,
        Work work,
        Func<int[], Func<int, PathFit?>> prepare,
        bool fromOthers = true)
    {
        if (controls.Units.Length <= (fromOthers ? 1 : 0))
        {
            return new ControlResiduals([], new Matrix(0, panel.PeriodCount));
        }

        int[] periods = Indices.Where(controls.Periods, t => t < panel.Timing.FirstAdoption);
        var fitOf = prepare(periods);
        var residuals = Matrix.Filled(controls.Units.Length, panel.PeriodCount, double.NaN);
        work.For(
            controls.Units.Length,
            position =>
            {
                if (fitOf(position) is { } fit)
                {
                    var outcome = panel.Outcomes.Row(controls.Units[position]);
                    var row = residuals.Row(position);
                    fit(outcome, row);
                    Vectors.Scale(row, -1);
                    Vectors.AddScaled(row, 1, outcome);
                    ClearRounding(row, outcome, periods);
                }
            },
            "Fitting each control from the others");
        return new ControlResiduals(controls.Units, residuals);
    }

    /// <summary>
    /// Those of the periods that are among the available ones, which are ascending.
    /// </summary>
    public static int[] Within(int[] periods, int[] available) =>
        Indices.Where(periods, t => Array.BinarySearch(available, t) >= 0);

    public static double[] At(ReadOnlySpan<double> values, int[] periods)
    {
        var taken = new double[periods.Length];
        Vectors.Gather(values, periods, taken);
        return taken;
    }

    /// <summary>The controls whose weight is not zero, by name.</summary>
    public static EstimateSet DonorWeights(
        Panel panel, int[] controls, ReadOnlySpan<double> weights, string scope)
    {
        List<int> found = [];
        for (int j = 0; j < controls.Length; j++)
        {
            if (weights[j] != 0)
            {
                found.Add(j);
            }
        }

        int[] used = [.. found];
        string[] names = Array.ConvertAll(used, j => panel.Units[controls[j]]);
        Array.Sort(names, used, StringComparer.Ordinal);
        return new EstimateSet(EstimateKind.DonorWeights, scope, names, At(weights, used));
    }

    public static SolverReport Report(
        string problem, string scope, SimplexBasis solution, ReadOnlySpan<double> target)
    {
        double gap = solution.Problem.DualityGap(solution, target);
        bool unique = solution.Problem.IsUnique(solution);
        return new SolverReport(problem, scope, "duality gap", gap, gap <= 1e-10, unique);
    }

    /// <summary>
    /// Sorts the reports by scope, and warns of those that did not converge and, at once, of all
    /// that are not unique.
    /// </summary>
    public static SolverReport[] Review(
        SolverReport[] reports, string advice, List<Notice> warnings)
    {
        var sorted = (SolverReport[])reports.Clone();
        Array.Sort(sorted, (left, right) => left.Scope == right.Scope
            ? string.CompareOrdinal(left.Problem, right.Problem)
            : string.CompareOrdinal(left.Scope, right.Scope));
        List<string> tied = [];
        foreach (var report in sorted)
        {
            if (!report.Converged)
            {
                warnings.Add(ModelNotices.NotConverged(report));
            }
            else if (!report.Unique)
            {
                tied.Add(report.Scope ?? "the panel");
            }
        }

        if (tied.Count > 0)
        {
            warnings.Add(WeightNotices.NotUnique(sorted[0].Problem, [.. tied.Distinct()], advice));
        }

        return sorted;
    }

    /// <summary>
    /// A perfect fit leaves rounding errors, which a cross term that standardises would take for a
    /// signal.
    /// </summary>
    private static void ClearRounding(
        Span<double> residuals, ReadOnlySpan<double> outcome, int[] periods)
    {
        double size = Vectors.MaxAbs(At(outcome, periods));
        foreach (int t in periods)
        {
            if (Math.Abs(residuals[t]) > 1e-11 * size)
            {
                return;
            }
        }

        foreach (int t in periods)
        {
            residuals[t] *= 0;
        }
    }
}

/// <summary>
/// Builds a value once for each distinct list of periods, so that the units of a cohort share it.
/// </summary>
internal sealed class ByPeriods<T>(Func<int[], T> build)
{
    private readonly List<int[]> keys = [];
    private readonly List<T> values = [];
    private readonly Lock gate = new();

    public T For(int[] periods)
    {
        lock (gate)
        {
            int index = keys.FindIndex(key => key.AsSpan().SequenceEqual(periods));
            if (index >= 0)
            {
                return values[index];
            }

            values.Add(build(periods));
            keys.Add(periods);
            return values[^1];
        }
    }
}
