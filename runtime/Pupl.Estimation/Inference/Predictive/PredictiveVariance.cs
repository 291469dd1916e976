using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Inference;

internal enum Belief
{
    /// <summary>The treated units share nothing but their donors.</summary>
    None,

    /// <summary>Units that were treated for being alike seem more so in the past than they stay.</summary>
    Shrunk,

    Whole,
}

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
    private readonly Dictionary<(double[], double[]), double> correlations = [];

    /// <summary>The correlation between cohorts beyond the baseline; NaN if no pair shows it.</summary>
    private readonly double between;

    private readonly double betweenTrust;

    public PredictiveVariance(Imputation imputation, Work work)
    {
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
        double pairs = measured.Sum(block => block.Pairs);
        between = measured.Sum(block => block.Pairs * block.Between) / pairs;
        betweenTrust = measured.Sum(block => block.Pairs * block.TrustInCorrelation) / pairs;
        Changes = all.Sum(block => block.Targets.Length * block.Changes) / (double)all.Sum(block => block.Targets.Length);
    }

    /// <summary>The mean length of the treated units' record.</summary>
    public double Changes { get; }

    /// <param name="belief">In the correlation that the treated units' record shows.</param>
    public Variance Of(Contrast contrast, Belief belief = Belief.Shrunk)
    {
        var variance = contrast.Parts is [var only] ? OfUnit(only) : OfSeveral(contrast, belief);
        return variance with { Value = variance.Value + slopeErrors.Sum(moved => Math.Pow(contrast.Of(moved), 2)) };
    }

    /// <summary>What the donors' own noise adds to a contrast's error, for each unit of the panel.</summary>
    public double[] FromDonors(Contrast contrast) =>
        Combine(Split(contrast, Belief.None).Shared, (block, part) => Math.Sqrt(block.Baseline) * part.Deviation);

    private Variance OfUnit(ContrastPart part)
    {
        Piece[] pieces = [.. BlocksOf(part).Select(each => new Piece(
            each.Block, each.Weights, Math.Sqrt(each.Block.Variance(part.Unit, each.Weights, among: 1))))];

        // Directions in different blocks belong to different donors, so a band takes them as unrelated.
        double[] directions = imputer.Of(part.Unit).Count == 1 ? pieces[0].Directions : [];
        return new Variance(Joined(pieces), pieces.Min(piece => piece.Block.Donors.Length) - 1, directions);
    }

    /// <summary>The variance of the sum of one unit's errors in its blocks.</summary>
    private double Joined(ReadOnlySpan<Piece> pieces)
    {
        double variance = 0;
        for (int a = 0; a < pieces.Length; a++)
        {
            variance += pieces[a].Deviation * pieces[a].Deviation;
            for (int b = 0; b < a; b++)
            {
                variance += 2 * pieces[a].Deviation * pieces[b].Deviation * Correlation(pieces[a], pieces[b]);
            }
        }

        return variance;
    }

    /// <summary>That of the donors which both have, as if a few more had shown a perfect one.</summary>
    private double Correlation(Piece one, Piece other)
    {
        const double PriorDonors = 3;
        var (a, b) = (one.Directions, other.Directions);
        if (!correlations.TryGetValue((a, b), out double correlation))
        {
            int[] both = [.. one.Block.Donors.Intersect(other.Block.Donors)];
            double[] left = Array.ConvertAll(both, donor => a[Array.BinarySearch(one.Block.Donors, donor)]);
            double[] right = Array.ConvertAll(both, donor => b[Array.BinarySearch(other.Block.Donors, donor)]);
            Vectors.Normalize(left);
            Vectors.Normalize(right);
            double seen = Math.Max(0, Vectors.Dot(left, right));
            correlations[(a, b)] = correlation = ((both.Length * seen) + PriorDonors) / (both.Length + PriorDonors);
        }

        return correlation;
    }

    private Variance OfSeveral(Contrast contrast, Belief belief)
    {
        var (separate, shared) = Split(contrast, belief);
        double ofCohorts = shared.GroupBy(pair => pair.Key.Targets).Sum(cohort => Math.Pow(
            cohort.Sum(pair => Math.Sqrt(Within(pair.Key, belief) - Common(pair.Key, belief)) * pair.Value.Deviation), 2));
        double[] common = Combine(shared, (block, part) => Math.Sqrt(Common(block, belief)) * part.Deviation);
        int donors = shared.Keys.Min(block => block.Donors.Length);
        return new Variance(
            separate + ofCohorts + Vectors.SumOfSquares(common),
            donors - 1,
            Combine(shared, (_, part) => Math.Abs(part.Weights.Sum()), keepsToCommon: false));
    }

    /// <summary>Where no pair shows it, cohorts are taken to share what their own units do.</summary>
    private double Common(BlockErrors block, Belief belief) => double.IsNaN(between)
        ? Believed(block, block.Within, block.TrustInCorrelation, belief)
        : Believed(block, between, betweenTrust, belief);

    private double Within(BlockErrors block, Belief belief) =>
        Math.Max(Common(block, belief), Believed(block, block.Within, block.TrustInCorrelation, belief));

    private static double Believed(BlockErrors block, double excess, double trust, Belief belief)
    {
        double share = belief switch { Belief.None => 0, Belief.Shrunk => trust, _ => 1 };
        return Math.Clamp(block.Baseline + (double.IsNaN(excess) ? 0 : share * excess), 0, 1);
    }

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

    private (double Separate, Dictionary<BlockErrors, SharedPart> Shared) Split(Contrast contrast, Belief belief)
    {
        var shared = new Dictionary<BlockErrors, SharedPart>();
        double separate = 0;
        foreach (var part in contrast.Parts)
        {
            List<Piece> own = [];
            foreach (var (block, weights) in BlocksOf(part))
            {
                double deviation = Math.Sqrt(block.Variance(part.Unit, weights, contrast.Parts.Length));
                own.Add(new Piece(block, weights, Math.Sqrt(1 - Within(block, belief)) * deviation));
                if (!shared.TryGetValue(block, out var sum))
                {
                    shared[block] = sum = new SharedPart(new double[weights.Length]);
                }

                sum.Deviation += deviation;
                Vectors.AddScaled(sum.Weights, 1, weights);
            }

            separate += Joined([.. own]);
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

    private sealed record Piece(BlockErrors Block, double[] Weights, double Deviation)
    {
        public double[] Directions { get; } = Block.Directions(Weights);
    }

    private sealed record SharedPart(double[] Weights)
    {
        public double Deviation { get; set; }
    }
}
