using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Screening;

/// <summary>
/// Finds a period at either end of the panel in which nearly all units are far below their usual level, by more than they ever
/// fall together elsewhere: a month that is not over, or a first week of two days.
/// </summary>
internal static class IncompletePeriods
{
    private const double MostShare = 0.85, LeastAgreement = 0.8;
    private const int UnitsSampled = 100;

    /// <returns>The periods that were warned of.</returns>
    public static int[] Find(ScreenedPanel screened, List<Diagnostic> warnings)
    {
        var panel = screened.Panel;
        List<int> found = [];
        int[] units = Robust.Spread(Robust.AllUnits(panel), UnitsSampled);
        foreach (int period in panel.PeriodCount < 4 ? [] : (int[])[panel.PeriodCount - 1, 0])
        {
            int inward = period == 0 ? 1 : -1;
            double[] shares = Shares(panel, units, period, period + inward);
            double share = Robust.Median(shares);
            if (share is >= 0 and < MostShare
                && shares.Count(own => own < (1 + share) / 2) >= LeastAgreement * shares.Length
                && IsUnprecedented(panel, units, period, inward, share))
            {
                found.Add(period);
                warnings.Add(Warning(screened, period, inward, share));
            }
        }

        return [.. found];
    }

    /// <summary>Each unit's outcome as a share of that in another period, unless its treatment starts between them.</summary>
    private static double[] Shares(Panel panel, int[] units, int period, int other)
    {
        List<double> shares = [];
        foreach (int unit in units)
        {
            double share = panel.Outcomes[unit, period] / panel.Outcomes[unit, other];
            if (double.IsFinite(share) && panel.Outcomes[unit, other] > 0
                && panel.Timing.IsTreated(unit, period) == panel.Timing.IsTreated(unit, other))
            {
                shares.Add(share);
            }
        }

        return [.. shares];
    }

    private static bool IsUnprecedented(Panel panel, int[] units, int period, int inward, double share)
    {
        List<double> moves = [];
        double lowest = 1;
        for (int t = period + inward; t + inward >= 0 && t + inward < panel.PeriodCount && moves.Count < 800; t += inward)
        {
            // Only counts and amounts can be partly counted, and they are never negative.
            int at = t;
            if (Array.Exists(units, unit => panel.Outcomes[unit, at] < 0))
            {
                return false;
            }

            if (Robust.Median(Shares(panel, units, t, t + inward)) is var earlier && !double.IsNaN(earlier))
            {
                moves.Add(Math.Abs(Math.Log(earlier)));
                lowest = Math.Min(lowest, earlier);
            }
        }

        // A return from a peak is a fall too, so the period must also lie well below the two beyond its neighbour.
        double beyond = Math.Max(
            Robust.Median(Shares(panel, units, period, period + (2 * inward))),
            Robust.Median(Shares(panel, units, period, period + (3 * inward))));
        double fall = -Math.Log(share);
        return moves.Count > 1 && !(beyond > (1 + share) / 2) && fall > -1.5 * Math.Log(lowest)
            && fall > 6 * Robust.Median([.. moves]);
    }

    private static Diagnostic Warning(ScreenedPanel screened, int period, int inward, double share)
    {
        var panel = screened.Panel;
        int seen = Array.Find(Robust.AllUnits(panel), unit => !double.IsNaN(panel.Outcomes[unit, period]));
        string? test = screened.Dropping(seen, period, ofAllUnits: true);
        var warning = ScreenCode.IncompletePeriod.At(
            screened.Data.Outcome.Span,
            $"The {(period == 0 ? "first" : "last")} period, {panel.Periods[period]}, may be incomplete: "
                + $"`{screened.Data.Outcome.Name}` is {Math.Round(100 * share):0}% of its level "
                + $"in {panel.Periods[period + inward]}"
                + (panel.Units.Length > 1 ? " for the typical unit" : "") + ", and no other period comes near such a gap.",
            $"If it is only partly counted, leave it out with `{ScreenedPanel.Keep(test)}`.");
        return screened.Keeping(warning, test, "Leave the period out");
    }
}
