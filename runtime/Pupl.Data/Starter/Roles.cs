using System.Text.RegularExpressions;
using Pupl.Data.Columns;
using Pupl.Data.Text;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data.Starter;

/// <summary>Guesses which columns hold the time, the unit, the treatment and the outcome. Names only break ties.</summary>
internal sealed partial class Roles(Table table)
{
    private const string TimeWords =
        "time year date month quarter week day period wave t yr jahr datum annee année ano año anno fecha";
    private const string UnitWords = "unit state country region city county market geo location firm store name id";
    private const string TreatmentWords = "treated treat treatment d w policy law intervention reform adopted post";
    private const string AdoptionWords = "adopted adoption adopt cohort first treat treated treatment start g gvar effyear";
    private const string OutcomeWords = "outcome y sales revenue gdp value growth";

    /// <summary>Columns that can be read as periods, the likeliest first.</summary>
    public List<Column> Times() =>
    [
        .. table.Kept
            .Where(column =>
                column.MissingCount == 0 && column.Type != ColumnType.Condition && column.Name is not ("y" or "outcome")
                && IsTimeLike(column))
            .OrderByDescending(column =>
                (column.Name == "time" ? 8 : 0) + (Mentions(column, TimeWords) ? 2 : 0) + (IsDated(column) ? 3 : 0))
            .ThenBy(column => Mentions(column, UnitWords)),
    ];

    /// <summary>What keeps the columns that are named like periods from being read as such.</summary>
    public IEnumerable<Diagnostic> WhyNoTime() => table.Kept.Where(column => Mentions(column, TimeWords)).Take(3)
        .SelectMany(column => table.TimeAxis(column.Name, default).Diagnostics).Where(found => found.Severity == Severity.Error);

    /// <summary>The likeliest column that, with the time, tells the rows apart.</summary>
    public Column? Unit(Column time) => table.Kept
        .Where(column =>
            column != time && column.Type is ColumnType.Text or ColumnType.Number && IsWhole(column) && Fills(column, time))
        .OrderByDescending(column => column.Name == "unit")
        .ThenBy(column => Repeats(column, time))
        .ThenBy(column => column.Labels.Distinct.Count)
        .ThenByDescending(column => (column.Type == ColumnType.Text ? 2 : 0) + (Mentions(column, UnitWords) ? 1 : 0))
        .FirstOrDefault();

    /// <summary>How many rows repeat another's unit and period.</summary>
    public int Repeats(Column unit, Column time)
    {
        ReadOnlySpan<int> units = unit.Labels.Codes.Span, periods = time.Labels.Codes.Span;
        var seen = new HashSet<long>(units.Length);
        for (var row = 0; row < units.Length; row++)
        {
            // A row for a whole year has no period, and repeats nothing.
            seen.Add(periods[row] < 0 ? long.MinValue + row : ((long)units[row] * time.Labels.Distinct.Count) + periods[row]);
        }

        return table.RowCount - seen.Count;
    }

    /// <summary>Indicators that switch on and stay on, and not for all units at once.</summary>
    public List<Column> Switches(Column? unit, Column time, ITimeAxis axis) =>
    [
        .. table.Kept
            .Where(column => column != unit && column != time && StaysOn(column, unit, axis))
            .OrderByDescending(column => (column.Name == "treated" ? 2 : 0) + (Mentions(column, TreatmentWords) ? 1 : 0)),
    ];

    /// <summary>Indicators that are named like a treatment, and switch on and off for some units.</summary>
    public List<Column> Spells(Column unit, Column time) =>
    [
        .. table.Kept.Where(column => column != unit && column != time && Mentions(column, TreatmentWords) && IsIndicator(column)
            && !IsFixed(column, unit) && !IsFixed(column, time)),
    ];

    /// <summary>A column that holds one period of the data for some units, and is blank for the others.</summary>
    public Column? Adoption(Column unit, Column time, ITimeAxis axis) => table.Kept
        .Where(column => column != unit && column != time && IsWhole(column) && IsFixed(column, unit))
        .Where(column => Mentions(column, AdoptionWords) || (column.MissingCount > 0 && IsDated(column)))
        .FirstOrDefault(column => column.Labels.Distinct.Where(text => text != "0").Select(axis.Locate).ToList() is var periods
            && !IsIndicator(column) && periods.TrueForAll(period => period is { IsExact: true })
            && periods.Exists(period => period!.Value.Period > 0 && period.Value.Period < axis.Count));

    /// <summary>Numbers that vary within units and across them, the likeliest first.</summary>
    public List<Column> Outcomes(Column? unit, Column time, ITimeAxis axis) =>
    [
        .. table.Kept
            .Where(column =>
                column != unit && column != time && column.Type == ColumnType.Number && column.MissingCount < table.RowCount)
            .OrderBy(column => IsIndicator(column) || IsCounter(column)
                || (unit is not null && (IsFixed(column, unit) || IsFixed(column, time))))
            .ThenByDescending(column => column.Name == "outcome")
            .ThenBy(column => IsDose(column, unit, axis, needsControls: false)
                || (unit is not null && CountsPeriods(column, unit, axis)))
            .ThenBy(column => column.MissingCount > table.RowCount / 20)
            .ThenByDescending(column => OutcomeWords.Split(' ').Contains(column.Name, StringComparer.OrdinalIgnoreCase)),
    ];

    public static bool IsIndicator(Column column) => column.Type == ColumnType.Text
        ? column.Labels.Distinct.All(text => text.ToUpperInvariant() is "YES" or "NO" or "Y" or "N" or "T" or "F")
        : column.Type != ColumnType.Date && All(column, value => value is 0 or 1);

    public static bool IsOn(string status) => status.ToUpperInvariant() is "1" or "YES" or "Y" or "TRUE" or "T";

    /// <summary>Text that is mostly numbers.</summary>
    public static bool IsSpoilt(Column column) => column is { Type: ColumnType.Text, FirstNonNumber: not null }
        && 2 * column.Labels.Distinct.Count(text => NumberText.IsNumber(text)) > column.Labels.Distinct.Count;

    /// <summary>Years or dates, as opposed to numbers that merely could be periods.</summary>
    public static bool IsDated(Column column) => column.Type == ColumnType.Date
        || (column.Type == ColumnType.Number && All(column, value => value is >= 1800 and <= 2200) && IsWhole(column));

    public static bool IsPlainlyTime(Column column) => IsDated(column) || Mentions(column, TimeWords);

    /// <summary>Whether it is zero or blank in nearly every untreated row, and so measures the treatment.</summary>
    public static bool IsIdleWithout(Column column, Column treatment)
    {
        var on = treatment.Labels.Distinct.Select(IsOn).ToArray();
        ReadOnlySpan<int> codes = treatment.Labels.Codes.Span;
        var values = column.Values.Span;
        int off = 0, busy = 0;
        for (var row = 0; row < values.Length; row++)
        {
            if (codes[row] >= 0 && !on[codes[row]])
            {
                off++;
                busy += values[row] is 0 or double.NaN ? 0 : 1;
            }
        }

        return 20 * busy < off;
    }

    /// <summary>Whether it could name or number things, as opposed to measuring them.</summary>
    public static bool IsLabel(Column column) => column.Type is ColumnType.Text or ColumnType.Number && IsWhole(column);

    /// <summary>Zero until some period and then mostly not, as the share of a year in force or a sum spent is.</summary>
    /// <param name="needsControls">Whether it must also stay on, and be zero throughout for some unit.</param>
    public static bool IsDose(Column column, Column? unit, ITimeAxis axis, bool needsControls)
    {
        var paths = Paths(column, unit, axis).ConvertAll(path => path.Select(cell => cell.Value).ToList());
        var after = paths.ConvertAll(path => path.SkipWhile(value => value == 0).ToList());
        int cells = paths.Sum(path => path.Count), started = after.Sum(path => path.Count),
            lapses = after.Sum(path => path.Count(value => value <= 0));
        return started > 0 && 10 * (cells - started) >= cells && 2 * paths.Count(path => path[0] == 0) > paths.Count
            && (needsControls ? lapses == 0 && after.Exists(path => path.Count == 0) : 10 * lapses < started);
    }

    public static bool Mentions(Column column, string words) =>
        Words().Matches(column.Name).Select(word => word.Value).Append(column.Name)
        .Intersect(words.Split(' '), StringComparer.OrdinalIgnoreCase).Any();

    /// <summary>The words of RegionName, region_name or REGION.</summary>
    [GeneratedRegex(@"\p{Lu}?\p{Ll}+\d*|\p{Lu}+(?!\p{Ll})\d*")]
    private static partial Regex Words();

    /// <summary>Periods since adoption, or a trend: where it changes, it goes up by one a period.</summary>
    private static bool CountsPeriods(Column column, Column unit, ITimeAxis axis)
    {
        var steps = Paths(column, unit, axis)
            .SelectMany(path => path.Zip(path.Skip(1), (from, to) => (to.Value - from.Value) / (to.Period - from.Period)));
        return steps.Where(step => step != 0).Take(1000).ToList() is { Count: > 8 } moves && moves.TrueForAll(step => step == 1);
    }

    /// <summary>The values of the first few hundred units, each in order of time.</summary>
    private static List<List<(int Period, double Value)>> Paths(Column column, Column? unit, ITimeAxis axis)
    {
        var paths = new Dictionary<int, List<(int Period, double Value)>>();
        var stride = 1 + ((unit?.Labels.Distinct.Count ?? 0) / 300);
        ReadOnlySpan<int> owners = unit is null ? [] : unit.Labels.Codes.Span, periods = axis.RowPeriods.Span;
        var values = column.Values.Span;
        for (var row = 0; row < values.Length; row++)
        {
            var owner = owners.IsEmpty ? 0 : owners[row];
            if (owner % stride == 0 && !double.IsNaN(values[row]))
            {
                (paths.TryGetValue(owner, out var path) ? path : paths[owner] = []).Add((periods[row], values[row]));
            }
        }

        return [.. paths.Values.Select(path => path.Order().ToList())];
    }

    private static bool IsWhole(Column column) => column.Type != ColumnType.Number || All(column, double.IsInteger);

    private static bool All(Column column, Func<double, bool> holds)
    {
        foreach (var value in column.Values.Span)
        {
            if (!double.IsNaN(value) && !holds(value))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsCounter(Column column)
    {
        var next = column.Values.Span[0];
        return All(column, value => value == next++);
    }

    private static bool IsFixed(Column column, Column within)
    {
        ReadOnlySpan<int> groups = within.Labels.Codes.Span, codes = column.Type == ColumnType.Text ? column.Labels.Codes.Span
            : [];
        var values = column.Values.Span;
        var first = new int[within.Labels.Distinct.Count + 1];
        first.AsSpan().Fill(-1);
        for (var row = 0; row < groups.Length; row++)
        {
            ref var other = ref first[groups[row] + 1];
            other = other < 0 ? row : other;
            if (codes.IsEmpty ? !values[row].Equals(values[other]) : codes[row] != codes[other])
            {
                return false;
            }
        }

        return true;
    }

    private static bool StaysOn(Column column, Column? unit, ITimeAxis axis)
    {
        if (!IsIndicator(column))
        {
            return false;
        }

        var on = column.Labels.Distinct.Select(IsOn).ToArray();
        var units = (unit?.Labels.Distinct.Count ?? 0) + 1;
        int[] firstOn = [.. Enumerable.Repeat(int.MaxValue, units)], lastOff = [.. Enumerable.Repeat(-1, units)];
        ReadOnlySpan<int> periods = axis.RowPeriods.Span, codes = column.Labels.Codes.Span, owners = unit is null ? []
            : unit.Labels.Codes.Span;
        var values = column.Values.Span;
        for (var row = 0; row < periods.Length; row++)
        {
            var owner = unit is null ? 0 : owners[row] + 1;
            if (codes[row] < 0)
            {
                continue;
            }

            if (values.IsEmpty ? on[codes[row]] : values[row] == 1)
            {
                firstOn[owner] = Math.Min(firstOn[owner], periods[row]);
            }
            else
            {
                lastOff[owner] = Math.Max(lastOff[owner], periods[row]);
            }
        }

        var each = Enumerable.Range(0, units).ToList();
        var starts = firstOn.Where((_, i) => lastOff[i] >= 0).Distinct().ToList();
        return each.TrueForAll(i => lastOff[i] < firstOn[i]) && starts.Exists(start => start < int.MaxValue)
            && (unit is null || starts.Count > 1);
    }

    private bool Fills(Column unit, Column time) =>
        unit.Labels.Distinct.Count is > 1 and var units && units <= table.RowCount / 2
        && (long)units * time.Labels.Distinct.Count <= 4L * table.RowCount;

    private bool IsTimeLike(Column column)
    {
        if (column.Type == ColumnType.Date || Mentions(column, TimeWords))
        {
            return table.TimeAxis(column.Name, default).Axis is not null || column.Type != ColumnType.Number;
        }

        return column.Type == ColumnType.Number && IsWhole(column) && column.Labels.Distinct.Count is > 2 and var distinct
            && table.TimeAxis(column.Name, default).Axis is { } axis && axis.Count <= 1.5 * distinct;
    }
}
