using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Panels;

/// <summary>
/// Outcomes of units over evenly spaced periods, with when each unit was first treated.
/// </summary>
public sealed class Panel
{
    /// <summary>Copies the arrays into a panel.</summary>
    /// <param name="units">
    /// The units' names, all different. A single series is a panel of one unit.
    /// </param>
    /// <param name="periods">
    /// The periods' names, in order and with none skipped: a gap is a column of NaN.
    /// </param>
    /// <param name="outcomes">
    /// A row for each unit and a column for each period; NaN where missing.
    /// </param>
    /// <param name="firstTreated">
    /// For each unit the index of its first treated period, or null for a control.
    /// </param>
    /// <param name="covariates">
    /// Covariates by name, shaped like the outcomes. The model uses them all.
    /// </param>
    public Panel(
        IReadOnlyList<string> units,
        IReadOnlyList<string> periods,
        double[,] outcomes,
        IReadOnlyList<int?> firstTreated,
        IReadOnlyDictionary<string, double[,]>? covariates = null)
        : this(
            PanelArguments.Units(units),
            [.. periods],
            PanelArguments.Values(outcomes, units, periods, nameof(outcomes)),
            PanelArguments.Adoption(firstTreated, units),
            PanelArguments.Covariates(covariates, units, periods))
    {
    }

    /// <summary>For treatment that stays on.</summary>
    /// <param name="adoption">
    /// Each unit's first treated period, or <see cref="TreatmentTiming.Never"/>.
    /// </param>
    internal Panel(
        string[] units, string[] periods, Matrix outcomes, int[] adoption, Covariate[] covariates)
        : this(
            units,
            periods,
            outcomes,
            TreatmentTiming.FromAdoptions(adoption, periods.Length),
            covariates)
    {
    }

    /// <summary>Takes the arrays over without copying, and reorders their rows in place.</summary>
    internal Panel(
        string[] units,
        string[] periods,
        Matrix outcomes,
        TreatmentTiming timing,
        Covariate[] covariates,
        Matrix? weights = null)
    {
        int[] order = UnitOrder.Apply(units, outcomes, timing, covariates);
        Timing = timing.Take(order);
        Weights = weights?.TakeRows(order);
        Units = units;
        Periods = periods;
        Outcomes = outcomes;
        Covariates = covariates;
        Treated = Indices.Where(units.Length, unit => !Timing.IsControl(unit));
        Controls = Indices.Where(units.Length, Timing.IsControl);
    }

    /// <summary>
    /// Treated units by adoption, then controls. The order depends on the untreated data, not on
    /// the names.
    /// </summary>
    internal string[] Units { get; }

    internal string[] Periods { get; }

    internal int PeriodCount => Periods.Length;

    /// <summary>
    /// Treated cells included: a model must read only those that <see cref="IsUntreated"/> allows.
    /// </summary>
    internal Matrix Outcomes { get; }

    internal TreatmentTiming Timing { get; }

    internal Covariate[] Covariates { get; private set; }

    /// <summary>0, 1, 2 and so on, since treated units come first.</summary>
    internal int[] Treated { get; }

    internal int[] Controls { get; }

    /// <summary>Shaped like the outcomes, and known wherever they are; null counts all cells alike.</summary>
    internal Matrix? Weights { get; private set; }

    /// <summary>What a test may be taken by, under its name.</summary>
    internal IReadOnlyDictionary<string, Grouping> Groupings { get; private set; } =
        new Dictionary<string, Grouping>();

    private IReadOnlyDictionary<string, string[]>? Pools { get; set; }

    /// <summary>Copies the arrays into a panel whose treatment may switch off, and on again.</summary>
    /// <param name="units">The units' names, all different.</param>
    /// <param name="periods">The periods' names, in order and with none skipped.</param>
    /// <param name="outcomes">A row for each unit and a column for each period; NaN where missing.</param>
    /// <param name="treated">Which cells are treated, shaped like the outcomes.</param>
    /// <param name="covariates">Covariates by name, shaped like the outcomes.</param>
    public static Panel FromStatus(
        IReadOnlyList<string> units,
        IReadOnlyList<string> periods,
        double[,] outcomes,
        bool[,] treated,
        IReadOnlyDictionary<string, double[,]>? covariates = null) => new(
            PanelArguments.Units(units),
            [.. periods],
            PanelArguments.Values(outcomes, units, periods, nameof(outcomes)),
            PanelArguments.Timing(treated, units.Count, periods.Count),
            PanelArguments.Covariates(covariates, units, periods));

    /// <summary>A copy whose tests may be taken by subgroup.</summary>
    /// <param name="name">What a test calls this grouping.</param>
    /// <param name="subgroups">Each treated unit's subgroup, by the unit's name.</param>
    public Panel WithSubgroups(string name, IReadOnlyDictionary<string, string> subgroups)
    {
        ArgumentNullException.ThrowIfNull(name);
        return With(name, PanelArguments.Subgroups(this, subgroups));
    }

    /// <summary>A copy with weights, for the means and for the fit of two-way fixed effects.</summary>
    /// <param name="weights">
    /// By the unit's name: one weight, or one for each period. None may be negative.
    /// </param>
    public Panel WithWeights(IReadOnlyDictionary<string, double[]> weights) =>
        With(PanelArguments.Weights(this, weights));

    internal Panel With(string name, Grouping grouping)
    {
        var copy = (Panel)MemberwiseClone();
        copy.Groupings = new Dictionary<string, Grouping>(Groupings) { [name] = grouping };
        return copy;
    }

    /// <param name="weights">In the order of <see cref="Units"/>.</param>
    internal Panel With(Matrix? weights)
    {
        var copy = (Panel)MemberwiseClone();
        copy.Weights = weights;
        return copy;
    }

    /// <param name="more">In the order of <see cref="Units"/>.</param>
    internal Panel WithCovariates(IEnumerable<Covariate> more)
    {
        var copy = (Panel)MemberwiseClone();
        copy.Covariates = [.. Covariates, .. more];
        return copy;
    }

    /// <summary>A copy in which the treated units that start together are averaged into one.</summary>
    /// <remarks>Sums still count all of them. Units in different subgroups stay apart.</remarks>
    public Panel PoolTreated() => TreatedPools.Apply(this, TreatedPools.Of(
        this, unit => string.Join(' ',
            Groupings.Values.SelectMany(grouping => grouping.Codes[unit].Where(code => code >= 0).Distinct()))));

    /// <param name="pools">The members of each pool, by its name.</param>
    internal Panel With(IReadOnlyDictionary<string, string[]> pools)
    {
        var copy = (Panel)MemberwiseClone();
        copy.Pools = pools;
        return copy;
    }

    /// <summary>The names of the units that were averaged into this one, or else its own.</summary>
    internal string[] Members(int unit) => Pools?.GetValueOrDefault(Units[unit]) ?? [Units[unit]];

    /// <summary>The rows of some of this panel's units, found in one pass.</summary>
    internal int[] RowsOf(string[] names)
    {
        var places = new Dictionary<string, int>(names.Length);
        for (int k = 0; k < names.Length; k++)
        {
            places[names[k]] = k;
        }

        var rows = new int[names.Length];
        for (int row = 0; row < Units.Length; row++)
        {
            if (places.TryGetValue(Units[row], out int k))
            {
                rows[k] = row;
            }
        }

        return rows;
    }

    internal double Weight(int unit, int period) => Weights is null ? 1 : Weights[unit, period];

    /// <summary>Whether the cell was observed without treatment.</summary>
    internal bool IsUntreated(int unit, int period) =>
        !Timing.IsTreated(unit, period) && !double.IsNaN(Outcomes[unit, period]);

    /// <summary>A copy with the chosen units alone.</summary>
    internal Panel Keep(int[] units) => Subset(units, Timing.Take(units));

    /// <summary>
    /// A copy with the chosen units alone, under new adoption periods, and only its first periods.
    /// </summary>
    internal Panel Subset(int[] units, int[] adoption, int periodCount) =>
        Subset(units, TreatmentTiming.FromAdoptions(adoption, periodCount));

    /// <param name="timing">Of the chosen units. The copy has as many periods as it has.</param>
    internal Panel Subset(int[] units, TreatmentTiming timing)
    {
        int periodCount = timing.PeriodCount;
        Matrix Cut(Matrix values) => periodCount == PeriodCount
            ? values.TakeRows(units)
            : values.TakeRows(units).TakeColumns([.. Enumerable.Range(0, periodCount)]);

        return new Panel(
            Array.ConvertAll(units, unit => Units[unit]),
            Periods[..periodCount],
            Cut(Outcomes),
            timing,
            Array.ConvertAll(Covariates, each => each with { Values = Cut(each.Values) }),
            Weights is null ? null : Cut(Weights));
    }
}

/// <summary>A covariate, shaped like the outcomes.</summary>
internal sealed record Covariate(string Name, Matrix Values);

/// <summary>A division of the treated cells into subgroups.</summary>
/// <param name="Labels">In the order in which they are shown.</param>
/// <param name="Codes">
/// For each treated unit of the panel and each period, an index into the labels, or -1.
/// </param>
internal sealed record Grouping(string[] Labels, int[][] Codes)
{
    /// <summary>Whether two treated units are in different subgroups in some period.</summary>
    public bool Differ(int unit, int other) =>
        Codes[unit].Zip(Codes[other]).Any(pair => pair.First >= 0 && pair.Second >= 0 && pair.First != pair.Second);
}
