namespace Pupl.Estimation.Panels;

/// <summary>A run of treated periods.</summary>
/// <param name="End">
/// The first untreated period after it, or <see cref="TreatmentTiming.Never"/>.
/// </param>
/// <param name="IsDated">False if the unit was treated when first seen, and maybe long before.</param>
internal readonly record struct Spell(int Start, int End = TreatmentTiming.Never, bool IsDated = true)
{
    /// <summary>The last period from which its outcomes are forecast.</summary>
    public int Origin => Start - 1;
}

/// <summary>The units that adopt in one period.</summary>
internal sealed record Cohort(int Adoption, int[] Units);

/// <summary>
/// Who is treated when. A start may lie past the last period, for a test that is still being
/// planned.
/// </summary>
internal sealed class TreatmentTiming
{
    /// <summary>The adoption of a control, and the end of a spell that lasts.</summary>
    public const int Never = int.MaxValue;

    private readonly Spell[][] spells;
    private readonly int[] adoptions;

    /// <param name="spells">For each unit, in order and apart.</param>
    public TreatmentTiming(Spell[][] spells, int periodCount)
    {
        this.spells = spells;
        PeriodCount = periodCount;
        FirstAdoption = Never;
        adoptions = new int[spells.Length];
        for (int unit = 0; unit < spells.Length; unit++)
        {
            adoptions[unit] = Never;
            if (spells[unit] is [var first, ..])
            {
                adoptions[unit] = first.Start;
                FirstAdoption = Math.Min(FirstAdoption, first.Start);
                LastAdoption = Math.Max(LastAdoption, first.Start);
                Switches |= first.End < periodCount;
            }
        }
    }

    public int PeriodCount { get; }

    /// <summary><see cref="Never"/> if no unit is treated.</summary>
    public int FirstAdoption { get; }

    /// <summary>Of the treated units.</summary>
    public int LastAdoption { get; }

    /// <summary>Whether any unit's treatment ends within the panel.</summary>
    public bool Switches { get; }

    /// <summary>Treatment that stays on.</summary>
    /// <param name="adoptions">Each unit's first treated period, or <see cref="Never"/>.</param>
    public static TreatmentTiming FromAdoptions(int[] adoptions, int periodCount)
    {
        static Spell[] SpellsFrom(int start) => start == Never ? [] : [new Spell(start)];
        return new TreatmentTiming(Array.ConvertAll(adoptions, SpellsFrom), periodCount);
    }

    /// <summary>In order and apart.</summary>
    public Spell[] SpellsOf(int unit) => spells[unit];

    public bool IsControl(int unit) => spells[unit].Length == 0;

    /// <summary>The unit's first treated period, or <see cref="Never"/>.</summary>
    public int Adoption(int unit) => adoptions[unit];

    /// <summary>How many of the panel's periods come before the unit's adoption.</summary>
    public int PeriodsBefore(int unit) => Math.Min(Adoption(unit), PeriodCount);

    public bool AdoptTogether(int unit, int other) => Adoption(unit) == Adoption(other);

    public bool IsTreated(int unit, int period) =>
        period >= adoptions[unit] && SpellAt(unit, period) is not null;

    /// <summary>The spell that holds a cell; null if the cell is untreated.</summary>
    public Spell? SpellAt(int unit, int period)
    {
        foreach (var spell in spells[unit])
        {
            if (period >= spell.Start && period < spell.End)
            {
                return spell;
            }
        }

        return null;
    }

    public int[] TreatedPeriods(int unit)
    {
        int count = 0;
        foreach (var spell in spells[unit])
        {
            count += Math.Max(0, Math.Min(spell.End, PeriodCount) - spell.Start);
        }

        var periods = new int[count];
        int next = 0;
        foreach (var spell in spells[unit])
        {
            for (int t = spell.Start; t < Math.Min(spell.End, PeriodCount); t++)
            {
                periods[next++] = t;
            }
        }

        return periods;
    }

    /// <summary>Periods since the origin of a treated cell's spell, from 1.</summary>
    public int Horizon(int unit, int period) => period - SpellAt(unit, period)!.Value.Origin;

    /// <summary>
    /// The period at a horizon from the unit's adoption; null outside the panel. Up to 0 they lie
    /// before it.
    /// </summary>
    public int? PeriodAt(int unit, int horizon)
    {
        long period = (long)Adoption(unit) + horizon - 1;
        return period >= 0 && period < PeriodCount ? (int)period : null;
    }

    /// <summary>How many of these units are untreated in a period.</summary>
    public int CountUntreated(int[] units, int period) =>
        units.Count(unit => !IsTreated(unit, period));

    /// <summary>
    /// These units by adoption, in the order in which each adoption first occurs among them.
    /// </summary>
    public Cohort[] Cohorts(int[] units) =>
        [.. units.GroupBy(Adoption).Select(same => new Cohort(same.Key, [.. same]))];

    /// <summary>The timing of the chosen units, in their order.</summary>
    public TreatmentTiming Take(int[] units) =>
        new(Array.ConvertAll(units, unit => spells[unit]), PeriodCount);

    /// <summary>The same timing, with some units treated for good from other periods.</summary>
    public TreatmentTiming With(IEnumerable<(int Unit, int Adoption)> changes)
    {
        Spell[][] changed = [.. spells];
        foreach (var (unit, adoption) in changes)
        {
            var ended = Array.FindAll(changed[unit], spell => spell.End != Never);
            changed[unit] = ended.Length == 0 ? [new Spell(adoption)] : Spells.Joined([.. ended, new Spell(adoption)]);
        }

        return new TreatmentTiming(changed, PeriodCount);
    }
}
