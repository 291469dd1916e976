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
    private const int FewestControls = 5, UnitsSampled = 500;
    private const double LeastSpread = 2, LeastT = 5;

    public static void Find(ScreenedPanel screened, ModelPlan model, bool isAdditive, List<Diagnostic> warnings)
    {
        var panel = screened.Panel;
        int start = panel.Timing.Adoption(panel.Treated[(panel.Treated.Length - 1) / 2]);
        if (panel.Controls.Length < FewestControls || start >= panel.PeriodCount || model.On == Sample.CovariatesAlone)
        {
            return;
        }

        double Size(int unit) => Robust.Mean(panel.Outcomes.Row(unit)[..Math.Min(start, panel.Timing.Adoption(unit))]);
        double Change(int unit) => Robust.Mean(panel.Outcomes.Row(unit)[start..]) - Size(unit);
        int[] controls = Array.FindAll(Robust.Spread(panel.Controls, UnitsSampled), unit => !double.IsNaN(Change(unit)));
        double[] sizes = Array.ConvertAll(controls, Size), changes = Array.ConvertAll(controls, Change);
        if (controls.Length < FewestControls || sizes.Min() <= 0 || sizes.Max() < LeastSpread * sizes.Min())
        {
            return;
        }

        // Each unit's own rate, so that one giant cannot make the slope.
        double[] rates = [.. changes.Zip(sizes, (change, size) => change / size)];
        double rate = Robust.Median(rates.AsEnumerable()), centre = sizes.Average(), mean = changes.Average();
        double proportional = Robust.Median(changes.Zip(sizes, (change, size) => Math.Abs(change - (rate * size))));
        double additive = Robust.Median(changes.Select(change => Math.Abs(change - mean)));
        double rateError = 1.86 * Robust.Median(rates.Select(own => Math.Abs(own - rate))) / Math.Sqrt(rates.Length);
        double treated = Robust.Mean(Array.ConvertAll(Robust.Spread(panel.Treated, UnitsSampled), Size));
        double bias = rate * (treated - centre);
        double noise = 1.48 * proportional / Math.Sqrt(Math.Min(panel.Treated.Length, controls.Length));
        if (!(Math.Abs(rate) > LeastT * rateError && 2 * proportional < additive && Math.Abs(bias) > 2 * noise)
            || (!isAdditive && IsLearnt(panel, controls, sizes, start, rate)))
        {
            return;
        }

        string logs = screened.Data.Plan.Outcome is ColumnValue ? ExpressionScanner.Spell(screened.Data.Outcome.Name) : screened.Data.Outcome.Name;
        warnings.Add(ScreenCode.UnequalSizes.At(
            model.Span,
            $"The controls range in size from {Digits.Significant(sizes.Min())} to {Digits.Significant(sizes.Max())}, and from "
                + $"{panel.Periods[start]} each changes by about {Digits.Significant(100 * rate)}% of its size. "
                + $"The treated average {Digits.Significant(treated)} and the controls {Digits.Significant(centre)}, so "
                + (isAdditive
                    ? $"`{model.Call.Name}`, which adds the same change to all, is off by about {Digits.Significant(bias)}."
                    : $"`{model.Call.Name}`, which sees no such change before, may be off by as much as {Digits.Significant(bias)}."),
            $"Use logs, with `outcome {{ Log({logs}) }}`, or a rate per head, or a model that matches sizes, such as `sc`."));
    }

    /// <summary>Whether sizes mattered enough before treatment for a model with loadings or weights to learn them.</summary>
    private static bool IsLearnt(Panel panel, int[] controls, double[] sizes, int start, double rate)
    {
        for (int t = 0; t < start; t++)
        {
            int period = t;
            double common = Robust.Median(controls.Select((unit, i) => (panel.Outcomes[unit, period] / sizes[i]) - 1));
            if (Math.Abs(common) > Math.Abs(rate) / 10)
            {
                return true;
            }
        }

        return false;
    }
}
