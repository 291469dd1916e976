using Pupl.Data.Columns;
using Pupl.Data.Grids;
using Pupl.Data.Text;

namespace Pupl.Data.Delimited;

/// <summary>
/// Reads CSV and its kin. Columns whose first rows are numbers go straight to doubles; one that later proves to be
/// anything else is read again as text, so that the result never depends on what came first.
/// </summary>
internal static class DelimitedFile
{
    public static RawTable Read(Content content, Reading reading)
    {
        reading.RowWord = "line";
        var survey = Survey.Of(content, reading);
        survey = AlignedText.Fits(survey, reading.Options.Separator) ? survey.ClosedUp(reading) : survey;
        survey = StackedTables.Choose(survey, reading) is { } one ? Survey.OfUtf8(one, reading) : survey;
        var layout = DelimitedLayout.Of(survey, reading);
        var names = layout.Header.Names;
        var kept = reading.Keep(names);
        var cuts = layout.Cuts(survey);
        var capacity = cuts[^1].Line - cuts[0].Line + 1;
        DataLimits.CheckShape(reading.Name, capacity - 1, names.Length, kept.Length);

        var marks = Grid.Marks(layout.Sample, names.Length, reading);
        var columns = new RawColumn[kept.Length];
        for (var i = 0; i < kept.Length; i++)
        {
            var column = columns[i] = new RawColumn(names[kept[i]]!, capacity);
            if (!reading.IsLabel(column.Name) && Grid.Traits(layout.Sample, kept[i], reading) is { } traits)
            {
                column.Mark = ColumnTyping.ProvenMark(traits, marks, reading) ?? (layout.Separator == ';' ? ',' : '.');
                column.Numbers = new double[capacity];
            }
            else
            {
                column.Codes = new int[capacity];
            }
        }

        var lines = new LineMap();
        var rows = ReadParts(survey.Content, layout, cuts, kept, columns, lines, reading);
        foreach (var column in columns)
        {
            marks |= column.Numbers is null || column.Traits == RowReader.NotNumbers ? 0 : column.Traits & NumberTraits.Marks;
        }

        List<int> positions = [];
        List<RawColumn> again = [];
        for (var i = 0; i < kept.Length; i++)
        {
            if (columns[i].Numbers is not null && !WasReadRightly(columns[i], marks, reading))
            {
                columns[i] = new RawColumn(columns[i].Name, capacity) { Codes = new int[capacity] };
                positions.Add(kept[i]);
                again.Add(columns[i]);
            }
        }

        if (again.Count > 0)
        {
            ReadParts(survey.Content, layout, cuts, [.. positions], [.. again], new LineMap(), reading);
        }

        return new RawTable(layout.Header.Named, columns, rows, lines) { Marks = marks };
    }

    private static bool WasReadRightly(RawColumn column, NumberTraits marks, Reading reading) =>
        column.Traits != RowReader.NotNumbers && (column.Traits & NumberTraits.LeadingZero) == 0
        && ((column.Traits & NumberTraits.Doubtful) == 0
            || ColumnTyping.ProvenMark(column.Traits, marks, reading) == column.Mark);

    private static int ReadParts(
        Content content, DelimitedLayout layout, List<Boundary> cuts, int[] positions, RawColumn[] columns, LineMap lines,
            Reading reading)
    {
        var parts = new RowReader[cuts.Count - 1];
        var threads = new Thread?[parts.Length];
        for (var i = parts.Length - 1; i >= 0; i--)
        {
            parts[i] = new RowReader(content, layout, cuts[i], cuts[i + 1], positions, columns, reading);
            if (i > 0)
            {
                (threads[i] = new Thread(parts[i].Run) { IsBackground = true }).Start();
            }
        }

        parts[0].Run();
        foreach (var thread in threads)
        {
            thread?.Join();
        }

        var rows = 0;
        foreach (var part in parts)
        {
            rows += part.MoveTo(rows, lines);
        }

        return rows;
    }
}
