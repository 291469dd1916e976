using Pupl.Estimation.Corrections;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The intervals of an average of whole fits: the average of their intervals. A weighted sum of
/// errors has at most the weighted sum of their standard deviations, however they are correlated.
/// </summary>
internal static class MemberIntervals
{
    public static Uncertainty[] Of(InferenceTask task, Inferrer method, MemberCorrector average)
    {
        var runs = Array.ConvertAll(average.Members, member => Run(task, method, member.Imputation));

        Uncertainty Average(
            Func<(Uncertainty[] Each, Uncertainty?[] Compared), Uncertainty> own, double estimate, double expected) =>
            runs is [var only]
                ? own(only)
                : Mean([.. runs.Select((run, k) => (own(run), average.Members[k].Weight))], estimate, expected, task.Level);

        foreach (var (k, comparison) in task.Estimands.Comparisons.Index())
        {
            if (Array.TrueForAll(runs, run => run.Compared[k] is not null))
            {
                double[] values = JointTests.Values(task, comparison, task.Imputation.Effects);
                double difference = values is [var one, var other] && !comparison.AreZero ? other - one : double.NaN;
                task.Compared[k] = Average(run => run.Compared[k]!, difference, 0);
            }
        }

        return [.. task.Estimands.All.Select((estimand, k) => Average(
            run => run.Each[k],
            estimand.IsJoint ? double.NaN : estimand.Contrast.Of(task.Imputation.Effects),
            estimand.Null))];
    }

    private static (Uncertainty[] Each, Uncertainty?[] Compared) Run(
        InferenceTask task, Inferrer method, Imputation member)
    {
        var procedure = task.Procedure.SettledBy(member);
        List<Notice> warnings = [];
        var placebos = new Placebos(task.Panel, procedure, warnings, task.Work);
        var own = new InferenceTask(procedure, member, task.Estimands, placebos, warnings, task.Work);
        var each = method.Run(own);
        task.Warnings.AddRange([.. warnings.Where(found => !task.Warnings.Contains(found))]);
        return (each, own.Compared);
    }

    /// <param name="estimate">NaN for a joint test.</param>
    private static Uncertainty Mean(
        (Uncertainty Own, double Weight)[] members, double estimate, double expected, double level)
    {
        double Of(Func<Uncertainty, double> value) => members.Sum(member => member.Weight * value(member.Own));

        if (double.IsNaN(estimate))
        {
            // Twice a mean of p-values is a p-value (Vovk and Wang 2020).
            return Uncertainty.Joint(Of(own => own.Statistic), Math.Min(1, 2 * Of(own => own.P)));
        }

        double lower = Of(own => own.Lower);
        double upper = Of(own => own.Upper);
        double se = Of(own => own.StandardError);

        // The p-value is that of a normal error with this interval, so that the two agree.
        double reach = expected < estimate ? estimate - lower : upper - estimate;
        double z = NormalInference.Critical(level) * Math.Abs(estimate - expected) / reach;
        double p = double.IsNaN(z) ? double.NaN : 2 * NormalInference.Cdf(-z);
        return new Uncertainty(se, lower, upper, (estimate - expected) / se, p, Of(own => own.BandWidth));
    }
}
