using Pupl.Estimation.Numerics;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>The weighted problem of <see cref="Trop"/> for some units that start together.</summary>
internal sealed class TropBlock
{
    /// <summary>No weight falls below e to this power, so that every cell keeps its effects identified.</summary>
    private const double LeastLogWeight = -200;

    private readonly Matrix values;
    private readonly int adoption;

    /// <param name="values">The treated units first, with NaN in the cells that are not known.</param>
    public TropBlock(Matrix values, int treated, int adoption)
    {
        this.values = values;
        this.adoption = adoption;
        double[] mean = Array.ConvertAll(Indices.Range(adoption), t => Indices.Range(treated)
            .Select(i => values[i, t])
            .Where(value => !double.IsNaN(value))
            .DefaultIfEmpty(double.NaN)
            .Average());
        Distances = Array.ConvertAll(Indices.Range(values.Rows), i =>
        {
            double[] gaps = values.Row(i)[..adoption].ToArray();
            Vectors.AddScaled(gaps, -1, mean);
            return Panels.ResidualScale.Rms(gaps);
        });

        // A unit that shares no period with the treated counts as the farthest.
        double farthest = Vectors.MaxAbs(Distances);
        Distances = Array.ConvertAll(Distances, distance => double.IsNaN(distance) ? farthest : distance);
    }

    public double[] Distances { get; }

    public double[] UnitWeights(double lambda) =>
        Array.ConvertAll(Distances, distance => Weight(lambda * distance));

    public double[] PeriodWeights(double lambda) => Array.ConvertAll(
        Indices.Range(values.Columns), t => Weight(lambda * Math.Abs(t - ((adoption + values.Columns) / 2.0))));

    public WeightedCompletion Problem(double unitLambda, double timeLambda) =>
        new(values, UnitWeights(unitLambda), PeriodWeights(timeLambda));

    /// <summary>
    /// A unit's path from the period effects and factors. The nuclear norm is the least of
    /// (|A|^2 + |B|^2) / 2 over all L = A B', so its loadings are a ridge regression.
    /// </summary>
    /// <param name="weights">Of its cells, over all periods.</param>
    public static PathFit Regression(WeightedFit fit, double penalty, double[] weights, int[] periods)
    {
        double total = periods.Sum(t => weights[t]);
        var centred = fit.Factors.Clone();
        var weighted = new Matrix(centred.Rows, periods.Length);
        for (int j = 0; j < centred.Rows; j++)
        {
            Vectors.Shift(centred.Row(j), -periods.Sum(t => weights[t] * centred[j, t]) / total);
            for (int k = 0; k < periods.Length; k++)
            {
                weighted[j, k] = weights[periods[k]] * centred[j, periods[k]];
            }
        }

        var normal = Products.Cross(weighted, centred.TakeColumns(periods), Work.Serial);
        for (int j = 0; j < normal.Rows; j++)
        {
            normal[j, j] = (normal[j, j] * (1 + 1e-12)) + (penalty / 2);
        }

        var factor = Cholesky.TryFactor(normal, 0)!;
        double[] shares = Array.ConvertAll(periods, t => weights[t] / total);
        return (outcome, path) =>
        {
            double[] gaps = UnitByUnit.At(outcome, periods);
            Vectors.AddScaled(gaps, -1, UnitByUnit.At(fit.PeriodEffects, periods));
            double level = Vectors.Dot(shares, gaps);
            Vectors.Shift(gaps, -level);
            double[] loadings = Array.ConvertAll(Indices.Range(centred.Rows), j => Vectors.Dot(weighted.Row(j), gaps));
            factor.Solve(loadings);
            fit.PeriodEffects.CopyTo(path);
            Vectors.Shift(path, level);
            for (int j = 0; j < loadings.Length; j++)
            {
                Vectors.AddScaled(path, loadings[j], centred.Row(j));
            }
        };
    }

    private static double Weight(double decay) => Math.Exp(Math.Max(-decay, LeastLogWeight));
}
