using Pupl.Estimation.Numerics;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// What ascm balances on given periods. With X the donors' features less their mean, and r the
/// imbalance that the simplex weights leave, the weights gain X (X'X + lambda I)^-1 r.
/// </summary>
internal sealed class RidgeBalance
{
    private readonly Matrix outcomes;
    private readonly RowProducts products;
    private readonly double[] mean;
    private readonly double predictorScale;

    /// <param name="outcomes">A row for each donor over all periods.</param>
    public RidgeBalance(Matrix outcomes, PredictorTable table)
    {
        this.outcomes = outcomes;
        Table = table;
        int periods = table.Periods.Length;
        Features = new Matrix(outcomes.Rows, periods + table.Used.Length);
        for (int j = 0; j < Features.Rows; j++)
        {
            Vectors.Gather(outcomes.Row(j), table.Periods, Features.Row(j));
        }

        mean = CenterColumns(Features);
        int freedom = Math.Max(1, (Features.Rows * periods) - 1);
        predictorScale = Math.Sqrt(Vectors.SumOfSquares(Features.Data) / freedom);
        for (int j = 0; j < Features.Rows; j++)
        {
            table.Standardize(table.Values.Row(j), Features.Row(j)[periods..]);
            Vectors.Scale(Features.Row(j)[periods..], predictorScale);
        }

        products = new RowProducts(Features);
        Problem = new SimplexProblem(Features.Clone());
        Spectrum = new RidgeSpectrum(Features);
    }

    public PredictorTable Table { get; }

    /// <summary>X: a row for each donor, with its outcomes and then its predictors.</summary>
    public Matrix Features { get; }

    public SimplexProblem Problem { get; }

    public RidgeSpectrum Spectrum { get; }

    public double[] Target(int unit, ReadOnlySpan<double> outcome)
    {
        var target = new double[Features.Columns];
        var predictors = target.AsSpan(Table.Periods.Length);
        Vectors.Gather(outcome, Table.Periods, target);
        Table.Standardize(Table.Of(unit, outcome), predictors);
        Vectors.Scale(predictors, predictorScale);
        Vectors.AddScaled(target, -1, mean);
        return target;
    }

    public double[] Imbalance(SimplexBasis simplex, ReadOnlySpan<double> target)
    {
        var imbalance = new double[Features.Columns];
        simplex.Combine(Features, imbalance);
        Vectors.Scale(imbalance, -1);
        Vectors.AddScaled(imbalance, 1, target);
        return imbalance;
    }

    /// <summary>
    /// The ridge's degrees of freedom, sum(d / (d + lambda)) over the eigenvalues d of X'X, as a
    /// share of the features that it balances.
    /// </summary>
    public double ShareOfFreedom(double lambda)
    {
        double[] shares = Array.ConvertAll(Spectrum.Values, value => value / (value + lambda));
        double freedom = Vectors.Mean(shares) * shares.Length;
        return freedom / Features.Columns;
    }

    /// <summary>Returns the augmented weights.</summary>
    public double[] FillPath(
        SimplexBasis simplex, ReadOnlySpan<double> target, double lambda, Span<double> path)
    {
        double[] direction = Spectrum.Solve(Imbalance(simplex, target), lambda);
        return Augment(simplex, direction, excluded: -1, path);
    }

    /// <summary>
    /// Fits a donor from the others. Without it X'X loses x x' N/(N-1), which Sherman and
    /// Morrison's formula undoes.
    /// </summary>
    public void FillPathOfDonor(int donor, double lambda, Span<double> path)
    {
        var own = Features.Row(donor);
        var simplex = Problem.Solve(own, null, donor);
        double[] imbalance = Imbalance(simplex, own);
        double[] direction = Spectrum.Solve(imbalance, lambda);
        double[] shift = Spectrum.Solve(own, lambda);
        double share = Features.Rows / (Features.Rows - 1.0);
        double denominator = 1 - (share * Vectors.Dot(own, shift));
        if (denominator > 1e-5)
        {
            Vectors.AddScaled(direction, share * Vectors.Dot(own, direction) / denominator, shift);
        }
        else
        {
            // The donor alone spans a direction and the penalty is slight, so the formula would
            // divide rounding by rounding.
            var others = Features.TakeRows(Indices.Where(Features.Rows, j => j != donor));
            CenterColumns(others);
            direction = new RidgeSpectrum(others).Solve(imbalance, lambda);
        }

        Augment(simplex, direction, donor, path);
    }

    private static double[] CenterColumns(Matrix rows)
    {
        // Through the first row, so that equal rows leave exact zeros.
        double[] first = rows.Row(0).ToArray();
        var mean = new double[rows.Columns];
        for (int j = 0; j < rows.Rows; j++)
        {
            Vectors.AddScaled(rows.Row(j), -1, first);
            Vectors.AddScaled(mean, 1.0 / rows.Rows, rows.Row(j));
        }

        for (int j = 0; j < rows.Rows; j++)
        {
            Vectors.AddScaled(rows.Row(j), -1, mean);
        }

        Vectors.AddScaled(mean, 1, first);
        return mean;
    }

    private double[] Augment(
        SimplexBasis simplex, double[] direction, int excluded, Span<double> path)
    {
        double[] extra = products.With(direction);
        if (excluded >= 0)
        {
            extra[excluded] = 0;
        }

        int donors = excluded < 0 ? extra.Length : extra.Length - 1;
        double centre = Vectors.Mean(extra) * extra.Length / donors;
        double[] weights = simplex.AllWeights();
        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] += j == excluded ? 0 : extra[j] - centre;
        }

        path.Clear();
        RowSums.Add(path, 1, weights, outcomes);
        return weights;
    }
}

/// <summary>
/// The eigenvalues of X'X that are not zero, and their vectors, from which a ridge at any penalty
/// is cheap.
/// </summary>
internal sealed class RidgeSpectrum
{
    /// <param name="rows">X.</param>
    public RidgeSpectrum(Matrix rows)
    {
        bool wide = rows.Columns > rows.Rows;
        var eigen = SymmetricEigen.Of(
            wide ? Products.RowGram(rows, Work.Serial) : Products.ColumnGram(rows, Work.Serial));
        double[] all = eigen.Values;
        int[] kept = Indices.Where(all.Length, i => all[i] > 1e-14 * all[0]);
        Values = UnitByUnit.At(all, kept);
        Directions = wide
            ? RightVectors(rows, eigen.Vectors, kept.Length)
            : eigen.Vectors.TakeRows(kept);
    }

    /// <summary>Largest first.</summary>
    public double[] Values { get; }

    /// <summary>An orthonormal row for each eigenvalue.</summary>
    public Matrix Directions { get; }

    /// <summary>(X'X + lambda I)^-1 b, less its part that X maps to zero.</summary>
    public double[] Solve(ReadOnlySpan<double> values, double lambda)
    {
        var solution = new double[values.Length];
        for (int i = 0; i < Values.Length; i++)
        {
            var direction = Directions.Row(i);
            double coordinate = Vectors.Dot(values, direction) / (Values[i] + lambda);
            Vectors.AddScaled(solution, coordinate, direction);
        }

        return solution;
    }

    /// <summary>X'u for the leading eigenvectors u of XX', made orthonormal.</summary>
    private static Matrix RightVectors(Matrix rows, Matrix left, int count)
    {
        var right = new Matrix(count, rows.Columns);
        for (int i = 0; i < count; i++)
        {
            var direction = right.Row(i);
            for (int j = 0; j < rows.Rows; j++)
            {
                Vectors.AddScaled(direction, left[i, j], rows.Row(j));
            }

            for (int earlier = 0; earlier < i; earlier++)
            {
                double overlap = Vectors.Dot(direction, right.Row(earlier));
                Vectors.AddScaled(direction, -overlap, right.Row(earlier));
            }

            Vectors.Normalize(direction);
        }

        return right;
    }
}
