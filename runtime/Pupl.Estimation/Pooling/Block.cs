using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// One problem of prediction: from some periods to others, with donors that are known in both.
/// Every treated unit that has these periods shares it.
/// </summary>
internal sealed class Block
{
    /// <summary>Each known period's distance from the wanted ones, counted in known periods.</summary>
    private readonly int[] distances;

    /// <param name="errors">A row for each unit of the panel, NaN where it is not known untreated.</param>
    public Block(Matrix errors, BlockPlan plan, Variogram pooled)
    {
        (Known, Wanted, Donors, _) = plan;
        Pooled = pooled;
        Paths = errors.TakeRows(Donors);
        for (int j = 0; j < Count; j++)
        {
            Gaps.Fill(Paths.Row(j), Known);
            Gaps.Fill(Paths.Row(j), Wanted);
            Gaps.Fill(Paths.Row(j));
        }

        Centre = new double[errors.Columns];
        Scales = new double[Count];
        Array.Fill(Scales, 1);
        Recentre();
        Kriging = new Kriging(pooled, Known, Wanted);
        var innovations = Innovations(Kriging);
        UnitScales = UnitScales.Of(innovations);
        for (int j = 0; j < Count; j++)
        {
            Scales[j] = UnitScales.Scale(innovations.Row(j));
        }

        Recentre();
        for (int j = 0; j < Count; j++)
        {
            Vectors.Scale(Paths.Row(j), 1 / Scales[j]);
        }

        Constant = Array.ConvertAll(Scales, scale => 1 / scale);
        ConstantLength = Vectors.Normalize(Constant);
        distances = Distances();
    }

    public int[] Known { get; }

    public int[] Wanted { get; }

    /// <summary>As indices into the panel.</summary>
    public int[] Donors { get; }

    public int Count => Donors.Length;

    public Variogram Pooled { get; }

    /// <summary>Under the pooled covariance.</summary>
    public Kriging Kriging { get; }

    /// <summary>The donors' mean path, in which each counts by its precision.</summary>
    public double[] Centre { get; }

    /// <summary>Each donor's path less the centre, over its scale, with its gaps filled.</summary>
    public Matrix Paths { get; }

    public double[] Scales { get; }

    public UnitScales UnitScales { get; }

    /// <summary>What a shock common to all donors adds to their standardised paths, at unit length.</summary>
    public double[] Constant { get; }

    /// <summary>The length that it had.</summary>
    public double ConstantLength { get; }

    /// <summary>A unit's series less the centre, with the gaps among its known periods filled.</summary>
    public double[] Centred(ReadOnlySpan<double> series)
    {
        double[] centred = series.ToArray();
        Gaps.Fill(centred, Known);
        Vectors.AddScaled(centred, -1, Centre);
        return centred;
    }

    /// <summary>A row for each donor.</summary>
    public Matrix Innovations(Kriging kriging)
    {
        var innovations = new Matrix(Count, kriging.Changes);
        for (int j = 0; j < Count; j++)
        {
            kriging.Innovations(Paths.Row(j), innovations.Row(j));
        }

        return innovations;
    }

    /// <summary>What each donor's own known periods fail to predict of its wanted ones.</summary>
    public Matrix Misses(Kriging kriging, Matrix innovations)
    {
        var misses = new Matrix(Count, Wanted.Length);
        for (int j = 0; j < Count; j++)
        {
            kriging.Forecast(Paths.Row(j), innovations.Row(j), misses.Row(j));
            for (int h = 0; h < Wanted.Length; h++)
            {
                misses[j, h] = Paths[j, Wanted[h]] - misses[j, h];
            }
        }

        return misses;
    }

    /// <summary>
    /// The root of each innovation's weight, which falls with its distance from the wanted periods.
    /// </summary>
    /// <param name="memory">The share of the known periods over which the weight falls by e.</param>
    public double[] Recency(double memory) => Array.ConvertAll(
        distances, distance => Math.Exp(-distance / (2 * memory * distances.Length)));

    private int[] Distances()
    {
        // The k-th innovation lies between the known periods k and k + 1.
        int[] edges = Wanted.Length == 0
            ? [Known.Length]
            : [.. Wanted.Select(t => ~Array.BinarySearch(Known, t)).Distinct()];
        return Array.ConvertAll(Indices.Range(Known.Length - 1), k =>
            edges.Min(edge => Math.Max(0, edge > k ? edge - k - 2 : k - edge)));
    }

    private void Recentre()
    {
        var mean = new double[Centre.Length];
        double total = Scales.Sum(scale => 1 / (scale * scale));
        for (int j = 0; j < Count; j++)
        {
            Vectors.AddScaled(mean, 1 / (Scales[j] * Scales[j] * total), Paths.Row(j));
        }

        for (int j = 0; j < Count; j++)
        {
            Vectors.AddScaled(Paths.Row(j), -1, mean);
        }

        Vectors.AddScaled(Centre, 1, mean);
    }
}
