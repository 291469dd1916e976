using MathNet.Numerics.LinearAlgebra;

namespace Pupl.Estimation.Tests.Solvers;

/// <summary>Simplex least squares by trying every support. For a handful of points.</summary>
internal static class PlainSimplex
{
    /// <param name="points">A row for each point.</param>
    public static Vector<double> Solve(Matrix<double> points, Vector<double> target, bool intercept = false, double ridge = 0)
    {
        var gaps = Matrix<double>.Build.DenseOfRowVectors(points.EnumerateRows().Select(
            point => point - target - (intercept ? (point - target).Average() : 0)));
        var gram = gaps.TransposeAndMultiply(gaps) + (ridge * Matrix<double>.Build.DenseIdentity(points.RowCount));
        var (best, least) = (Vector<double>.Build.Dense(points.RowCount), double.PositiveInfinity);
        for (int mask = 1; mask < 1 << points.RowCount; mask++)
        {
            int[] support = [.. Enumerable.Range(0, points.RowCount).Where(j => ((mask >> j) & 1) == 1)];
            int n = support.Length;
            var system = Matrix<double>.Build.Dense(n + 1, n + 1, (a, b) =>
                a < n && b < n ? gram[support[a], support[b]] : a == b ? 0 : 1);
            var solution = system.Solve(Vector<double>.Build.Dense(n + 1, a => a == n ? 1 : 0));
            var weights =
                Vector<double>.Build.Dense(points.RowCount, j => Array.IndexOf(support, j) is >= 0 and int a ? solution[a] : 0);
            if (weights.All(weight => weight >= 0) && Math.Abs(weights.Sum() - 1) < 1e-9 && weights * gram * weights < least)
            {
                (best, least) = (weights, weights * gram * weights);
            }
        }

        return best;
    }
}
