namespace Pupl.Estimation.Numerics;

/// <summary>
/// Minimises |y - a - X'b|^2 + ridge |b|^2 by QR with column pivoting (Businger and Golub 1965):
/// factor once, then solve for many outcomes, on any thread, without allocating. Collinear regressors
/// get the solution of least norm. Neither the rank nor, by default, that solution depends on their
/// units. MathNet's QR does not pivot, so it cannot give the rank or name the collinear regressors.
/// </summary>
internal sealed class LeastSquares
{
    /// <summary>A regressor is collinear once the others leave less than this share of its length unexplained.</summary>
    private const double RankTolerance = 1e-9;

    /// <summary>Variation below this share of a regressor's level is the rounding of that level.</summary>
    private const double LevelRounding = 1e-14;

    private const double SpanTolerance = 1e-7;

    private readonly double[] lengths, roundings;
    private readonly int[] pivots;

    // The R of QR, with its columns in their first order: row i holds the regressors' coordinates
    // on basis vector i.
    private readonly Matrix coordinates;

    /// <param name="regressors">A row for each regressor and a column for each observation, all finite. Not changed.</param>
    /// <param name="intercept">Adds a constant, by centring. It is never penalised and does not count in the norm.</param>
    /// <param name="rawNorm">Minimises the norm of the coefficients as they are, not of those of unit-length regressors.</param>
    /// <param name="ridge">Adds this times the sum of squared coefficients to the sum of squared residuals.</param>
    /// <param name="roundings">For regressors that were computed, the length of the rounding error that each may carry.</param>
    public LeastSquares(
        Matrix regressors,
        bool intercept = false,
        bool rawNorm = false,
        double ridge = 0,
        double[]? roundings = null)
    {
        int count = regressors.Rows;
        Observations = regressors.Columns;
        HasIntercept = intercept;
        Means = new double[count];
        lengths = new double[count];
        this.roundings = new double[count];

        // A ridge is an extra observation for each regressor.
        var rest = new Matrix(count, Observations + (ridge > 0 ? count : 0));

        // The share of each regressor that must remain for it to be a pivot. At 1 it is out of play.
        var floors = new double[count];
        for (int j = 0; j < count; j++)
        {
            var row = rest.Row(j);
            regressors.Row(j).CopyTo(row);
            if (intercept && Observations > 0)
            {
                Means[j] = Vectors.Center(row[..Observations]);
            }

            if (ridge > 0)
            {
                row[Observations + j] = Math.Sqrt(ridge);
            }

            double length = Vectors.Norm(row);
            double levelRounding = LevelRounding * Math.Abs(Means[j]) * Math.Sqrt(Observations);
            double rounding = Math.Max(levelRounding, roundings?[j] ?? 0);
            bool varies = length > rounding;
            this.roundings[j] = rounding;
            lengths[j] = varies ? length : 0;
            floors[j] = varies ? Math.Max(RankTolerance, rounding / length) : 1;
            Vectors.Scale(row, varies ? 1 / length : 0);
        }

        int most = Math.Max(0, Math.Min(count, rest.Columns - (intercept ? 1 : 0)));
        Basis = new Matrix(most, rest.Columns);
        coordinates = new Matrix(most, count);
        pivots = new int[most];
        Rank = Orthogonalize(rest, floors);
        Inverse = Rank == count ? TriangularInverse() : PseudoInverse(rawNorm);
    }

    public int Observations { get; }

    public bool HasIntercept { get; }

    /// <summary>The regressors' rank, not counting the intercept.</summary>
    public int Rank { get; }

    public bool IsFullRank => Rank == lengths.Length;

    /// <summary>What was taken from each regressor: its mean, or zero without an intercept.</summary>
    public double[] Means { get; }

    /// <summary>Its first <see cref="Rank"/> rows are orthonormal and span the regressors.</summary>
    public Matrix Basis { get; }

    /// <summary>Row i holds the coefficients that produce basis vector i.</summary>
    public Matrix Inverse { get; }

    /// <summary>log det X'X, for the centred regressors that count in the rank.</summary>
    public double LogDeterminant()
    {
        double sum = 0;
        for (int i = 0; i < Rank; i++)
        {
            sum += 2 * Math.Log(coordinates[i, pivots[i]] * lengths[pivots[i]]);
        }

        return sum;
    }

    /// <summary>Fills the slopes and returns the intercept, zero if there is none.</summary>
    public double Solve(ReadOnlySpan<double> outcome, Span<double> coefficients)
    {
        coefficients = coefficients[..lengths.Length];
        coefficients.Clear();
        outcome = outcome[..Observations];
        for (int i = 0; i < Rank; i++)
        {
            Vectors.AddScaled(coefficients, Vectors.Dot(outcome, Basis.Row(i)), Inverse.Row(i));
        }

        return HasIntercept ? Vectors.Mean(outcome) - Vectors.Dot(Means, coefficients) : 0;
    }

    /// <summary>Replaces an outcome by its residuals. Not for a ridge.</summary>
    public void Residualize(Span<double> outcome)
    {
        if (HasIntercept)
        {
            Vectors.Center(outcome);
        }

        for (int i = 0; i < Rank; i++)
        {
            Vectors.AddScaled(outcome, -Vectors.Dot(outcome, Basis.Row(i)), Basis.Row(i));
        }
    }

    /// <summary>The hat matrix's diagonal. A residual over one less its leverage is the error when it is left out.</summary>
    public double Leverage(int observation)
    {
        double sum = HasIntercept ? 1.0 / Observations : 0;
        for (int i = 0; i < Rank; i++)
        {
            sum += Basis[i, observation] * Basis[i, observation];
        }

        return sum;
    }

    /// <summary>Whether all solutions predict the same at these values of the regressors.</summary>
    public bool Identifies(ReadOnlySpan<double> point)
    {
        if (IsFullRank)
        {
            return true;
        }

        var rest = new double[lengths.Length];
        double size = 1 / Math.Sqrt(Math.Max(1, Observations));
        for (int j = 0; j < rest.Length; j++)
        {
            if (lengths[j] == 0 && Math.Abs(point[j] - Means[j]) > 100 * roundings[j])
            {
                return false;
            }

            rest[j] = lengths[j] == 0 ? 0 : (point[j] - Means[j]) / lengths[j];
            size = Math.Max(size, Math.Abs(rest[j]));
        }

        for (int i = 0; i < Rank; i++)
        {
            Vectors.AddScaled(rest, -rest[pivots[i]] / coordinates[i, pivots[i]], coordinates.Row(i));
        }

        return Vectors.MaxAbs(rest) <= SpanTolerance * size;
    }

    /// <summary>
    /// Every regressor whose coefficient is not identified, ascending: the constant ones and all in a dependency.
    /// </summary>
    public int[] Collinear()
    {
        var involved = new bool[lengths.Length];
        var combination = new double[Rank];
        for (int j = 0; j < involved.Length; j++)
        {
            if (Array.IndexOf(pivots, j, 0, Rank) >= 0)
            {
                continue;
            }

            involved[j] = true;
            for (int i = Rank - 1; i >= 0; i--)
            {
                double value = coordinates[i, j];
                for (int later = i + 1; later < Rank; later++)
                {
                    value -= coordinates[i, pivots[later]] * combination[later];
                }

                combination[i] = value / coordinates[i, pivots[i]];
                involved[pivots[i]] |= Math.Abs(combination[i]) > SpanTolerance;
            }
        }

        return Indices.Where(involved.Length, j => involved[j]);
    }

    /// <summary>
    /// Gram-Schmidt on the longest remainder, done twice, which makes it as accurate as
    /// Householder's method. Returns the rank.
    /// </summary>
    private int Orthogonalize(Matrix rest, double[] floors)
    {
        for (int step = 0; step < pivots.Length; step++)
        {
            int pivot = LongestRemainder(rest, floors);
            if (pivot < 0)
            {
                return step;
            }

            var direction = Basis.Row(step);
            rest.Row(pivot).CopyTo(direction);
            if (HasIntercept)
            {
                Vectors.Center(direction[..Observations]);
            }

            for (int i = 0; i < step; i++)
            {
                double overlap = Vectors.Dot(direction, Basis.Row(i));
                Vectors.AddScaled(direction, -overlap, Basis.Row(i));
                coordinates[i, pivot] += overlap;
            }

            pivots[step] = pivot;
            floors[pivot] = 1;
            coordinates[step, pivot] = Vectors.Normalize(direction);
            for (int j = 0; j < rest.Rows; j++)
            {
                if (floors[j] < 1)
                {
                    coordinates[step, j] = Vectors.Dot(rest.Row(j), direction);
                    Vectors.AddScaled(rest.Row(j), -coordinates[step, j], direction);
                }
            }
        }

        return pivots.Length;
    }

    /// <summary>-1 if none is above its floor.</summary>
    private static int LongestRemainder(Matrix rest, double[] floors)
    {
        int pivot = -1;
        double longest = 0;
        for (int j = 0; j < rest.Rows; j++)
        {
            double length = floors[j] < 1 ? Vectors.Norm(rest.Row(j)) : 0;

            // The margin sends ties to the first regressor, whatever the rounding.
            if (length > floors[j] && length > longest * 1.001)
            {
                pivot = j;
                longest = length;
            }
        }

        return pivot;
    }

    private Matrix TriangularInverse()
    {
        var inverse = new Matrix(Rank, Rank);
        for (int i = 0; i < Rank; i++)
        {
            var row = inverse.Row(i);
            row[pivots[i]] = 1 / lengths[pivots[i]];
            for (int earlier = 0; earlier < i; earlier++)
            {
                Vectors.AddScaled(row, -coordinates[earlier, pivots[i]], inverse.Row(earlier));
            }

            Vectors.Scale(row, 1 / coordinates[i, pivots[i]]);
        }

        return inverse;
    }

    /// <summary>With R = L Z, L lower triangular and Z's rows orthonormal, R's pseudo-inverse is Z' over L.</summary>
    private Matrix PseudoInverse(bool rawNorm)
    {
        var inverse = new Matrix(Rank, lengths.Length);
        var lower = new Matrix(Rank, Rank);
        for (int i = 0; i < Rank; i++)
        {
            var row = inverse.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = coordinates[i, j] * (rawNorm ? lengths[j] : 1);
            }

            for (int pass = 0; pass < 2; pass++)
            {
                for (int earlier = 0; earlier < i; earlier++)
                {
                    double overlap = Vectors.Dot(row, inverse.Row(earlier));
                    Vectors.AddScaled(row, -overlap, inverse.Row(earlier));
                    lower[i, earlier] += overlap;
                }
            }

            lower[i, i] = Vectors.Normalize(row);
        }

        for (int i = Rank - 1; i >= 0; i--)
        {
            for (int later = i + 1; later < Rank; later++)
            {
                Vectors.AddScaled(inverse.Row(i), -lower[later, i], inverse.Row(later));
            }

            Vectors.Scale(inverse.Row(i), 1 / lower[i, i]);
        }

        if (rawNorm)
        {
            return inverse;
        }

        for (int i = 0; i < Rank; i++)
        {
            for (int j = 0; j < lengths.Length; j++)
            {
                inverse[i, j] = lengths[j] == 0 ? 0 : inverse[i, j] / lengths[j];
            }
        }

        return inverse;
    }
}
