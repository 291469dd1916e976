using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <param name="Periods">Ascending, and not empty.</param>
internal sealed record UnitCells(int Unit, int[] Periods);

/// <summary>The cells that share a horizon, a subgroup's code or a unit.</summary>
internal sealed record CellGroup(int Key, TestCells Cells);

/// <summary>Some of the treated cells that have an effect, which a test narrows and divides.</summary>
/// <param name="ByUnit">In the panel's order.</param>
internal sealed record TestCells(Panel Panel, List<UnitCells> ByUnit)
{
    /// <summary>The names under which a test groups by the start of treatment.</summary>
    public static bool MeansCohort(string name) => name is "cohort" or "adoption";

    public static TestCells Of(Imputation imputation) =>
        Of(imputation.Panel, Array.ConvertAll(imputation.Panel.Treated, imputation.Cells));

    /// <param name="cells">For each treated unit.</param>
    public static TestCells Of(Panel panel, int[][] cells)
    {
        int[] units = Indices.Where(cells.Length, unit => cells[unit].Length > 0);
        return new(panel, [.. Array.ConvertAll(units, unit => new UnitCells(unit, cells[unit]))]);
    }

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
    public CellGroup[] ByHorizon() => Divide(Horizon);

    /// <summary>Ascending, up to 0 for a spell's last period. A spell that lasts is left out.</summary>
    public CellGroup[] ByExit() =>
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
    public IEnumerable<CellGroup> ByName() => ByUnit
        .OrderBy(own => Panel.Units[own.Unit], StringComparer.Ordinal)
        .Select(own => new CellGroup(own.Unit, new TestCells(Panel, [own])));

    private int? Horizon(int unit, int period) =>
        Panel.Timing.SpellAt(unit, period) is { IsDated: true } spell ? period - spell.Origin : null;

    private TestCells Where(Func<int, int, bool> keep)
    {
        List<UnitCells> kept = new(ByUnit.Count);
        foreach (var (unit, periods) in ByUnit)
        {
            if (Indices.Where(periods, t => keep(unit, t)) is { Length: > 0 } some)
            {
                kept.Add(new(unit, some));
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

    private CellGroup[] Divide(Func<int, int, int?> keyOf)
    {
        var groups = new Dictionary<int, List<UnitCells>>();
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
                    group[^1] = new(unit, [.. group[^1].Periods, t]);
                }
                else
                {
                    group.Add(new(unit, [t]));
                }
            }
        }

        return Array.ConvertAll(Indices.Sorted(groups.Keys), key => new CellGroup(key, new TestCells(Panel, groups[key])));
    }
}
