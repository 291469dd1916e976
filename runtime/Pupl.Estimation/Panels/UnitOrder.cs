using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Panels;

/// <summary>
/// Orders units by their untreated data, so that renaming or shuffling them changes no fold, tie or
/// rounding.
/// </summary>
internal static class UnitOrder
{
    /// <summary>Returns the old place of each row.</summary>
    public static int[] Apply(
        string[] units, Matrix outcomes, TreatmentTiming timing, Covariate[] covariates)
    {
        int[] order = Indices.Range(units.Length);
        Array.Sort(order, (left, right) =>
        {
            int comparison = CompareData(outcomes, timing, left, right);
            return comparison != 0 ? comparison : string.CompareOrdinal(units[left], units[right]);
        });

        PermuteRows(units, 1, order);
        PermuteRows(outcomes.Data, outcomes.Columns, order);
        foreach (var covariate in covariates)
        {
            PermuteRows(covariate.Values.Data, outcomes.Columns, order);
        }

        return order;
    }

    private static int CompareData(Matrix outcomes, TreatmentTiming timing, int left, int right)
    {
        if (!timing.AdoptTogether(left, right))
        {
            return timing.Adoption(left).CompareTo(timing.Adoption(right));
        }

        for (int t = 0; t < timing.PeriodsBefore(left); t++)
        {
            int comparison = outcomes[left, t].CompareTo(outcomes[right, t]);
            if (comparison != 0)
            {
                return comparison;
            }
        }

        for (int t = timing.PeriodsBefore(left); timing.Switches && t < outcomes.Columns; t++)
        {
            double Untreated(int unit) => timing.IsTreated(unit, t) ? double.PositiveInfinity : outcomes[unit, t];
            if (Untreated(left).CompareTo(Untreated(right)) is not 0 and int comparison)
            {
                return comparison;
            }
        }

        return 0;
    }

    /// <summary>
    /// Follows each cycle of the permutation, so a large panel is never held twice.
    /// </summary>
    private static void PermuteRows<T>(T[] data, int width, int[] order)
    {
        var placed = new bool[order.Length];
        var first = new T[width];
        for (int start = 0; start < order.Length; start++)
        {
            if (placed[start])
            {
                continue;
            }

            data.AsSpan(start * width, width).CopyTo(first);
            int row = start;
            while (order[row] != start)
            {
                data.AsSpan(order[row] * width, width).CopyTo(data.AsSpan(row * width));
                placed[row] = true;
                row = order[row];
            }

            first.AsSpan().CopyTo(data.AsSpan(row * width));
            placed[row] = true;
        }
    }
}
