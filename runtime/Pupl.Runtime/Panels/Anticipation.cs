using MathNet.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Panels;

/// <summary>Moves every start back, by periods as long as the distance between the rows in use.</summary>
internal static class Anticipation
{
    public static Adoption[] Apply(Adoption[] adoptions, Observations data, List<UnitRows> units)
    {
        int shift = (int)Math.Min(int.MaxValue / 4, data.Plan.Anticipation * Step(data, units));
        Spell Earlier(Spell spell) => spell.IsDated ? spell with { Start = spell.Start - shift } : spell;
        Adoption Moved(Adoption adoption)
        {
            var spells = adoption.Spells is null ? null : Spells.Joined(adoption.Spells.Select(Earlier));
            return adoption with { Period = spells?[0].Start ?? adoption.Period - shift, Spells = spells };
        }

        return Array.ConvertAll(adoptions, adoption => adoption.IsTreated ? Moved(adoption) : adoption);
    }

    private static long Step(Observations data, List<UnitRows> units)
    {
        var periods = data.Index.Axis.RowPeriods.Span;
        int anchor = periods[data.Kept(units[0])[0]];
        long step = 0;
        for (int i = 0; i < units.Count && step != 1; i++)
        {
            foreach (int row in data.Kept(units[i]))
            {
                step = Euclid.GreatestCommonDivisor(step, periods[row] - anchor);
            }
        }

        return Math.Max(step, 1);
    }
}
