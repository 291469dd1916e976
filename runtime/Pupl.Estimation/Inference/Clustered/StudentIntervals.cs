using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Turns variances into t intervals, joint bands and joint tests. For one thread.
/// </summary>
internal sealed class StudentIntervals(InferenceTask task)
{
    private readonly Dictionary<(double Freedom, double Level), double> criticals = [];

    /// <summary>
    /// The units of a group have the same peers, so those with the same periods share a law.
    /// </summary>
    private readonly Dictionary<string, LargestStatistic> laws = [];

    private readonly double rounding = task.Rounding();

    /// <summary>The t that leaves the level between -t and t.</summary>
    public static double Critical(double freedom, double level) =>
        StudentT.InvCDF(0, 1, freedom, (1 + level) / 2);

    /// <summary>The chance that a t statistic is at least this large in size.</summary>
    public static double P(double freedom, double statistic)
    {
        double x = freedom / (freedom + (statistic * statistic));
        return SpecialFunctions.BetaRegularized(freedom / 2, 0.5, x);
    }

    /// <param name="variances">For each estimand; null for a joint one.</param>
    public Uncertainty[] Of(List<Variance?> variances)
    {
        var uncertainties = new Uncertainty[variances.Count];
        foreach (var (k, estimand) in task.Estimands.All.Index())
        {
            double estimate = estimand.Contrast.Of(task.Imputation.Effects);
            uncertainties[k] = estimand.IsJoint
                ? Joint(estimand, variances)
                : Single(estimate, estimand.Null, variances[k]!);
        }

        foreach (int[] band in task.Estimands.Bands())
        {
            int[] known = Indices.Where(band, k => IsKnown(variances[k]!));
            if (known.Length == 0)
            {
                continue;
            }

            double level = Law(known, variances).LevelOfEach(task.Level);
            foreach (int k in known)
            {
                double halfWidth = HalfWidth(variances[k]!, level);
                uncertainties[k] = uncertainties[k] with { BandWidth = halfWidth };
            }
        }

        return uncertainties;
    }

    /// <summary>By the largest of the statistics, as a band would.</summary>
    public Uncertainty AllZero(Comparison comparison, Variance[] variances, Uncertainty[] each)
    {
        double largest = comparison.Estimands.Max(k => Math.Abs(each[k].Statistic));
        double leastP = comparison.Estimands.Min(k => each[k].P);
        var law = new LargestStatistic(variances, task.Procedure.Seed);
        return Uncertainty.Joint(largest, law.P(leastP));
    }

    public bool IsKnown(Variance variance) =>
        variance.Freedom > 0
        && double.IsFinite(variance.Value * variance.Bias)
        && Math.Sqrt(variance.Value) > rounding;

    private Uncertainty Single(double estimate, double expected, Variance variance)
    {
        if (!IsKnown(variance))
        {
            return Uncertainty.None;
        }

        double se = Math.Sqrt(variance.Value);
        double halfWidth = HalfWidth(variance, task.Level);
        double statistic = (estimate - expected) / se;
        double p = P(variance.Freedom, statistic / Math.Sqrt(variance.Bias));
        return new Uncertainty(se, estimate - halfWidth, estimate + halfWidth, statistic, p);
    }

    /// <summary>
    /// By the largest of the cells' statistics, so that it agrees with their band.
    /// </summary>
    private Uncertainty Joint(Estimand estimand, List<Variance?> variances)
    {
        var part = estimand.Contrast.Parts[0];
        int[] cells = Array.ConvertAll(part.Periods, t => task.Estimands.Cell(part.Unit, t));
        if (!Array.TrueForAll(cells, k => IsKnown(variances[k]!)))
        {
            return Uncertainty.None;
        }

        Uncertainty[] each = [.. part.Periods.Zip(cells, (t, k) =>
            Single(task.Imputation.Effects[part.Unit, t], estimand.Null, variances[k]!))];
        double largest = each.Max(cell => Math.Abs(cell.Statistic));
        double leastP = each.Min(cell => cell.P);
        return Uncertainty.Joint(largest, Law(cells, variances).P(leastP));
    }

    private LargestStatistic Law(int[] band, List<Variance?> variances)
    {
        string key = KeyOf(band);
        if (!laws.TryGetValue(key, out var law))
        {
            Variance[] members = Array.ConvertAll(band, k => variances[k]!);
            law = new LargestStatistic(members, task.Procedure.Seed);
            laws[key] = law;
        }

        return law;
    }

    private string KeyOf(int[] band)
    {
        var estimands = task.Estimands.All;
        var first = estimands[band[0]];
        if (first.IsOverUnits)
        {
            return "means";
        }

        if (task.Panel.Timing.Switches)
        {
            return FormattableString.Invariant($"{band.Length} uncorrelated");
        }

        var group = PeerGroup.Of(task.Imputation, first.Contrast.Parts[0].Unit);
        var periods = band.Select(k => estimands[k].Contrast.Parts[0].Periods[0]);
        return group + ":" + string.Join(' ', periods);
    }

    private double HalfWidth(Variance variance, double level)
    {
        if (!criticals.TryGetValue((variance.Freedom, level), out double critical))
        {
            critical = Critical(variance.Freedom, level);
            criticals[(variance.Freedom, level)] = critical;
        }

        return critical * Math.Sqrt(variance.Value * variance.Bias);
    }
}
