using MathNet.Numerics.Distributions;
using Pupl.Estimation;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>
/// Finds a covariate that breaks away when treatment starts. A model credits the covariate with that part of the effect.
/// The break is the change in its mean across adoption, less that of the untreated units, over short and long windows.
/// </summary>
internal static class MovedCovariates
{
    private const int UnitsSampled = 300, MostCohorts = 30, MostCovariates = 50;
    private const double Significance = 0.001;

    public static void Find(ScreenedPanel screened, List<Diagnostic> warnings)
    {
        var panel = screened.Panel;
        List<(Variable Variable, double Shift)> moved = [];
        foreach (var covariate in panel.Covariates.Take(MostCovariates))
        {
            if (Array.Find(screened.Data.Covariates, variable => variable.Name == covariate.Name) is { } named
                && Break(panel, covariate.Values) is double shift)
            {
                moved.Add((named, shift));
            }
        }

        // In a series the covariates stand in for controls, and a shock that most of them share is what they are for.
        if (moved.Count == 0 || (panel.Units.Length == 1 && moved.Count > 1 && 2 * moved.Count > panel.Covariates.Length))
        {
            return;
        }

        var treated = panel.Treated.Select(unit => panel.Units[unit]).Order(StringComparer.Ordinal);
        string when = panel.Timing.FirstAdoption == panel.Timing.LastAdoption
            ? $" in {panel.Periods[panel.Timing.FirstAdoption]}"
            : "";
        warnings.AddRange(moved.Select(each => ScreenCode.MovedCovariate.At(
            each.Variable.Span,
            $"`{each.Variable.Name}` breaks away at adoption{when}: it shifts by {Digits.Significant(each.Shift)}"
                + (panel.Units.Length == 1 ? ", far more than at any time before. "
                    : $" for {Notice.List(treated, 3)}, against the untreated units. ")
                + "If treatment moves it, the model takes that part of the effect away.",
            $"Remove `{each.Variable.Name}` from `with`, unless treatment cannot affect it.")));
    }

    private static double? Break(Panel panel, Matrix values)
    {
        Cohort[] cohorts = [.. panel.Timing.Cohorts(Robust.Spread(panel.Treated, UnitsSampled))
            .Where(cohort => cohort.Adoption < panel.PeriodCount).Take(MostCohorts)];
        foreach (int window in (int[])[1, 3, 8])
        {
            double? shift = cohorts.Length == 0 ? null
                : panel.Units.Length == 1 ? AgainstOwnPast(values.Row(0).ToArray(), cohorts[0].Adoption, window)
                : AgainstUntreated(panel, values, cohorts, window);
            if (shift is not null)
            {
                return shift;
            }
        }

        return null;
    }

    private static double Step(ReadOnlySpan<double> path, int at, int window) =>
        Vectors.MeanOfPresent(path[at..Math.Min(at + window, path.Length)])
        - Vectors.MeanOfPresent(path[Math.Max(at - window, 0)..at]);

    /// <summary>The same step at each earlier date at which it sees no treated period.</summary>
    private static double[] EarlierSteps(double[] path, int start, int window) =>
    [
        .. Enumerable.Range(window, Math.Max(0, start - (2 * window) + 1)).TakeLast(400)
            .Select(at => Step(path, at, window)).Where(double.IsFinite),
    ];

    private static double? AgainstOwnPast(double[] path, int start, int window)
    {
        double[] earlier = EarlierSteps(path, start, window);
        double freedom = ((double)earlier.Length / window) - 1;
        if (freedom < 4 || start + window > path.Length)
        {
            return null;
        }

        double centre = earlier.Average(), shift = Step(path, start, window) - centre;
        double spread = Math.Sqrt(earlier.Sum(step => (step - centre) * (step - centre)) / (earlier.Length - 1));
        bool isNew = Math.Abs(shift) > 1.2 * earlier.Max(step => Math.Abs(step - centre));
        return isNew && IsSignificant(shift, spread, freedom, path[start]) ? shift : null;
    }

    private static double? AgainstUntreated(Panel panel, Matrix values, Cohort[] cohorts, int window)
    {
        double sum = 0, variance = 0, units = 0, freedom = 0;
        int[] sample = Robust.Spread(Robust.AllUnits(panel), UnitsSampled);
        foreach (var (start, members) in cohorts)
        {
            int end = Math.Min(start + window, panel.PeriodCount);
            double StepOf(int unit) => Step(values.Row(unit), start, window);
            int[] others = Array.FindAll(sample, unit => panel.Timing.Adoption(unit) >= end && !double.IsNaN(StepOf(unit)));
            double[] own = [.. members.Select(StepOf).Where(double.IsFinite)], rest = Array.ConvertAll(others, StepOf);
            if (own.Length == 0 || rest.Length == 0)
            {
                continue;
            }

            // The noise is the larger of what the other units show now, and what this gap showed before.
            double[] gap = [.. Enumerable.Range(0, start).Select(t => MeanAt(values, members, t) - MeanAt(values, others, t))];
            double[] earlier = EarlierSteps(gap, start, window);
            double centre = rest.Average(), drift = earlier.Length > 2 ? earlier.Average() : 0;
            double across = rest.Sum(step => (step - centre) * (step - centre)) / Math.Max(rest.Length - 1, 1);
            double before = earlier.Length > 2 ? earlier.Average(step => (step - drift) * (step - drift)) : 0;
            double shift = own.Average() - centre;

            // A gap that was already widening has not broken away.
            sum += own.Length * (shift * drift > 0 ? Math.Sign(shift) * Math.Max(Math.Abs(shift) - Math.Abs(drift), 0) : shift);
            variance += own.Length * own.Length * Math.Max(across * ((1.0 / own.Length) + (1.0 / rest.Length)), before);
            freedom = Math.Max(freedom, rest.Length - 1 + (earlier.Length > 2 ? earlier.Length / window : 0));
            units += own.Length;
        }

        double level = Vectors.MeanOfPresent(values.Row(0));
        return freedom >= 3 && IsSignificant(sum / units, Math.Sqrt(variance) / units, freedom, level) ? sum / units : null;
    }

    private static double MeanAt(Matrix values, int[] units, int period) =>
        Vectors.MeanOfPresent(Array.ConvertAll(units, unit => values[unit, period]));

    private static bool IsSignificant(double shift, double error, double freedom, double level) =>
        Math.Abs(shift) > 1e-9 * Math.Abs(level) && Math.Abs(shift) > 3 * error
        && (error == 0 || 2 * StudentT.CDF(0, 1, freedom, -Math.Abs(shift) / error) < Significance);
}
