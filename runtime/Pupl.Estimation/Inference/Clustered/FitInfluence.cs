using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// What each cluster's untreated cells add, through the fit, to the error of a contrast.
/// </summary>
/// <param name="Scores">By cluster, around their mean.</param>
/// <param name="Mass">
/// The variance of this part for two-way effects, on the scale of <see cref="CohortShare.Mass"/>.
/// </param>
/// <param name="Kept">
/// The share of that variance which the scores' squares are expected to show.
/// </param>
/// <param name="Changes">
/// For a jackknife, how each refit moved the treated cells, and the factor that makes that a score.
/// </param>
internal sealed record FitScores(
    double[] Scores,
    double Mass,
    double Kept,
    double Freedom,
    IReadOnlyList<(Matrix Cells, double Factor)> Changes);

/// <summary>
/// Scores of the fit. They are exact where the imputation is linear in the untreated outcomes.
/// Otherwise they come from the delete-a-group jackknife (Kott 2001): leave out a group of
/// clusters, and fit again with the tuning as it was.
/// </summary>
internal sealed class FitInfluence
{
    private const int MostGroups = 20;

    private readonly Imputation imputation;
    private readonly Panel panel;

    /// <summary>The units that the imputations of others are learnt from.</summary>
    private readonly int[] teachers;

    /// <summary>For each period, how many of them are not yet treated.</summary>
    private readonly int[] untreated;

    /// <summary>
    /// The teachers' mean of 1 / (periods seen) - 1 / (all periods), before the last adoption.
    /// </summary>
    private readonly double roughness;

    private readonly bool isWeighted;

    /// <summary>Null where the teachers count alike, and for as long as they are not yet treated.</summary>
    private readonly UnevenTeaching? uneven;

    private double[]? noise;

    /// <summary>
    /// For each group, the change in each treated cell's effect without it. Null if that fit was
    /// refused.
    /// </summary>
    private readonly Matrix?[]? changes;

    public FitInfluence(InferenceTask task, Clusters clusters)
    {
        imputation = task.Imputation;
        panel = task.Panel;
        Clusters = clusters;
        teachers = task.Procedure.Model.LearnsFromTreated
            ? Indices.Range(panel.Units.Length)
            : panel.Controls;
        untreated = Array.ConvertAll(
            Indices.Range(panel.PeriodCount), t => panel.Timing.CountUntreated(teachers, t));
        roughness = teachers.Select(Roughness).DefaultIfEmpty().Average();
        isWeighted = panel.Weights is not null && task.Procedure.Model.UsesWeights;
        uneven = isWeighted || panel.Timing.Switches ? new(imputation, teachers, isWeighted) : null;
        if (IsLinear(imputation))
        {
            return;
        }

        Clusters = clusters.Grouped(panel, teachers, MostGroups, task.Procedure.Seed, out int groups);
        var settled = task.Procedure.SettledBy(imputation);
        changes = new Matrix?[groups];
        task.Work.For(
            groups,
            group => changes[group] = Without(group, settled, task.Work.Inner),
            "Leaving out clusters");
    }

    /// <summary>
    /// The clusters that the scores belong to, which a jackknife may have joined into groups.
    /// </summary>
    public Clusters Clusters { get; }

    public static bool IsLinear(Imputation imputation) =>
        imputation.Fit.Influence is not null && imputation.Applied.Correction == Correction.None;

    public FitScores Of(Contrast contrast) =>
        changes is null ? Exact(contrast) : Jackknife(contrast, changes);

    private FitScores Exact(Contrast contrast)
    {
        var cellWeights = contrast.Weights(panel.Treated.Length, panel.PeriodCount);
        double[] byUnit = imputation.Fit.Influence!(cellWeights);
        var scores = new double[Clusters.Count];
        for (int unit = 0; unit < byUnit.Length; unit++)
        {
            scores[Clusters.Of[unit]] += byUnit[unit];
        }

        var spread = SpreadOf(TeachingWeights(contrast), Indices.Range(Clusters.Count));
        return new FitScores(scores, Mass(contrast), spread.Kept, spread.Freedom, []);
    }

    private FitScores Jackknife(Contrast contrast, Matrix?[] byGroup)
    {
        double[] weights = TeachingWeights(contrast);
        int[] refitted = Indices.Where(byGroup.Length, group => byGroup[group] is not null);
        double total = weights.Sum();
        double measured = refitted.Sum(group => weights[group]);
        int[] scored = measured > 0 ? refitted : [];

        var scores = new double[Clusters.Count];
        List<(Matrix, double)> moves = [];
        foreach (int group in scored)
        {
            // Leaving out a share s of a mean moves it by 1 / (1 - s) times that share's score.
            double share = weights[group] / total;
            double stays = contrast.Parts
                .Where(part => Clusters.Of[part.Unit] != group)
                .Sum(part => part.TotalWeight);
            double factor = stays > 0 ? -(1 - share) * contrast.TotalWeight / stays : 0;
            scores[group] = factor * contrast.Of(byGroup[group]!);
            moves.Add((byGroup[group]!, factor));
        }

        double sum = scores.Sum();
        foreach (int group in scored)
        {
            scores[group] -= sum * weights[group] / measured;
        }

        var spread = SpreadOf(weights, refitted);
        double kept = measured > 0 ? spread.Kept * measured / total : 0;
        return new FitScores(scores, Mass(contrast), kept, spread.Freedom, moves);
    }

    private ClusterSpread SpreadOf(double[] weights, int[] chosen)
    {
        double[] Chosen(double[] values) => Array.ConvertAll(chosen, cluster => values[cluster]);
        return isWeighted
            ? ClusterSpread.Uneven(Chosen(weights), Chosen(noise ??= uneven!.Noise(Clusters)), 1)
            : ClusterSpread.Of(Chosen(weights));
    }

    private double Roughness(int unit)
    {
        int periods = Math.Min(panel.Timing.PeriodsBefore(unit), panel.Timing.LastAdoption);
        int seen = Indices.Where(periods, t => panel.IsUntreated(unit, t)).Length;
        return seen == 0 ? 0 : (1.0 / seen) - (1.0 / periods);
    }

    /// <summary>
    /// Each cluster's weight if a period's treated cells were imputed by the mean of its untreated
    /// teachers.
    /// </summary>
    private double[] TeachingWeights(Contrast contrast)
    {
        if (uneven is not null)
        {
            return uneven.ByCluster(contrast, Clusters);
        }

        double[] byPeriod = contrast.ByPeriod(panel.PeriodCount);
        var upTo = new double[panel.PeriodCount + 1];
        for (int t = 0; t < byPeriod.Length; t++)
        {
            upTo[t + 1] = upTo[t] + (untreated[t] > 0 ? byPeriod[t] / untreated[t] : 0);
        }

        var byCluster = new double[Clusters.Count];
        foreach (int unit in teachers)
        {
            byCluster[Clusters.Of[unit]] += upTo[panel.Timing.PeriodsBefore(unit)];
        }

        return byCluster;
    }

    /// <summary>
    /// The variance of those means, less that of their baselines before treatment, for errors of
    /// variance 1.
    /// </summary>
    public double Mass(Contrast contrast)
    {
        if (uneven is not null)
        {
            return uneven.Mass(contrast);
        }

        double[] net = contrast.ByPeriod(panel.PeriodCount);
        foreach (var cohort in contrast.Parts.GroupBy(part => panel.Timing.Adoption(part.Unit)))
        {
            double weight = cohort.Sum(part => part.TotalWeight);
            Vectors.Shift(net.AsSpan(0, cohort.Key), -weight / cohort.Key);
        }

        int first = contrast.Parts.Min(part => part.Periods[0]);
        int Count(int t) => untreated[Math.Max(t, first)];
        double mass = Indices.Where(net.Length, t => Count(t) > 0)
            .Sum(t => net[t] * net[t] / Count(t));

        // A teacher that was seen in few periods before has a rougher baseline.
        return mass + (Math.Pow(contrast.TotalWeight, 2) * roughness / Math.Max(1, Count(first)));
    }

    /// <summary>A cell that the refit lacks counts as unchanged.</summary>
    private Matrix? Without(int group, Procedure procedure, Work work)
    {
        int[] kept = Indices.Where(panel.Units.Length, unit => Clusters.Of[unit] != group);
        var smaller = panel.Keep(kept);
        var refit = Attempts.OrNull(() => procedure.Impute(smaller, work));
        if (refit is null || Refits.RanAway(refit, imputation))
        {
            return null;
        }

        // The units that are kept stay in their order.
        var moved = new Matrix(panel.Treated.Length, panel.PeriodCount);
        foreach (int row in smaller.Treated)
        {
            foreach (int t in smaller.Timing.TreatedPeriods(row))
            {
                double change = refit.Effects[row, t] - imputation.Effects[kept[row], t];
                moved[kept[row], t] = double.IsNaN(change) ? 0 : change;
            }
        }

        return moved;
    }
}
