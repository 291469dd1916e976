using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// Ridge regression across donors, of what their own past missed, y, on their features F, for
/// several penalties at once. With F F' = U diag(mu) U', and c the unpenalised constant,
/// <code>
/// P = (F F' + lambda I)^-1 - c c' / lambda
/// </code>
/// takes y to the weights of a prediction. The cost is cubic only in the smaller side of F.
/// </summary>
internal sealed class RidgePath
{
    /// <summary>Smaller eigenvalues, relative to the largest, are rounding.</summary>
    private const double Rounding = 1e-11;

    /// <summary>The right singular vectors of F, as rows.</summary>
    private readonly RowProducts directions;

    /// <summary>U' times the donors' paths.</summary>
    private readonly Lazy<Matrix> paths;

    /// <param name="features">A row for each donor, orthogonal to the block's constant.</param>
    /// <param name="misses">Likewise.</param>
    public RidgePath(Block block, Matrix features, Matrix misses, double[] penalties)
    {
        Penalties = penalties;
        (Values, var left, var right) = Decompose(features);
        Basis = left.Transpose();
        directions = new RowProducts(right, vectors: block.Count);
        Projected = Products.Multiply(left, misses, Work.Serial);
        paths = new(() => Products.Multiply(Basis.Transpose(), block.Paths, Work.Serial));
        Inverses = new Matrix(penalties.Length, Rank);
        LogDeterminants = new double[penalties.Length];
        MissSquares = new double[penalties.Length];
        double[] means = RowMeans(misses);
        double[] projectedMeans = RowMeans(Projected);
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
    }

    public double[] Penalties { get; }

    /// <summary>The eigenvalues mu.</summary>
    public double[] Values { get; }

    public int Rank => Values.Length;

    /// <summary>U, with a row for each donor.</summary>
    public Matrix Basis { get; }

    /// <summary>U' y.</summary>
    public Matrix Projected { get; }

    /// <summary>1 / (mu + lambda), with a row for each penalty.</summary>
    public Matrix Inverses { get; }

    /// <summary>log det(I + F F' / lambda), for each penalty.</summary>
    public double[] LogDeterminants { get; }

    /// <summary>y' P y of the mean over the wanted periods, for each penalty.</summary>
    public double[] MissSquares { get; }

    /// <summary>U' F f, for another unit's features f.</summary>
    public double[] Links(ReadOnlySpan<double> features)
    {
        double[] links = directions.With(features);
        for (int k = 0; k < links.Length; k++)
        {
            links[k] *= Math.Sqrt(Values[k]);
        }

        return links;
    }

    /// <summary>The part of that unit's squared features that the donors account for.</summary>
    public double Explained(double[] links, int penalty)
    {
        double sum = 0;
        var inverses = Inverses.Row(penalty);
        for (int k = 0; k < links.Length; k++)
        {
            sum += links[k] * links[k] * inverses[k];
        }

        return sum;
    }

    /// <summary>Adds the predicted miss, with a share for each penalty.</summary>
    public void AddPrediction(
        double[] links, ReadOnlySpan<double> shares, double scale, Prediction prediction)
    {
        var coefficients = new double[Rank];
        RowSums.Add(coefficients, scale, shares, Inverses);
        for (int k = 0; k < coefficients.Length; k++)
        {
            coefficients[k] *= links[k];
        }

        RowSums.Add(prediction.Values, 1, coefficients, Projected);
        RowSums.Add(prediction.Path, 1, coefficients, paths.Value);

        for (int j = 0; j < prediction.Weights.Length; j++)
        {
            prediction.Weights[j] += Vectors.Dot(Basis.Row(j), coefficients);
        }
    }

    public static double[] RowMeans(Matrix rows) => Array.ConvertAll(
        Indices.Range(rows.Rows), i => rows.Columns > 0 ? Vectors.Mean(rows.Row(i)) : 0);

    /// <summary>The singular vectors of both sides are rows.</summary>
    private static (double[] Values, Matrix Left, Matrix Right) Decompose(Matrix features)
    {
        if (!(Vectors.SumOfSquares(features.Data) > 0))
        {
            return ([], new Matrix(0, features.Rows), new Matrix(0, features.Columns));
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

        return isWide ? (values, near, far) : (values, far, near);
    }
}
