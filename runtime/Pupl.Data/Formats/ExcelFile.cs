using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Pupl.Data.Columns;
using Pupl.Data.Grids;
using Pupl.Data.Periods;
using Pupl.Data.Text;

namespace Pupl.Data.Formats;

/// <summary>Reads one sheet of a workbook. Formulas give the values that were saved with them.</summary>
internal static class ExcelFile
{
    private const int MostXlsColumns = 256, MostXlsRows = 65_536;

    public static RawTable Read(Content content, Reading reading)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using var stream = content.Open();
            var isArchive = content.Read(0, 2) is [(byte)'P', (byte)'K'];
            using var archive = isArchive ? new ZipArchive(content.Open(), ZipArchiveMode.Read) : null;
            var parts = archive is null ? null : CheckArchive(archive, reading);
            reading.CountsFrom1904 = archive is null ? WorkbookTraps.XlsCountsFrom1904(content) : parts?.CountsFrom1904 == true;
            using var book = ExcelReaderFactory.CreateReader(parts?.Relocated() ?? stream);
            MoveTo(book, ChooseSheet(book, reading));
            if (!isArchive && (book.FieldCount > MostXlsColumns || book.RowCount > MostXlsRows))
            {
                throw DataFault.Damaged(reading.Name, "its sheet claims to be larger than the .xls format allows");
            }

            reading.Detected("sheet", book.Name);
            return ReadSheet(book, parts, reading);
        }
        catch (Exception error) when (error is not DataFault)
        {
            // The library reports damage by whatever exception it happens to cause.
            throw error is ExcelDataReader.Exceptions.InvalidPasswordException
                ? new DataFault(DataCode.CannotOpen, $"{reading.Name} is protected by a password.", "Save a copy without one.")
                : DataFault.Damaged(reading.Name, "it cannot be read as an Excel workbook");
        }
    }

    /// <returns>Null for a binary workbook, .xlsb.</returns>
    private static WorkbookParts? CheckArchive(ZipArchive archive, Reading reading)
    {
        // An entry never unpacks to more than its stated length.
        if (archive.Entries.Sum(entry => (double)entry.Length) > DataLimits.UnpackedBytes)
        {
            throw DataLimits.Unpacked($"Unpacked, {reading.Name}");
        }

        var parts = WorkbookParts.Of(archive);
        return parts is not null || archive.Entries.Any(
            entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase))
            ? parts
            : throw new DataFault(DataCode.UnknownFormat, $"{reading.Name} is a zip archive but not an Excel workbook.",
                "Unpack it, or if it is another program's spreadsheet, save it as xlsx or CSV.");
    }

    private static void MoveTo(IExcelDataReader book, int sheet)
    {
        book.Reset();
        for (var i = 0; i < sheet; i++)
        {
            book.NextResult();
        }
    }

    /// <summary>The sheet named, or else the one whose first rows name the most of the spec's columns.</summary>
    private static int ChooseSheet(IExcelDataReader book, Reading reading)
    {
        var given = reading.Options.Sheet;
        List<string> names = [], filled = [];
        int best = 0, bestScore = -1;
        do
        {
            names.Add(book.Name);
            if (given is null && book.ResultsCount > 1 && book.VisibleState == "visible" && book.FieldCount > 0)
            {
                var top = Rows(book, reading).Take(30).Select(row => row.ToGrid()).ToList();
                var columns = reading.Request.WideBy is { } time ? [time]
                    : reading.Request.Sought ?? reading.Request.LabelColumns;
                var named = columns.Count(column =>
                    top.Exists(row => row.Cells.Contains(column, StringComparer.OrdinalIgnoreCase)));
                var score = (2 * named) + (top.Count(row => row.Filled > 1 && row.HasValue) > 2 ? 1 : 0);
                (best, bestScore) = score > bestScore ? (names.Count - 1, score) : (best, bestScore);
                filled.AddRange(top.Count > 0 ? [book.Name] : []);
            }
        }
        while (book.NextResult());

        if (given is not null)
        {
            var at = names.FindIndex(name => name.Trim().Equals(given.Trim(), StringComparison.OrdinalIgnoreCase));
            return at >= 0 ? at
                : int.TryParse(given, out var number) && number >= 1 && number <= names.Count ? number - 1
                : throw new DataFault(DataCode.Sheet, $"{reading.Name} has no sheet {Quote(given)}.",
                    $"Its sheets are {DataMessage.Names(names)}.")
                { Option = "sheet" };
        }

        if (filled.Remove(names[best]) && filled.Count > 0)
        {
            reading.Warn(DataCode.Sheet,
                $"Read the sheet {Quote(names[best])} of {reading.Name}, and not {DataMessage.Names(filled)}.",
                $"Say which, as in data \"...\" (sheet={Quote(names[best])}).");
        }

        return best;
    }

    private static RawTable ReadSheet(IExcelDataReader book, WorkbookParts? parts, Reading reading)
    {
        using var rows = Rows(book, reading).GetEnumerator();
        var waiting = new Queue<SheetRow>();
        for (var line = 0; (waiting.Count < Grid.SampleRows || line <= reading.Options.Header)
            && rows.MoveNext(); line = rows.Current.Line)
        {
            waiting.Enqueue(rows.Current);
        }

        var top = waiting.Select(row => row.ToGrid()).ToList();
        var header = Grid.FindHeader(top, reading);
        for (var i = 0; i <= header.Row; i++)
        {
            waiting.Dequeue();
        }

        var kept = reading.Keep(header.Names);
        var columns = Array.ConvertAll(kept, position => new RawColumn(header.Names[position]!, book.RowCount));
        var lines = new LineMap();
        var count = 0;
        void Store(SheetRow row)
        {
            if (row.Cells.Length > header.Names.Length)
            {
                reading.Warn(DataCode.Skipped, $"Skipped {Quote(row.ToGrid().Cells[^1])} at {reading.Place(row.Line)}, " +
                    "and any other cells to the right of the last named column.", once: true);
            }

            if (row.Cells.Take(header.Names.Length).Any(cell => cell is not null))
            {
                for (var i = 0; i < kept.Length; i++)
                {
                    Set(columns[i], count, kept[i] < row.Cells.Length ? row.Cells[kept[i]] : null);
                }

                lines.Add(count++, row.Line);
            }
        }

        // The last rows wait until it is known whether they are notes.
        while (rows.MoveNext())
        {
            waiting.Enqueue(rows.Current);
            Store(waiting.Dequeue());
        }

        var bottom = waiting.Select(row => row.ToGrid()).ToList();
        var notes = Grid.FindNotes(bottom, top[(header.Row + 1)..], header.Names.Length, isClosed: true);
        waiting.Take(notes).ToList().ForEach(Store);
        Grid.Report(bottom[notes..], "below the data", reading);
        if (parts is not null)
        {
            WorkbookTraps.CheckFormulas(parts, book.Name, columns, kept, count, reading);
        }

        return new RawTable(header.Named, columns, count, lines);
    }

    private static void Set(RawColumn column, int row, object? cell)
    {
        if (cell is double number)
        {
            column.Set(row, number);
        }
        else if (cell is string text)
        {
            column.Set(row, text);
        }
    }

    /// <summary>Each row up to its last filled cell. Blank rows in a run come as one.</summary>
    private static IEnumerable<SheetRow> Rows(IExcelDataReader book, Reading reading)
    {
        DataLimits.CheckShape(reading.Name, book.RowCount, book.FieldCount, book.FieldCount);
        var cells = new object?[book.FieldCount];
        for (int line = 1, previous = 0; book.Read(); line++)
        {
            var used = 0;
            for (var i = 0; i < cells.Length; i++)
            {
                cells[i] = Cell(book, i);
                used = cells[i] is null ? used : i + 1;
            }

            if (used > 0 || previous > 0)
            {
                yield return new SheetRow(line, cells[..used]);
            }

            previous = used;
        }
    }

    /// <summary>A double, a string, or null for a blank.</summary>
    private static object? Cell(IExcelDataReader book, int column) => book.GetValue(column) switch
    {
        null => null,
        double number => number,
        int number => (double)number,
        bool condition => condition ? "TRUE" : "FALSE",
        DateTime moment => Period.Text(moment),
        var other => other.ToString()?.Trim() is { Length: > 0 } text ? text : null,
    };

    private sealed record SheetRow(int Line, object?[] Cells)
    {
        public GridRow ToGrid() =>
            new(Line, Array.ConvertAll(Cells, cell => cell is double number ? NumberText.Format(number) : (string?)cell ?? ""));
    }
}
