using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// The synthetic control of Abadie, Diamond and Hainmueller (2010) on a block's known periods,
/// corrected by an iterated AR(1) of its residuals. Unlike the other predictors it matches levels.
/// </summary>
internal sealed class SimplexControl : IPredictor
{
    /// <summary>Far more donors than periods match any unit perfectly, and at great cost.</summary>
    private const int MostDonors = 300;

    private readonly Block block;
    private readonly Matrix paths;
    private readonly SimplexProblem problem;

    public SimplexControl(Block block, Work work)
    {
        this.block = block;
        paths = block.Paths.Clone();
        for (int j = 0; j < block.Count; j++)
        {
            Vectors.Scale(paths.Row(j), block.Scales[j]);
        }

        problem = new SimplexProblem(paths.TakeColumns(block.Known));
        Errors = new Matrix(block.Count, block.Wanted.Length);
        work.For(block.Count, j =>
        {
            var prediction = new Prediction(block);
            Predict(paths.Row(j), prediction, excluded: j);
            for (int h = 0; h < block.Wanted.Length; h++)
            {
                Errors[j, h] = (paths[j, block.Wanted[h]] - prediction.Values[h]) / block.Scales[j];
            }
        });
    }

    public Matrix Errors { get; }

    public static bool Suits(Block block) => block.Count <= MostDonors && block.Known.Length >= 3;

    public void Predict(double[] series, Prediction prediction) => Predict(series, prediction, -1);

    private void Predict(ReadOnlySpan<double> series, Prediction prediction, int excluded)
    {
        var target = new double[block.Known.Length];
        Vectors.Gather(series, block.Known, target);
        var solution = problem.Solve(target, null, excluded);
        var path = new double[series.Length];
        solution.Combine(paths, path);
        Vectors.AddScaled(prediction.Path, 1, path);
        double[] residuals = Matrix.Filled(1, series.Length, double.NaN).Data;
        foreach (int t in block.Known)
        {
            residuals[t] = series[t] - path[t];
        }

        double rho = Autoregression.Fit(residuals, 1).Coefficients[0];
        foreach (var (h, t) in block.Wanted.Index())
        {
            prediction.Values[h] += path[t] + Between(residuals, t, rho);
        }

        for (int k = 0; k < solution.Count && prediction.Weights.Length > 0; k++)
        {
            int donor = solution.Members[k];
            prediction.Weights[donor] += solution.Weights[k] * block.Scales[donor];
        }
    }

    /// <summary>An AR(1)'s mean, given its nearest known value on each side.</summary>
    private double Between(double[] residuals, int period, double rho)
    {
        int[] known = block.Known;
        int next = ~Array.BinarySearch(known, period);
        rho = Math.Clamp(rho, -Ar1.Bound, Ar1.Bound);
        double a = next > 0 ? Math.Pow(rho, period - known[next - 1]) : 0;
        double b = next < known.Length ? Math.Pow(rho, known[next] - period) : 0;
        double before = next > 0 ? a * (1 - (b * b)) * residuals[known[next - 1]] : 0;
        double after = next < known.Length ? b * (1 - (a * a)) * residuals[known[next]] : 0;
        return (before + after) / (1 - (a * a * b * b));
    }
}
