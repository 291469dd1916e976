namespace Pupl.Estimation.Numerics;

/// <summary>
/// Solves A v = value v for a symmetric matrix: Householder's reduction to three diagonals, then the
/// QR algorithm, or inverse iteration for a few vectors (Golub and Van Loan 2013, sections 8.3 and
/// 8.2.2). MathNet's decomposition doubles a run of mc, and adds half to a large cross ridge.
/// </summary>
internal sealed class Tridiagonal
{
    private const double Epsilon = 2.220446049250313e-16;

    // Row i keeps, in its first i entries, the v of the reflection I - v v' that cleared it.
    private readonly Matrix reflections;
    private readonly double[] diagonal;

    // Entry i joins rows i and i + 1.
    private readonly double[] beside;
    private readonly double scale;
    private readonly int size;

    /// <summary>Reads the lower triangle and overwrites it.</summary>
    public Tridiagonal(Matrix symmetric)
    {
        reflections = symmetric;
        size = symmetric.Rows;
        diagonal = new double[size];
        beside = new double[size];
        double largest = Vectors.MaxAbs(symmetric.Data);
        scale = largest > 0 ? largest : 1;
        Vectors.Scale(symmetric.Data, 1 / scale);
        var product = new double[size];
        for (int i = size - 1; i >= 0; i--)
        {
            diagonal[i] = symmetric[i, i];
            if (i > 0)
            {
                beside[i - 1] = Reflect(symmetric.Row(i)[..i], product.AsSpan(0, i));
            }
        }
    }

    public SymmetricEigen Decompose()
    {
        var vectors = Matrix.Identity(size);
        for (int i = 0; i < size; i++)
        {
            Restore(vectors.Row(i), first: i + 1);
        }

        double[] values = Diagonalize(vectors);
        int[] order = SortDescending(values);
        Vectors.Scale(values, scale);
        return new SymmetricEigen(values, vectors.TakeRows(order));
    }

    /// <summary>Largest first.</summary>
    public double[] Eigenvalues()
    {
        double[] values = Diagonalize(null);
        SortDescending(values);
        Vectors.Scale(values, scale);
        return values;
    }

    /// <summary>
    /// A row for each of the given eigenvalues. A tight cluster can defeat the method: check them.
    /// </summary>
    public Matrix Eigenvectors(ReadOnlySpan<double> values)
    {
        var vectors = new Matrix(values.Length, size);
        var upper = new Matrix(size, 3);
        var random = new RandomStream(0, RandomPurpose.Search, 0);
        for (int i = 0; i < values.Length; i++)
        {
            foreach (ref double entry in vectors.Row(i))
            {
                entry = random.NextUniform() - 0.5;
            }

            for (int step = 0; step < 2; step++)
            {
                SolveShifted(values[i] / scale, vectors.Row(i), upper);
                vectors.Orthonormalize(i);
            }
        }

        for (int i = 0; i < values.Length; i++)
        {
            Restore(vectors.Row(i), first: 1);
        }

        return vectors;
    }

    /// <summary>Solves (T - shift I) x = b in place, by elimination with row exchanges.</summary>
    /// <param name="upper">Room for U: in each row, one over the pivot and the two entries after it.</param>
    private void SolveShifted(double shift, Span<double> x, Matrix upper)
    {
        // Row i starts with (pivot, right), and row i + 1 with (below, next, far).
        double pivot = diagonal[0] - shift;
        double right = beside[0];
        for (int i = 0; i + 1 < size; i++)
        {
            double below = beside[i];
            double next = diagonal[i + 1] - shift;
            double far = beside[i + 1];
            var row = upper.Row(i);
            double ratio;
            if (Math.Abs(below) > Math.Abs(pivot))
            {
                row[0] = InvertPivot(below);
                row[1] = next;
                row[2] = far;
                ratio = pivot * row[0];
                pivot = right - (ratio * next);
                right = -ratio * far;
                (x[i], x[i + 1]) = (x[i + 1], x[i]);
            }
            else
            {
                row[0] = InvertPivot(pivot);
                row[1] = right;
                row[2] = 0;
                ratio = below * row[0];
                pivot = next - (ratio * right);
                right = far;
            }

            x[i + 1] -= ratio * x[i];
        }

        x[size - 1] *= InvertPivot(pivot);
        double first = x[size - 1], second = 0;
        for (int i = size - 2; i >= 0; i--)
        {
            x[i] = (x[i] - (upper[i, 1] * first) - (upper[i, 2] * second)) * upper[i, 0];
            second = first;
            first = x[i];
        }
    }

    /// <summary>The shift is an eigenvalue, so a pivot may be zero. It is nudged.</summary>
    private static double InvertPivot(double pivot) =>
        1 / (Math.Abs(pivot) < Epsilon ? Math.CopySign(Epsilon, pivot) : pivot);

    /// <summary>Turns a row into its reflection, applies that to the block above it, and returns the entry left over.</summary>
    private double Reflect(Span<double> v, Span<double> product)
    {
        double last = v[^1];
        double others = Vectors.SumOfSquares(v[..^1]);
        if (others < 1e-60)
        {
            v.Clear();
            return last;
        }

        double length = Math.CopySign(Math.Sqrt(others + (last * last)), last);
        v[^1] += length;
        Vectors.Scale(v, 1 / Math.Sqrt(length * v[^1]));

        // With p = A v and w = p - (p'v / 2) v, the reflected block is A - v w' - w v'.
        for (int j = 0; j < v.Length; j++)
        {
            var row = reflections.Row(j)[..(j + 1)];
            product[j] = Vectors.Dot(row, v);
            Vectors.AddScaled(product[..j], v[j], row);
        }

        Vectors.AddScaled(product, -0.5 * Vectors.Dot(product, v), v);
        for (int j = 0; j < v.Length; j++)
        {
            var row = reflections.Row(j)[..(j + 1)];
            Vectors.AddScaled(row, -v[j], product);
            Vectors.AddScaled(row, -product[j], v);
        }

        return -length;
    }

    /// <summary>Carries a vector back to the first coordinates.</summary>
    /// <param name="first">The reflections before this one miss the vector.</param>
    private void Restore(Span<double> vector, int first)
    {
        for (int i = first; i < size; i++)
        {
            var v = reflections.Row(i)[..i];
            Vectors.AddScaled(vector[..i], -Vectors.Dot(v, vector), v);
        }
    }

    /// <summary>Algorithm 8.3.3. The rotations are applied to the rows of the matrix given.</summary>
    private double[] Diagonalize(Matrix? vectors)
    {
        var d = (double[])diagonal.Clone();
        var e = (double[])beside.Clone();
        int end = size - 1;
        int steps = 0;
        while (end > 0)
        {
            int start = BlockStart(d, e, end);
            if (start == end)
            {
                end--;
                continue;
            }

            steps++;
            if (steps > 60 * size)
            {
                throw new ArithmeticException("The eigenvalues did not converge.");
            }

            QrStep(d, e, start, end, vectors);
        }

        return d;
    }

    /// <summary>The first of the rows that are joined to this one by more than rounding.</summary>
    private static int BlockStart(double[] d, double[] e, int end)
    {
        for (int start = end; start > 0; start--)
        {
            double rounding = 0.5 * Epsilon * (Math.Abs(d[start - 1]) + Math.Abs(d[start]) + 1e-3);
            if (!(Math.Abs(e[start - 1]) > rounding))
            {
                return start;
            }
        }

        return 0;
    }

    /// <summary>Algorithm 8.3.2: an implicit step, whose rotations chase a bulge down the block.</summary>
    private static void QrStep(double[] d, double[] e, int start, int end, Matrix? vectors)
    {
        // Wilkinson's shift: the eigenvalue of the last two rows that is nearer to the last entry.
        double half = (d[end - 1] - d[end]) / 2;
        double square = e[end - 1] * e[end - 1];
        double root = Math.CopySign(Math.Sqrt((half * half) + square), half);
        double shift = d[end] - (square / (half + root));

        double x = d[start] - shift;
        double bulge = e[start];
        for (int k = start; k < end; k++)
        {
            double radius = Math.Sqrt((x * x) + (bulge * bulge));
            double cos = radius > 0 ? x / radius : 1;
            double sin = radius > 0 ? bulge / radius : 0;
            if (k > start)
            {
                e[k - 1] = radius;
            }

            double turn = (sin * (d[k + 1] - d[k])) + (2 * cos * e[k]);
            d[k] += sin * turn;
            d[k + 1] -= sin * turn;
            x = (cos * turn) - e[k];
            e[k] = x;
            if (k + 1 < end)
            {
                bulge = sin * e[k + 1];
                e[k + 1] *= cos;
            }

            if (vectors is not null)
            {
                Vectors.Rotate(vectors.Row(k), vectors.Row(k + 1), cos, sin);
            }
        }
    }

    /// <summary>Sorts by insertion, which is stable, and returns where each value came from.</summary>
    private static int[] SortDescending(double[] values)
    {
        int[] order = Indices.Range(values.Length);
        for (int i = 1; i < values.Length; i++)
        {
            int j = i;
            while (j > 0 && values[j] > values[j - 1])
            {
                (values[j], values[j - 1]) = (values[j - 1], values[j]);
                (order[j], order[j - 1]) = (order[j - 1], order[j]);
                j--;
            }
        }

        return order;
    }
}
