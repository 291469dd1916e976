using Pupl.Estimation.Corrections;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Tests that subgroups have the same lift, since equal lifts are unequal effects in markets of
/// unequal size. With y observed exactly, d / y = lift / (1 + lift), so the lifts are equal just if
/// the contrasts d / y are, and any method can test those.
/// </summary>
internal static class LiftComparisons
{
    /// <summary>Adds one for each comparison of overall means or sums whose outcomes are positive.</summary>
    public static void AddTo(Estimands estimands, Imputation imputation)
    {
        var panel = imputation.Panel;
        bool HasLift(TestRow row)
        {
            var cells = estimands.All[row.Estimand].Contrast;
            return cells.Of(panel.Outcomes) > Math.Max(0, cells.Of(imputation.Effects))
                && Array.TrueForAll(cells.Parts, part => Lift.IsPositive(panel, part.Unit));
        }

        TestRow Scaled(TestRow row)
        {
            var own = estimands.All[row.Estimand];
            double observed = own.Contrast.Of(panel.Outcomes);
            return row with { Estimand = estimands.Add(own with { Contrast = own.Contrast.Times(_ => 1 / observed), Null = 0 }) };
        }

        foreach (var (k, comparison) in estimands.Comparisons.Index().ToList())
        {
            if (comparison.Rows[0].Test.Hypothesis == Hypothesis.E && Array.TrueForAll(comparison.Rows, HasLift))
            {
                estimands.Comparisons.Add(new Comparison(Array.ConvertAll(comparison.Rows, Scaled)) { OfLifts = k });
            }
        }
    }

    /// <summary>Moves each test of lifts into the test of the same rows' effects.</summary>
    /// <param name="tests">One for each comparison.</param>
    public static List<EqualityTest> Folded(InferenceTask task, List<EqualityTest> tests)
    {
        var comparisons = task.Estimands.Comparisons;
        foreach (var (comparison, ofLifts) in comparisons.Zip(tests).ToList())
        {
            if (comparison.OfLifts is int k)
            {
                // The difference of two lifts is that of the contrasts, times each 1 + lift.
                double factor = JointTests.Values(task, comparison, task.Imputation.Effects)
                    .Aggregate(1.0, (product, share) => product / (1 - share));
                tests[k] = tests[k] with
                {
                    RelativeDifference = factor * ofLifts.Difference,
                    RelativeLower = factor * ofLifts.Lower,
                    RelativeUpper = factor * ofLifts.Upper,
                    RelativeP = ofLifts.P,
                };
            }
        }

        return [.. tests.Where((_, k) => comparisons[k].OfLifts is null)];
    }
}
