using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// A permutation test after Abadie, Diamond and Hainmueller (2010), on J placebo estimates d_j:
/// <code>
/// p = (1 + #{j : |d_j| >= |estimate - null|}) / (1 + J)
/// </code>
/// The interval inverts it. A joint test ranks <see cref="PlaceboPath.Ratio"/> instead, as those
/// authors do. A placebo is one control, or for a mean over units a random set of controls.
/// </summary>
internal sealed record PlaceboInference : Inferrer
{
    private const int JointAssignments = 199;

    // A unit is unlike the placebos if it strays further than this share of them, and by this times
    // their usual.
    private const double NearlyAll = 0.95;
    private const double Further = 1.5;

    public override string Spelling => "placebo";

    public override string Target(Panel panel, Model model) =>
        $"{InferenceText.TheseEffects(panel)}, if a control was as likely to be treated.";

    public override IEnumerable<Notice> Doubts(InferenceTask task)
    {
        int[] unlike = Indices.Where(task.Panel.Treated, unit =>
            IsUnlike(PlaceboPath.Of(task.Imputation, unit), task.Placebos));
        string[] names = Models.Design.Names(task.Panel, unlike);
        return unlike.Length > 0 ? [InferenceNotices.UnlikePlacebos(names, task.Supported)] : [];
    }

    public override Uncertainty[] Infer(InferenceTask task)
    {
        var estimands = task.Estimands.All;
        var sets = new Lazy<List<Matrix>>(() => task.Placebos.Jointly(JointAssignments));
        var uncertainties = new Uncertainty[estimands.Count];
        int fewest = int.MaxValue;
        foreach (var (k, estimand) in estimands.Index())
        {
            var values = estimand.Contrast.Parts.Length == 1
                ? OfSingleControls(task, estimand)
                : sets.Value.Select(estimand.Contrast.Of);
            double[] known = [.. values.Where(value => !double.IsNaN(value))];
            fewest = Math.Min(fewest, known.Length);
            uncertainties[k] = estimand.IsJoint
                ? RankRatio(task, estimand, known)
                : RankEstimate(task, estimand, known);
        }

        foreach (var (k, comparison) in task.Estimands.Comparisons.Index())
        {
            task.Compared[k] = Compare(task, comparison, sets.Value, uncertainties);
        }

        if (sets.IsValueCreated && sets.Value.Count == 0)
        {
            task.Warnings.Add(InferenceNotices.TooFewToAssign(
                task.Panel.Controls.Length, task.Panel.Treated.Length, task.Supported));
        }
        else if (fewest < RankTest.Needed(task.Level) - 1)
        {
            task.Warnings.Add(InferenceNotices.TooFewPlacebos(fewest, task.Level, task.Supported));
        }

        return uncertainties;
    }

    private static Uncertainty Compare(
        InferenceTask task, Comparison comparison, List<Matrix> sets, Uncertainty[] each)
    {
        double[] scales = Array.ConvertAll(comparison.Estimands, k => each[k].StandardError);
        double[] draws = [.. sets
            .Select(gaps => JointTests.Values(task, comparison, gaps))
            .Where(values => !Vectors.HasNaN(values))
            .Select(values => JointTests.Statistic(comparison, values, scales))];
        return JointTests.Ranked(task, comparison, scales, draws);
    }

    private static IEnumerable<double> OfSingleControls(InferenceTask task, Estimand estimand)
    {
        var part = estimand.Contrast.Parts[0];
        return task.Placebos
            .Singly(task.Panel.Timing.Adoption(part.Unit))
            .Select(path => estimand.IsJoint ? path.Ratio(part.Periods) : part.Of(path.Gaps));
    }

    private static bool IsUnlike(PlaceboPath treated, Placebos placebos)
    {
        if (treated.Adoption >= treated.Gaps.Length)
        {
            return false;
        }

        var paths = placebos.Singly(treated.Adoption);
        double[] others = Array.ConvertAll(paths, path => path.Straying());
        double own = treated.Straying();
        return own > Further * ResidualScale.Rms(others)
            && others.Count(other => other < own) >= NearlyAll * others.Length;
    }

    private static Uncertainty RankRatio(InferenceTask task, Estimand estimand, double[] placebos)
    {
        var part = estimand.Contrast.Parts[0];
        double ratio = PlaceboPath.Of(task.Imputation, part.Unit).Ratio(part.Periods, estimand.Null);
        return double.IsFinite(ratio)
            ? Uncertainty.Joint(ratio, RankTest.P(placebos, ratio))
            : Uncertainty.None;
    }

    private static Uncertainty RankEstimate(InferenceTask task, Estimand estimand, double[] placebos)
    {
        if (placebos.Length == 0)
        {
            return Uncertainty.None;
        }

        double[] sizes = Array.ConvertAll(placebos, Math.Abs);
        Array.Sort(sizes);
        Vectors.Center(placebos);
        double se = ResidualScale.Rms(placebos);
        double halfWidth = RankTest.Critical(sizes, task.Level);
        double estimate = estimand.Contrast.Of(task.Imputation.Effects);
        double distance = estimate - estimand.Null;
        double p = RankTest.P(sizes, Math.Abs(distance));
        return new Uncertainty(se, estimate - halfWidth, estimate + halfWidth, distance / se, p);
    }
}
