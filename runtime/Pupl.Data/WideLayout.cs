using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>Turns a column per unit, or a column per period, into the long table of period, "unit" and "outcome".</summary>
internal static class WideLayout
{
    public static Table Lengthen(Table wide, string time, Reading reading)
    {
        var matches = wide.Kept.Where(column => column.Name.Equals(time, StringComparison.OrdinalIgnoreCase)).ToList();
        if ((matches.Find(column => column.Name == time) ?? matches.FirstOrDefault()) is { } periods)
        {
            return Stack(wide, periods, [.. wide.Kept.Where(column => column != periods)], periods.Name, unitsAcross: true,
                reading);
        }

        var across = wide.Kept.Where(column => NamesPeriod(column.Name)).ToList();
        var others = wide.Kept.Where(column => !NamesPeriod(column.Name)).Select(column => column.Name).ToList();
        if (across.Count <= others.Count || others.Count == 0 || PeriodsDown(wide, others[0]))
        {
            throw new DataFault(DataCode.NotWide, $"{wide.Name} has no column {Quote(time)}.",
                Nearest.Name(time, wide.ColumnNames) is { } near ? $"Did you mean {Quote(near)}?"
                : $"Its columns are {DataMessage.Names(wide.ColumnNames)}.");
        }

        reading.Note(DataCode.Skipped,
            $"{wide.Name} has a column for each period, and its units were taken from {Quote(others[0])}." +
            (others.Count > 1 ? $" Not read: {DataMessage.Names(others[1..])}." : ""));
        return Stack(wide, (Column)wide.Column(others[0]), across, time, unitsAcross: false, reading);
    }

    public static bool NamesPeriod(string name) => PeriodSpelling.NamesYear(name)
        || PeriodText.Parse(name, "dmy") is not null || PeriodText.Parse(name, "mdy") is not null;

    /// <summary>Units with numeric codes above a misspelt time column must not be taken for periods.</summary>
    public static bool PeriodsDown(ITable wide, string first) =>
        wide.Column(first) is var column && (column.Type == ColumnType.Date || (column.Type == ColumnType.Number
            && column.Values.ToArray().All(value => value is >= 1800 and <= 2200)));

    private static Table Stack(Table wide, Column down, List<Column> across, string time, bool unitsAcross, Reading reading)
    {
        if (across.Count == 0 || time is "unit" or "outcome")
        {
            throw new DataFault(DataCode.NotWide, $"{wide.Name} needs a column of periods and a column for each unit.");
        }

        var rows = wide.RowCount;
        DataLimits.CheckShape(wide.Name, (long)rows * across.Count, across.Count, 3);
        var values = new double[rows * across.Count];
        int[] downCodes = new int[values.Length], acrossCodes = new int[values.Length];
        var downLabels = unitsAcross ? down.Labels : down.Spelling;
        for (var i = 0; i < across.Count; i++)
        {
            if (across[i].FirstNonNumber is { } cell)
            {
                throw new DataFault(DataCode.NotWide,
                    $"{Quote(cell.Text)} at {reading.Place(wide.LineOf(cell.Row), across[i].Name)} is not a number.",
                    cell.Help ?? "In a wide panel every other column holds outcomes. "
                        + "For a row for each unit and period, write `panel UNIT by TIME`.");
            }

            if (unitsAcross && reading.Unnamed.Contains(across[i].Name))
            {
                reading.Warn(DataCode.NotWide, $"A column of {wide.Name} has no name, and was read as the unit " +
                    $"{Quote(across[i].Name)}.", "Name it, or if it is no unit, remove it.", once: true);
            }

            across[i].Values.Span.CopyTo(values.AsSpan(i * rows));
            downLabels.Codes.Span.CopyTo(downCodes.AsSpan(i * rows));
            acrossCodes.AsSpan(i * rows, rows).Fill(i);
        }

        var repeated = new Labels(downLabels.Distinct, downCodes);
        var headings = LabelSet.Sort([.. across.Select(column => column.Name)], acrossCodes);
        var periods = unitsAcross ? repeated : headings;
        Column[] columns =
        [
            ColumnTyping.OfPeriods(time, periods, reading),
            Column.OfText("unit", unitsAcross ? headings : repeated),
            Column.OfNumbers("outcome", values),
        ];
        reading.Detected("layout", unitsAcross ? "a column per unit" : "a column per period");
        var lines = Enumerable.Range(0, rows).Select(wide.LineOf).ToArray();
        return new Table(reading, [time, "unit", "outcome"], columns, values.Length, row => lines[row % rows]);
    }
}
