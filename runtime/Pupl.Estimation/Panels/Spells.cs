namespace Pupl.Estimation.Panels;

/// <summary>Event time in one unit's spells, counted as by Liu, Wang and Xu (2024).</summary>
internal static class Spells
{
    /// <summary>In order, with those that touch or overlap made one.</summary>
    public static Spell[] Joined(IEnumerable<Spell> spells)
    {
        List<Spell> joined = [];
        foreach (var spell in spells.OrderBy(spell => spell.Start))
        {
            if (joined is [.., var last] && spell.Start <= last.End)
            {
                joined[^1] = last with { End = Math.Max(last.End, spell.End) };
            }
            else
            {
                joined.Add(spell);
            }
        }

        return [.. joined];
    }

    /// <summary>
    /// 1 in a spell's first period, and 0 in the last untreated one before it. Null after the last
    /// spell, and in one whose start is unknown.
    /// </summary>
    public static int? SinceEntry(IReadOnlyList<Spell> spells, int period)
    {
        for (int k = 0; k < spells.Count; k++)
        {
            if (period < spells[k].End)
            {
                return spells[k].IsDated ? period - spells[k].Origin : null;
            }
        }

        return null;
    }

    /// <summary>
    /// 1 in the first untreated period after a spell, and 0 in its last. Null before the first
    /// spell, and in one that lasts.
    /// </summary>
    public static int? SinceExit(IReadOnlyList<Spell> spells, int period)
    {
        for (int k = spells.Count - 1; k >= 0; k--)
        {
            if (period >= spells[k].Start)
            {
                return spells[k].End == TreatmentTiming.Never ? null : period - spells[k].End + 1;
            }
        }

        return null;
    }
}
