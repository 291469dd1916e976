using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Another unit's imputation errors, out of sample, as if it had adopted with a treated one.
/// </summary>
/// <param name="Errors">
/// Over all periods. A gap after the adoption takes the nearest earlier error, or else the first.
/// </param>
/// <param name="Residuals">Before the adoption; null if the fit left none.</param>
internal sealed record Peer(int Unit, double[] Errors, double[]? Residuals);

/// <summary>
/// The variance of a treated unit's error, from those of its peers (Conley and Taber 2011),
/// rescaled by each unit's own residuals (Ferman and Pinto 2019): s_i mean_j(a_j^2 / s_j), for
/// peers' errors a and scales s. For one thread.
/// </summary>
internal sealed class PeerErrors
{
    /// <summary>
    /// Some errors show in no residual, so a unit's scale holds this share of the peers' mean one.
    /// </summary>
    private const double UnseenShare = 0.25;

    /// <summary>
    /// Few rows measure a variance badly, so that share grows by this number over the unit's rows.
    /// </summary>
    private const double PriorRows = 2;

    private const double FarAbove = 3;
    private const int ManyTreated = 500;

    private readonly Clusters clusters;
    private readonly double rounding;
    private readonly bool isWeighted;
    private readonly double[] noise;

    /// <summary>By treated unit.</summary>
    private readonly Reference[] references;

    private readonly ErrorScale[] scales;

    public PeerErrors(InferenceTask task, Clusters clusters)
    {
        this.clusters = clusters;
        rounding = task.Rounding();
        isWeighted = task.Panel.Weights is not null;
        noise = task.Imputation.Noise;
        var found = PeerSearch.Of(task);
        var forecasts = task.Imputation.OnReference.Forecasts;
        references = new Reference[forecasts.Length];
        scales = new ErrorScale[forecasts.Length];
        var groups = task.Panel.Treated.GroupBy(unit => PeerGroup.Of(task.Imputation, unit));
        foreach (var members in groups)
        {
            Peer[] peers = found.GetValueOrDefault(members.Key, []);
            var ofPeers = peers.Select(peer => peer.Residuals);
            var ofMembers = members.Select(unit => forecasts[unit]?.Remainder);
            var all = ErrorScale.Of([.. ofPeers, .. ofMembers]);
            int peerClusters = peers.DistinctBy(peer => clusters.Of[peer.Unit]).Count();
            var reference = new Reference(
                members.Key.Adoption, peers, all[..peers.Length], Math.Max(0, peerClusters - 1))
            {
                Noise = peers.Select(peer => noise[peer.Unit]).DefaultIfEmpty(1).Average(),
            };
            foreach (var (k, unit) in members.Index())
            {
                references[unit] = reference;
                scales[unit] = all[peers.Length + k];
            }
        }
    }

    /// <summary>The degrees of freedom of a unit's variance; zero if it has no peers.</summary>
    public int Freedom(int unit) => references[unit].Freedom;

    /// <summary>The least of those of a cohort's units.</summary>
    public int Freedom(CohortShare cohort) => cohort.Parts.Min(part => Freedom(part.Unit));

    public int Count(int unit) => references[unit].Peers.Length;

    /// <summary>NaN if the unit has no peers.</summary>
    public double Variance(ContrastPart part)
    {
        var benchmark = BenchmarkOf(part);
        double own = PlugIn(part);

        // Peers with no residuals give no scale, so the unit's own variance comes on top of theirs.
        return benchmark.UsualScale > 0
            ? benchmark.MeanSquare * Scale(scales[part.Unit].Rows, own / benchmark.UsualScale,
                Expected(references[part.Unit], part.Unit))
            : benchmark.MeanSquare + own;
    }

    /// <summary>
    /// Of the sum over a cohort's units. Those of one cluster are as correlated as its peers are.
    /// </summary>
    public double Variance(CohortShare cohort)
    {
        if (clusters.Count == clusters.Of.Length)
        {
            return cohort.Parts.Sum(Variance);
        }

        double variance = 0;
        foreach (var cluster in cohort.Parts.GroupBy(part => clusters.Of[part.Unit]))
        {
            double[] deviations = [.. cluster.Select(part => Math.Sqrt(Variance(part)))];
            double separate = Vectors.SumOfSquares(deviations);
            double pairs = Math.Pow(deviations.Sum(), 2) - separate;
            double between = deviations.Length > 1
                ? BenchmarkOf(cluster.First()).WithinCluster * pairs
                : 0;
            variance += separate + between;
        }

        return variance;
    }

    /// <summary>
    /// The peers' mean error for a part, and the variance that chance alone gives that mean.
    /// </summary>
    public (double Mean, double Noise) Bias(ContrastPart part) => BenchmarkOf(part).Bias;

    /// <summary>
    /// Each peer's standardised error for a part, such that the squares add up to 1.
    /// </summary>
    public double[] Directions(ContrastPart part) => BenchmarkOf(part).Directions;

    /// <summary>
    /// Whether the unit's plug-in variance is above every peer's, and far above their mean.
    /// </summary>
    public bool IsUnlike(ContrastPart part)
    {
        var reference = references[part.Unit];
        double own = PlugIn(part);
        bool IsBelow(ErrorScale peer) => peer.VarianceOf(part, reference.Adoption) < own;
        return reference.Peers.Length > 0
            && own > FarAbove * BenchmarkOf(part).UsualScale
            && Array.TrueForAll(reference.Scales, IsBelow);
    }

    /// <summary>
    /// The peers' squared errors out of sample over their plug-in variances; NaN if they have no
    /// residuals.
    /// </summary>
    public double Optimism(CohortShare cohort)
    {
        var benchmark = BenchmarkOf(cohort.Parts.MaxBy(part => scales[part.Unit].Rows)!);
        return benchmark.UsualScale > 0 ? benchmark.MeanSquare / benchmark.UsualScale : double.NaN;
    }

    /// <param name="relative">The unit's plug-in variance over the peers' mean one.</param>
    /// <param name="expected">What its weight suggests for that ratio.</param>
    private static double Scale(int rows, double relative, double expected)
    {
        if (rows == 0)
        {
            return expected;
        }

        double share = UnseenShare + (PriorRows / rows);
        return (relative + (share * expected)) / (1 + share);
    }

    private double Expected(Reference reference, int unit) => noise[unit] / reference.Noise;

    private double PlugIn(ContrastPart part) =>
        scales[part.Unit].VarianceOf(part, references[part.Unit].Adoption);

    /// <summary>
    /// Cached, since a group's units mostly need the same cells, or the same window one after the
    /// other.
    /// </summary>
    private Benchmark BenchmarkOf(ContrastPart part)
    {
        var reference = references[part.Unit];
        if (part is { Periods: [int period], Weights: [1] })
        {
            if (!reference.ByCell.TryGetValue(period, out var benchmark))
            {
                benchmark = Measure(reference, part);
                reference.ByCell[period] = benchmark;
            }

            return benchmark;
        }

        bool samePeriods = reference.Latest?.Part.Periods.AsSpan().SequenceEqual(part.Periods) ?? false;
        if (samePeriods && isWeighted && IsScaled(reference.Latest!.Part, part))
        {
            return reference.Latest.Times(part.TotalWeight / reference.Latest.Part.TotalWeight);
        }

        if (!samePeriods || !reference.Latest!.Part.Weights.AsSpan().SequenceEqual(part.Weights))
        {
            reference.Latest = Measure(reference, part);
        }

        return reference.Latest!;
    }

    /// <summary>
    /// Whether one part is the other times a number. Among many treated units the peers count for so
    /// little that any will do, which keeps the cost linear.
    /// </summary>
    private bool IsScaled(ContrastPart known, ContrastPart part)
    {
        double factor = part.TotalWeight / known.TotalWeight;
        return references.Length > ManyTreated
            || part.Weights.Zip(known.Weights).All(pair => Math.Abs(pair.First - (factor * pair.Second)) <= 1e-12 * pair.First);
    }

    private Benchmark Measure(Reference reference, ContrastPart part)
    {
        int count = reference.Peers.Length;
        if (count == 0)
        {
            return new Benchmark(part, 0, double.NaN, default, [], 1);
        }

        double[] plugIns = Array.ConvertAll(
            reference.Scales, scale => scale.VarianceOf(part, reference.Adoption));
        int[] measured = Indices.Where(count, j => reference.Scales[j].Rows > 0);
        double usual = measured.Length > 0 ? Vectors.Mean(Array.ConvertAll(measured, j => plugIns[j])) : 0;
        double[] errors = Array.ConvertAll(reference.Peers, peer => part.Of(peer.Errors));
        double negligible = Math.Max(rounding * part.TotalWeight, 1e-6 * Vectors.MaxAbs(errors));
        usual = Math.Sqrt(usual) > negligible ? usual : 0;

        double[] standardised = [.. errors];
        if (usual > 0)
        {
            for (int j = 0; j < count; j++)
            {
                double expected = Expected(reference, reference.Peers[j].Unit);
                standardised[j] /= Math.Sqrt(Scale(reference.Scales[j].Rows, plugIns[j] / usual, expected));
            }
        }

        double meanSquare = Vectors.SumOfSquares(standardised) / count;
        Vectors.Normalize(standardised);
        double mean = Vectors.Center(errors);
        double noise = Vectors.SumOfSquares(errors) / count / Math.Max(1, reference.Freedom);
        bool areApart = reference.Freedom == count - 1;
        double withinCluster = areApart ? 1 : WithinCluster(reference.Peers, standardised);
        return new Benchmark(part, usual, meanSquare, (mean, noise), standardised, withinCluster);
    }

    /// <summary>
    /// The correlation of two peers of one cluster, plus its standard error; 1 if there is no such
    /// pair.
    /// </summary>
    private double WithinCluster(Peer[] peers, double[] directions)
    {
        double products = 0;
        int pairs = 0;
        foreach (var cluster in Indices.Range(peers.Length).GroupBy(j => clusters.Of[peers[j].Unit]))
        {
            double[] errors = [.. cluster.Select(j => directions[j])];
            products += (Math.Pow(errors.Sum(), 2) - Vectors.SumOfSquares(errors)) / 2;
            pairs += errors.Length * (errors.Length - 1) / 2;
        }

        if (pairs == 0)
        {
            return 1;
        }

        double correlation = peers.Length * products / pairs;
        double standardError = 1 / Math.Sqrt(pairs);
        return Math.Clamp(correlation + standardError, 0, 1);
    }

    /// <summary>The peers of one group of treated units.</summary>
    private sealed record Reference(int Adoption, Peer[] Peers, ErrorScale[] Scales, int Freedom)
    {
        public Dictionary<int, Benchmark> ByCell { get; } = [];

        /// <summary>Their mean of <see cref="Corrections.Imputation.Noise"/>.</summary>
        public required double Noise { get; init; }

        public Benchmark? Latest { get; set; }
    }

    /// <summary>What the peers show for one weighted sum of periods.</summary>
    /// <param name="UsualScale">
    /// Their mean plug-in variance; zero if they have no residuals.
    /// </param>
    private sealed record Benchmark(
        ContrastPart Part,
        double UsualScale,
        double MeanSquare,
        (double Mean, double Noise) Bias,
        double[] Directions,
        double WithinCluster)
    {
        public Benchmark Times(double factor) => this with
        {
            UsualScale = factor * factor * UsualScale,
            MeanSquare = factor * factor * MeanSquare,
            Bias = (factor * Bias.Mean, factor * factor * Bias.Noise),
        };
    }
}
