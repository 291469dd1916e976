using Pupl.Estimation.Numerics;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;

namespace Pupl.Runtime.Screening;

/// <summary>Finds units whose treatment is read from their rows, and whose first treated row follows a gap.</summary>
internal static class HiddenStarts
{
    private const int MostNamed = 4;

    public static void Find(ScreenedPanel screened, List<Diagnostic> warnings)
    {
        if (screened.Data.Plan.Treatments is not [TreatWhen condition])
        {
            return;
        }

        var panel = screened.Panel;
        var hidden = new Dictionary<string, string>();
        var entries = panel.Treated.SelectMany(
            panel.Timing.SpellsOf, (unit, spell) => (unit, spell.IsDated ? spell.Start + screened.Data.Plan.Anticipation : 0));
        foreach (var (unit, start) in entries)
        {
            if (start < 2 || start >= panel.PeriodCount || !double.IsNaN(panel.Outcomes[unit, start - 1]))
            {
                continue;
            }

            int earliest = AfterLastUntreated(screened, unit, start);
            if (earliest < start && AnyObserved(screened, earliest, start))
            {
                string name = panel.Units[unit];
                hidden[name] = $"{name} has no row in {screened.Calendar.Between(earliest, start - 1)}, "
                    + $"so its start may be any of {screened.Calendar.Between(earliest, start)}";
            }
        }

        if (hidden.Count > 0)
        {
            string others = hidden.Count > MostNamed
                ? $"; and likewise {Digits.Count(hidden.Count - MostNamed, "more unit")}"
                : "";
            var named = hidden.Keys.Order(StringComparer.Ordinal).Take(MostNamed).Select(name => hidden[name]);
            warnings.Add(ScreenCode.HiddenStart.At(
                condition.Span,
                $"{string.Join("; ", named)}{others}. The last is taken, and horizons count from it.",
                "Give the starts with `treat \"UNIT\" from PERIOD` or `treat from COLUMN`, "
                    + "or add the rows with their status and a blank outcome."));
        }
    }

    /// <summary>A row that <c>keep</c> drops still tells its status.</summary>
    private static int AfterLastUntreated(ScreenedPanel screened, int unit, int start)
    {
        int earliest = start;
        foreach (int row in screened.Rows(unit, withDropped: true))
        {
            int period = screened.PeriodOf(row);
            earliest = period < start && screened.Data.Treatment.IsOff(row) ? period + 1 : earliest;
        }

        return Math.Max(earliest, 0);
    }

    /// <summary>Periods that the whole panel lacks, such as holidays, hide nothing that could be measured.</summary>
    private static bool AnyObserved(ScreenedPanel screened, int from, int before)
    {
        var panel = screened.Panel;
        return panel.Units.Length == 1
            ? before - from > 2
            : Enumerable.Range(0, panel.Units.Length)
                .Any(unit => !double.IsNaN(Vectors.MeanOfPresent(panel.Outcomes.Row(unit)[from..before])));
    }
}
