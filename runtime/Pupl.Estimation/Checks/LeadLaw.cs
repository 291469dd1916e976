using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Checks;

/// <summary>Over a cluster's cells, with c the leads' weights on each: c e, c c', and c c' times the cell's variance.</summary>
/// <param name="Share">Of the weight of all units.</param>
internal sealed record ClusterSums(double[] Score, Matrix Gram, Matrix Variance, double Share);

/// <summary>
/// The law of the leads' clustered statistics in this very design, for normal errors. Few or uneven
/// clusters put it far from t and F (Bell and McCaffrey 2002), so it is simulated:
/// <code>
/// u[g] ~ N(0, S[g]),    estimate = sum u[g],    score[g] = u[g] - M[g] estimate
/// </code>
/// where M[g] is the cluster's leverage on the leads. The period effects take its share of the score too.
/// </summary>
internal sealed class LeadLaw
{
    private const int Draws = 3999;

    /// <summary>Only so many clusters are drawn one by one. The rest are small, and steady together.</summary>
    private const int MostDrawn = 100;

    /// <summary>Ascending: for each lead the sizes of its t, and last the Wald statistics.</summary>
    private readonly Matrix statistics;

    public LeadLaw(LeadRegression fit, long seed, Work work)
    {
        int leads = fit.Estimates.Length;
        var inverse = Inverse(Total(fit.Sums.Select(cluster => cluster.Gram), leads));
        List<ClusterSums> bySize = [.. fit.Sums.OrderByDescending(cluster =>
            Enumerable.Range(0, leads).Sum(k => Vectors.Dot(inverse.Row(k), cluster.Variance.Row(k))))];
        var drawn = bySize.Take(MostDrawn).Select(cluster => new Drawn(
            Root(cluster.Variance), Products.Multiply(cluster.Gram, inverse, Work.Serial),
                fit.Factor * (1 - cluster.Share))).ToArray();
        var rest = Total(bySize.Skip(MostDrawn).Select(cluster => cluster.Variance), leads);
        var ofRest = Root(rest);
        statistics = new Matrix(leads + 1, Draws);
        work.For(Draws, draw => Draw(draw, new RandomStream(seed, RandomPurpose.Band, draw + 1), drawn, rest, ofRest));
        for (int k = 0; k <= leads; k++)
        {
            statistics.Row(k).Sort();
        }
    }

    public static void AddOuter(Matrix target, double weight, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < values.Length; k++)
        {
            for (int j = 0; j < values.Length; j++)
            {
                target[k, j] += weight * values[k] * values[j];
            }
        }
    }

    /// <summary>x' C^-1 x; NaN if C is singular.</summary>
    public static double Wald(double[] estimates, Matrix covariance)
    {
        double[] whitened = [.. estimates];
        var root = Cholesky.TryFactor(covariance, 1e-10);
        root?.SolveLower(whitened);
        return root is null ? double.NaN : Vectors.SumOfSquares(whitened);
    }

    /// <summary>The size of one lead's t that leaves this share of the draws below it.</summary>
    public double Critical(int lead, double level) => RankTest.Critical(statistics.Row(lead), level);

    public double P(double wald) => RankTest.P(statistics.Row(statistics.Rows - 1), wald);

    private static Matrix Total(IEnumerable<Matrix> terms, int size)
    {
        var total = new Matrix(size, size);
        foreach (var term in terms)
        {
            Vectors.AddScaled(total.Data, 1, term.Data);
        }

        return total;
    }

    private static Matrix Inverse(Matrix symmetric)
    {
        var root = Root(symmetric);
        var inverse = Matrix.Identity(symmetric.Rows);
        for (int k = 0; k < inverse.Rows; k++)
        {
            Cholesky.SolveInPlace(root.Data, root.Rows, inverse.Row(k));
        }

        return inverse;
    }

    /// <summary>A cluster may bear on fewer directions than there are leads, so the diagonal is raised a little.</summary>
    private static Matrix Root(Matrix symmetric)
    {
        var raised = symmetric.Clone();
        double jitter = 1e-10 * Vectors.MaxAbs(symmetric.Data);
        for (int k = 0; k < raised.Rows; k++)
        {
            raised[k, k] += jitter;
        }

        return Cholesky.TryFactor(raised)?.Lower ?? new Matrix(raised.Rows, raised.Rows);
    }

    private static void AddProduct(Span<double> target, double factor, Matrix matrix, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < target.Length; k++)
        {
            for (int j = 0; j < values.Length; j++)
            {
                target[k] += factor * matrix[k, j] * values[j];
            }
        }
    }

    private void Draw(int draw, RandomStream random, Drawn[] clusters, Matrix rest, Matrix ofRest)
    {
        int leads = rest.Rows;
        var errors = new Matrix(clusters.Length, leads);
        var normals = new Matrix(clusters.Length + 1, leads);
        var estimates = new double[leads];
        random.FillNormal(normals.Data, 1);
        AddProduct(estimates, 1, ofRest, normals.Row(clusters.Length));
        for (int g = 0; g < clusters.Length; g++)
        {
            AddProduct(errors.Row(g), 1, clusters[g].Root, normals.Row(g));
            Vectors.AddScaled(estimates, 1, errors.Row(g));
        }

        var covariance = rest.Clone();
        for (int g = 0; g < clusters.Length; g++)
        {
            AddProduct(errors.Row(g), -1, clusters[g].Leverage, estimates);
            AddOuter(covariance, clusters[g].Factor, errors.Row(g));
        }

        for (int k = 0; k < leads; k++)
        {
            statistics[k, draw] = Math.Abs(estimates[k]) / Math.Sqrt(covariance[k, k]);
        }

        statistics[leads, draw] = double.MinNumber(Wald(estimates, covariance), double.PositiveInfinity);
    }

    private sealed record Drawn(Matrix Root, Matrix Leverage, double Factor);
}
