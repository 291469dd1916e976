using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Panels;

/// <summary>Panels in which untreated cells pose as treated, so that their errors are out of sample.</summary>
internal static class HiddenCells
{
    /// <summary>Each run hides a spell in one unit out of so many.</summary>
    private const int Folds = 5;

    private const int EnoughSpells = 600;
    private const int MostRuns = 30;

    /// <summary>A copy whose only treated outcomes are the hidden ones.</summary>
    /// <param name="hidden">For each unit of the panel, the periods to hide.</param>
    /// <param name="units">Those to keep.</param>
    public static Panel Of(Panel panel, Spell[][] hidden, int[] units, int periodCount)
    {
        Spell Cut(Spell spell) => spell.End < periodCount ? spell : spell with { End = TreatmentTiming.Never };
        Spell[] SpellsOf(int unit) => Array.ConvertAll(
            Spells.Joined([.. panel.Timing.SpellsOf(unit), .. hidden[unit]]), Cut);
        var copy = panel.Subset(units, new TreatmentTiming(Array.ConvertAll(units, SpellsOf), periodCount));
        int[] original = Places(copy, panel);
        foreach (int unit in copy.Treated)
        {
            foreach (int t in panel.Timing.TreatedPeriods(original[unit]).Where(t => t < periodCount))
            {
                copy.Outcomes[unit, t] = double.NaN;
            }
        }

        return copy;
    }

    /// <summary>For each unit of a copy, its index in the panel that it was made from.</summary>
    public static int[] Places(Panel copy, Panel panel)
    {
        var places = panel.Units.Index().ToDictionary(unit => unit.Item, unit => unit.Index);
        return Array.ConvertAll(copy.Units, name => places[name]);
    }

    /// <summary>How many runs of <see cref="RandomSpells"/> measure the errors well enough.</summary>
    public static int Runs(Panel panel) =>
        Math.Clamp(Folds * EnoughSpells / panel.Units.Length, 1, MostRuns);

    /// <summary>
    /// Hides spells as long as the real ones, in a fifth of the units. Each keeps at least half of
    /// its untreated cells.
    /// </summary>
    public static Panel RandomSpells(Panel panel, int run, long seed)
    {
        const int Stream = 1000;
        int[] units = Indices.Range(panel.Units.Length);
        int[] order = new RandomStream(seed, RandomPurpose.Folds, Stream + (2 * (run / Folds))).Shuffled([.. units]);
        var random = new RandomStream(seed, RandomPurpose.Folds, Stream + (2 * run) + 1);
        Spell[] real = [.. panel.Treated.SelectMany(panel.Timing.SpellsOf)];
        var hidden = Array.ConvertAll(units, _ => Array.Empty<Spell>());
        for (int k = run % Math.Min(Folds, order.Length); k < order.Length; k += Folds)
        {
            int unit = order[k];
            int[] seen = Indices.Where(panel.PeriodCount, t => panel.IsUntreated(unit, t));
            var like = real[random.NextIndex(real.Length)];
            int length = Math.Min(Math.Min(like.End, panel.PeriodCount) - like.Start, seen.Length / 2);
            if (length > 0)
            {
                int first = like.End == TreatmentTiming.Never
                    ? seen.Length - length
                    : random.NextIndex(seen.Length - length + 1);
                hidden[unit] = [new Spell(seen[first], seen[first + length - 1] + 1)];
            }
        }

        return Of(panel, hidden, units, panel.PeriodCount);
    }
}
