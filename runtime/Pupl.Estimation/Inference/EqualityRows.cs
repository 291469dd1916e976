namespace Pupl.Estimation.Inference;

/// <summary>Turns what a method made of the comparisons into results, and warns of those it lacks.</summary>
internal static class EqualityRows
{
    public static List<EqualityTest> Of(InferenceTask task, Inferrer method, Uncertainty[] each)
    {
        List<EqualityTest> tests = [];
        foreach (var (k, comparison) in task.Estimands.Comparisons.Index())
        {
            var joint = task.Compared[k]
                ?? (comparison.AreZero ? JointTests.Bonferroni(comparison, each) : Uncertainty.None);
            bool areKnown = Array.TrueForAll(comparison.Estimands, j => !double.IsNaN(each[j].P));
            tests.Add(Row(task, comparison, areKnown ? joint : Uncertainty.None));
        }

        int lacking = tests.FindIndex(test => double.IsNaN(test.P));
        if (lacking >= 0 && !task.Estimands.Comparisons[lacking].AreZero)
        {
            task.Warnings.Add(task.Compared[lacking] is null
                ? TestNotices.NoEqualityTest(method.Spelling, task.Supported)
                : TestNotices.EqualityUndefined(JointTests.MostCompared));
        }

        return LiftComparisons.Folded(task, tests);
    }

    private static EqualityTest Row(InferenceTask task, Comparison comparison, Uncertainty joint)
    {
        double[] estimates = JointTests.Values(task, comparison, task.Imputation.Effects);
        var first = comparison.Rows[0];
        return new EqualityTest
        {
            Test = first.Test,
            Unit = first.Unit,
            Horizon = first.Horizon,
            Subgroups = Array.ConvertAll(comparison.Rows, row => row.Subgroup!),
            Difference = estimates is [var one, var other] ? other - one : double.NaN,
            StandardError = joint.StandardError,
            Lower = joint.Lower,
            Upper = joint.Upper,
            Statistic = joint.Statistic,
            P = joint.P,
        };
    }
}
