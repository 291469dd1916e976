using System.Globalization;
using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Formats;

/// <summary>Reads a data frame, a matrix or a time series from R's .rda, .RData and .rds files.</summary>
internal static class RFile
{
    private const int MostTables = 1000;

    public static bool Starts(ReadOnlySpan<byte> start) =>
        start is [(byte)'R', (byte)'D', (byte)'X' or (byte)'A' or (byte)'B', (byte)'2' or (byte)'3', 10 or 13, ..]
        || start.StartsWith("X\n\0\0\0"u8) || start is [(byte)'B', 10, 2 or 3, 0, 0, 0, ..]
        || (start is [(byte)'A', 10, (byte)'2' or (byte)'3', 10, _, _, _, _, _, _, 10, ..]);

    public static RawTable Read(Content content, Reading reading)
    {
        var bytes = content.Length <= DataLimits.UnpackedBytes
            ? content.Read(0, (int)content.Length)
            : throw DataLimits.Unpacked(reading.Name);
        var stream = new RStream(bytes, reading.Name);
        var isWorkspace = stream.ReadHeader();
        var root = new RParser(stream, reading).Item();
        var objects = isWorkspace ? root.Tags.Zip(root.Items, (name, value) => (name ?? "", value)) : [("", root)];
        var frame =
            Choose([.. objects.SelectMany(each => Frames(each.Item1, each.Item2, reading, depth: 0)).Take(MostTables)], reading);

        if (frame.Columns.FindAll(column => !IsPlain(column.Values, frame.Rows)) is [_, ..] nested)
        {
            var used = nested.Find(column => reading.Request.WideBy is null && reading.IsUsed(column.Name)).Name;
            reading.Note(DataCode.Skipped, used is null
                ? $"Skipped {DataMessage.Names(nested.Select(column => column.Name))} of {reading.Name}: "
                    + "lists and matrices are not read."
                : throw new DataFault(DataCode.UnknownFormat, $"Column {Quote(used)} of {reading.Name} is not a plain vector.",
                    "Save it as numbers, text, a factor, Date or POSIXct."));
            frame.Columns.RemoveAll(nested.Contains);
        }

        var names = frame.Columns.ConvertAll(column => column.Name);
        var kept = reading.Keep(names);
        DataLimits.CheckShape(reading.Name, frame.Rows, names.Count, kept.Length);
        var columns = Array.ConvertAll(kept, at => Column(names[at], frame.Columns[at].Values, reading));
        return new RawTable(names, columns, names.Count == 0 ? 0 : (int)frame.Rows, LineMap.Counting());
    }

    private static bool IsPlain(RValue values, long rows) =>
        values.Length == rows && values.Type is RType.Logical or RType.Integer or RType.Real or RType.Strings;

    /// <summary>The object itself if it is a table, or else the tables in it if it is a list.</summary>
    private static IEnumerable<Frame> Frames(string name, RValue value, Reading reading, int depth)
    {
        var names = value.Attribute("names");
        if (value.Type == RType.List && value.Is("data.frame"))
        {
            return [OfDataFrame(name, value, reading)];
        }

        if (value.Type == RType.List)
        {
            // A list with a class, such as a fitted model, holds tables that are nobody's data.
            return depth > 1 || value.Attribute("class").Length > 0 ? [] : value.Items.SelectMany((item, i) =>
                Frames($"{name}${Name(names, i, "")}".TrimStart('$'), item, reading, depth + 1));
        }

        return OfMatrix(name, value, reading) is { } matrix ? [matrix] : [];
    }

    private static string Name(RValue names, int i, string prefix) =>
        i < names.Length && names.Text(i)?.Trim() is { Length: > 0 } name ? ComposedText.Of(name) : $"{prefix}{Count(i + 1)}";

    private static Frame OfDataFrame(string name, RValue value, Reading reading)
    {
        // Automatic row names are stored as NA and minus their count.
        var rowNames = value.Attribute("row.names");
        var rows = rowNames is { Length: 2, Type: RType.Integer } && double.IsNaN(rowNames.Number(0))
            ? (long)Math.Abs(rowNames.Number(1))
            : rowNames.Length;
        List<(string Name, RValue Values)> columns =
            [.. value.Items.Select((item, i) => (Name(value.Attribute("names"), i, "column"), item))];
        if (columns.Exists(column => column.Values.Attribute("dim").Length == 0
            && column.Values.Type is not (RType.List or RType.Other) && column.Values.Length != rows))
        {
            throw DataFault.Damaged(reading.Name, "the columns of a data frame differ in length");
        }

        AddRowNames(columns, rowNames);
        return new Frame(name, rows, columns);
    }

    /// <summary>
    /// A matrix with named columns, or a series of class ts, zoo or xts, whose index becomes the column "time".
    /// </summary>
    private static Frame? OfMatrix(string name, RValue value, Reading reading)
    {
        var (shape, span, index) = (value.Attribute("dim"), value.Attribute("tsp"), value.Attribute("index"));
        var labels = value.Attribute("dimnames").Items is [var down, var across]
            ? (Rows: down, Columns: across)
            : (Rows: RValue.Nothing, Columns: RValue.Nothing);
        var (rows, width) = shape.Length == 2 ? ((long)shape.Number(0), (long)shape.Number(1)) : (value.Length, 1);
        if (value.Type is not (RType.Integer or RType.Real) || rows <= 0 || rows * width != value.Length
            || (labels.Columns.Length == 0 && span.Length != 3 && index.Length != rows))
        {
            return null;
        }

        DataLimits.CheckShape(reading.Name, rows, width, width);
        List<(string Name, RValue Values)> columns =
        [
            .. Enumerable.Range(0, (int)width).Select(j => (
                shape.Length == 2 ? Name(labels.Columns, j, "column") : "outcome",
                new RValue(RType.Real) { Length = rows, Number = i => value.Number((int)(j * rows) + i) })),
        ];
        if (span.Length == 3)
        {
            // Years by quarters or months. Any other frequency is only counted.
            var isDated = span.Number(2) is 1 || (span.Number(2) is 4 or 12 && span.Number(0) >= 1000);
            double Time(int i) => isDated ? Math.Round(span.Number(0) + (i / span.Number(2)), 4) : i + 1;
            columns.Insert(0, ("time", new RValue(RType.Real) { Length = rows, Number = Time }));
        }
        else if (index.Length == rows)
        {
            columns.Insert(0, ("time", value.Is("xts") ? AsMoments(index) : index));
        }

        AddRowNames(columns, labels.Rows);
        return new Frame(name, rows, columns);
    }

    /// <summary>xts keeps its index as seconds, without their class.</summary>
    private static RValue AsMoments(RValue index)
    {
        var kind = new RValue(RType.Strings) { Length = 1, Text = _ => "POSIXct" };
        var attributes = new RValue(RType.Pairs) { Tags = ["class", "tzone"], Items = [kind, index.Attribute("tzone")] };
        return index with { Attributes = attributes };
    }

    private static void AddRowNames(List<(string Name, RValue Values)> columns, RValue names)
    {
        // Subsetting leaves the old row numbers as names.
        bool IsRowNumber(int i) =>
            int.TryParse(names.Text(i), CultureInfo.InvariantCulture, out var number) && number is < 1800 or > 2200;
        if (names is { Type: RType.Strings, Length: > 0 } && !IsRowNumber(0)
            && !columns.Exists(column => column.Name == "rownames"))
        {
            columns.Add(("rownames", names));
        }
    }

    private static Frame Choose(List<Frame> frames, Reading reading)
    {
        var names = frames.ConvertAll(frame => frame.Name);
        if (frames.Count == 0)
        {
            throw new DataFault(DataCode.WhichTable,
                $"{reading.Name} holds no data frame.", "Save one, as with saveRDS(as.data.frame(x), ...).");
        }

        int Known(Frame frame) => frame.Columns.Count(column => reading.Mentions(column.Name));
        var most = frames.Max(Known);
        var fitting = reading.Options.Table is { } given
            ? frames.FindAll(frame => frame.Name == given)
            : frames.FindAll(frame => Known(frame) == most);
        var chosen = fitting.MaxBy(frame => frame.Rows)
            ?? throw new DataFault(DataCode.WhichTable, $"{reading.Name} has no data frame {Quote(reading.Options.Table!)}.",
                names is [""] ? "It holds one, without a name." : $"It holds {DataMessage.Names(names)}.")
            { Option = "table" };
        if (fitting.Count > 1)
        {
            reading.Warn(DataCode.WhichTable,
                $"Read the data frame {Quote(chosen.Name)} of {reading.Name}, "
                    + $"and not {DataMessage.Names(fitting.Where(frame => frame != chosen).Select(frame => frame.Name))}.",
                $"Say which, as in data \"...\" (table={Quote(chosen.Name)}).");
        }

        if (frames.Count > 1)
        {
            reading.Detected("table", chosen.Name);
        }

        return chosen;
    }

    private static RawColumn Column(string name, RValue values, Reading reading)
    {
        var column = new RawColumn(name, (int)values.Length);
        var spell = Speller(name, values, reading);
        var spelt = new Dictionary<double, string?>();
        var isWide = values.Is("integer64");
        for (var row = 0; row < values.Length; row++)
        {
            var number = values.Number(row);
            var text = values.Type == RType.Strings ? values.Text(row)
                : isWide ? WideInteger(number)
                : spell is null || double.IsNaN(number) ? null
                : spelt.TryGetValue(number, out var known) ? known : spelt[number] = spell(number);
            if (text is not null)
            {
                column.Set(row, text);
            }
            else if (!isWide && !double.IsNaN(number))
            {
                column.Set(row, number);
            }
        }

        return column;
    }

    /// <summary>bit64 keeps its integers in the bits of a double, with the least for NA.</summary>
    private static string? WideInteger(double bits) => BitConverter.DoubleToInt64Bits(bits) is not long.MinValue and var whole
        ? whole.ToString(CultureInfo.InvariantCulture)
        : null;

    /// <summary>How a class shows its numbers; null if they are just numbers.</summary>
    private static Func<double, string>? Speller(string name, RValue values, Reading reading)
    {
        if (values.Is("factor"))
        {
            var levels = values.Attribute("levels");
            return code => code >= 1 && code <= levels.Length ? levels.Text((int)code - 1) ?? ""
                : throw DataFault.Damaged(reading.Name, $"the factor {Quote(name)} has a code without a level");
        }

        if (values.Is("POSIXct"))
        {
            var zone = reading.ZoneOf(name, values.Attribute("tzone").First) ?? Zone.Utc;
            return seconds => zone.Text(Period.After1970(Math.Round(seconds, 3)));
        }

        return values.Is("Date") || values.Is("yearmonth") || values.Is("yearquarter") || values.Is("yearweek")
            ? days => Period.Text(Period.After1970(86_400 * Math.Floor(days)))
            : values.Type == RType.Logical ? value => value == 0 ? "false" : "true"
            : null;
    }

    private sealed record Frame(string Name, long Rows, List<(string Name, RValue Values)> Columns);
}
