using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>A treated unit's prediction in a block, net of the block's centre.</summary>
internal sealed class Prediction(Block block, bool withWeights = false)
{
    /// <summary>For each wanted period.</summary>
    public double[] Values { get; } = new double[block.Wanted.Length];

    /// <summary>The weighted sum of the donors' paths that lies beneath it, over all periods.</summary>
    public double[] Path { get; } = new double[block.Centre.Length];

    /// <summary>Those weights on the standardised paths; empty unless they were asked for.</summary>
    public double[] Weights { get; } = new double[withWeights ? block.Count : 0];

    public void Add(double share, Prediction other)
    {
        Vectors.AddScaled(Values, share, other.Values);
        Vectors.AddScaled(Path, share, other.Path);
        Vectors.AddScaled(Weights, share, other.Weights);
    }
}

/// <summary>A way to predict a block, fitted to its donors alone. Safe to share between threads.</summary>
internal interface IPredictor
{
    /// <summary>
    /// A row for each donor: its errors in the wanted periods when it is left out and predicted like
    /// a treated unit, over its scale.
    /// </summary>
    Matrix Errors { get; }

    /// <param name="series">From <see cref="Block.Centred"/>. Only its known periods are read.</param>
    /// <param name="prediction">Added to.</param>
    void Predict(double[] series, Prediction prediction);
}
