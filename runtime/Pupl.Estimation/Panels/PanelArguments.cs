using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Panels;

/// <summary>Checks and copies what a caller of the library hands to <see cref="Panel"/>.</summary>
internal static class PanelArguments
{
    public static string[] Units(IReadOnlyList<string> units)
    {
        var repeated = units.GroupBy(unit => unit).FirstOrDefault(group => group.Count() > 1);
        if (repeated is not null)
        {
            throw new ArgumentException($"The unit '{repeated.Key}' is named twice.", nameof(units));
        }

        return [.. units];
    }

    public static int[] Adoption(IReadOnlyList<int?> firstTreated, IReadOnlyList<string> units)
    {
        if (firstTreated.Count != units.Count || firstTreated.Any(period => period < 0))
        {
            throw new ArgumentException(
                "Each unit needs one entry: a period's index from 0, or null.", nameof(firstTreated));
        }

        return [.. firstTreated.Select(period => period ?? TreatmentTiming.Never)];
    }

    public static Covariate[] Covariates(
        IReadOnlyDictionary<string, double[,]>? covariates,
        IReadOnlyList<string> units,
        IReadOnlyList<string> periods)
    {
        if (covariates is null)
        {
            return [];
        }

        return [.. covariates
            .OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .Select(pair =>
                new Covariate(pair.Key, Values(pair.Value, units, periods, nameof(covariates))))];
    }

    public static TreatmentTiming Timing(bool[,] treated, int units, int periods)
    {
        ArgumentNullException.ThrowIfNull(treated);
        if (treated.GetLength(0) != units || treated.GetLength(1) != periods)
        {
            throw new ArgumentException(
                "The array needs a row for each unit and a column for each period.", nameof(treated));
        }

        Spell Cell(int t) => new(t, t + 1 < periods ? t + 1 : TreatmentTiming.Never, IsDated: t > 0);
        Spell[] SpellsOf(int unit) => Spells.Joined(Indices.Where(periods, t => treated[unit, t]).Select(Cell));
        return new TreatmentTiming(Array.ConvertAll(Indices.Range(units), SpellsOf), periods);
    }

    public static Grouping Subgroups(Panel panel, IReadOnlyDictionary<string, string> subgroups)
    {
        ArgumentNullException.ThrowIfNull(subgroups);
        string[] byUnit = Array.ConvertAll(panel.Treated, unit =>
            subgroups.GetValueOrDefault(panel.Units[unit]) ?? throw new ArgumentException(
                $"The treated unit '{panel.Units[unit]}' has no subgroup.", nameof(subgroups)));
        string[] labels = [.. byUnit.Distinct().Order(StringComparer.Ordinal)];
        int[] Codes(string label) => [.. Enumerable.Repeat(
            Array.BinarySearch(labels, label, StringComparer.Ordinal), panel.PeriodCount)];
        return new Grouping(labels, Array.ConvertAll(byUnit, Codes));
    }

    public static Matrix Weights(Panel panel, IReadOnlyDictionary<string, double[]> weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        var matrix = new Matrix(panel.Units.Length, panel.PeriodCount);
        foreach (var (unit, name) in panel.Units.Index())
        {
            double[] own = weights.GetValueOrDefault(name) ?? [];
            if (own.Length != 1 && own.Length != panel.PeriodCount)
            {
                throw new ArgumentException(
                    $"The unit '{name}' needs one weight, or one for each period.", nameof(weights));
            }

            for (int t = 0; t < panel.PeriodCount; t++)
            {
                double weight = own[own.Length == 1 ? 0 : t];
                bool isValid = weight >= 0 && double.IsFinite(weight);
                if (!isValid && !double.IsNaN(panel.Outcomes[unit, t]))
                {
                    throw new ArgumentException(
                        $"The weight of {name} in {panel.Periods[t]} is negative, infinite or missing.",
                        nameof(weights));
                }

                matrix[unit, t] = isValid ? weight : 0;
            }
        }

        return matrix;
    }

    public static Matrix Values(
        double[,] values, IReadOnlyList<string> units, IReadOnlyList<string> periods, string argument)
    {
        if (values.GetLength(0) != units.Count || values.GetLength(1) != periods.Count)
        {
            throw new ArgumentException(
                "The array needs a row for each unit and a column for each period.", argument);
        }

        var matrix = new Matrix(units.Count, periods.Count);
        for (int unit = 0; unit < units.Count; unit++)
        {
            for (int period = 0; period < periods.Count; period++)
            {
                if (double.IsInfinity(values[unit, period]))
                {
                    throw new ArgumentException(
                        $"The value for {units[unit]} in {periods[period]} is infinite.", argument);
                }

                matrix[unit, period] = values[unit, period];
            }
        }

        return matrix;
    }
}
