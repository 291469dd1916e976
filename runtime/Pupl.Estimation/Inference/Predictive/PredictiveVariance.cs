using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The variance of a contrast, from each unit's variance V_i, and S_b = sum_i sqrt(V_i) in each block:
/// <code>
/// V = sum_i (1 - r_b) V_i + sum_b (r_b - c_b) S_b^2 + | sum_b sqrt(c_b) S_b d_b |^2
/// </code>
/// The units of a block have the correlation r_b, of which they share c_b with other cohorts. That
/// part is as correlated between blocks as the donors' errors d_b are. For one thread.
/// </summary>
internal sealed class PredictiveVariance
{
    /// <summary>Fewer donors in common cannot show a correlation between blocks.</summary>
    private const int FewestInCommon = 8;

    private readonly PooledImputer imputer;
    private readonly Dictionary<BlockAverage, BlockErrors> errors = [];
    private readonly Matrix[] slopeErrors;
    private readonly int units;
    private readonly bool isIndependent;

    /// <summary>The correlation between cohorts beyond the baseline; NaN if no pair shows it.</summary>
    private readonly double between;

    /// <param name="isIndependent">Whether the treated units are taken to share nothing but their donors.</param>
    public PredictiveVariance(Imputation imputation, Work work, bool isIndependent = false)
    {
        this.isIndependent = isIndependent;
        imputer = imputation.Applied.Imputer!;
        slopeErrors = imputation.Fit.Pooled?.SlopeErrors ?? [];
        units = imputation.Panel.Units.Length;
        var blocks = Array.FindAll(imputer.Blocks, average => average.Block.Wanted.Length > 0);
        var all = new BlockErrors[blocks.Length];
        var inner = all.Length > 1 ? work.Inner : work;
        work.For(all.Length, b => all[b] = new BlockErrors(
            blocks[b], imputer.SourceOf(blocks[b]), imputation.Panel.Treated.Length, inner), "Judging each unit's record");
        foreach (var (b, block) in blocks.Index())
        {
            errors[block] = all[b];
        }

        var measured = Array.FindAll(all, block => !double.IsNaN(block.Between));
        between = measured.Sum(block => block.Pairs * block.Between) / measured.Sum(block => block.Pairs);
    }

    public Variance Of(Contrast contrast)
    {
        var variance = contrast.Parts is [var only] ? OfUnit(only) : OfSeveral(contrast);
        return variance with { Value = variance.Value + slopeErrors.Sum(moved => Math.Pow(contrast.Of(moved), 2)) };
    }

    /// <summary>What the donors' own noise adds to a contrast's error, for each unit of the panel.</summary>
    public double[] FromDonors(Contrast contrast) =>
        Combine(Split(contrast).Shared, (block, part) => Math.Sqrt(block.Baseline) * part.Deviation);

    /// <summary>A unit's errors in its several blocks are taken to move as one.</summary>
    private Variance OfUnit(ContrastPart part)
    {
        double deviation = 0;
        int donors = int.MaxValue;
        double[] directions = [];
        foreach (var (block, weights) in BlocksOf(part))
        {
            deviation += Math.Sqrt(block.Variance(part.Unit, weights, among: 1));
            donors = Math.Min(donors, block.Donors.Length);

            // Directions in different blocks belong to different donors, so a band takes them as unrelated.
            directions = imputer.Of(part.Unit).Count == 1 ? block.Directions(weights) : [];
        }

        return new Variance(deviation * deviation, donors - 1, directions);
    }

    private Variance OfSeveral(Contrast contrast)
    {
        var (separate, shared) = Split(contrast);
        double ofCohorts = shared.GroupBy(pair => pair.Key.Targets).Sum(cohort => Math.Pow(
            cohort.Sum(pair => Math.Sqrt(Within(pair.Key) - Common(pair.Key)) * pair.Value.Deviation), 2));
        double[] common = Combine(shared, (block, part) => Math.Sqrt(Common(block)) * part.Deviation);
        int donors = shared.Keys.Min(block => block.Donors.Length);
        return new Variance(
            separate + ofCohorts + Vectors.SumOfSquares(common),
            donors - 1,
            Combine(shared, (_, part) => Math.Abs(part.Weights.Sum()), keepsToCommon: false));
    }

    /// <summary>Where no pair shows it, cohorts are taken to share what their own units do.</summary>
    private double Common(BlockErrors block) => Correlation(block, double.IsNaN(between) ? block.Within : between);

    private double Within(BlockErrors block) => Math.Max(Common(block), Correlation(block, block.Within));

    private double Correlation(BlockErrors block, double excess) =>
        Math.Clamp(block.Baseline + (double.IsNaN(excess) || isIndependent ? 0 : excess), 0, 1);

    private IEnumerable<(BlockErrors Block, double[] Weights)> BlocksOf(ContrastPart part)
    {
        foreach (var average in imputer.Of(part.Unit))
        {
            if (errors[average].WeightsOf(part) is { } weights)
            {
                yield return (errors[average], weights);
            }
        }
    }

    private (double Separate, Dictionary<BlockErrors, SharedPart> Shared) Split(Contrast contrast)
    {
        var shared = new Dictionary<BlockErrors, SharedPart>();
        double separate = 0;
        foreach (var part in contrast.Parts)
        {
            double own = 0;
            foreach (var (block, weights) in BlocksOf(part))
            {
                double deviation = Math.Sqrt(block.Variance(part.Unit, weights, contrast.Parts.Length));
                own += Math.Sqrt(1 - Within(block)) * deviation;
                if (!shared.TryGetValue(block, out var sum))
                {
                    shared[block] = sum = new SharedPart(new double[weights.Length]);
                }

                sum.Deviation += deviation;
                Vectors.AddScaled(sum.Weights, 1, weights);
            }

            separate += own * own;
        }

        return (separate, shared);
    }

    /// <summary>The sum of the blocks' directions at given lengths, as a vector over the panel's units.</summary>
    /// <param name="keepsToCommon">
    /// Whether to keep to the donors of every block. The others would hide some of the correlation.
    /// </param>
    private double[] Combine(
        Dictionary<BlockErrors, SharedPart> shared, Func<BlockErrors, SharedPart, double> length, bool keepsToCommon = true)
    {
        var counts = new int[units];
        foreach (var block in shared.Keys)
        {
            Array.ForEach(block.Donors, donor => counts[donor]++);
        }

        bool restricts = keepsToCommon && counts.AsSpan().Count(shared.Count) >= FewestInCommon;
        var sum = new double[units];
        foreach (var (block, part) in shared)
        {
            double[] directions = [.. block.Directions(part.Weights)];
            for (int j = 0; j < directions.Length && restricts; j++)
            {
                directions[j] = counts[block.Donors[j]] == shared.Count ? directions[j] : 0;
            }

            Vectors.Normalize(directions);
            double size = Math.Sign(Array.Find(part.Weights, weight => weight != 0)) * length(block, part);
            for (int j = 0; j < directions.Length; j++)
            {
                sum[block.Donors[j]] += size * directions[j];
            }
        }

        return sum;
    }

    private sealed record SharedPart(double[] Weights)
    {
        public double Deviation { get; set; }
    }
}
