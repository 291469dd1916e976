using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The variance of a contrast, from each unit's variance V_i in each block b:
/// <code>
/// V = sum_i (1 - rho_b) V_i + | sum_b sqrt(rho_b) (sum_i sqrt(V_i)) d_b |^2
/// </code>
/// The units of a block have the correlation rho_b. What they share is as correlated between blocks
/// as the donors' errors d_b are. For one thread.
/// </summary>
internal sealed class PredictiveVariance
{
    /// <summary>Fewer donors in common cannot show a correlation between blocks.</summary>
    private const int FewestInCommon = 8;

    private readonly PooledImputer imputer;
    private readonly Dictionary<BlockAverage, BlockErrors> errors = [];
    private readonly int units;

    /// <summary>For a block that has no company to measure its own with.</summary>
    private readonly double usualExcess;

    public PredictiveVariance(Imputation imputation, Work work)
    {
        imputer = imputation.Applied.Imputer!;
        units = imputation.Panel.Units.Length;
        var blocks = Array.FindAll(imputer.Blocks, average => average.Block.Wanted.Length > 0);
        var all = new BlockErrors[blocks.Length];
        var inner = all.Length > 1 ? work.Inner : work;
        work.For(all.Length, b => all[b] = new BlockErrors(
            blocks[b], imputer.SourceOf(blocks[b]), imputation.Panel.Treated.Length, inner));
        foreach (var (b, block) in blocks.Index())
        {
            errors[block] = all[b];
        }

        var measured = Array.FindAll(all, block => !double.IsNaN(block.Excess));
        usualExcess = measured.Sum(block => block.Measured * block.Excess)
            / Math.Max(1, measured.Sum(block => block.Measured));
    }

    /// <summary>See <see cref="Procedure.AssumesNoDrift"/>.</summary>
    public bool AssumesNoDrift { get; init; }

    public Variance Of(Contrast contrast) =>
        contrast.Parts is [var only] ? OfUnit(only) : OfSeveral(contrast);

    /// <summary>A unit's errors in its several blocks are taken to move as one.</summary>
    private Variance OfUnit(ContrastPart part)
    {
        double deviation = 0;
        int donors = int.MaxValue;
        double[] directions = [];
        foreach (var average in imputer.Of(part.Unit))
        {
            var block = errors[average];
            if (block.WeightsOf(part) is { } weights)
            {
                deviation += Math.Sqrt(block.Variance(part.Unit, weights, among: 1));
                donors = Math.Min(donors, block.Donors.Length);

                // Directions in different blocks belong to different donors, so a band takes them as unrelated.
                directions = imputer.Of(part.Unit).Count == 1 ? block.Directions(weights) : [];
            }
        }

        return new Variance(deviation * deviation, donors - 1, directions);
    }

    /// <summary>What the donors' own noise adds to a contrast's error, for each unit of the panel.</summary>
    public double[] FromDonors(Contrast contrast) =>
        Combine(Split(contrast, block => block.Baseline).Shared, everyBlock: true);

    private Variance OfSeveral(Contrast contrast)
    {
        var (separate, shared) = Split(contrast, AssumesNoDrift ? block => block.Baseline : Correlation);
        double variance = separate + Vectors.SumOfSquares(Combine(shared, everyBlock: true));
        int donors = shared.Keys.Min(block => block.Donors.Length);
        return new Variance(variance, donors - 1, Combine(shared, everyBlock: false));
    }

    private (double Separate, Dictionary<BlockErrors, SharedPart> Shared) Split(
        Contrast contrast, Func<BlockErrors, double> correlationOf)
    {
        var shared = new Dictionary<BlockErrors, SharedPart>();
        double separate = 0;
        foreach (var part in contrast.Parts)
        {
            double own = 0;
            foreach (var average in imputer.Of(part.Unit))
            {
                var block = errors[average];
                if (block.WeightsOf(part) is not { } weights)
                {
                    continue;
                }

                double deviation = Math.Sqrt(block.Variance(part.Unit, weights, contrast.Parts.Length));
                double correlation = correlationOf(block);
                own += Math.Sqrt(1 - correlation) * deviation;
                if (!shared.TryGetValue(block, out var sum))
                {
                    shared[block] = sum = new SharedPart(new double[weights.Length]);
                }

                sum.Deviation += Math.Sqrt(correlation) * deviation;
                Vectors.AddScaled(sum.Weights, 1, weights);
            }

            separate += own * own;
        }

        return (separate, shared);
    }

    private double Correlation(BlockErrors block) =>
        Math.Clamp(block.Baseline + (double.IsNaN(block.Excess) ? usualExcess : block.Excess), 0, 1);

    /// <summary>The shared parts, as a vector over the panel's units.</summary>
    /// <param name="everyBlock">
    /// Whether to keep to the donors of every block. The others would hide some of the correlation.
    /// </param>
    private double[] Combine(Dictionary<BlockErrors, SharedPart> shared, bool everyBlock)
    {
        var counts = new int[units];
        foreach (var block in shared.Keys)
        {
            Array.ForEach(block.Donors, donor => counts[donor]++);
        }

        bool restricts = everyBlock && counts.AsSpan().Count(shared.Count) >= FewestInCommon;
        var sum = new double[units];
        foreach (var (block, part) in shared)
        {
            double[] directions = [.. block.Directions(part.Weights)];
            for (int j = 0; j < directions.Length && restricts; j++)
            {
                directions[j] = counts[block.Donors[j]] == shared.Count ? directions[j] : 0;
            }

            Vectors.Normalize(directions);
            double size = everyBlock ? part.Deviation : Math.Abs(part.Weights.Sum());
            double sign = Math.Sign(Array.Find(part.Weights, weight => weight != 0));
            for (int j = 0; j < directions.Length; j++)
            {
                sum[block.Donors[j]] += sign * size * directions[j];
            }
        }

        return sum;
    }

    private sealed record SharedPart(double[] Weights)
    {
        public double Deviation { get; set; }
    }
}
