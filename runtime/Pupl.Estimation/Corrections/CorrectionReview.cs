using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// What a reader must be told of a correction, and when one must be refused. Draws are not
/// reviewed.
/// </summary>
internal static class CorrectionReview
{
    public const double NearUnitRoot = 0.9;

    /// <summary>
    /// With fewer rows, a coefficient near 1 is too likely to be chance to warn of.
    /// </summary>
    private const int RowsToJudgePersistence = 10;

    public static List<Notice> Of(Imputation imputation)
    {
        var warnings = new List<Notice>();
        var panel = imputation.Panel;
        if (!imputation.Applied.HasTerms)
        {
            return warnings;
        }

        int[] corrected =
            Indices.Where(panel.Treated, unit => imputation.Forecasts[unit] is not null);
        int[] units = Design.ByName(panel, corrected);
        ReviewPerfectFits(imputation, warnings);
        warnings.AddRange((imputation.Applied as BlupCorrector)?.Warnings ?? []);
        if (imputation.Applied is TermCorrector terms)
        {
            RequireRows(imputation, terms, units);
            if (terms.Regressors is { } regressors)
            {
                ReviewCross(imputation, terms, regressors, units, warnings);
            }

            if (terms.Correction.Serial is { } serial)
            {
                ReviewSerial(imputation, serial, units, warnings);
            }
        }

        if (imputation.Applied is SpellCorrector spells)
        {
            warnings.AddRange(spells.WasDirect ? [SwitchingNotices.DirectIsIterated()] : []);
            if (spells.Terms.Regressors is { } regressors)
            {
                RequireRows(imputation, spells.Terms, units);
                ReviewCross(imputation, spells.Terms, regressors, units, warnings);
            }
        }

        if (imputation.PerfectForecasts.Length > 0)
        {
            string[] names = Design.Names(panel, imputation.PerfectForecasts);
            warnings.Add(CorrectionNotices.SerialFitsPerfectly(names));
        }

        ReviewPersistence(imputation, units, warnings);
        return warnings;
    }

    private static void ReviewPersistence(Imputation imputation, int[] units, List<Notice> warnings)
    {
        var persistent = new List<string>();
        foreach (int unit in units)
        {
            var fit = LagRegression.Of(imputation.Residuals.Row(unit), 1, 1);
            if (fit.Rows >= RowsToJudgePersistence && fit.Coefficients[0] >= NearUnitRoot)
            {
                persistent.Add(FormattableString.Invariant(
                    $"{imputation.Panel.Units[unit]} (AR coefficient {fit.Coefficients[0]:0.00})"));
            }
        }

        if (persistent.Count > 0)
        {
            warnings.Add(CorrectionNotices.NearUnitRoot(persistent));
        }
    }

    /// <summary>
    /// Any model fits a single period, so that is no sign of one that is too large.
    /// </summary>
    private static void ReviewPerfectFits(Imputation imputation, List<Notice> warnings)
    {
        var panel = imputation.Panel;
        bool HasOnePeriod(int unit) => imputation.Fit.Training[unit].Length == 1;
        int[] longer = Indices.Where(imputation.PerfectFits, unit => !HasOnePeriod(unit));
        if (longer.Length > 0)
        {
            warnings.Add(CorrectionNotices.PerfectFit(Design.Names(panel, longer)));
        }

        int[] shortest = Indices.Where(imputation.PerfectFits, HasOnePeriod);
        if (shortest.Length > 0 && imputation.Applied.Correction != Correction.None)
        {
            warnings.Add(CorrectionNotices.OnePeriod(Design.Names(panel, shortest)));
        }
    }

    private static void RequireRows(Imputation imputation, TermCorrector terms, int[] units)
    {
        if (terms.Correction is { Serial: null, Cross: null })
        {
            return;
        }

        int needed = (terms.Correction.Serial?.Order ?? 1) + 2;
        int Rows(int unit) => Math.Min(
            imputation.Forecasts[unit]!.Serial?.OneStep.Rows ?? int.MaxValue,
            terms.Designs[unit]?.Rows ?? int.MaxValue);
        int[] lacking = Indices.Where(units, unit => Rows(unit) < needed);
        if (lacking.Length > 0)
        {
            throw CorrectionNotices.TooFewRows(
                CorrectionText.Of(terms.Correction),
                lacking.Select(unit =>
                    FormattableString.Invariant($"{imputation.Panel.Units[unit]} has {Rows(unit)}")),
                needed);
        }
    }

    private static void ReviewSerial(
        Imputation imputation, SerialTerm term, int[] units, List<Notice> warnings)
    {
        var panel = imputation.Panel;
        int[] explosive =
            Indices.Where(units, unit => imputation.Forecasts[unit]!.Serial!.OneStep.WasExplosive);
        if (explosive.Length > 0)
        {
            string[] names = Design.Names(panel, explosive);
            warnings.Add(term.IsDirect
                ? CorrectionNotices.ExplosiveDirect(names)
                : CorrectionNotices.Explosive(names));
        }

        int[] IteratedPeriods(int unit)
        {
            var forecast = imputation.Forecasts[unit]!;
            return Indices.Where(
                imputation.Cells(unit), t => forecast.Serial!.Direct(t - forecast.Origin) is null);
        }

        string[] iterated = term.IsDirect ? Design.Cells(panel, units, IteratedPeriods) : [];
        if (iterated.Length > 0)
        {
            int needed = term.Order + SerialFit.SpareRows;
            warnings.Add(CorrectionNotices.IteratedInstead(iterated, needed));
        }
    }

    private static void ReviewCross(
        Imputation imputation,
        TermCorrector terms,
        CrossRegressors regressors,
        int[] units,
        List<Notice> warnings)
    {
        var panel = imputation.Panel;
        int[] saturated = Indices.Where(units, unit => CrossFitsPerfectly(imputation, unit));
        if (saturated.Length > 0)
        {
            throw CorrectionNotices.CrossFitsPerfectly(Design.Names(panel, saturated));
        }

        int[] tied = Indices.Where(units, unit => !imputation.Forecasts[unit]!.Cross!.Unique);
        if (Array.Exists(units, unit => terms.Designs[unit]!.IsEmpty))
        {
            warnings.Add(CorrectionNotices.ControlsFitPerfectly());
        }
        else if (tied.Length > 0)
        {
            warnings.Add(CorrectionNotices.CrossNotUnique(Design.Names(panel, tied)));
        }

        bool Reads(int unit, int t) => !double.IsNaN(imputation.Effects[unit, t])
            || (regressors.IsUsable[t] && !double.IsNaN(imputation.Residuals[unit, t]));
        int[] filled = Indices.Where(
            panel.PeriodCount,
            t => !regressors.IsComplete[t] && Array.Exists(units, unit => Reads(unit, t)));
        if (filled.Length > 0)
        {
            string periods = Design.PeriodRuns(panel, filled);
            warnings.Add(CorrectionNotices.MissingControlResiduals(periods));
        }
    }

    private static bool CrossFitsPerfectly(Imputation imputation, int unit)
    {
        var forecast = imputation.Forecasts[unit]!;
        double left = forecast.Serial is { } serial
            ? Math.Sqrt(serial.OneStep.Variance)
            : ResidualScale.Rms(forecast.Remainder);
        double rounding = 1e-6 * ResidualScale.Rms(imputation.Residuals.Row(unit));
        return left <= rounding || forecast.Cross!.IsSaturated;
    }
}
