using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// Ridge regression across donors, of what their own past missed, y, on their features F, for
/// several penalties at once. With F F' = U diag(mu) U', and c the unpenalised constant,
/// <code>
/// P = (F F' + lambda I)^-1 - c c' / lambda,    error of donor j when left out = (P y)[j] / P[j,j]
/// </code>
/// (Rasmussen and Williams 2006, section 5.4.2). The cost is cubic only in the smaller side of F.
/// </summary>
internal sealed class RidgePath
{
    /// <summary>Smaller eigenvalues, relative to the largest, are rounding.</summary>
    private const double Rounding = 1e-11;

    private readonly Block block;
    private readonly Matrix misses;

    /// <summary>U, with a row for each donor.</summary>
    private readonly Matrix basis;

    /// <summary>The right singular vectors of F, as rows.</summary>
    private readonly Matrix directions;

    /// <summary>U' y.</summary>
    private readonly Matrix projected;

    /// <summary>U' times the donors' paths.</summary>
    private readonly Lazy<Matrix> paths;

    /// <param name="features">A row for each donor, orthogonal to the block's constant.</param>
    /// <param name="misses">Likewise.</param>
    public RidgePath(Block block, Matrix features, Matrix misses, double[] penalties)
    {
        this.block = block;
        this.misses = misses;
        Penalties = penalties;
        (Values, basis, directions) = Decompose(features);
        projected = Products.Multiply(basis.Transpose(), misses, Work.Serial);
        paths = new(() => Products.Multiply(basis.Transpose(), block.Paths, Work.Serial));
        Inverses = new Matrix(penalties.Length, Rank);
        LogDeterminants = new double[penalties.Length];
        MissSquares = new double[penalties.Length];
        double[] means = RowMeans(misses);
        double[] projectedMeans = RowMeans(projected);
        double outside = Math.Max(0, Vectors.SumOfSquares(means) - Vectors.SumOfSquares(projectedMeans));
        foreach (var (p, penalty) in penalties.Index())
        {
            MissSquares[p] = outside / penalty;
            for (int k = 0; k < Rank; k++)
            {
                Inverses[p, k] = 1 / (Values[k] + penalty);
                LogDeterminants[p] += Math.Log(1 + (Values[k] / penalty));
                MissSquares[p] += projectedMeans[k] * projectedMeans[k] * Inverses[p, k];
            }
        }

        Diagonals = new Matrix(block.Count, penalties.Length);
        MeanErrors = new Matrix(block.Count, penalties.Length);
        LeaveOut(means, projectedMeans);
    }

    public double[] Penalties { get; }

    /// <summary>The eigenvalues mu.</summary>
    public double[] Values { get; }

    public int Rank => Values.Length;

    /// <summary>1 / (mu + lambda), with a row for each penalty.</summary>
    public Matrix Inverses { get; }

    /// <summary>log det(I + F F' / lambda), for each penalty.</summary>
    public double[] LogDeterminants { get; }

    /// <summary>y' P y of the mean over the wanted periods, for each penalty.</summary>
    public double[] MissSquares { get; }

    /// <summary>P[j,j], by donor and penalty.</summary>
    public Matrix Diagonals { get; }

    /// <summary>The left-out error of the mean over the wanted periods, by donor and penalty.</summary>
    public Matrix MeanErrors { get; }

    /// <summary>Adds a donor's left-out errors, with a share for each penalty.</summary>
    public void AddErrors(int donor, ReadOnlySpan<double> shares, Span<double> errors)
    {
        Span<double> coefficients = Rank <= 256 ? stackalloc double[Rank] : new double[Rank];
        double direct = 0;
        for (int p = 0; p < Penalties.Length; p++)
        {
            double share = shares[p] / Diagonals[donor, p];
            Vectors.AddScaled(coefficients, share, Inverses.Row(p));
            direct += share / Penalties[p];
        }

        Vectors.AddScaled(errors, direct, misses.Row(donor));
        for (int k = 0; k < Rank; k++)
        {
            Vectors.AddScaled(errors, basis[donor, k] * (coefficients[k] - direct), projected.Row(k));
        }
    }

    /// <summary>U' F f, for another unit's features f.</summary>
    public double[] Links(ReadOnlySpan<double> features)
    {
        var links = new double[Rank];
        for (int k = 0; k < Rank; k++)
        {
            links[k] = Math.Sqrt(Values[k]) * Vectors.Dot(directions.Row(k), features);
        }

        return links;
    }

    /// <summary>The part of that unit's squared features that the donors account for.</summary>
    public double Explained(double[] links, int penalty)
    {
        double sum = 0;
        for (int k = 0; k < Rank; k++)
        {
            sum += links[k] * links[k] * Inverses[penalty, k];
        }

        return sum;
    }

    /// <summary>Adds the predicted miss, with a share for each penalty.</summary>
    public void AddPrediction(
        double[] links, ReadOnlySpan<double> shares, double scale, Prediction prediction)
    {
        var coefficients = new double[Rank];
        for (int p = 0; p < Penalties.Length; p++)
        {
            Vectors.AddScaled(coefficients, scale * shares[p], Inverses.Row(p));
        }

        for (int k = 0; k < Rank; k++)
        {
            coefficients[k] *= links[k];
            Vectors.AddScaled(prediction.Values, coefficients[k], projected.Row(k));
            Vectors.AddScaled(prediction.Path, coefficients[k], paths.Value.Row(k));
        }

        for (int j = 0; j < prediction.Weights.Length; j++)
        {
            prediction.Weights[j] += Vectors.Dot(basis.Row(j), coefficients);
        }
    }

    private void LeaveOut(double[] means, double[] projectedMeans)
    {
        var squares = new double[Rank];
        var products = new double[Rank];
        for (int j = 0; j < block.Count; j++)
        {
            double outside = 1 - (block.Constant[j] * block.Constant[j]);
            double missOutside = means[j];
            for (int k = 0; k < Rank; k++)
            {
                squares[k] = basis[j, k] * basis[j, k];
                products[k] = basis[j, k] * projectedMeans[k];
                outside -= squares[k];
                missOutside -= products[k];
            }

            for (int p = 0; p < Penalties.Length; p++)
            {
                double diagonal = Vectors.Dot(squares, Inverses.Row(p)) + (Math.Max(0, outside) / Penalties[p]);
                Diagonals[j, p] = diagonal;
                MeanErrors[j, p] = (Vectors.Dot(products, Inverses.Row(p)) + (missOutside / Penalties[p])) / diagonal;
            }
        }
    }

    private static double[] RowMeans(Matrix rows) => Array.ConvertAll(
        Indices.Range(rows.Rows), i => rows.Columns > 0 ? Vectors.Mean(rows.Row(i)) : 0);

    private static (double[] Values, Matrix Basis, Matrix Directions) Decompose(Matrix features)
    {
        if (!(Vectors.SumOfSquares(features.Data) > 0))
        {
            return ([], new Matrix(features.Rows, 0), new Matrix(0, features.Columns));
        }

        bool isWide = features.Rows < features.Columns;
        var tall = isWide ? features.Transpose() : features;
        var (all, vectors) = SymmetricEigen.Of(Products.ColumnGram(tall, Work.Serial));
        double[] values = Array.FindAll(all, value => value > Rounding * all[0]);
        var near = vectors.FirstRows(values.Length);
        var far = Products.Cross(near, tall, Work.Serial);
        for (int k = 0; k < values.Length; k++)
        {
            Vectors.Scale(far.Row(k), 1 / Math.Sqrt(values[k]));
        }

        return isWide ? (values, near.Transpose(), far) : (values, far.Transpose(), near);
    }
}
