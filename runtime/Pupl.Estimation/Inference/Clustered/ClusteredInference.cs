using MathNet.Numerics.Distributions;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Cluster-robust intervals (Borusyak, Jaravel and Spiess 2024):
/// <code>
/// estimate ± t(df, (1 + level) / 2) sqrt(b V)
/// </code>
/// V is the <see cref="ClusterVariance"/> of a mean over units, or the <see cref="PeerErrors"/>
/// variance of one unit. The df are Satterthwaite's (1946). The factor b undoes the plain
/// variance's bias with few clusters (Bell and McCaffrey 2002), and is 1 for the others.
/// </summary>
/// <param name="Labels">Each unit's cluster, by name; null makes each unit one.</param>
internal sealed record ClusteredInference(bool Adjust, IReadOnlyDictionary<string, string>? Labels)
    : Inferrer
{
    /// <summary>
    /// A plain standard error is warned of when it is expected to show under this share of the
    /// variance.
    /// </summary>
    private const double LeastShown = 0.75;

    /// <summary>
    /// With fewer, a mean whose error is mostly a shared shock is covered about 90% of the time.
    /// </summary>
    private const int FewPeriods = 30;

    public override string Spelling => Adjust ? "clustered(adjust=true)" : "clustered";

    public override bool TakesSwitching => true;

    public override string Target(Panel panel, Model model)
    {
        string errors = panel.Treated.Length == 1
            ? ", and come from the errors of other units."
            : ". Differences between their effects count as noise, which widens the interval of a mean.";
        return InferenceText.TheseEffects(panel) + errors;
    }

    public override Uncertainty[] Infer(InferenceTask task)
    {
        var clusters = Clusters.From(task.Panel, Labels);
        RequireClusters(task.Panel, clusters);
        var estimator = new ClusterVariance(task, clusters);
        var intervals = new StudentIntervals(task);
        var variances = task.Variances(estimand => estimand.IsOverUnits
            ? estimator.Of(estimand.Contrast, Adjust)
            : estimator.OfUnit(estimand.Contrast.Parts[0]));

        Uncertainty[] uncertainties = intervals.Of(variances);
        ClusteredComparisons.TestAll(
            task, variances, uncertainties, contrast => estimator.Plain(contrast).Directions);
        WarnOfMissingIntervals(task, variances, uncertainties);
        WarnOfUnlikePeers(task, estimator);
        WarnOfMeans(task, estimator, variances, uncertainties);
        return uncertainties;
    }

    /// <summary>
    /// What it cannot support shows only in the scores, so <see cref="Infer"/> warns of it.
    /// </summary>
    public override IEnumerable<Notice> Doubts(InferenceTask task) => [];

    private void RequireClusters(Panel panel, Clusters clusters)
    {
        if (panel.Controls.Length < 2 && panel.Treated.Length < 2)
        {
            throw ClusteredNotices.NothingToCluster();
        }

        bool inOneCluster = Array.TrueForAll(panel.Treated, unit => clusters.Of[unit] == 0);
        if (!Adjust && panel.Treated.Length > 1 && inOneCluster)
        {
            throw ClusteredNotices.OneTreatedCluster();
        }
    }

    private void WarnOfMissingIntervals(
        InferenceTask task, List<Variance?> variances, Uncertainty[] uncertainties)
    {
        var estimands = task.Estimands.All;
        int[] lacking = Indices.Where(uncertainties.Length, k => double.IsNaN(uncertainties[k].P));
        int[] withoutPeers = Indices.Where(lacking, k =>
            Adjust || !estimands[k].IsOverUnits || variances[k]!.Freedom > 0);
        if (withoutPeers.Length > 0)
        {
            int[] units = [.. withoutPeers
                .SelectMany(k => estimands[k].Contrast.Parts)
                .Select(part => part.Unit)
                .Distinct()];
            task.Warnings.Add(ClusteredNotices.NoPeers(Design.Names(task.Panel, units)));
        }

        if (withoutPeers.Length < lacking.Length)
        {
            task.Warnings.Add(ClusteredNotices.NoSpread());
        }
    }

    private static void WarnOfUnlikePeers(InferenceTask task, ClusterVariance estimator)
    {
        if (task.Panel.Treated.Length > AutoInference.FewTreated || task.Panel.Timing.Switches)
        {
            return;
        }

        int[] unlike = Indices.Where(task.Panel.Treated, unit =>
            Contrast.Over([unit], task.Imputation.Cells) is { } mean
            && estimator.IsUnlikePeers(mean.Parts[0]));
        if (unlike.Length > 0)
        {
            task.Warnings.Add(ClusteredNotices.UnlikePeers(Design.Names(task.Panel, unlike)));
        }
    }

    private void WarnOfMeans(
        InferenceTask task,
        ClusterVariance estimator,
        List<Variance?> variances,
        Uncertainty[] uncertainties)
    {
        var estimands = task.Estimands.All;
        int[] means = Indices.Where(uncertainties.Length, k =>
            estimands[k].IsOverUnits && uncertainties[k].P >= 0);
        int[] thin = Indices.Where(means, k => 1 / variances[k]!.Bias < LeastShown);
        if (thin.Length > 0)
        {
            double worstBias = thin.Max(k => variances[k]!.Bias);
            task.Warnings.Add(ClusteredNotices.FewTreatedClusters(Math.Sqrt(worstBias)));
        }

        if (means.Length > 0 && !task.Panel.Timing.Switches && !task.Procedure.AssumesNoDrift)
        {
            int widest = means.MaxBy(k => estimands[k].Contrast.Cells);
            var past = estimator.OverTime(estimands[widest].Contrast);
            task.Warnings.AddRange(OnSharedShocks(variances[widest]!, past));
        }
    }

    private IEnumerable<Notice> OnSharedShocks(Variance variance, (double Value, int Periods) past)
    {
        if (Adjust)
        {
            bool dominates = variance.Shared > variance.Value / 2;
            bool isRough = dominates && past.Periods < FewPeriods;
            return isRough ? [ClusteredNotices.SharedShocksRough()] : [];
        }

        // An F test, at 1%, of the variance over time against that across clusters.
        double ratio = past.Value / (variance.Value * variance.Bias);
        bool rejects = past.Periods > 0
            && ratio > 1
            && FisherSnedecor.CDF(past.Periods, variance.Freedom, ratio) > 0.99;
        return rejects ? [ClusteredNotices.SharedShocks(Math.Sqrt(ratio))] : [];
    }
}
