using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>
/// The points that carry weight in a <see cref="SimplexProblem"/>: Wolfe's (1976) corral. Their QR
/// factorisation follows them in and out (Daniel, Gragg, Kaufman and Stewart 1976). A column is a
/// point, then a 1 that stands for the weights' sum, then the root of the ridge in a row of its own.
/// A basis that the problem has returned changes only if its holder asks, so threads may share it as a start.
/// </summary>
internal sealed class SimplexBasis
{
    /// <summary>A point is in the others' affine hull once they leave less than this share of its length.</summary>
    private const double Dependent = 1e-14;

    private readonly int dimension;
    private readonly double rootRidge;
    private int[] members;
    private double[] weights, residual, step;

    // By column. Both are triangular in the ridge's rows, so each column is stored only as far as it reaches.
    private double[][] q, r;

    public SimplexBasis(SimplexProblem problem, int dimension, double rootRidge, int capacity = 12)
    {
        Problem = problem;
        this.dimension = dimension;
        this.rootRidge = rootRidge;
        members = new int[capacity];
        weights = new double[capacity];
        step = new double[capacity];
        q = new double[capacity][];
        r = new double[capacity][];
        residual = new double[Length(capacity)];
    }

    public SimplexProblem Problem { get; }

    public int Count { get; private set; }

    public ReadOnlySpan<int> Members => members.AsSpan(0, Count);

    /// <summary>A positive weight for each of the <see cref="Members"/>.</summary>
    public ReadOnlySpan<double> Weights => weights.AsSpan(0, Count);

    /// <summary>The target less the weighted points, in the problem's normalised units.</summary>
    public ReadOnlySpan<double> Residual => residual.AsSpan(0, dimension);

    /// <summary>The root of the objective, ridge included, in those units.</summary>
    public double Distance => Vectors.Norm(residual.AsSpan(0, Length(Count)));

    /// <summary>A solution that was found without a factorisation. It can be read, but not moved.</summary>
    public static SimplexBasis Unfactored(SimplexProblem problem, double[] allWeights, double[] residual)
    {
        int[] members = Indices.Where(allWeights.Length, j => allWeights[j] > 0);
        var basis = new SimplexBasis(problem, residual.Length, 0, members.Length)
        {
            Count = members.Length,
            members = members,
        };
        Vectors.Gather(allWeights, members, basis.weights);
        Vectors.Scale(basis.weights, 1 / (Vectors.Mean(basis.weights) * members.Length));
        residual.CopyTo(basis.residual, 0);
        return basis;
    }

    public SimplexBasis Clone()
    {
        var copy = new SimplexBasis(Problem, dimension, rootRidge, Count + 6) { Count = Count };
        for (int i = 0; i < Count; i++)
        {
            copy.members[i] = members[i];
            copy.weights[i] = weights[i];
            copy.q[i] = q[i].AsSpan().ToArray();
            copy.r[i] = r[i].AsSpan().ToArray();
        }

        return copy;
    }

    /// <summary>The weights of all the problem's points.</summary>
    public double[] AllWeights()
    {
        var all = new double[Problem.Count];
        for (int i = 0; i < Count; i++)
        {
            all[members[i]] = weights[i];
        }

        return all;
    }

    /// <summary>Fills the weighted sum of the rows, which stand in the order of the problem's points.</summary>
    public void Combine(Matrix rows, Span<double> sum)
    {
        sum.Clear();
        for (int i = 0; i < Count; i++)
        {
            Vectors.AddScaled(sum, weights[i], rows.Row(members[i]));
        }
    }

    /// <summary>Scales the weights to sum to one, and measures the residual to a new target.</summary>
    public void Aim(ReadOnlySpan<double> target, Matrix points)
    {
        Vectors.Scale(weights.AsSpan(0, Count), 1 / (Vectors.Mean(Weights) * Count));
        Array.Clear(residual);
        target.CopyTo(residual);
        for (int i = 0; i < Count; i++)
        {
            Vectors.AddScaled(residual.AsSpan(0, dimension), -weights[i], points.Row(members[i]));
            if (rootRidge > 0)
            {
                residual[dimension + 1 + i] = -rootRidge * weights[i];
            }
        }
    }

    /// <summary>The product of a member's column with the residual. At an optimum it is the same for all members.</summary>
    public double Multiplier(int position, Matrix points)
    {
        double fromRidge = rootRidge > 0 ? rootRidge * residual[dimension + 1 + position] : 0;
        return Vectors.Dot(Residual, points.Row(members[position])) + fromRidge;
    }

    /// <summary>Takes a point in, unless the members already span it.</summary>
    public bool TryAdd(int index, ReadOnlySpan<double> point, double weight)
    {
        var coordinates = new double[Count + 2];
        double[] column = Remainder(point, coordinates);
        coordinates[Count] = Vectors.Normalize(column);
        if (!(coordinates[Count] > Dependent * (1 + Vectors.Norm(point))))
        {
            return false;
        }

        if (Count == members.Length)
        {
            Grow(2 * Count);
        }

        members[Count] = index;
        weights[Count] = weight;
        q[Count] = column;
        r[Count] = coordinates;
        Count++;
        return true;
    }

    /// <summary>What the members leave of a new point's column, by Gram-Schmidt, repeated where it cancelled.</summary>
    public double[] Remainder(ReadOnlySpan<double> point, Span<double> coordinates)
    {
        var column = new double[Length(Count + 2)];
        point.CopyTo(column);
        column[dimension] = 1;
        if (rootRidge > 0)
        {
            column[dimension + 1 + Count] = rootRidge;
        }

        double before = Vectors.SumOfSquares(column);
        RemoveMembers(column, coordinates);
        if (Vectors.SumOfSquares(column) < 0.25 * before)
        {
            RemoveMembers(column, coordinates);
        }

        return column;
    }

    /// <summary>
    /// Wolfe's minor cycle: moves toward the best weights that sum to one, dropping each member
    /// whose weight reaches zero on the way. Each move corrects the present residual, so it also
    /// refines the last one: that keeps a ridge of 1e-12 from drowning in rounding.
    /// </summary>
    public void Descend()
    {
        int refinements = 0;
        while (refinements < 3)
        {
            double before = Distance;
            int blocking = Move();
            if (blocking >= 0)
            {
                Remove(blocking);
            }
            else if (Distance < before / 32)
            {
                refinements++;
            }
            else
            {
                return;
            }
        }
    }

    private int Length(int columns) => dimension + 1 + (rootRidge > 0 ? columns : 0);

    private void RemoveMembers(double[] column, Span<double> coordinates)
    {
        for (int i = 0; i < Count; i++)
        {
            var reach = column.AsSpan(0, Length(i + 1));
            double overlap = Vectors.Dot(reach, q[i]);
            Vectors.AddScaled(reach, -overlap, q[i]);
            coordinates[i] += overlap;
        }
    }

    /// <summary>
    /// With z = R w and h the row of Q for the sum, the nearest z with h'z = 1 is Q'target plus a
    /// multiple of h. Returns the member whose weight reached zero first, or -1.
    /// </summary>
    private int Move()
    {
        Span<double> along = Count <= 128 ? stackalloc double[Count] : new double[Count];
        double shortfall = residual[dimension], squares = 0;
        for (int i = 0; i < Count; i++)
        {
            along[i] = Vectors.Dot(residual.AsSpan(0, Length(i + 1)), q[i]);
            shortfall -= q[i][dimension] * along[i];
            squares += q[i][dimension] * q[i][dimension];
        }

        for (int i = 0; i < Count; i++)
        {
            along[i] += q[i][dimension] * shortfall / squares;
            step[i] = along[i];
        }

        double length = 1;
        int blocking = -1;
        for (int i = Count - 1; i >= 0; i--)
        {
            step[i] /= r[i][i];
            Vectors.AddScaled(step.AsSpan(0, i), -step[i], r[i]);
            bool reachesZero = step[i] <= 0 && weights[i] + (length * step[i]) <= 0;
            if (Count > 1 && reachesZero)
            {
                length = weights[i] > 0 ? weights[i] / -step[i] : 0;
                blocking = i;
            }
        }

        for (int i = 0; i < Count; i++)
        {
            weights[i] = Math.Max(0, weights[i] + (length * step[i]));
            Vectors.AddScaled(residual.AsSpan(0, Length(i + 1)), -length * along[i], q[i]);
        }

        return blocking;
    }

    /// <summary>Closes the gap in R, and rotates away the entries that this leaves below its diagonal.</summary>
    private void Remove(int position)
    {
        Count--;
        for (int i = position; i < Count; i++)
        {
            members[i] = members[i + 1];
            weights[i] = weights[i + 1];
            double radius = double.Hypot(r[i + 1][i], r[i + 1][i + 1]);
            double cos = r[i + 1][i] / radius;
            double sin = r[i + 1][i + 1] / radius;
            for (int later = i + 1; later <= Count; later++)
            {
                double[] column = r[later];
                double upper = column[i];
                double lower = column[i + 1];
                column[i] = (cos * upper) + (sin * lower);
                column[i + 1] = (cos * lower) - (sin * upper);
            }

            r[i] = r[i + 1];
            Vectors.Rotate(q[i].AsSpan(0, Length(i + 2)), q[i + 1].AsSpan(0, Length(i + 2)), cos, sin);
            DropRidgeRow(q[i], position, i + 2);
        }

        DropRidgeRow(residual, position, Count + 1);
    }

    private void DropRidgeRow(double[] column, int position, int rows)
    {
        if (rootRidge > 0)
        {
            var tail = column.AsSpan(Length(position), rows - position);
            tail[1..].CopyTo(tail);
            tail[^1] = 0;
        }
    }

    private void Grow(int capacity)
    {
        Array.Resize(ref members, capacity);
        Array.Resize(ref weights, capacity);
        Array.Resize(ref step, capacity);
        Array.Resize(ref q, capacity);
        Array.Resize(ref r, capacity);
        Array.Resize(ref residual, Length(capacity));
    }
}
