using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// Proposition 1 of Gonçalves and Ng (2024), with the covariance learnt from the whole panel:
/// <code>
/// prediction = forecast from the unit's own periods + k' (K + lambda I)^-1 (the donors' misses)
/// </code>
/// The first term is the serial one. The second is the cross term, a kernel ridge regression on the
/// innovations. Within each kernel, memory and penalty are averaged by the marginal likelihood of
/// the donors' mean misses.
/// </summary>
internal sealed class PooledBlup : IPredictor
{
    private static readonly double[] Memories = [double.PositiveInfinity, 0.5, 0.15];
    private static readonly double[] Penalties = [0.1, 0.3, 1, 3, 10];

    private readonly Block block;
    private readonly List<Term> terms = [];

    public PooledBlup(Block block, Work work)
    {
        this.block = block;
        Errors = new Matrix(block.Count, block.Wanted.Length);
        if (block.Count == 0)
        {
            return;
        }

        var innovations = block.Innovations(block.Kriging);
        var misses = block.Misses(block.Kriging, innovations);
        var all = new Term[2 * Memories.Length];
        work.For(all.Length, k =>
        {
            bool isLocal = k >= Memories.Length;
            var map = new FeatureMap(block, innovations, Memories[k % Memories.Length], isLocal, out var features);
            all[k] = new Term(map, new RidgePath(block, features, misses, Penalties), new double[Penalties.Length]);
        });
        Weigh(all[..Memories.Length], 0.5);
        Weigh(all[Memories.Length..], 0.5);
        foreach (var term in terms)
        {
            var leftOut = new RidgeErrors(block, term.Ridge, misses);
            for (int j = 0; j < block.Count; j++)
            {
                leftOut.AddErrors(j, term.Shares, Errors.Row(j));
            }
        }
    }

    public Matrix Errors { get; }

    public void Predict(double[] series, Prediction prediction)
    {
        var innovations = new double[block.Kriging.Changes];
        var serial = new double[block.Wanted.Length];
        block.Kriging.Innovations(series, innovations);
        block.Kriging.Forecast(series, innovations, serial);
        Vectors.AddScaled(prediction.Values, 1, serial);
        double scale = block.UnitScales.Scale(innovations);
        Vectors.Scale(innovations, 1 / scale);
        foreach (var (map, ridge, shares) in terms)
        {
            ridge.AddPrediction(ridge.Links(map.Of(innovations, scale)), shares, scale, prediction);
        }
    }

    /// <summary>By the restricted likelihood, with the misses' variance solved out.</summary>
    private void Weigh(Term[] kernel, double total)
    {
        int freedom = block.Count - 1;
        var shares = new Matrix(kernel.Length, Penalties.Length);
        foreach (var (k, term) in kernel.Index())
        {
            for (int p = 0; p < Penalties.Length; p++)
            {
                double size = Shares.Log(Penalties[p] * term.Ridge.MissSquares[p]);
                shares[k, p] = -(term.Ridge.LogDeterminants[p] + (freedom * size)) / 2;
            }
        }

        Shares.FromLogs(shares.Data);
        foreach (var (k, term) in kernel.Index())
        {
            Vectors.AddScaled(term.Shares, total, shares.Row(k));
            if (Vectors.MaxAbs(term.Shares) > 0)
            {
                terms.Add(term);
            }
        }
    }

    private sealed record Term(FeatureMap Map, RidgePath Ridge, double[] Shares);
}
