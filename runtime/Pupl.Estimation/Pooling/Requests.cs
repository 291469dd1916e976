using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Pooling;

internal static class Requests
{
    /// <summary>Wants the unit's treated periods and, from an earlier origin, those up to its adoption.</summary>
    /// <param name="isIdentified">Whether anything can be imputed in a period.</param>
    public static Request Of(Panel panel, int unit, int[] known, Func<int, bool> isIdentified)
    {
        bool IsWanted(int t) => panel.Timing.IsTreated(unit, t)
            ? Array.BinarySearch(known, t) < 0
            : t > known[^1] && panel.IsUntreated(unit, t);
        int[] wanted = known.Length == 0
            ? []
            : Indices.Where(panel.PeriodCount, t => IsWanted(t) && isIdentified(t));
        return new Request(unit, known, wanted);
    }
}
