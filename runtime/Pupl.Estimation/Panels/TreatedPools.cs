using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Panels;

/// <summary>Averages several units into one, as GeoLift does with the markets of a test.</summary>
internal static class TreatedPools
{
    private const int MostNamed = 4;

    /// <summary>"A + B", or "A + 19 others".</summary>
    public static string Name(Panel panel, int[] pool)
    {
        string[] names = [.. pool.Select(unit => panel.Units[unit]).Order(StringComparer.Ordinal)];
        string name = names.Length <= MostNamed
            ? string.Join(" + ", names)
            : FormattableString.Invariant($"{names[0]} + {names.Length - 1} others");
        while (pool.Length > 1 && panel.Units.Contains(name))
        {
            name += " (pooled)";
        }

        return name;
    }

    /// <summary>The treated units, in sets that are treated in the same periods and have the same key.</summary>
    public static int[][] Of(Panel panel, Func<int, string?> keyOf) =>
    [
        .. panel.Treated
            .GroupBy(unit => (panel.Timing.Adoption(unit), string.Join(' ', panel.Timing.TreatedPeriods(unit)), keyOf(unit)))
            .Select(same => same.ToArray()),
    ];

    /// <summary>
    /// The panel with each of these sets as one treated unit. Where they differ in size, a mean over
    /// them weights each by its members.
    /// </summary>
    public static Panel Apply(Panel panel, int[][] pools)
    {
        int[][] all = [.. pools, .. panel.Controls.Select(unit => new[] { unit })];
        var pooled = Average(panel, all, panel.Timing.Take(Array.ConvertAll(all, pool => pool[0])));
        var byName = all.ToDictionary(pool => Name(panel, pool));
        int[] PoolOf(int unit) => byName[pooled.Units[unit]];
        if (panel.Weights is null && Array.Exists(pools, pool => pool.Length != pools[0].Length))
        {
            double[] sizes = [.. Indices.Range(all.Length)
                .SelectMany(unit => Enumerable.Repeat((double)PoolOf(unit).Length, panel.PeriodCount))];
            pooled = pooled.With(new Matrix(all.Length, panel.PeriodCount, sizes));
        }

        foreach (var (name, grouping) in panel.Groupings)
        {
            pooled = pooled.With(name,
                grouping with { Codes = Array.ConvertAll(pooled.Treated, unit => grouping.Codes[PoolOf(unit)[0]]) });
        }

        return pooled.With(pooled.Treated.ToDictionary(
            unit => pooled.Units[unit],
            unit => PoolOf(unit).SelectMany(panel.Members).Order(StringComparer.Ordinal).ToArray()));
    }

    /// <summary>
    /// A panel with a unit for each set, under the sum of its members' weights. A cell that one member
    /// lacks is missing, since the mean of the others would jump there.
    /// </summary>
    /// <param name="timing">Of the sets. The new panel has as many periods as it has.</param>
    public static Panel Average(Panel panel, int[][] pools, TreatmentTiming timing)
    {
        int periods = timing.PeriodCount;
        Matrix Combine(Matrix values, Func<int[], int, int, double> share)
        {
            var sums = new Matrix(pools.Length, periods);
            foreach (var (k, pool) in pools.Index())
            {
                if (pool is [var only])
                {
                    values.Row(only)[..periods].CopyTo(sums.Row(k));
                    continue;
                }

                foreach (int unit in pool)
                {
                    for (int t = 0; t < periods; t++)
                    {
                        sums[k, t] += share(pool, unit, t) * values[unit, t];
                    }
                }
            }

            return sums;
        }

        double Share(int[] pool, int unit, int t) =>
            panel.Weights is { } weights && pool.Sum(member => weights[member, t]) is > 0 and double total
                ? weights[unit, t] / total
                : 1.0 / pool.Length;
        return new Panel(
            Array.ConvertAll(pools, pool => Name(panel, pool)),
            panel.Periods[..periods],
            Combine(panel.Outcomes, Share),
            timing,
            Array.ConvertAll(panel.Covariates, each => each with { Values = Combine(each.Values, Share) }),
            panel.Weights is null ? null : Combine(panel.Weights, (_, _, _) => 1));
    }
}
