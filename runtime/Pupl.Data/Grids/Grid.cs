using System.Globalization;
using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Grids;

/// <summary>A row from the top or the bottom of a file, with its cells trimmed.</summary>
internal sealed record GridRow(int Line, string[] Cells)
{
    /// <summary>Where the row begins in the text that it was split from.</summary>
    public int Start { get; init; }

    public int Filled { get; } = Cells.Count(cell => cell.Length > 0);

    /// <summary>The cells up to the last that is filled.</summary>
    public int Used { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public string Text => string.Join(", ", Cells.Where(cell => cell.Length > 0));

    public bool HasValue => Array.Exists(Cells, cell => cell.Length > 0 && Grid.IsValue(cell));

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <param name="Names">Null for a column that is skipped. Every row has this many cells, but for blank ones at its end.</param>
/// <param name="Row">The header's index among the rows that were searched.</param>
internal sealed record Header(string?[] Names, int Row)
{
    public List<string> Named => [.. Names.OfType<string>()];
}

/// <summary>Finds the table among the titles and notes of a text file or a sheet.</summary>
internal static partial class Grid
{
    /// <summary>The header is sought among this many rows, and notes among as many.</summary>
    public const int SampleRows = 200;

    public static bool IsValue(string cell) =>
        NumberText.IsNumber(cell) || PeriodText.Parse(cell, "dmy") is not null || PeriodText.Parse(cell, "mdy") is not null
        || FlaggedNumber.Of(cell) is not null;

    /// <param name="rows">The file's first rows, blank ones included.</param>
    public static Header FindHeader(List<GridRow> rows, Reading reading)
    {
        if (reading.Options.Header is null && rows.TrueForAll(row => row.Filled == 0))
        {
            throw DataFault.Empty(reading.Name);
        }

        var at = reading.Options.Header is { } line
            ? rows.FindIndex(row => row.Line == line && row.Filled > 0)
            : Search(rows, reading);
        if (at < 0)
        {
            throw new DataFault(DataCode.NoHeader,
                $"There are no column names at {reading.Place(reading.Options.Header!.Value)}.")
            { Option = "header" };
        }

        var (header, top) = (rows[at], at);
        if (reading.Options.Header is null && TwoRowHeader.Find(rows, at, reading) is var (joined, lower))
        {
            (header, top, at) = (joined, lower - 1, lower);
            reading.Detected("header rows", "2");
            reading.Note(DataCode.JoinedHeader,
                $"The names in {reading.RowWord}s {header.Line} and {rows[lower].Line} of {reading.Name} were "
                    + $"joined: {Quote(header.Text)}.",
                $"To take the lower row alone, add (header={rows[lower].Line}) to the data statement.");
        }

        var body = rows.GetRange(at + 1, rows.Count - at - 1).FindAll(row => row.Filled > 0);
        if (reading.Options.Header is null && body.Count > 0 && IsData(header, body[0]))
        {
            throw new DataFault(DataCode.NoHeader,
                $"{reading.Name} has no header: {reading.RowWord} {header.Line} holds data, {Quote(header.Text)}.",
                $"Add a row of column names, or if these are the names, add (header={header.Line}) to the data statement.");
        }

        reading.Detected("header", header.Line.ToString(CultureInfo.InvariantCulture));
        Report(rows.GetRange(0, top), "above the header", reading);
        DataLimits.CheckShape(reading.Name, 0, header.Used, 0);
        return new Header(Names(header, body.FindAll(row => row.Filled > 1 && row.HasValue), reading), at);
    }

    /// <summary>What the columns that hold only numbers show of the decimal mark.</summary>
    public static NumberTraits Marks(List<GridRow> body, int width, Reading reading)
    {
        var marks = NumberTraits.None;
        for (var column = 0; column < width; column++)
        {
            marks |= (Traits(body, column, reading) ?? NumberTraits.None) & NumberTraits.Marks;
        }

        return marks;
    }

    /// <summary>Null if the column holds text.</summary>
    public static NumberTraits? Traits(List<GridRow> body, int column, Reading reading)
    {
        var cells = new List<string>(body.Count);
        foreach (var row in body)
        {
            if (row.Filled > 1 && !NumberText.IsMissing(row[column], reading.Options.Missing))
            {
                if (!NumberText.IsNumber(row[column]))
                {
                    return null;
                }

                cells.Add(row[column]);
            }
        }

        return ColumnTyping.TraitsOf(cells);
    }

    /// <summary>The row that looks like a header, unless one above it has more of the spec's columns.</summary>
    private static int Search(List<GridRow> rows, Reading reading)
    {
        int Known(GridRow row) => reading.Request.WideBy is null ? row.Cells.Count(reading.IsUsed) : 0;
        var header = Search(rows);
        var named = rows.FindIndex(0, header, row => Known(row) > Math.Max(1, Known(rows[header])));
        return named < 0 ? header : named;
    }

    private static int Search(List<GridRow> rows)
    {
        // A header names most of the columns that the rows of data use. Titles fill a cell or two.
        var widths = new List<int>();
        var margin = int.MaxValue;
        foreach (var row in rows)
        {
            if (row.Filled > 1 && row.HasValue)
            {
                widths.Add(row.Filled);
                margin = Math.Min(margin, row.Used);
            }
        }

        widths.Sort();
        var typical = widths.Count == 0 ? 2 : widths[widths.Count / 2];
        bool IsFull(GridRow row) =>
            row.Filled > 0 && row.Used >= Math.Min(2, typical) && !row[0].StartsWith("# ", StringComparison.Ordinal)
            && (row.Filled >= typical || (row.Filled >= 2 && 3 * row.Filled >= 2 * typical)
                || (row.Used >= margin && row.Filled == typical - 1));

        var header = rows.FindIndex(IsFull);
        if (header < 0)
        {
            return rows.FindIndex(row => row.Filled > 0);
        }

        // A later row of words takes over, as names do from a wordy title, unless data would be lost by it.
        var passedData = false;
        for (var i = header + 1; i < rows.Count && i <= header + 12; i++)
        {
            var row = rows[i];
            if (!IsFull(row))
            {
                continue;
            }

            var apart = rows[i - 1].Filled == 0;
            var fuller = row.Filled > rows[header].Filled;
            if (row.HasValue)
            {
                passedData |= !row[0].EndsWith(':');
            }
            else if ((!passedData || (apart && fuller)) && (row.Filled >= rows[header].Filled || apart)
                && i + 1 < rows.Count && !row.Cells.AsSpan().SequenceEqual(rows[header].Cells) && !row.Cells.Any(IsMissingCode))
            {
                (header, passedData) = (i, false);
            }
        }

        // Names that leave many columns unnamed are still better than the first row of data.
        var above = header == 0 ? -1 : rows.FindLastIndex(header - 1, row => row.Filled > 0);
        return above >= 0 && rows[above].Filled > 1 && header + 1 < rows.Count && IsData(rows[header], rows[header + 1]) ? above
            : header;
    }

    /// <summary>Whether all its values are consecutive years, as no row of data has them.</summary>
    public static bool NamesYears(GridRow row)
    {
        var years = Array.FindAll(row.Cells, cell => cell.Length > 0 && IsValue(cell));
        if (years.Length < 3 || !int.TryParse(years[0], CultureInfo.InvariantCulture, out var first) || first is < 1800 or > 2200)
        {
            return false;
        }

        var step = years[1] == (first - 1).ToString(CultureInfo.InvariantCulture) ? -1 : 1;
        return !years.Where((year, i) => year != (first + (step * i)).ToString(CultureInfo.InvariantCulture)).Any();
    }

    private static bool IsMissingCode(string cell) => cell.Length > 0 && NumberText.IsMissing(cell, []);

    /// <summary>
    /// Names may be numbers, as years and unit codes are, but then the first is a word that the rows below do not repeat.
    /// </summary>
    private static bool IsData(GridRow row, GridRow next)
    {
        var values = row.Cells.Count(IsValue);
        return values > 0 && !NamesYears(row) && row[0].Length > 0 && (row[0] == next[0] || IsValue(row[0])
            || (values == next.Cells.Count(IsValue)
                && row.Cells.Any(cell => cell.Contains('.') && NumberText.IsNumber(cell) && cell.Length != 6)));
    }

    private static string?[] Names(GridRow header, List<GridRow> body, Reading reading)
    {
        var cells = new List<string>(header.Cells);

        // R's write.table gives its row names no cell in the header.
        if (body.Count > 0 && cells.Count == header.Used && reading.Separator is not null
            && body.TrueForAll(row => row.Cells.Length == cells.Count + 1) && body.Exists(row => row.Used > cells.Count)
            && CountsRows(body))
        {
            cells.Insert(0, "");
        }

        while (cells[^1].Length == 0 && !body.Exists(row => row[cells.Count - 1].Length > 0))
        {
            cells.RemoveAt(cells.Count - 1);
        }

        var names = new string?[cells.Count];
        for (var i = 0; i < names.Length; i++)
        {
            var column = i;
            if (cells[i].Length > DataLimits.CellLength)
            {
                throw DataLimits.LongCell(reading.Place(header.Line));
            }

            if (i == 0 && cells[i] is "" or "Unnamed: 0" or "...1" && CountsRows(body) && !reading.IsLabel("column1")
                && !reading.IsLabel(cells[i]))
            {
                reading.Note(DataCode.Skipped,
                    $"Skipped the first column of {reading.Name}, which has no name and numbers the rows.");
            }
            else if (LookAlikes.WithPlainSpaces(cells[i]) is { Length: > 0 } name)
            {
                names[i] = ComposedText.Of(name);
            }
            else if (body.Count == 0 || body.Exists(row => row[column].Length > 0))
            {
                reading.Unnamed.Add(names[i] = $"column{i + 1}");
            }
        }

        return names;
    }

    /// <summary>Distinct whole numbers that are not all years.</summary>
    private static bool CountsRows(List<GridRow> body)
    {
        var seen = new HashSet<int>();
        var years = true;
        foreach (var row in body)
        {
            if (!int.TryParse(row[0], NumberStyles.None, CultureInfo.InvariantCulture, out var number) || !seen.Add(number))
            {
                return false;
            }

            years &= number is >= 1700 and <= 2200;
        }

        return !years;
    }
}
