using System.Globalization;
using System.Text;
using Pupl.Data.Columns;
using Pupl.Data.Grids;
using Pupl.Data.Text;

namespace Pupl.Data.Delimited;

/// <summary>
/// Picks one of the tables that an analytics export sets below one another, each after a blank line or a comment.
/// </summary>
internal static class StackedTables
{
    private const int LargestFile = 1 << 23;

    /// <summary>The chosen table on its own lines, with all others blank; null if the file has one table.</summary>
    public static Content? Choose(Survey survey, Reading reading)
    {
        var start = survey.Boundaries[0].Offset;
        var bytes = survey.Content.Length > LargestFile ? [] : survey.Content.Read(start, (int)(survey.Content.Length - start));
        var text = HasBreak(bytes) ? Encoding.UTF8.GetString(bytes) : "";
        var rows = TextSample.Split(text, reading.Options.Separator ?? TextSample.FindSeparator(text) ?? ',', 1, int.MaxValue);
        var headers = Enumerable.Range(0, rows.Count).Where(i => IsHeader(rows, i)).ToList();
        var isExport = headers.Count > 1
            || (headers is [> 0 and var only] && text[0] == '#' && EndsInTotal(Block(rows, only, rows.Count)));
        if (!isExport || (reading.Options.Header is { } line && !headers.Exists(i => rows[i].Line == line)))
        {
            return reading.Options.Table is null or "1" ? null
                : throw new DataFault(DataCode.WhichTable,
                    $"{reading.Name} holds one table, and no table {Quote(reading.Options.Table)}.")
                { Option = "table" };
        }

        var tables =
            headers.Select((header, i) => Block(rows, header, i + 1 < headers.Count ? headers[i + 1] : rows.Count)).ToList();
        var at = Pick(tables, reading);
        var chosen = tables[at];
        if (EndsInTotal(chosen))
        {
            Grid.Report([chosen[^1]], "a total without a label", reading);
            chosen = chosen[..^1];
        }

        var next = headers[at] + chosen.Count;
        if (tables.Count > 1)
        {
            reading.Detected("table", Count(at + 1));
        }

        if (tables.Count > 1 && reading.Options.Table is null)
        {
            reading.Note(DataCode.Skipped,
                $"{reading.Name} holds {tables.Count} tables. "
                    + $"The one in lines {chosen[0].Line} to {chosen[^1].Line} was read: {Quote(chosen[0].Text)}.",
                "Name another's columns, or give its number, as in (table=2).");
        }

        var own = Encoding.UTF8.GetBytes(
            new string('\n', chosen[0].Line - 1) + text[chosen[0].Start..(next < rows.Count ? rows[next].Start : text.Length)]);
        return new Content(own, own.Length);
    }

    /// <summary>Whether any line but the first is blank or a comment. Most files are not even split.</summary>
    private static bool HasBreak(ReadOnlySpan<byte> bytes) => bytes.IndexOf("\n\n"u8) >= 0 || bytes.IndexOf("\n\r"u8) >= 0
        || bytes.IndexOf("\r\r"u8) >= 0 || bytes.IndexOf("\n#"u8) >= 0 || bytes.IndexOf(",\n,"u8) >= 0
        || bytes.IndexOf("\n,\r"u8) >= 0
        || bytes.IndexOf("\n,,"u8) >= 0 || bytes.IndexOf("\n,\n"u8) >= 0 || bytes.IndexOf("\n;"u8) >= 0;

    private static bool IsGap(GridRow row) =>
        row.Filled == 0 || row[0] is "#" or ['#', ' ' or '-', ..] || (row.Filled == 1 && !row.HasValue);

    private static bool IsHeader(List<GridRow> rows, int i)
    {
        var row = rows[i];
        if ((i > 0 && !IsGap(rows[i - 1])) || i + 1 == rows.Count || row.Filled < 2 || IsGap(row) || IsGap(rows[i + 1])
            || !rows[i + 1].HasValue)
        {
            return false;
        }

        return (!row.HasValue || Grid.NamesYears(row)) && row.Filled >= rows[i + 1].Used - 1
            && !row.Cells.Any(cell => cell.Length > 0 && NumberText.IsMissing(cell, []));
    }

    /// <summary>Such exports close a table with its sums, and leave the first cell blank.</summary>
    private static bool EndsInTotal(List<GridRow> table) =>
        table.Count > 3 && table[^1][0].Length == 0 && table.Skip(1).Count(row => row[0].Length == 0) == 1;

    private static List<GridRow> Block(List<GridRow> rows, int header, int next)
    {
        while (IsGap(rows[next - 1]))
        {
            next--;
        }

        return rows.GetRange(header, next - header);
    }

    private static int Pick(List<List<GridRow>> tables, Reading reading)
    {
        var all = Enumerable.Range(0, tables.Count).ToList();
        string Listed(List<int> some) =>
            List(some.Select(i => $"{i + 1} at line {tables[i][0].Line} ({Quote(tables[i][0].Text)})"), "and", 6);
        if (reading.Options.Table is { } given)
        {
            return int.TryParse(given, CultureInfo.InvariantCulture, out var number) && number >= 1
                && number <= tables.Count ? number - 1
                : throw new DataFault(DataCode.WhichTable, $"{reading.Name} has no table {Quote(given)}.",
                    $"Its tables are {Listed(all)}.")
                { Option = "table" };
        }

        if (reading.Options.Header is { } line)
        {
            return tables.FindIndex(table => table[0].Line == line);
        }

        int Known(int i) => tables[i][0].Cells.Select(LookAlikes.WithPlainSpaces).Count(reading.Mentions);
        var best = all.FindAll(i => Known(i) == all.Max(Known));
        var alike = best.Count > 1 && (Known(best[0]) > 1
            || (reading.Request.WideBy is not null && best.Count(i => tables[i].Count > 3) > 1));
        return !alike ? best.MaxBy(i => tables[i].Count)
            : throw new DataFault(DataCode.WhichTable,
                $"Several tables in {reading.Name} have the spec's columns: {Listed(best)}.",
                $"Say which, as in (table={best[0] + 1}). If they are one table, remove the repeated headers.");
    }
}
