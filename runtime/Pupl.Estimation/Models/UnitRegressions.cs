using System.Buffers;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// Each treated unit's outcome, less a fixed offset, regressed on fixed regressors: the last step
/// of most models, and all that a bootstrap draw repeats. A period where the offset or a regressor
/// is NaN is skipped, and NaN in the path.
/// </summary>
/// <param name="Regressors">
/// For each treated unit, a row for each regressor over all periods. Neighbours with the very same
/// matrix and equal training periods share one factorisation.
/// </param>
internal sealed record UnitRegressions(Matrix[] Regressors)
{
    /// <summary>A row for each treated unit over all periods.</summary>
    public Matrix? Offsets { get; init; }

    public bool Intercept { get; init; } = true;

    /// <summary>Gives the factorisation of a unit's periods, where the model may have it already.</summary>
    public Func<int, int[], LeastSquares>? Solvers { get; init; }

    /// <summary>
    /// Only where there are no regressors: each cell's weight in the mean that is its unit's intercept.
    /// </summary>
    public Matrix? LevelWeights { get; init; }

    /// <summary>
    /// Takes the solution of least norm where the periods leave the path open. Otherwise that path
    /// is NaN.
    /// </summary>
    public bool MinimumNorm { get; init; }

    /// <summary>The penalty on the sum of squared slopes.</summary>
    public double Ridge { get; init; }

    /// <summary>
    /// With fewer usable periods a unit's path is NaN, even under <see cref="MinimumNorm"/>.
    /// </summary>
    public int LeastPeriods { get; init; } = 1;

    /// <summary>
    /// The rounding error in each of the first regressors. One that varies by no more counts as
    /// constant.
    /// </summary>
    public double[] Roundings { get; init; } = [];

    public static UnitRegressions Shared(Matrix regressors, int treatedCount)
    {
        var all = new Matrix[treatedCount];
        Array.Fill(all, regressors);
        return new UnitRegressions(all);
    }

    /// <param name="values">One for each of the periods.</param>
    /// <param name="weights">Over all periods.</param>
    public static double WeightedMean(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, int[] periods)
    {
        double sum = 0;
        double total = 0;
        for (int i = 0; i < periods.Length; i++)
        {
            sum += weights[periods[i]] * values[i];
            total += weights[periods[i]];
        }

        return sum / total;
    }

    /// <summary>Serves as <see cref="Fit.PrepareRefit"/>.</summary>
    public Refit Prepare(int[][] training) => Refit(Project(training));

    /// <summary>
    /// The treated units' paths. Their outcomes are the first rows of the matrix, so the panel's
    /// own will do.
    /// </summary>
    public Matrix Paths(Matrix outcomes, int[][] training) => Paths(outcomes, training, out _);

    /// <param name="leverages">
    /// For each unit, the largest variance that its slopes give the path after training, in units
    /// of the errors' variance.
    /// </param>
    public Matrix Paths(Matrix outcomes, int[][] training, out double[] leverages)
    {
        var paths = new Matrix(Regressors.Length, outcomes.Columns);
        var projections = Project(training);
        Refit(projections)(outcomes, paths);
        leverages = new double[paths.Rows];
        for (int unit = 0; unit < paths.Rows; unit++)
        {
            if (projections[unit] is { } projection)
            {
                leverages[unit] = LargestLeverage(projection, paths.Row(unit));
            }
        }

        return paths;
    }

    /// <summary>
    /// Those of the periods at which the unit has its offset and all its regressors.
    /// </summary>
    public int[] Usable(int unit, int[] periods) => Indices.Where(
        periods, t => !double.IsNaN(Offsets?[unit, t] ?? 0) && IsKnown(Regressors[unit], t));

    /// <summary>The factorisation for one unit, on periods that are <see cref="Usable"/>.</summary>
    public LeastSquares Factor(int unit, int[] periods)
    {
        if (Solvers is not null)
        {
            return Solvers(unit, periods);
        }

        var roundings = new double[Regressors[unit].Rows];
        Roundings.CopyTo(roundings, 0);
        var regressors = Regressors[unit].TakeColumns(periods);
        return new LeastSquares(regressors, Intercept, ridge: Ridge, roundings: roundings);
    }

    /// <summary>The outcome less the offset, in the given periods.</summary>
    public double[] Response(int unit, ReadOnlySpan<double> outcome, int[] periods)
    {
        var response = new double[periods.Length];
        Gather(unit, outcome, periods, response);
        return response;
    }

    /// <summary>The intercept (zero if there is none), then the slopes.</summary>
    public double[] Coefficients(int unit, ReadOnlySpan<double> outcome, int[] training)
    {
        int[] periods = Usable(unit, training);
        var coefficients = new double[Regressors[unit].Rows + 1];
        double[] response = Response(unit, outcome, periods);
        coefficients[0] = LevelWeights is null
            ? Factor(unit, periods).Solve(response, coefficients.AsSpan(1))
            : WeightedMean(response, LevelWeights.Row(unit), periods);
        return coefficients;
    }

    private static double LargestLeverage(Projection projection, ReadOnlySpan<double> path)
    {
        var extended = projection.Extended;
        double largest = 0;
        for (int t = projection.Periods[^1] + 1; t < path.Length; t++)
        {
            double leverage = 0;
            for (int i = 0; i < extended.Rows; i++)
            {
                leverage += extended[i, t] * extended[i, t];
            }

            if (leverage > largest && !double.IsNaN(path[t]))
            {
                largest = leverage;
            }
        }

        return largest;
    }

    private static bool IsKnown(Matrix regressors, int period)
    {
        for (int j = 0; j < regressors.Rows; j++)
        {
            if (double.IsNaN(regressors[j, period]))
            {
                return false;
            }
        }

        return true;
    }

    private Refit Refit(Projection?[] projections) => (outcomes, paths) =>
    {
        double[]? rented = paths.Columns > 512 ? ArrayPool<double>.Shared.Rent(paths.Columns) : null;
        Span<double> scratch = rented ?? stackalloc double[paths.Columns];
        for (int unit = 0; unit < projections.Length; unit++)
        {
            Apply(projections[unit], unit, outcomes.Row(unit), paths.Row(unit), scratch);
        }

        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }
    };

    private Projection?[] Project(int[][] training)
    {
        var projections = new Projection?[Regressors.Length];
        int[] previous = [];
        for (int unit = 0; unit < projections.Length; unit++)
        {
            int[] periods = Usable(unit, training[unit]);
            bool same = unit > 0
                && Regressors[unit] == Regressors[unit - 1]
                && periods.AsSpan().SequenceEqual(previous);
            projections[unit] = same ? projections[unit - 1] : Project(unit, periods);
            previous = periods;
        }

        return projections;
    }

    private Projection? Project(int unit, int[] periods)
    {
        if (periods.Length < LeastPeriods)
        {
            return null;
        }

        var regressors = Regressors[unit];
        var solver = Factor(unit, periods);
        if (!MinimumNorm && !RegressionDesign.IdentifiesPath(solver, regressors))
        {
            return null;
        }

        var extended = new Matrix(solver.Rank + 1, regressors.Columns);
        var centred = new double[regressors.Columns];
        for (int j = 0; j < regressors.Rows; j++)
        {
            regressors.Row(j).CopyTo(centred);
            Vectors.Shift(centred, -solver.Means[j]);
            for (int i = 0; i <= solver.Rank; i++)
            {
                double weight = i < solver.Rank ? solver.Inverse[i, j] : 0;
                Vectors.AddScaled(extended.Row(i), weight, centred);
            }
        }

        return new Projection(periods, solver.Basis, extended);
    }

    private void Gather(
        int unit, ReadOnlySpan<double> outcome, int[] periods, Span<double> response)
    {
        Vectors.Gather(outcome, periods, response);
        if (Offsets is null)
        {
            return;
        }

        for (int i = 0; i < periods.Length; i++)
        {
            response[i] -= Offsets[unit, periods[i]];
        }
    }

    private void Apply(
        Projection? projection,
        int unit,
        ReadOnlySpan<double> outcome,
        Span<double> path,
        Span<double> scratch)
    {
        if (projection is null)
        {
            path.Fill(double.NaN);
            return;
        }

        var (periods, basis, extended) = projection;
        var response = scratch[..periods.Length];
        Gather(unit, outcome, periods, response);
        double level = LevelWeights is not null ? WeightedMean(response, LevelWeights.Row(unit), periods)
            : Intercept ? Vectors.Center(response)
            : 0;
        extended.Row(extended.Rows - 1).CopyTo(path);
        for (int i = 0; i < extended.Rows - 1; i++)
        {
            Vectors.AddScaled(path, Vectors.Dot(response, basis.Row(i)), extended.Row(i));
        }

        Vectors.Shift(path, level);
        if (Offsets is not null)
        {
            Vectors.AddScaled(path, 1, Offsets.Row(unit));
        }
    }

    /// <param name="Extended">
    /// The basis carried over all periods, then a row of zeros with NaN where a regressor is.
    /// </param>
    private sealed record Projection(int[] Periods, Matrix Basis, Matrix Extended);
}
