namespace Pupl.Estimation.Numerics;

/// <summary>
/// A symmetric positive definite matrix as L L' (Golub and Van Loan 2013, section 4.2). Only its lower
/// triangle is read. MathNet's has no tolerance for a singular matrix, which it reports by throwing,
/// and cannot solve with L alone, as whitening needs.
/// </summary>
internal sealed class Cholesky
{
    private Cholesky(Matrix lower) => Lower = lower;

    /// <summary>L, with zeros above the diagonal.</summary>
    public Matrix Lower { get; }

    /// <summary>Null if a pivot falls to <paramref name="tolerance"/> times its diagonal entry: the matrix is singular.</summary>
    public static Cholesky? TryFactor(Matrix symmetric, double tolerance = 1e-13)
    {
        var lower = symmetric.Clone();
        for (int i = 0; i < lower.Rows; i++)
        {
            lower.Row(i)[(i + 1)..].Clear();
        }

        return TryFactorInPlace(lower.Data, lower.Rows, tolerance) ? new Cholesky(lower) : null;
    }

    /// <summary>Overwrites the lower triangle of a square matrix, stored by rows, with L.</summary>
    public static bool TryFactorInPlace(Span<double> square, int size, double tolerance = 1e-13)
    {
        for (int i = 0; i < size; i++)
        {
            var row = square.Slice(i * size, i + 1);
            ForwardInPlace(square, size, row[..i]);
            double pivot = row[i] - Vectors.SumOfSquares(row[..i]);
            if (!(pivot > tolerance * row[i]))
            {
                return false;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Solves with a factor from <see cref="TryFactorInPlace"/>.</summary>
    public static void SolveInPlace(ReadOnlySpan<double> lower, int size, Span<double> values)
    {
        ForwardInPlace(lower, size, values[..size]);
        for (int i = size - 1; i >= 0; i--)
        {
            values[i] /= lower[(i * size) + i];
            Vectors.AddScaled(values[..i], -values[i], lower.Slice(i * size, i));
        }
    }

    /// <summary>Replaces b by the x of L L' x = b.</summary>
    public void Solve(Span<double> values) => SolveInPlace(Lower.Data, Lower.Rows, values);

    /// <summary>Replaces b by the x of L x = b, which whitens it.</summary>
    public void SolveLower(Span<double> values) =>
        ForwardInPlace(Lower.Data, Lower.Rows, values[..Lower.Rows]);

    /// <summary>(L L')^-1.</summary>
    public Matrix Inverse()
    {
        var inverse = new Matrix(Lower.Rows, Lower.Rows);
        for (int i = 0; i < Lower.Rows; i++)
        {
            var row = inverse.Row(i)[..(i + 1)];
            row[i] = 1;
            for (int j = 0; j < i; j++)
            {
                Vectors.AddScaled(row[..(j + 1)], -Lower[i, j], inverse.Row(j));
            }

            Vectors.Scale(row, 1 / Lower[i, i]);
        }

        return Products.ColumnGram(inverse, Work.Serial);
    }

    private static void ForwardInPlace(ReadOnlySpan<double> lower, int size, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            double known = Vectors.Dot(values[..i], lower.Slice(i * size, i));
            values[i] = (values[i] - known) / lower[(i * size) + i];
        }
    }
}
