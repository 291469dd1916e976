using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The correlations C of units' shocks v, each pair over the periods P that both have:
/// <code>
/// C[i,j] = sum_P v[i] v[j] / sqrt(sum_P v[i]^2 sum_P v[j]^2)
/// </code>
/// Units that have the same periods form a group. For two groups P is fixed, so a sum over their
/// pairs is the product of a sum over each, and C is never built. The cost is that of units times
/// groups. For one thread.
/// </summary>
internal sealed class ShockCorrelations
{
    /// <summary>So few pairs are summed one by one, which spares building matrices.</summary>
    private const int FewPairs = 64;

    /// <summary>A row for each unit, with zero where it has no shock.</summary>
    private readonly Matrix shocks;

    private readonly Matrix squares;

    /// <summary>A row for each group, with 1 in its periods.</summary>
    private readonly List<double[]> known = [];

    private readonly int[] groupOf;

    /// <summary>One contrast after another is mostly over the same units.</summary>
    private Block? latest;

    /// <param name="byUnit">Over all periods, NaN where there is none; null for a unit without any.</param>
    public ShockCorrelations(double[]?[] byUnit, int periods)
    {
        shocks = new Matrix(byUnit.Length, periods);
        squares = new Matrix(byUnit.Length, periods);
        groupOf = new int[byUnit.Length];
        Dictionary<string, int> groups = [];
        var pattern = new char[periods];
        for (int unit = 0; unit < byUnit.Length; unit++)
        {
            for (int t = 0; t < periods; t++)
            {
                double shock = byUnit[unit]?[t] ?? double.NaN;
                pattern[t] = double.IsNaN(shock) ? '0' : '1';
                shocks[unit, t] = double.IsNaN(shock) ? 0 : shock;
                squares[unit, t] = shocks[unit, t] * shocks[unit, t];
            }

            string key = new(pattern);
            if (groups.TryAdd(key, groups.Count))
            {
                known.Add(Array.ConvertAll(pattern, mark => mark == '1' ? 1.0 : 0));
            }

            groupOf[unit] = groups[key];
        }
    }

    /// <summary>Correlations over unequal periods need not form a covariance matrix.</summary>
    public static double StandardError(double separate, double between)
    {
        double variance = separate + between;
        return Math.Sqrt(variance > 1e-6 * separate ? variance : separate);
    }

    /// <summary>What pairs of units add to a variance: the sum of C[i,j] L[i] . L[j] for i != j.</summary>
    /// <param name="loadings">L: a row for each of the units, and a column for each shock.</param>
    public double Between(int[] units, Matrix loadings)
    {
        int[][] groups = [.. Indices.Range(units.Length)
            .GroupBy(row => groupOf[units[row]])
            .Select(group => group.ToArray())];
        double sum = 0;
        for (int a = 0; a < groups.Length; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                double pairs = (long)groups[a].Length * groups[b].Length <= FewPairs
                    ? OneByOne(units, loadings, groups[a], groups[b])
                    : Pairs(units, loadings, groups[a], groups[b]);
                sum += a == b ? pairs : 2 * pairs;
            }
        }

        return sum;
    }

    private double OneByOne(int[] units, Matrix loadings, int[] left, int[] right)
    {
        double sum = 0;
        foreach (int a in left)
        {
            int i = units[a];
            double own = Vectors.Dot(squares.Row(i), known[groupOf[units[right[0]]]]);
            foreach (int b in right)
            {
                int j = units[b];
                double scale = Math.Sqrt(own * Vectors.Dot(squares.Row(j), known[groupOf[i]]));
                if (a != b && scale > 0)
                {
                    double correlation = Vectors.Dot(shocks.Row(i), shocks.Row(j)) / scale;
                    sum += correlation * Vectors.Dot(loadings.Row(a), loadings.Row(b));
                }
            }
        }

        return sum;
    }

    private double Pairs(int[] units, Matrix loadings, int[] left, int[] right)
    {
        var block = BlockOf(Array.ConvertAll(left, row => units[row]), Array.ConvertAll(right, row => units[row]));
        var leftLoadings = loadings.TakeRows(left);
        var rightLoadings = left == right ? leftLoadings : loadings.TakeRows(right);

        // The sum is a trace of four matrices, and is taken in the cheaper order.
        long byPairs = (long)left.Length * right.Length * (shocks.Columns + loadings.Columns);
        long byPeriods = (long)(left.Length + right.Length) * shocks.Columns * loadings.Columns;
        double sum = byPairs <= byPeriods
            ? Vectors.Dot(block.Correlations, Cross(leftLoadings, rightLoadings))
            : left == right
                ? Vectors.SumOfSquares(Totals(block.OfLeft, leftLoadings))
                : Vectors.Dot(Totals(block.OfLeft, leftLoadings), Totals(block.OfRight, rightLoadings));
        for (int i = 0; left == right && i < left.Length; i++)
        {
            sum -= Vectors.SumOfSquares(block.OfLeft.Row(i)) * Vectors.SumOfSquares(leftLoadings.Row(i));
        }

        return sum;
    }

    private Block BlockOf(int[] left, int[] right)
    {
        if (latest is null || !latest.Left.AsSpan().SequenceEqual(left) || !latest.Right.AsSpan().SequenceEqual(right))
        {
            var ofLeft = Standardised(left, known[groupOf[right[0]]]);
            var ofRight = left[0] == right[0] ? ofLeft : Standardised(right, known[groupOf[left[0]]]);
            latest = new Block(left, right, ofLeft, ofRight);
        }

        return latest;
    }

    private static double[] Cross(Matrix left, Matrix right) =>
        Products.Cross(left, right, Work.Serial).Data;

    private static double[] Totals(Matrix shocks, Matrix loadings) =>
        Products.Multiply(loadings.Transpose(), shocks, Work.Serial).Data;

    /// <summary>The units' shocks in the other group's periods, scaled to unit length.</summary>
    private Matrix Standardised(int[] units, double[] others)
    {
        var standardised = new Matrix(units.Length, shocks.Columns);
        for (int i = 0; i < units.Length; i++)
        {
            var own = shocks.Row(units[i]);
            var row = standardised.Row(i);
            for (int t = 0; t < row.Length; t++)
            {
                row[t] = own[t] * others[t];
            }

            Vectors.Normalize(row);
        }

        return standardised;
    }

    /// <summary>Units of two groups, with their standardised shocks.</summary>
    private sealed record Block(int[] Left, int[] Right, Matrix OfLeft, Matrix OfRight)
    {
        public double[] Correlations => field ??= Cross(OfLeft, OfRight);
    }
}
