using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>The parts of a contrast that belong to the units of one adoption cohort, or all if treatment switches off.</summary>
internal sealed class CohortShare
{
    /// <summary>A mean of fewer cells would hide too much of their own errors.</summary>
    private const int FewestAtAHorizon = 20;

    private readonly int periods;
    private readonly TreatmentTiming timing;

    private CohortShare(
        int adoption, ContrastPart[] parts, Clusters clusters, Imputation imputation)
    {
        Adoption = adoption;
        Parts = parts;
        periods = imputation.Panel.PeriodCount;
        timing = imputation.Panel.Timing;
        double[] noise = imputation.Noise;
        double[] weights = [.. ByCluster(clusters, part => part.TotalWeight).Values];
        double[] Variances() =>
            [.. ByCluster(clusters, part => part.TotalWeight * noise[part.Unit]).Values.Select((sum, g) => sum / weights[g])];
        Spread = imputation.Panel.Weights is null ? ClusterSpread.Of(weights) : ClusterSpread.Uneven(weights, Variances(), 2);
        Mass = parts.Sum(part =>
        {
            int pastPeriods = imputation.Fit.Training[part.Unit].Length;
            double ofUnitEffect = part.TotalWeight * part.TotalWeight / pastPeriods;
            return noise[part.Unit] * (Vectors.SumOfSquares(part.Weights) + ofUnitEffect);
        });
    }

    public int Adoption { get; }

    public ContrastPart[] Parts { get; }

    public ClusterSpread Spread { get; }

    /// <summary>
    /// Its variance under unit effects, if all errors were independent, and of variance 1 on average.
    /// </summary>
    public double Mass { get; }

    public static CohortShare[] Of(Contrast contrast, Imputation imputation, Clusters clusters) =>
        [.. contrast.Parts
            .GroupBy(part => imputation.Panel.Timing is { Switches: false } timing ? timing.Adoption(part.Unit) : 0)
            .Select(cohort => new CohortShare(cohort.Key, [.. cohort], clusters, imputation))];

    /// <summary>
    /// For each cluster, the sum of w (x - m) over its cells, where m is the cohort's mean in the
    /// period, weighted by w^2 (Borusyak, Jaravel and Spiess 2024, equation 8).
    /// </summary>
    /// <param name="cells">A row for each treated unit.</param>
    public Dictionary<int, double> Scores(Matrix cells, Clusters clusters)
    {
        if (timing.Switches)
        {
            return AroundHorizons(cells, clusters);
        }

        var means = new double[periods];
        var squares = new double[periods];
        foreach (var (unit, times, weights) in Parts)
        {
            for (int i = 0; i < times.Length; i++)
            {
                means[times[i]] += weights[i] * weights[i] * cells[unit, times[i]];
                squares[times[i]] += weights[i] * weights[i];
            }
        }

        for (int t = Adoption; t < periods; t++)
        {
            means[t] /= squares[t];
        }

        return ByCluster(clusters, part => part.Of(cells.Row(part.Unit)) - part.Of(means));
    }

    /// <summary>The sum of the squares of <see cref="Scores"/>.</summary>
    public double SquaredScores(Matrix cells, Clusters clusters) =>
        Scores(cells, clusters).Values.Sum(score => score * score);

    /// <summary>
    /// Few units share a history of spells, so m is the mean at the cell's horizon. Late horizons are
    /// joined until they have enough cells.
    /// </summary>
    private Dictionary<int, double> AroundHorizons(Matrix cells, Clusters clusters)
    {
        int Horizon(int unit, int t) => Spells.SinceEntry(timing.SpellsOf(unit), t) ?? periods;
        var counts = new int[periods + 1];
        foreach (var part in Parts)
        {
            Array.ForEach(part.Periods, t => counts[Horizon(part.Unit, t)]++);
        }

        var classOf = new int[periods + 1];
        int current = 0;
        int held = 0;
        int left = counts.Sum();
        for (int h = 1; h <= periods; h++)
        {
            if (held >= FewestAtAHorizon && left >= FewestAtAHorizon)
            {
                current++;
                held = 0;
            }

            classOf[h] = current;
            held += counts[h];
            left -= counts[h];
        }

        var sums = new double[current + 1];
        var squares = new double[current + 1];
        foreach (var (unit, times, weights) in Parts)
        {
            foreach (var (i, t) in times.Index())
            {
                sums[classOf[Horizon(unit, t)]] += weights[i] * weights[i] * cells[unit, t];
                squares[classOf[Horizon(unit, t)]] += weights[i] * weights[i];
            }
        }

        double Mean(int unit, int t) => sums[classOf[Horizon(unit, t)]] / squares[classOf[Horizon(unit, t)]];
        return ByCluster(clusters, part => part.Periods
            .Select((t, i) => part.Weights[i] * (cells[part.Unit, t] - Mean(part.Unit, t)))
            .Sum());
    }

    private Dictionary<int, double> ByCluster(Clusters clusters, Func<ContrastPart, double> value)
    {
        var sums = new Dictionary<int, double>(Parts.Length);
        foreach (var part in Parts)
        {
            int cluster = clusters.Of[part.Unit];
            sums[cluster] = sums.GetValueOrDefault(cluster) + value(part);
        }

        return sums;
    }
}
