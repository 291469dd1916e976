using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Experiments;

/// <summary>The units that a search can use, and what it must know of each.</summary>
internal sealed class Markets
{
    /// <summary>The search keeps several matrices with a row and a column for each unit.</summary>
    private const int Most = 600;

    /// <summary>Returns may make a few periods' sales negative.</summary>
    private const double MostNegative = 0.02;

    private readonly DesignRequest request;

    /// <exception cref="EstimationException">A unit that must be treated cannot be.</exception>
    public Markets(Panel panel, DesignRequest request, List<Notice> warnings)
    {
        Panel = panel;
        this.request = request;
        int[] all = Indices.Range(panel.Units.Length);
        Periods = Indices.Where(panel.PeriodCount, t =>
            2 * all.Count(unit => !double.IsNaN(panel.Outcomes[unit, t])) > all.Length);
        int[] usable = Indices.Where(all, IsUsable);
        string[] unusable = [.. all.Except(usable).Select(unit => panel.Units[unit]).Order(StringComparer.Ordinal)];
        if (request.Include.Except(usable.Select(unit => panel.Units[unit])).ToArray() is [_, ..] lacking)
        {
            throw DesignNotices.NoSet(
                $"{Notice.List(lacking)} must be treated, but lacks outcomes in these rows, or they never change.");
        }

        warnings.AddRange(unusable.Length > 0 ? [DesignNotices.UnitsLeftOut(unusable)] : []);
        Rows = Thinned(usable);
        warnings.AddRange(Rows.Length < usable.Length ? [DesignNotices.Thinned(Rows.Length, usable.Length)] : []);
        Outcomes = panel.Outcomes.Take(Rows, Periods);
        Included = Indices.Where(Count, i => request.Include.Contains(Name(i)));
        Free = Indices.Where(Count, i => !request.Include.Contains(Name(i)) && !request.Exclude.Contains(Name(i)));
        Volumes = Array.ConvertAll(Rows, Volume);
        Total = all.Select(Volume).Where(double.IsFinite).Sum();
        IsRelative = request.LogUnit is not null
            || (Array.TrueForAll(Volumes, volume => volume > 0)
                && Outcomes.Data.Count(value => value < 0) <= MostNegative * Outcomes.Data.Length);
    }

    public Panel Panel { get; }

    /// <summary>Each market's row in the panel.</summary>
    public int[] Rows { get; }

    /// <summary>The panel's periods that most units have.</summary>
    public int[] Periods { get; }

    /// <summary>A row for each market and a column for each of <see cref="Periods"/>.</summary>
    public Matrix Outcomes { get; }

    public int Count => Rows.Length;

    /// <summary>Those that must be treated.</summary>
    public int[] Included { get; }

    /// <summary>Those that may be treated or not.</summary>
    public int[] Free { get; }

    /// <summary>Each market's mean outcome, with any logarithm undone.</summary>
    public double[] Volumes { get; }

    /// <summary>The sum of all units' volumes, whether the search uses them or not.</summary>
    public double Total { get; }

    /// <summary>Whether a lift means anything.</summary>
    public bool IsRelative { get; }

    /// <summary>Whether errors must be divided by the outcome to become lifts.</summary>
    public bool IsScaled => IsRelative && request.LogUnit is null;

    public string Name(int market) => Panel.Units[Rows[market]];

    public bool IsControl(string unit) => !request.NoControls.Contains(unit);

    /// <summary>An outcome with any logarithm undone.</summary>
    public double Natural(double outcome) => request.LogUnit is { } unit ? Math.Exp(unit * outcome) : outcome;

    private bool IsUsable(int unit)
    {
        var outcomes = Panel.Outcomes.Take([unit], Periods).Data;
        return !Vectors.HasNaN(outcomes) && Array.Exists(outcomes, value => value != outcomes[0]);
    }

    private double Volume(int unit) => Panel.Outcomes.Take([unit], Periods).Data
        .Where(value => !double.IsNaN(value)).Select(Natural).DefaultIfEmpty(double.NaN).Average();

    private int[] Thinned(int[] usable)
    {
        if (usable.Length <= Most)
        {
            return usable;
        }

        int[] bySize = [.. usable.OrderBy(Volume)];
        var spread = Enumerable.Range(0, Most).Select(k => bySize[(int)((long)k * (bySize.Length - 1) / (Most - 1))]);
        return [.. spread.Union(usable.Where(unit => request.Include.Contains(Panel.Units[unit]))).Order()];
    }
}
