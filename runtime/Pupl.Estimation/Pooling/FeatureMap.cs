using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// Turns a unit's standardised innovations into features, whose inner products are a kernel. The
/// linear kernel says that units which moved alike will miss alike, in proportion. The local one,
/// <code>
/// k(a, b) = 1.5 exp(-|a - b|^2 / (1.5 median |a - b|^2))
/// </code>
/// says so only of near neighbours. Its features are those of Williams and Seeger (2001), which are
/// exact where every donor is a landmark.
/// </summary>
internal sealed class FeatureMap
{
    private const double Height = 1.5;
    private const double Width = 1.5;

    /// <summary>Keeps the landmarks' kernel invertible when two of them are the same.</summary>
    private const double Jitter = 1e-4;

    private readonly double[] weights;
    private readonly Matrix? landmarks;
    private readonly Cholesky? factor;
    private readonly double bandwidth;

    /// <summary>The features of the donors' common shock, which the constant takes.</summary>
    private readonly double[] common;

    /// <param name="innovations">A row for each donor.</param>
    /// <param name="features">The donors', orthogonal to the block's constant.</param>
    public FeatureMap(Block block, Matrix innovations, double memory, bool isLocal, out Matrix features)
    {
        weights = block.Recency(memory);
        var weighted = innovations.Clone();
        for (int j = 0; j < weighted.Rows; j++)
        {
            Weigh(weighted.Row(j));
        }

        // The donors' kernel with themselves is 1 on average.
        double size = Vectors.Norm(weighted.Data) / Math.Sqrt(block.Count);
        Size = size > 0 ? size : 1;
        Vectors.Scale(weights, 1 / Size);
        Vectors.Scale(weighted.Data, 1 / Size);
        features = weighted;
        if (isLocal && size > 0)
        {
            int count = block.Count switch { <= 128 => block.Count, <= 5000 => 64, _ => 24 };
            landmarks = weighted.TakeRows(Indices.Spaced(Indices.Range(block.Count), count));
            (bandwidth, factor) = Factor(landmarks);
            features = new Matrix(block.Count, count);
            for (int j = 0; j < block.Count; j++)
            {
                Localise(weighted.Row(j)).CopyTo(features.Row(j));
            }
        }

        common = new double[features.Columns];
        if (landmarks is not null)
        {
            TakeOutConstant(block, features);
        }
    }

    /// <summary>What the weighted innovations were divided by.</summary>
    public double Size { get; }

    /// <param name="innovations">Over the unit's scale.</param>
    public double[] Of(ReadOnlySpan<double> innovations, double scale)
    {
        double[] features = innovations.ToArray();
        Weigh(features);
        if (landmarks is null)
        {
            return features;
        }

        features = Localise(features);
        Vectors.AddScaled(features, -1 / scale, common);
        return features;
    }

    private void Weigh(Span<double> innovations)
    {
        for (int k = 0; k < weights.Length; k++)
        {
            innovations[k] *= weights[k];
        }
    }

    private void TakeOutConstant(Block block, Matrix features)
    {
        for (int j = 0; j < block.Count; j++)
        {
            Vectors.AddScaled(common, block.Constant[j], features.Row(j));
        }

        for (int j = 0; j < block.Count; j++)
        {
            Vectors.AddScaled(features.Row(j), -block.Constant[j], common);
        }

        Vectors.Scale(common, 1 / block.ConstantLength);
    }

    private double[] Localise(ReadOnlySpan<double> weighted)
    {
        var features = new double[landmarks!.Rows];
        for (int l = 0; l < features.Length; l++)
        {
            features[l] = Height * Math.Exp(-SquaredDistance(weighted, landmarks.Row(l)) / bandwidth);
        }

        factor!.SolveLower(features);
        return features;
    }

    private static (double Bandwidth, Cholesky Factor) Factor(Matrix points)
    {
        var kernel = new Matrix(points.Rows, points.Rows);
        for (int a = 0; a < points.Rows; a++)
        {
            for (int b = 0; b < a; b++)
            {
                kernel[a, b] = kernel[b, a] = SquaredDistance(points.Row(a), points.Row(b));
            }
        }

        double[] sorted = [.. kernel.Data];
        Array.Sort(sorted);
        double bandwidth = Width * Math.Max(sorted[sorted.Length / 2], 1e-3);
        for (int cell = 0; cell < kernel.Data.Length; cell++)
        {
            double jitter = cell % (points.Rows + 1) == 0 ? Jitter : 0;
            kernel.Data[cell] = (Height * Math.Exp(-kernel.Data[cell] / bandwidth)) + jitter;
        }

        return (bandwidth, Cholesky.TryFactor(kernel)!);
    }

    private static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int k = 0; k < a.Length; k++)
        {
            sum += (a[k] - b[k]) * (a[k] - b[k]);
        }

        return sum;
    }
}
