using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Tables;

namespace Pupl.Runtime.Panels;

/// <summary>The rows of one unit within one group, in order of time. A code is -1 where its cell is blank.</summary>
internal sealed record UnitRows(int Group, int Unit, int Start, int Count);

/// <summary>A table's rows by group, unit and period, which makes all that follows independent of the file's order.</summary>
internal sealed class RowIndex
{
    private readonly int[] order;
    private readonly Labels? units;

    /// <param name="units">Null for a series.</param>
    /// <param name="groups">Null without <c>each</c>.</param>
    public RowIndex(ITable table, ITimeAxis axis, Labels? units, Labels? groups)
    {
        (Table, Axis, this.units) = (table, axis, units);
        int[]? sorted = units is null ? null : SortedBy(units, null);
        sorted = groups is null ? sorted : SortedBy(groups, sorted);
        order = sorted ?? [.. Enumerable.Range(0, table.RowCount)];
        Units = Split(units is null ? default : units.Codes.Span, groups is null ? default : groups.Codes.Span);
    }

    public ITable Table { get; }

    public ITimeAxis Axis { get; }

    /// <summary>By group and then unit, in ordinal order of their names.</summary>
    public List<UnitRows> Units { get; }

    public ReadOnlySpan<int> Rows(UnitRows unit) => order.AsSpan(unit.Start, unit.Count);

    /// <summary>For each row, that of the same unit so many calendar periods earlier, or an <see cref="EarlierRow"/>.</summary>
    public int[] Earlier(int distance)
    {
        var periods = Axis.RowPeriods.Span;
        var earlier = new int[order.Length];
        foreach (var unit in Units)
        {
            var rows = Rows(unit);
            int candidate = 0;
            foreach (int row in rows)
            {
                long wanted = (long)periods[row] - distance;
                while (candidate < rows.Length - 1 && periods[rows[candidate]] < wanted)
                {
                    candidate++;
                }

                earlier[row] = wanted < periods[rows[0]] ? EarlierRow.BeforeStart
                    : periods[rows[candidate]] == wanted ? rows[candidate]
                    : EarlierRow.Gap;
            }
        }

        return earlier;
    }

    /// <summary>"Utah in 1980 (sales.csv, line 12)".</summary>
    public string Describe(int row) => $"{UnitAndPeriod(row)} ({Place(row)})";

    /// <summary>A warning about a row, worded both with its line and without.</summary>
    public Diagnostic Cite(int row, Func<string, Diagnostic> warning) =>
        warning(Describe(row)) with { WithoutLines = warning(UnitAndPeriod(row)).Message };

    public string UnitAndPeriod(int row)
    {
        int period = Axis.RowPeriods.Span[row];
        string when = period < 0 ? "a blank period" : Axis.Label(period);
        return units is null
            ? when
            : $"{(units.Codes.Span[row] is >= 0 and int code ? units.Distinct[code] : "a blank unit")} in {when}";
    }

    public string Place(int row) => $"{Table.Name}, {Table.PlaceOf(row)}";

    /// <summary>A stable counting sort, with blanks first.</summary>
    private static int[] SortedBy(Labels labels, int[]? rows)
    {
        var codes = labels.Codes.Span;
        var next = new int[labels.Distinct.Count + 2];
        foreach (int code in codes)
        {
            next[code + 2]++;
        }

        for (int i = 1; i < next.Length; i++)
        {
            next[i] += next[i - 1];
        }

        int[] sorted = GC.AllocateUninitializedArray<int>(codes.Length);
        for (int i = 0; i < sorted.Length; i++)
        {
            int row = rows is null ? i : rows[i];
            sorted[next[codes[row] + 1]++] = row;
        }

        return sorted;
    }

    /// <summary>Cuts the order into units, and sorts by period only those that the file did not.</summary>
    private List<UnitRows> Split(ReadOnlySpan<int> unitCodes, ReadOnlySpan<int> groupCodes)
    {
        var periods = Axis.RowPeriods.Span;
        var found = new List<UnitRows>();
        for (int start = 0, end; start < order.Length; start = end)
        {
            int unit = unitCodes.IsEmpty ? 0 : unitCodes[order[start]], group = groupCodes.IsEmpty ? 0 : groupCodes[order[start]];
            bool ascending = true;
            for (end = start + 1; end < order.Length; end++)
            {
                int row = order[end];
                if ((!unitCodes.IsEmpty && unitCodes[row] != unit) || (!groupCodes.IsEmpty && groupCodes[row] != group))
                {
                    break;
                }

                ascending &= periods[row] >= periods[order[end - 1]];
            }

            if (!ascending)
            {
                SortByPeriod(order.AsSpan(start, end - start), periods);
            }

            // Rows that the calendar leaves out sort first.
            int first = start;
            while (first < end && periods[order[first]] < 0)
            {
                first++;
            }

            found.AddRange(first < end ? [new UnitRows(group, unit, first, end - first)] : []);
        }

        return found;
    }

    private static void SortByPeriod(Span<int> rows, ReadOnlySpan<int> periods)
    {
        var keys = new long[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            keys[i] = ((long)periods[rows[i]] << 32) | (uint)rows[i];
        }

        Array.Sort(keys);
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = (int)keys[i];
        }
    }
}
