using Pupl.Data.Columns;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>Columns of outcomes set one below another. Row r of column c becomes row c × rows + r.</summary>
internal sealed class ColumnStack
{
    private readonly Table wide;
    private readonly List<Column> across;
    private readonly Reading reading;
    private readonly int rows;

    public ColumnStack(Table wide, List<Column> across, Reading reading)
    {
        (this.wide, this.across, this.reading, rows) = (wide, across, reading, wide.RowCount);
        DataLimits.CheckShape(wide.Name, (long)rows * across.Count, across.Count, 3);
        if (across.Find(column => column.FirstNonNumber is not null) is { FirstNonNumber: { } cell } spoilt)
        {
            throw new DataFault(DataCode.NotWide,
                $"{Quote(cell.Text)} at {reading.Place(wide.LineOf(cell.Row), spoilt.Name)} is not a number.",
                cell.Help ?? "In a wide panel every other column holds outcomes. "
                    + "For a row for each unit and period, write `panel UNIT by TIME`.");
        }
    }

    public string Place(int row) => reading.Place(wide.LineOf(row % rows));

    /// <summary>Each cell's column, by its name.</summary>
    public Labels Headings()
    {
        var codes = new int[rows * across.Count];
        for (var i = 0; i < across.Count; i++)
        {
            codes.AsSpan(i * rows, rows).Fill(i);
        }

        return LabelSet.Sort([.. across.Select(column => column.Name)], codes);
    }

    /// <summary>Each cell's row, by one of its labels.</summary>
    public Labels Repeat(Labels labels) => new(labels.Distinct, Repeat(labels.Codes));

    /// <param name="units">Null for a series.</param>
    /// <param name="labels">Further columns, which describe a row of the file.</param>
    public Table Table(Column periods, Labels? units, IEnumerable<Column> labels, bool leavesOutYears = false)
    {
        var values = new double[rows * across.Count];
        for (var i = 0; i < across.Count; i++)
        {
            across[i].Values.Span.CopyTo(values.AsSpan(i * rows));
        }

        List<Column> columns = [periods, .. units is null ? [] : (Column[])[Column.OfText("unit", units)],
            Column.OfNumbers("outcome", values)];
        var names = columns.ConvertAll(column => column.Name);
        foreach (var label in labels)
        {
            var name = NameOf(label.Name, periods.Name);
            if (names.Contains(name) || reading.Request.Lets.Contains(name))
            {
                continue;
            }

            names.Add(name);
            if (reading.Request.MayKeep(name))
            {
                DataLimits.CheckShape(wide.Name, values.Length, across.Count, columns.Count + 1);
                columns.Add(Repeat(name, label));
            }
        }

        var lines = Enumerable.Range(0, rows).Select(wide.LineOf).ToArray();
        return new Table(reading, names, columns, values.Length,
            row => lines[row % lines.Length])
        { LeavesOutYears = leavesOutYears };
    }

    /// <summary>What a column of labels is called in the long table. Eurostat's "unit" is the unit of measure.</summary>
    public static string NameOf(string label, string time) =>
        ((string[])["unit", "outcome", time]).Contains(label, StringComparer.OrdinalIgnoreCase) ? label + "_label" : label;

    private Column Repeat(string name, Column label)
    {
        if (label.Type == ColumnType.Text)
        {
            return Column.OfText(name, Repeat(label.Spelling));
        }

        var values = new double[label.Labels.Distinct.Count];
        for (var row = 0; row < rows; row++)
        {
            if (label.Labels.Codes.Span[row] is >= 0 and var code)
            {
                values[code] = label.Values.Span[row];
            }
        }

        return Column.OfLabels(name, label.Type, Repeat(label.Labels), values, areCodes: label.HasValueLabels);
    }

    private int[] Repeat(ReadOnlyMemory<int> codes)
    {
        var repeated = new int[rows * across.Count];
        for (var i = 0; i < across.Count; i++)
        {
            codes.Span.CopyTo(repeated.AsSpan(i * rows));
        }

        return repeated;
    }
}
