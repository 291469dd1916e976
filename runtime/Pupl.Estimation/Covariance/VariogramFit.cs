using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Covariance;

/// <summary>
/// Learns one <see cref="Variogram"/> from all units, each with a scale of its own. The weights w
/// climb the restricted likelihood by multiplicative steps (Zhou, Hu, Zhou and Lange 2019):
/// <code>
/// w[k] *= sum_i d_i' S^-1 P[k] S^-1 d_i / sum_i tr(S^-1 P[k]),    S = sum_k w[k] P[k]
/// </code>
/// where d_i holds a unit's standardised changes. The steps are few, which shrinks the weights
/// towards equality where the data say little.
/// </summary>
internal static class VariogramFit
{
    private const int Steps = 12;

    /// <summary>The cost is cubic in the periods, so a longer record is cut into stretches.</summary>
    private const int Stretch = 160;

    private const int EnoughRows = 40;
    private const int MostRows = 2000;
    private const int MostPatterns = 200;

    /// <summary>From so many units with the same periods, their mean change is taken out.</summary>
    private const int FewestToCentre = 8;

    /// <param name="errors">A row for each unit and a column for each period, NaN where unknown.</param>
    /// <param name="end">Periods from here on are not read.</param>
    public static Variogram Of(Matrix errors, int end)
    {
        var patterns = Patterns(errors, Math.Min(end, errors.Columns));
        patterns.ForEach(Centre);
        Rescale(patterns, factors: null);
        int season = Seasons.Strongest(
            patterns.ConvertAll(pattern => (pattern.Periods, pattern.Standardised)));
        var weights = new double[Variogram.Components.Length - (season > 0 ? 0 : 2)];
        Array.Fill(weights, 1.0 / weights.Length);
        var parts = patterns.ConvertAll(pattern => Parts(pattern.Periods, weights.Length, season));
        for (int step = 0; step < Steps && patterns.Count > 0; step++)
        {
            var factors = parts.ConvertAll(own => Cholesky.TryFactor(Sum(own, weights))!);
            if (step is 3 or 8)
            {
                Rescale(patterns, factors);
            }

            var seen = new double[weights.Length];
            var expected = new double[weights.Length];
            for (int g = 0; g < patterns.Count; g++)
            {
                AddScores(patterns[g].Standardised, factors[g], parts[g], seen, expected);
            }

            Move(weights, seen, expected, isDamped: step % 3 == 2);
        }

        Vectors.Scale(weights, 1 / weights.Sum());
        return new Variogram(weights, season, errors.Columns);
    }

    private static void Move(double[] weights, double[] seen, double[] expected, bool isDamped)
    {
        if (!(Vectors.MaxAbs(seen) > 0))
        {
            return;
        }

        for (int k = 0; k < weights.Length; k++)
        {
            double ratio = expected[k] > 0 ? Math.Max(0, seen[k]) / expected[k] : 1;
            weights[k] *= isDamped ? Math.Sqrt(ratio) : ratio;
        }

        // The floor keeps the covariance of a perfect trend or season from being singular.
        double floor = 1e-6 * Vectors.MaxAbs(weights);
        for (int k = 0; k < weights.Length; k++)
        {
            weights[k] = Math.Max(weights[k], floor);
        }
    }

    private static void AddScores(
        Matrix changes, Cholesky factor, Matrix[] parts, double[] seen, double[] expected)
    {
        var inverse = factor.Inverse();
        var scores = Products.Multiply(changes, inverse, Work.Serial);
        var squares = Products.ColumnGram(scores, Work.Serial);
        for (int k = 0; k < parts.Length; k++)
        {
            seen[k] += Vectors.Dot(parts[k].Data, squares.Data);
            expected[k] += changes.Rows * Vectors.Dot(parts[k].Data, inverse.Data);
        }
    }

    private static Matrix[] Parts(int[] periods, int count, int season) =>
        Array.ConvertAll(Indices.Range(count), k =>
        {
            var alone = new double[k + 1];
            alone[k] = 1;
            return new Variogram(alone, season, periods[^1] + 1).OfChanges(periods);
        });

    private static Matrix Sum(Matrix[] parts, double[] weights)
    {
        var sum = new Matrix(parts[0].Rows, parts[0].Columns);
        for (int k = 0; k < parts.Length; k++)
        {
            Vectors.AddScaled(sum.Data, weights[k], parts[k].Data);
        }

        return sum;
    }

    /// <summary>Standardises each unit by the size of its changes or, given factors, its innovations.</summary>
    private static void Rescale(List<Pattern> patterns, List<Cholesky>? factors)
    {
        List<double[]> rows = [];
        foreach (var (g, pattern) in patterns.Index())
        {
            for (int i = 0; i < pattern.Changes.Rows; i++)
            {
                rows.Add(pattern.Changes.Row(i).ToArray());
                factors?[g].SolveLower(rows[^1]);
            }
        }

        var scales = new UnitScales(
            [.. rows.Select(row => UnitScales.MeanSquare(row))],
            rows.Sum(row => row.Length) / (double)rows.Count);
        int next = 0;
        foreach (var pattern in patterns)
        {
            pattern.Changes.Data.CopyTo(pattern.Standardised.Data, 0);
            for (int i = 0; i < pattern.Changes.Rows; i++)
            {
                Vectors.Scale(pattern.Standardised.Row(i), 1 / scales.Scale(rows[next++]));
            }
        }
    }

    /// <summary>Takes out the mean change, in which each unit counts by its precision.</summary>
    private static void Centre(Pattern pattern)
    {
        var changes = pattern.Changes;
        for (int pass = 0; pass < 2 && changes.Rows >= FewestToCentre; pass++)
        {
            var scales = UnitScales.Of(changes);
            var mean = new double[changes.Columns];
            double total = 0;
            for (int i = 0; i < changes.Rows; i++)
            {
                double precision = pass == 0 ? 1 : Math.Pow(scales.Scale(changes.Row(i)), -2);
                Vectors.AddScaled(mean, precision, changes.Row(i));
                total += precision;
            }

            for (int i = 0; i < changes.Rows; i++)
            {
                Vectors.AddScaled(changes.Row(i), -1 / total, mean);
            }
        }
    }

    /// <summary>
    /// The patterns of periods that hold the most data, until they hold most of it or their cost
    /// passes that of two full stretches.
    /// </summary>
    private static List<Pattern> Patterns(Matrix errors, int end)
    {
        var groups = Stretches(errors, end)
            .OrderByDescending(group => (long)group.Value.Count * (group.Key.Length - 1))
            .ToList();
        long all = groups.Sum(group => (long)group.Value.Count * (group.Key.Length - 1));
        List<Pattern> patterns = [];
        long taken = 0;
        double cost = 0;
        foreach (var (periods, starts) in groups.Take(MostPatterns))
        {
            int count = Math.Min(starts.Count, MostRows);
            var changes = new Matrix(count, periods.Length - 1);
            for (int i = 0; i < count; i++)
            {
                var row = errors.Data.AsSpan(starts[(int)((long)i * starts.Count / count)]);
                for (int k = 0; k < changes.Columns; k++)
                {
                    changes[i, k] = row[periods[k + 1]] - row[periods[k]];
                }
            }

            patterns.Add(new Pattern(periods, changes, changes.Clone()));
            taken += (long)starts.Count * changes.Columns;
            cost += Math.Pow(periods.Length, 3);
            if (taken >= 0.75 * all || cost >= 2 * Math.Pow(Stretch, 3))
            {
                break;
            }
        }

        return patterns;
    }

    /// <summary>For each pattern of periods within a stretch, where its stretches start in the data.</summary>
    private static Dictionary<int[], List<int>> Stretches(Matrix errors, int end)
    {
        var groups = new Dictionary<int[], List<int>>(Indices.Comparer);
        int rows = 0;
        for (int stop = end; stop > 1 && rows < EnoughRows; stop -= Stretch)
        {
            int first = Math.Max(0, stop - Stretch);
            for (int i = 0; i < errors.Rows; i++)
            {
                int start = (i * errors.Columns) + first;
                int[] periods = Indices.Where(stop - first, t => !double.IsNaN(errors.Data[start + t]));
                if (periods.Length > 1)
                {
                    groups.TryAdd(periods, []);
                    groups[periods].Add(start);
                    rows++;
                }
            }
        }

        return groups;
    }

    /// <summary>Units with the same periods, and a row of changes for each.</summary>
    private sealed record Pattern(int[] Periods, Matrix Changes, Matrix Standardised);
}
