using System.Runtime.InteropServices;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>
/// Minimises |target - sum(w_j point_j)|^2 + ridge |w|^2 over weights that are not negative and sum
/// to one, exactly, by the active-set method of Wolfe (1976), "Finding the nearest point in a
/// polytope". The members stay affinely independent, so duplicates and more points than coordinates
/// do no harm. Prepared once, then solved for any number of targets on any thread.
/// </summary>
internal sealed class SimplexProblem
{
    /// <summary>A point enters if its gain is more than this share of the products that it was computed from.</summary>
    private const double Rounding = 1e-13;

    private const double Tie = 1e-10;

    /// <summary>So many of the most promising points are tried before all are priced again.</summary>
    private const int ShortlistLength = 48;

    /// <summary>
    /// From so many points, and a ridge of this share of their squared spread, <see cref="SimplexDual"/> is the faster.
    /// </summary>
    private const int DualFromCount = 200;

    private const double DualFromRidge = 1e-3;

    private readonly Matrix points;
    private readonly RowProducts products;
    private readonly double[] centre, lengths;
    private readonly double scale, rootRidge;
    private readonly bool intercept;

    /// <param name="points">
    /// A row for each point, all finite. Taken over and changed: it is centred and scaled to unit size.
    /// </param>
    /// <param name="intercept">Adds a free constant to every coordinate of the weighted sum.</param>
    public SimplexProblem(Matrix points, bool intercept = false, double ridge = 0)
    {
        this.points = points;
        this.intercept = intercept;
        centre = new double[points.Columns];
        lengths = new double[points.Rows];
        for (int j = 0; j < Count; j++)
        {
            if (intercept)
            {
                Vectors.Center(points.Row(j));
            }

            Vectors.AddScaled(centre, 1.0 / Count, points.Row(j));
        }

        for (int j = 0; j < Count; j++)
        {
            Vectors.AddScaled(points.Row(j), -1, centre);
        }

        double spread = Math.Sqrt((Vectors.SumOfSquares(points.Data) / Count) + ridge);
        scale = spread > 0 ? spread : 1;
        rootRidge = Math.Sqrt(ridge) / scale;
        Vectors.Scale(points.Data, 1 / scale);
        for (int j = 0; j < Count; j++)
        {
            lengths[j] = Vectors.Norm(points.Row(j));
        }

        products = new RowProducts(points);
    }

    public int Count => points.Rows;

    /// <summary>Whether the weights reproduce the target but for rounding.</summary>
    public static bool IsPerfect(SimplexBasis solution) => Vectors.Norm(solution.Residual) <= 1e-12;

    /// <param name="start">
    /// A solution to begin from, of this problem or of another with the same points in other coordinates.
    /// </param>
    /// <param name="excluded">A point that gets no weight, or -1.</param>
    /// <param name="overwrite">Moves the start itself, which no one else may hold, and so spares its copy.</param>
    public SimplexBasis Solve(
        ReadOnlySpan<double> target, SimplexBasis? start = null, int excluded = -1, bool overwrite = false)
    {
        double[] aim = Normalized(target);
        if (Count >= DualFromCount && rootRidge * rootRidge >= DualFromRidge)
        {
            return SolveDual(aim, start, excluded);
        }

        var basis = start?.Problem == this && excluded < 0
            ? (overwrite ? start : start.Clone())
            : Rebuild(start, excluded, 0);
        var gains = new double[Count];
        if (basis.Count == 0)
        {
            int nearest = Nearest(aim, excluded, gains);
            basis.TryAdd(nearest, points.Row(nearest), 1);
        }

        basis.Aim(aim, points);
        basis.Descend();
        List<int> shortlist = [];
        for (int round = 0; round < 100 + (10 * Count); round++)
        {
            if (!HasResidual(basis))
            {
                break;
            }

            Shortlist(basis, excluded, shortlist, gains);
            if (!Admit(basis, CollectionsMarshal.AsSpan(shortlist)))
            {
                break;
            }
        }

        return basis;
    }

    /// <summary>
    /// A bound on how far the objective lies above its minimum, relative to the squared spread of
    /// the points and target. It is computed from the weights, and owes nothing to the factorisation.
    /// </summary>
    public double DualityGap(SimplexBasis solution, ReadOnlySpan<double> target)
    {
        double[] residual = Normalized(target);
        double[] weights = solution.AllWeights();
        double size = 1 + Vectors.SumOfSquares(residual);
        for (int i = 0; i < solution.Count; i++)
        {
            Vectors.AddScaled(residual, -solution.Weights[i], points.Row(solution.Members[i]));
        }

        double best = double.NegativeInfinity, mean = 0;
        double ridge = rootRidge * rootRidge;
        double[] pulls = products.With(residual);
        for (int j = 0; j < Count; j++)
        {
            double descent = pulls[j] - (ridge * weights[j]);
            best = Math.Max(best, descent);
            mean += weights[j] * descent;
        }

        return Math.Max(0, 2 * (best - mean) / size);
    }

    /// <summary>
    /// Other weights are optimal too just if some mixture of the points that tie with the members
    /// lies in the members' affine hull: that is, if zero is a mixture of what the members leave of
    /// them. That is a problem of this same kind.
    /// </summary>
    public bool IsUnique(SimplexBasis solution)
    {
        if (rootRidge > 0)
        {
            return true;
        }

        double multiplier = solution.Multiplier(0, points);
        double tolerance = IsPerfect(solution) ? double.PositiveInfinity : Tie * solution.Distance;
        double[] pulls = products.With(solution.Residual);
        bool Ties(int j) => pulls[j] >= multiplier - (tolerance * (1 + lengths[j]));
        double[] weights = solution.AllWeights();
        if (!Array.Exists(Indices.Range(Count), j => weights[j] <= Tie && Ties(j)))
        {
            return true;
        }

        var support = Rebuild(solution, -1, Tie);
        List<double[]> remainders = [];
        var coordinates = new double[support.Count];
        for (int j = 0; j < Count; j++)
        {
            if (!Ties(j) || support.Members.Contains(j))
            {
                continue;
            }

            remainders.Add(support.Remainder(points.Row(j), coordinates));
            if (Vectors.Normalize(remainders[^1]) <= Tie * (1 + lengths[j]))
            {
                return false;
            }
        }

        if (remainders.Count < 2)
        {
            return true;
        }

        var rows = new Matrix(remainders.Count, points.Columns + 1);
        for (int i = 0; i < rows.Rows; i++)
        {
            remainders[i].CopyTo(rows.Row(i));
        }

        return new SimplexProblem(rows).Solve(new double[rows.Columns]).Distance > 1e-8;
    }

    private static bool HasResidual(SimplexBasis basis) => basis.Distance > 1e-14;

    private SimplexBasis SolveDual(double[] aim, SimplexBasis? start, int excluded)
    {
        double[] residual = start?.Problem == this ? start.Residual.ToArray() : new double[aim.Length];
        var dual = new SimplexDual(points, rootRidge * rootRidge, excluded);
        double[] weights = dual.Solve(aim, residual);
        return SimplexBasis.Unfactored(this, weights, residual);
    }

    private double[] Normalized(ReadOnlySpan<double> target)
    {
        double[] aim = target.ToArray();
        if (intercept)
        {
            Vectors.Center(aim);
        }

        Vectors.AddScaled(aim, -1, centre);
        Vectors.Scale(aim, 1 / scale);
        return aim;
    }

    private SimplexBasis Rebuild(SimplexBasis? start, int excluded, double leastWeight)
    {
        var basis = new SimplexBasis(this, points.Columns, rootRidge);
        if (start is null)
        {
            return basis;
        }

        for (int i = 0; i < start.Count; i++)
        {
            if (start.Members[i] != excluded && start.Weights[i] > leastWeight)
            {
                basis.TryAdd(start.Members[i], points.Row(start.Members[i]), start.Weights[i]);
            }
        }

        return basis;
    }

    private int Nearest(double[] aim, int excluded, double[] scratch)
    {
        products.Fill(aim, scratch);
        int nearest = excluded == 0 ? 1 : 0;
        double least = double.PositiveInfinity;
        double margin = Rounding * (1 + Vectors.Norm(aim));
        for (int j = 0; j < Count; j++)
        {
            double distance = (lengths[j] * lengths[j]) - (2 * scratch[j]);
            if (j != excluded && distance < least - margin)
            {
                nearest = j;
                least = distance;
            }
        }

        return nearest;
    }

    /// <summary>Lists the points whose entry would lower the objective, in their own order.</summary>
    private void Shortlist(SimplexBasis basis, int excluded, List<int> shortlist, double[] gains)
    {
        double multiplier = basis.Multiplier(0, points);
        double noise = Noise(basis);
        products.Fill(basis.Residual, gains);
        for (int j = 0; j < gains.Length; j++)
        {
            gains[j] = j == excluded ? 0 : Gain(gains[j], j, multiplier, noise);
        }

        foreach (int member in basis.Members)
        {
            gains[member] = 0;
        }

        double least = Count > 2 * ShortlistLength ? Selection.LeastOfLargest(gains, ShortlistLength) - noise : 0;
        least = Math.Max(least, double.Epsilon);
        shortlist.Clear();
        for (int j = 0; j < gains.Length; j++)
        {
            if (gains[j] >= least)
            {
                shortlist.Add(j);
            }
        }
    }

    /// <summary>Takes in the best of the listed points, each at most once, until none gains. False if none stayed in.</summary>
    private bool Admit(SimplexBasis basis, Span<int> shortlist)
    {
        bool moved = false;
        while (HasResidual(basis))
        {
            double multiplier = basis.Multiplier(0, points);
            double noise = Noise(basis);
            double best = 0;
            int position = -1;
            for (int i = 0; i < shortlist.Length; i++)
            {
                double pull = Vectors.Dot(basis.Residual, points.Row(shortlist[i]));
                double gain = Gain(pull, shortlist[i], multiplier, noise);
                if (gain > best)
                {
                    // The margin sends ties to the first point, whatever the rounding.
                    position = i;
                    best = gain + noise;
                }
            }

            if (position < 0)
            {
                break;
            }

            int entering = shortlist[position];
            shortlist[(position + 1)..].CopyTo(shortlist[position..]);
            shortlist = shortlist[..^1];
            if (basis.TryAdd(entering, points.Row(entering), 0))
            {
                basis.Descend();
                moved |= basis.Members[^1] == entering;
            }
        }

        return moved;
    }

    private double Noise(SimplexBasis basis) =>
        Rounding * basis.Distance * (1 + lengths[basis.Members[0]]);

    /// <param name="pull">The point's product with the residual.</param>
    private double Gain(double pull, int point, double multiplier, double noise) =>
        pull - multiplier - (noise * (1 + lengths[point]));
}
