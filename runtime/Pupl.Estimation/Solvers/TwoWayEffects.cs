using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>
/// Minimises sum(w_it (y_it - a_i - d_t)^2) over the known cells of a matrix that has one in every row
/// and column, by conjugate gradients (Hestenes and Stiefel 1952) with the a_i solved out.
/// </summary>
internal sealed class TwoWayEffects
{
    private readonly CellPattern pattern;
    private readonly Matrix? weights;

    // By column and by row: how many cells are known, or their total weight.
    private readonly double[] counts;
    private readonly double[] rowCounts;

    // One column of each connected group has its effect held at zero.
    private readonly int[] pinned;

    /// <param name="weights">Of each cell's square, and zero in those that are missing; null for equal ones.</param>
    public TwoWayEffects(CellPattern pattern, int[] columnGroups, Matrix? weights = null)
    {
        this.pattern = pattern;
        this.weights = weights;
        counts = new double[pattern.Columns];
        for (int i = 0; i < pattern.Rows; i++)
        {
            pattern.Spread(i, 1, counts);
        }

        CellPattern.Settle(counts);
        rowCounts = new double[pattern.Rows];
        if (weights is not null)
        {
            Array.Clear(counts);
        }

        for (int i = 0; i < pattern.Rows; i++)
        {
            rowCounts[i] = weights is null ? pattern.Count(i) : Vectors.Mean(weights.Row(i)) * pattern.Columns;
            if (weights is not null)
            {
                Vectors.AddScaled(counts, 1, weights.Row(i));
            }
        }

        bool IsFirstOfGroup(int t) => Array.IndexOf(columnGroups, columnGroups[t]) == t;
        pinned = Indices.Where(pattern.Columns, IsFirstOfGroup);
    }

    /// <summary>Demeans the rows and then the columns of a complete matrix, and returns the column effects.</summary>
    public static double[] DoubleDemean(Matrix values)
    {
        var effects = new double[values.Columns];
        for (int i = 0; i < values.Rows; i++)
        {
            Vectors.Center(values.Row(i));
            Vectors.AddScaled(effects, 1, values.Row(i));
        }

        Vectors.Scale(effects, 1.0 / values.Rows);
        for (int i = 0; i < values.Rows; i++)
        {
            Vectors.AddScaled(values.Row(i), -1, effects);
        }

        return effects;
    }

    /// <summary>Replaces the known cells by their residuals and the others by zero, and returns the column effects.</summary>
    public double[] Remove(Matrix values)
    {
        if (pattern.Missing == 0 && weights is null)
        {
            return DoubleDemean(values);
        }

        var effects = new double[pattern.Columns];
        double[] sums = SubtractAndCenter(values, new double[pattern.Columns]);

        // The second round removes what the first one's rounding left of effects far larger than the residuals.
        for (int round = 0; round < 2; round++)
        {
            double[] step = SolveForColumns(sums);
            Vectors.AddScaled(effects, 1, step);
            sums = SubtractAndCenter(values, step);
        }

        return effects;
    }

    /// <summary>The length of the part of some residuals that row and column effects would still explain, each alone.</summary>
    /// <param name="residuals">Times their weights.</param>
    public double Gradient(Matrix residuals)
    {
        var sums = new double[pattern.Columns];
        double square = 0;
        for (int i = 0; i < pattern.Rows; i++)
        {
            Vectors.AddScaled(sums, 1, residuals.Row(i));
            double rowSum = Vectors.Mean(residuals.Row(i)) * pattern.Columns;
            square += Math.Pow(rowSum, 2) / rowCounts[i];
        }

        for (int t = 0; t < sums.Length; t++)
        {
            square += sums[t] * sums[t] / counts[t];
        }

        return Math.Sqrt(square);
    }

    /// <summary>Returns the column sums of what is left.</summary>
    private double[] SubtractAndCenter(Matrix values, double[] columnEffects)
    {
        var sums = new double[pattern.Columns];
        for (int i = 0; i < pattern.Rows; i++)
        {
            var row = values.Row(i);
            Vectors.AddScaled(row, -1, columnEffects);
            pattern.ClearMissing(i, row);
            double total = weights is null ? Vectors.Mean(row) * pattern.Columns : Vectors.Dot(weights.Row(i), row);
            double knownMean = total / rowCounts[i];
            Vectors.Shift(row, -knownMean);
            pattern.ClearMissing(i, row);
            if (weights is null)
            {
                Vectors.AddScaled(sums, 1, row);
                continue;
            }

            for (int t = 0; t < sums.Length; t++)
            {
                sums[t] += weights[i, t] * row[t];
            }
        }

        return sums;
    }

    /// <summary>
    /// Conjugate gradients on the normal equations, preconditioned by the columns' counts. Without
    /// weights a step never visits the cells.
    /// </summary>
    public double[] SolveForColumns(double[] residual)
    {
        int size = pattern.Columns;
        var solution = new double[size];
        var direction = new double[size];
        var scaled = new double[size];
        var image = new double[size];
        var totals = new double[size + 1];
        double previous = 0, first = 0;
        for (int step = 0; step < 100 + (10 * size); step++)
        {
            foreach (int t in pinned)
            {
                residual[t] = 0;
            }

            for (int t = 0; t < size; t++)
            {
                scaled[t] = residual[t] / counts[t];
            }

            double square = Vectors.Dot(residual, scaled);
            first = step == 0 ? square : first;
            if (square <= 1e-24 * first)
            {
                break;
            }

            Vectors.Scale(direction, step == 0 ? 0 : square / previous);
            Vectors.AddScaled(direction, 1, scaled);
            MultiplyNormal(direction, totals, image);
            double length = square / Vectors.Dot(direction, image);
            Vectors.AddScaled(solution, length, direction);
            Vectors.AddScaled(residual, -length, image);
            previous = square;
        }

        return solution;
    }

    /// <summary>image_t = the sum, over rows i known at t, of effects_t less its mean in row i.</summary>
    private void MultiplyNormal(double[] effects, double[] totals, double[] image)
    {
        CellPattern.Accumulate(effects, totals);
        Array.Clear(image);
        for (int i = 0; i < pattern.Rows; i++)
        {
            if (weights is null)
            {
                pattern.Spread(i, -pattern.Sum(i, totals) / pattern.Count(i), image);
            }
            else
            {
                Vectors.AddScaled(image, -Vectors.Dot(weights.Row(i), effects) / rowCounts[i], weights.Row(i));
            }
        }

        if (weights is null)
        {
            CellPattern.Settle(image);
        }

        for (int t = 0; t < image.Length; t++)
        {
            image[t] += counts[t] * effects[t];
        }
    }
}
