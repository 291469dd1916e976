using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Panels;

/// <summary>Outcomes of units over evenly spaced periods, with when each unit was first treated.</summary>
public sealed class Panel
{
    internal const int Never = int.MaxValue;

    /// <summary>Copies the arrays into a panel.</summary>
    /// <param name="units">The units' names, all different. A single series is a panel of one unit.</param>
    /// <param name="periods">The periods' names, in order and with none skipped: a gap is a column of NaN.</param>
    /// <param name="outcomes">A row for each unit and a column for each period; NaN where missing.</param>
    /// <param name="firstTreated">For each unit the index of its first treated period, or null for a control.</param>
    /// <param name="covariates">Covariates by name, shaped like the outcomes. The model uses them all.</param>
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

    /// <summary>Takes the arrays over without copying, and reorders their rows in place.</summary>
    internal Panel(string[] units, string[] periods, Matrix outcomes, int[] adoption, Covariate[] covariates)
    {
        UnitOrder.Apply(units, outcomes, adoption, covariates);
        (Units, Periods, Outcomes, Adoption, Covariates) = (units, periods, outcomes, adoption, covariates);
        int treated = Array.IndexOf(adoption, Never) is >= 0 and int firstControl ? firstControl : units.Length;
        Treated = Indices.Range(treated);
        Controls = Indices.Range(units.Length).AsSpan(treated).ToArray();
    }

    /// <summary>Treated units by adoption, then controls. The order depends on the untreated data, not on the names.</summary>
    internal string[] Units { get; }

    internal string[] Periods { get; }

    internal int PeriodCount => Periods.Length;

    /// <summary>Treated cells included: a model must read only those that <see cref="IsUntreated"/> allows.</summary>
    internal Matrix Outcomes { get; }

    /// <summary>Each unit's first treated period, or <see cref="Never"/>. It may lie past the last period.</summary>
    internal int[] Adoption { get; }

    internal Covariate[] Covariates { get; }

    /// <summary>0, 1, 2 and so on, since treated units come first.</summary>
    internal int[] Treated { get; }

    internal int[] Controls { get; }

    /// <summary>Whether the cell was observed without treatment.</summary>
    internal bool IsUntreated(int unit, int period) => period < Adoption[unit] && !double.IsNaN(Outcomes[unit, period]);

    /// <summary>A copy with the chosen units alone, under new adoption periods, and only its first periods.</summary>
    internal Panel Subset(int[] units, int[] adoption, int periodCount)
    {
        Matrix Cut(Matrix values) => periodCount == PeriodCount
            ? values.TakeRows(units)
            : values.TakeRows(units).TakeColumns([.. Enumerable.Range(0, periodCount)]);

        return new Panel(
            Array.ConvertAll(units, unit => Units[unit]),
            Periods[..periodCount],
            Cut(Outcomes),
            [.. adoption],
            Array.ConvertAll(Covariates, covariate => covariate with { Values = Cut(covariate.Values) }));
    }
}

/// <summary>A covariate, shaped like the outcomes.</summary>
internal sealed record Covariate(string Name, Matrix Values);
