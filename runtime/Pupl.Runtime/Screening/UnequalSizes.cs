using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;

namespace Pupl.Runtime.Screening;

/// <summary>
/// Finds a change that the controls share in proportion to their sizes. An additive model gives every unit the mean change, so it
/// is off by the slope of change on size, times the gap in size between the treated units and the controls.
/// </summary>
internal static class UnequalSizes
{
    private const int FewestControls = 5, UnitsSampled = 300;
    private const double LeastSpread = 2, LeastT = 5;

    public static void Find(ScreenedPanel screened, ModelPlan model, bool isAdditive, List<Diagnostic> warnings)
    {
        var panel = screened.Panel;
        int start = panel.Timing.Adoption(panel.Treated[(panel.Treated.Length - 1) / 2]);
        if (panel.Controls.Length < FewestControls || start >= panel.PeriodCount || model.On == Sample.CovariatesAlone)
        {
            return;
        }

        double Size(int unit) =>
            Vectors.MeanOfPresent(panel.Outcomes.Row(unit)[..Math.Min(start, panel.Timing.Adoption(unit))]);
        int[] controls = Robust.Spread(panel.Controls, UnitsSampled), some = Robust.Spread(panel.Treated, UnitsSampled);
        double[] sizes = Robust.Each(controls.Length, i => Size(controls[i]));
        var (least, most) = Robust.Range(sizes);
        if (!(least > 0 && most >= LeastSpread * least))
        {
            return;
        }

        // Medians of each unit's own rate, so that one giant cannot make the slope.
        double[] changes = Robust.Each(
            controls.Length, i => Vectors.MeanOfPresent(panel.Outcomes.Row(controls[i])[start..]) - sizes[i]);
        double MedianOf(Func<int, double> value) => Robust.Median(Robust.Each(controls.Length, value));
        double rate = MedianOf(i => changes[i] / sizes[i]);
        double centre = Vectors.MeanOfPresent(sizes), mean = Vectors.MeanOfPresent(changes);
        double proportional = MedianOf(i => Math.Abs(changes[i] - (rate * sizes[i])));
        double additive = MedianOf(i => Math.Abs(changes[i] - mean));

        // 1.48 turns a median distance into a standard deviation, and 1.25 times that is a median's error.
        double rateError = 1.25 * 1.48 * MedianOf(i => Math.Abs((changes[i] / sizes[i]) - rate)) / Math.Sqrt(controls.Length);
        double treated = Vectors.MeanOfPresent(Robust.Each(some.Length, i => Size(some[i])));
        double bias = rate * (treated - centre);
        double noise = 1.48 * proportional / Math.Sqrt(Math.Min(panel.Treated.Length, controls.Length));
        if (!(Math.Abs(rate) > LeastT * rateError && 2 * proportional < additive && Math.Abs(bias) > 2 * noise)
            || (!isAdditive && IsLearnt(panel, controls, sizes, start, rate)))
        {
            return;
        }

        string logs = screened.Data.Plan.Outcome is ColumnValue
            ? ExpressionScanner.Spell(screened.Data.Outcome.Name)
            : screened.Data.Outcome.Name;
        warnings.Add(ScreenCode.UnequalSizes.At(
            model.Span,
            $"The controls range in size from {Digits.Significant(least)} to {Digits.Significant(most)}, and from "
                + $"{panel.Periods[start]} each changes by about {Digits.Significant(100 * rate)}% of its size. "
                + $"The treated average {Digits.Significant(treated)} and the controls {Digits.Significant(centre)}, so "
                + (isAdditive
                    ? $"`{model.Call.Name}`, which adds the same change to all, is off by about {Digits.Significant(bias)}."
                    : $"`{model.Call.Name}`, which sees no such change before, "
                        + $"may be off by as much as {Digits.Significant(bias)}."),
            $"Use logs, with `outcome {{ Log({logs}) }}`, or a rate per head, or a model that matches sizes, such as `sc`."));
    }

    /// <summary>Whether sizes mattered enough before treatment for a model with loadings or weights to learn them.</summary>
    private static bool IsLearnt(Panel panel, int[] controls, double[] sizes, int start, double rate)
    {
        for (int t = 0; t < start; t++)
        {
            int period = t;
            double common = Robust.Median(
                Robust.Each(controls.Length, i => (panel.Outcomes[controls[i], period] / sizes[i]) - 1));
            if (Math.Abs(common) > Math.Abs(rate) / 10)
            {
                return true;
            }
        }

        return false;
    }
}
