using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>Some of the treated cells that have an effect, which a test narrows and divides.</summary>
/// <param name="ByUnit">In the panel's order; each has some periods, ascending.</param>
internal sealed record TestCells(Panel Panel, List<(int Unit, int[] Periods)> ByUnit)
{
    /// <summary>The names under which a test groups by the start of treatment.</summary>
    public static bool MeansCohort(string name) => name is "cohort" or "adoption";

    public static TestCells Of(Imputation imputation) =>
        Of(imputation.Panel, Array.ConvertAll(imputation.Panel.Treated, imputation.Cells));

    /// <param name="cells">For each treated unit.</param>
    public static TestCells Of(Panel panel, int[][] cells) =>
        new(panel, [.. cells.Index().Where(own => own.Item.Length > 0)]);

    public Contrast? Contrast(bool sum) => Inference.Contrast.Over(ByUnit, Panel, sum);

    /// <summary>Those in a test's window.</summary>
    public TestCells In(Test test)
    {
        var cells = Where((_, t) => !(t < test.FirstPeriod || t > test.LastPeriod));
        if (test is { FirstHorizon: null, LastHorizon: null })
        {
            return cells;
        }

        int first = test.FirstHorizon ?? 1;
        int last = test.LastHorizon ?? int.MaxValue;
        cells = cells.Where((unit, t) => Horizon(unit, t) is int h && h >= first && h <= last);
        return test.Balanced ? cells.InSpellsOf(last - first + 1, test.Sum) : cells;
    }

    /// <summary>Ascending. A spell whose start is unknown is at no horizon.</summary>
    public IEnumerable<(int Horizon, TestCells Cells)> ByHorizon() => Divide(Horizon);

    /// <summary>Ascending, up to 0 for a spell's last period. A spell that lasts is left out.</summary>
    public IEnumerable<(int Horizon, TestCells Cells)> ByExit() =>
        Divide((unit, t) => Spells.SinceExit(Panel.Timing.SpellsOf(unit), t));

    /// <summary>In the order of the labels; all together under no label, if there is no name.</summary>
    public IEnumerable<(string? Label, TestCells Cells)> By(string? name)
    {
        if (name is null)
        {
            return [(null, this)];
        }

        if (Panel.Groupings.TryGetValue(name, out var grouping))
        {
            return Divide((unit, t) => grouping.Codes[unit][t] is >= 0 and int code ? code : null)
                .Select(group => ((string?)grouping.Labels[group.Key], group.Cells));
        }

        return Divide((unit, t) => t + 1 - Horizon(unit, t))
            .Select(cohort => ((string?)Panel.Periods[cohort.Key], cohort.Cells));
    }

    /// <summary>Each unit's own, in the order of their names.</summary>
    public IEnumerable<(int Unit, TestCells Cells)> ByName() => ByUnit
        .OrderBy(own => Panel.Units[own.Unit], StringComparer.Ordinal)
        .Select(own => (own.Unit, new TestCells(Panel, [own])));

    private int? Horizon(int unit, int period) =>
        Panel.Timing.SpellAt(unit, period) is { IsDated: true } spell ? period - spell.Origin : null;

    private TestCells Where(Func<int, int, bool> keep)
    {
        List<(int, int[])> kept = new(ByUnit.Count);
        foreach (var (unit, periods) in ByUnit)
        {
            if (Indices.Where(periods, t => keep(unit, t)) is { Length: > 0 } some)
            {
                kept.Add((unit, some));
            }
        }

        return new TestCells(Panel, kept);
    }

    /// <summary>The cells of the spells that have so many which count.</summary>
    private TestCells InSpellsOf(int length, bool sum)
    {
        var counted = sum ? this : Where((unit, t) => Panel.Weight(unit, t) > 0);
        (int, int) SpellOf(int unit, int t) => (unit, Panel.Timing.SpellAt(unit, t)!.Value.Start);
        var lengths = counted.ByUnit
            .SelectMany(own => own.Periods.Select(t => SpellOf(own.Unit, t)))
            .CountBy(spell => spell)
            .ToDictionary();
        return counted.Where((unit, t) => lengths[SpellOf(unit, t)] == length);
    }

    private IEnumerable<(int Key, TestCells Cells)> Divide(Func<int, int, int?> keyOf)
    {
        var groups = new Dictionary<int, List<(int Unit, int[] Periods)>>();
        foreach (var (unit, periods) in ByUnit)
        {
            foreach (int t in periods)
            {
                if (keyOf(unit, t) is not int key)
                {
                    continue;
                }

                if (!groups.TryGetValue(key, out var group))
                {
                    groups[key] = group = [];
                }

                if (group.Count > 0 && group[^1].Unit == unit)
                {
                    group[^1] = (unit, [.. group[^1].Periods, t]);
                }
                else
                {
                    group.Add((unit, [t]));
                }
            }
        }

        return groups.Keys.Order().Select(key => (key, new TestCells(Panel, groups[key])));
    }
}
