using System.Globalization;
using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Data.Text;
using Pupl.Language.Text;

namespace Pupl.Data.Formats;

/// <summary>Reads Stata's formats 113 to 119, showing labelled values and dates as Stata itself does.</summary>
internal sealed class StataFile(StataStream file, StataHeader header, Reading reading)
{
    private readonly Dictionary<long, string> longTexts = [];
    private readonly Dictionary<string, Dictionary<int, string>> labelSets = [];
    private int? variableBytes;

    public static RawTable Read(Content content, Reading reading)
    {
        using var stream = new BufferedStream(content.Open());
        var file = new StataStream(stream, reading);
        return new StataFile(file, StataHeader.Read(file, reading), reading).Read();
    }

    /// <summary>The text of a number under a %t format, all of which count from 1960; null for any other format.</summary>
    private static string? Dated(string format, double value)
    {
        var count = (long)Math.Clamp(Math.Floor(value), -1e15, 1e15);
        string? OnScale(Tick tick, int perYear) =>
            count / perYear is > -1900 and < 8040 ? new Scale(tick).Label(count + (1960L * perYear)) : null;
        string? After(double days) => days is > -700_000 and < 2_936_550
            ? Period.Text(new DateTime(1960, 1, 1).AddSeconds(Math.Floor(Math.Round(days * 86_400_000) / 1000)))
            : null;
        return format.Replace("-", "") switch
        {
            ['%', 'd', ..] or ['%', 't', 'd', ..] => After(count),
            ['%', 't', 'c', ..] => After(value / 86_400_000),

            // This clock also counts the 27 leap seconds since 1972, so it is read to the minute.
            ['%', 't', 'C', ..] => After(Math.Floor(value / 60_000) / 1440),
            ['%', 't', 'w', ..] => OnScale(Tick.StataWeek, 52),
            ['%', 't', 'm', ..] => OnScale(Tick.Month, 12),
            ['%', 't', 'q', ..] => OnScale(Tick.Quarter, 4),
            ['%', 't', 'h', ..] => OnScale(Tick.Half, 2),
            _ => null,
        };
    }

    private static bool Denies(string? label, int code) =>
        label?.Trim().ToUpperInvariant() is var word && (code == 0 ? word is "YES" or "TRUE" : word is "NO" or "FALSE");

    private RawTable Read()
    {
        var names = Array.ConvertAll(header.Variables, variable => variable.Name);
        var kept = Array.ConvertAll(reading.Keep(names), position => header.Variables[position]);
        if (names.Length == 0)
        {
            throw DataFault.Empty(reading.Name);
        }

        if (header.Rows < 0 || header.Rows > file.Left / header.RowSize)
        {
            throw file.Damaged($"it has room for only {Printable.Count(file.Left / header.RowSize)} of its rows");
        }

        DataLimits.CheckShape(reading.Name, header.Rows, names.Length, kept.Length);
        var start = file.Position;
        file.Skip(header.Rows * header.RowSize);
        ReadTrailer(keepLongTexts: Array.Exists(kept, variable => variable.Type == StataType.LongText));
        file.Position = start;

        var rows = (int)header.Rows;
        var columns = Array.ConvertAll(kept, variable => new RawColumn(variable.Name, rows));
        var perBlock = Math.Max(1, (1 << 16) / header.RowSize);
        for (var first = 0; first < rows; first += perBlock)
        {
            var block = file.Bytes((long)Math.Min(perBlock, rows - first) * header.RowSize);
            for (var i = 0; i < kept.Length; i++)
            {
                ReadCells(block, kept[i], columns[i], first);
            }
        }

        for (var i = 0; i < kept.Length; i++)
        {
            Display(kept[i], columns[i]);
        }

        reading.Detected("version", header.Version.ToString(CultureInfo.InvariantCulture));
        reading.Detected("encoding", reading.Options.Encoding?.Name ?? (file.UsedCodePage ? "windows-1252" : "utf-8"));
        if (file.UsedCodePage)
        {
            reading.Note(DataCode.AssumedEncoding, $"Text in {reading.Name} was read as Windows-1252.",
                "If names look wrong, name the encoding, as in (encoding=\"windows-1250\").");
        }

        return new RawTable(names, columns, rows, LineMap.Counting());
    }

    private void ReadCells(ReadOnlySpan<byte> block, StataVariable variable, RawColumn column, int row)
    {
        var isLabel = reading.IsLabel(column.Name);
        ReadOnlySpan<byte> previous = default;
        for (var at = variable.Offset; at < block.Length; at += header.RowSize, row++)
        {
            var cell = block.Slice(at, variable.Size);
            switch (variable.Type)
            {
                case StataType.Text when cell.SequenceEqual(previous):
                    column.Codes![row] = column.Codes[row - 1];
                    break;
                case StataType.Text:
                    column.Set(row, file.Text(cell));
                    previous = cell;
                    break;
                case StataType.LongText:
                    column.Set(row, LongText(cell) ?? throw file.Damaged($"the text of row {row + 1} is missing"));
                    break;
                case StataType.Single:
                    var single = BitConverter.Int32BitsToSingle((int)file.Number(cell));
                    column.SetSingle(row, single < 1.7014118e38f ? single : float.NaN, isLabel);
                    break;
                default:
                    column.Set(row, Value(variable.Type, file.Number(cell)));
                    break;
            }
        }
    }

    /// <summary>A cell holds the variable and the row at which its text was first stored.</summary>
    private string? LongText(ReadOnlySpan<byte> cell)
    {
        long Key(ReadOnlySpan<byte> bytes, int split) => (file.Number(bytes[..split]) << 40) | file.Number(bytes[split..]);
        if (!cell.ContainsAnyExcept((byte)0))
        {
            return "";
        }

        // Format 119 gives the variable three bytes, but haven writes two there as well.
        variableBytes ??= header.Version == 117 ? 4 : header.Version == 119 && longTexts.ContainsKey(Key(cell, 3)) ? 3 : 2;
        return longTexts.GetValueOrDefault(Key(cell, variableBytes.Value));
    }

    /// <summary>The top of each type's range holds the missing codes . and .a to .z.</summary>
    private static double Value(StataType type, long bits) => type switch
    {
        StataType.Byte => (sbyte)bits <= 100 ? (sbyte)bits : double.NaN,
        StataType.Short => (short)bits <= 32_740 ? (short)bits : double.NaN,
        StataType.Long => (int)bits <= 2_147_483_620 ? (int)bits : double.NaN,
        _ => bits < 0x7FE0_0000_0000_0000 ? BitConverter.Int64BitsToDouble(bits) : double.NaN,
    };

    private void ReadTrailer(bool keepLongTexts)
    {
        if (header.IsTagged)
        {
            file.Expect("</data><strls>");
            while (file.Accept("GSO"))
            {
                var key = (file.Number(4) << 40) | file.Number(header.Version == 117 ? 4 : 8);
                file.Skip(1);
                var length = file.Number(4);

                // One character past the limit is enough for the cell to be refused by name.
                var taken = keepLongTexts ? Math.Min(length, 4 * (DataLimits.CellLength + 1)) : 0;
                if (keepLongTexts)
                {
                    longTexts[key] = file.Text(taken);
                }

                file.Skip(length - taken);
            }

            file.Expect("</strls><value_labels>");
        }

        while (header.IsTagged ? file.Accept("<lbl>") : file.Left > 0)
        {
            var length = file.Number(4);
            var name = file.Text(header.NameSize);
            file.Skip(3);
            labelSets[name] = ReadLabels(file.Bytes(length));
            file.Expect(header.IsTagged ? "</lbl>" : "");
        }

        file.Expect(header.IsTagged ? "</value_labels></stata_dta>" : "");
    }

    /// <summary>A count, the length of the text, each label's offset, each label's value, and the text.</summary>
    private Dictionary<int, string> ReadLabels(ReadOnlySpan<byte> table)
    {
        var labels = new Dictionary<int, string>();
        var count = table.Length < 8 ? 0 : file.Number(table[..4]);
        var text = 8 + (8 * count) <= table.Length ? table[(8 + (8 * (int)count))..]
            : throw file.Damaged("a table of value labels is cut short");
        for (long i = 0, left = (4L * text.Length) + (1 << 20); i < count; i++)
        {
            var offset = file.Number(table.Slice(8 + (4 * (int)i), 4));
            var label = offset <= text.Length && left > 0 ? file.Text(text[(int)offset..])
                : throw file.Damaged("a value label lies outside its table");
            labels[(int)file.Number(table.Slice(8 + (4 * (int)(count + i)), 4))] = label;
            left -= label.Length;
        }

        return labels;
    }

    private void Display(StataVariable variable, RawColumn column)
    {
        var labels = labelSets.GetValueOrDefault(variable.LabelSet);
        if (column.Numbers is not { } numbers || (labels is null && Dated(variable.Format, 0) is null))
        {
            return;
        }

        var texts = new Dictionary<double, string?>();
        foreach (var number in numbers)
        {
            if (!double.IsNaN(number) && !texts.ContainsKey(number))
            {
                texts[number] = Dated(variable.Format, number)
                    ?? (number == (int)number ? labels?.GetValueOrDefault((int)number) : null);
            }
        }

        // A label on a few values, such as 99 for "refused", leaves a column of numbers. So does one on an indicator.
        var isLabel = reading.IsLabel(column.Name);
        var isIndicator = texts.All(entry => entry.Key is 0 or 1 && !Denies(entry.Value, (int)entry.Key));
        column.IsLabelled = !isLabel && Dated(variable.Format, 0) is null && (isIndicator || texts.ContainsValue(null));
        var shared = texts.Values.OfType<string>().GroupBy(text => text.Trim()).Where(group => group.Count() > 1)
            .Select(group => group.Key).ToHashSet();
        for (var row = 0; row < numbers.Length; row++)
        {
            if (!double.IsNaN(numbers[row]) && texts[numbers[row]] is { } text)
            {
                // Two counties of one name are still two units.
                column.Set(row, isLabel && labels is not null && shared.Contains(text.Trim())
                    ? $"{text} ({NumberText.Format(numbers[row])})"
                    : text);
            }
        }

        column.Numbers = column.IsLabelled || texts.ContainsValue(null) || column.Codes is null ? numbers : null;
    }
}
