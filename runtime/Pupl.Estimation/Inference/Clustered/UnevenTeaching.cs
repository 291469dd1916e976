using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// How the untreated units bear on a contrast where the fit is weighted or treatment switches off,
/// if a period's treated cells were imputed by the weighted mean of its untreated teachers.
/// </summary>
internal sealed class UnevenTeaching
{
    private readonly Imputation imputation;
    private readonly Panel panel;
    private readonly int[] teachers;
    private readonly bool isWeighted;

    /// <summary>A row for each teacher: its share in each period's mean.</summary>
    private readonly Matrix shares;

    /// <summary>The variance of each period's mean, for errors of variance 1 on average.</summary>
    private readonly double[] variances;

    public UnevenTeaching(Imputation imputation, int[] teachers, bool isWeighted)
    {
        this.imputation = imputation;
        this.teachers = teachers;
        this.isWeighted = isWeighted;
        panel = imputation.Panel;
        shares = new Matrix(teachers.Length, panel.PeriodCount);
        variances = new double[panel.PeriodCount];
        for (int t = 0; t < panel.PeriodCount; t++)
        {
            double total = teachers.Sum(unit => Weight(unit, t));
            for (int k = 0; total > 0 && k < teachers.Length; k++)
            {
                shares[k, t] = Weight(teachers[k], t) / total;
                variances[t] += shares[k, t] * shares[k, t] * imputation.Noise[teachers[k]];
            }
        }
    }

    public double[] ByCluster(Contrast contrast, Clusters clusters)
    {
        double[] byPeriod = contrast.ByPeriod(panel.PeriodCount);
        var byCluster = new double[clusters.Count];
        for (int k = 0; k < teachers.Length; k++)
        {
            byCluster[clusters.Of[teachers[k]]] += Vectors.Dot(shares.Row(k), byPeriod);
        }

        return byCluster;
    }

    /// <summary>The mean variance of each cluster's teachers, under their weights.</summary>
    public double[] Noise(Clusters clusters)
    {
        var sums = new double[clusters.Count];
        var totals = new double[clusters.Count];
        foreach (var (k, unit) in teachers.Index())
        {
            double weight = Vectors.Mean(shares.Row(k));
            sums[clusters.Of[unit]] += weight * imputation.Noise[unit];
            totals[clusters.Of[unit]] += weight;
        }

        return [.. sums.Zip(totals, (sum, total) => total > 0 ? sum / total : 1)];
    }

    /// <summary>The variance of those means, less that of the treated units' baselines.</summary>
    public double Mass(Contrast contrast)
    {
        double[] net = contrast.ByPeriod(panel.PeriodCount);
        foreach (var part in contrast.Parts)
        {
            int[] training = imputation.Fit.Training[part.Unit];
            double share = part.TotalWeight / training.Length;
            Array.ForEach(training, t => net[t] -= share);
        }

        // Units that adopt later teach the baseline only if they teach the effect too.
        int first = panel.Timing.Switches ? 0 : contrast.Parts.Min(part => part.Periods[0]);
        return Enumerable.Range(0, net.Length).Sum(t => net[t] * net[t] * variances[Math.Max(t, first)]);
    }

    private double Weight(int unit, int t) => !panel.IsUntreated(unit, t) ? 0 : isWeighted ? panel.Weight(unit, t) : 1;
}
