using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Text;
using nietras.SeparatedValues;
using Pupl.Data.Cells;
using Pupl.Data.Columns;

namespace Pupl.Data.Delimited;

/// <summary>Reads one stretch of a text file into its own stretch of the columns.</summary>
internal sealed class RowReader(
    Content content, DelimitedLayout layout, Boundary from, Boundary to, int[] positions, RawColumn[] columns, Reading reading)
{
    /// <summary>The traits of a column that was taken for numbers and is not.</summary>
    public const NumberTraits NotNumbers = (NumberTraits)(-1);

    private readonly int firstSlot = from.Line - layout.Start.Line;
    private readonly int width = layout.Header.Names.Length;
    private readonly LineMap lines = new();
    private readonly NumberTraits[] traits = new NumberTraits[columns.Length];
    private readonly LabelSet?[] texts = Array.ConvertAll(columns, column => column.Codes is null ? null : new LabelSet());
    private ExceptionDispatchInfo? failure;
    private int count;

    // Sep miscounts the first row's lines where there is no header.
    private int nextLine = from.Line;

    public void Run()
    {
        try
        {
            using var stream = content.Open();
            stream.Position = from.Offset;
            var options = new SepReaderOptions(new Sep(layout.Separator)) { HasHeader = false, DisableColCountCheck = true };
            using var reader = options.From(new Utf8Reader(stream, to.Offset - from.Offset));
            while (reader.MoveNext())
            {
                Add(reader.Current);
            }
        }
        catch (NotSupportedException)
        {
            // Sep's own bound on the length of a row.
            failure = ExceptionDispatchInfo.Capture(Unclosed(nextLine));
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }

    /// <summary>Closes the gap that blank lines left before this stretch, and joins its labels to the columns'.</summary>
    public int MoveTo(int firstRow, LineMap allLines)
    {
        failure?.Throw();
        allLines.Append(lines, firstRow);
        for (var i = 0; i < columns.Length; i++)
        {
            var column = columns[i];
            column.Traits |= traits[i];
            Array cells = column.Numbers is null ? column.Codes! : column.Numbers;
            if (firstRow != firstSlot)
            {
                Array.Copy(cells, firstSlot, cells, firstRow, count);
            }

            if (texts[i]?.Texts is { } own)
            {
                var renamed = new int[own.Count];
                for (var code = 0; code < renamed.Length; code++)
                {
                    renamed[code] = column.Texts.CodeOf(own[code]);
                }

                if (firstRow > 0)
                {
                    LabelSet.Recode(column.Codes.AsSpan(firstRow, count), renamed);
                }
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<char> Bare(ReadOnlySpan<char> cell) =>
        cell.Length > 0 && cell[0] is > '"' and < '\u007F' && cell[^1] is > '"' and < '\u007F' ? cell : TextSample.Unquote(cell);

    private void Add(SepReader.Row row)
    {
        var line = nextLine++;
        var whole = row.Span;
        var isPlain = row.ColCount == width && whole.Length <= DataLimits.CellLength && whole.Length > 0
            && whole[0] > '"' && whole[0] != layout.Separator && whole[^1] > '"' && whole[0] < '\u007F' && !whole.Contains('"');
        if (!isPlain && !Admit(row, line))
        {
            return;
        }

        var slot = firstSlot + count;
        for (var i = 0; i < columns.Length; i++)
        {
            var cell = Bare(row[positions[i]].Span);
            var column = columns[i];
            if (texts[i] is { } labels)
            {
                if ((column.Codes![slot] = labels.CodeOf(cell)) > DataLimits.Labels && reading.IsLabel(column.Name))
                {
                    throw ColumnTyping.TooManyLabels(column.Name, reading);
                }
            }
            else if (NumberText.TryParse(cell, column.Mark, out column.Numbers![slot], out var found))
            {
                // Writing only what is new keeps threads off each other's cache lines.
                if ((traits[i] & found) != found)
                {
                    traits[i] |= found;
                }
            }
            else
            {
                column.Numbers[slot] = double.NaN;
                traits[i] = NumberText.IsMissing(cell, reading.Options.Missing) ? traits[i] : NotNumbers;
            }
        }

        lines.Add(count++, line);
    }

    /// <summary>False for a blank row. Throws for one that is not a row of this table.</summary>
    private bool Admit(SepReader.Row row, int line)
    {
        nextLine += TextSample.CountLines(row.Span);
        var used = 0;
        for (var i = 0; i < row.ColCount; i++)
        {
            var cell = row[i].Span.Trim();
            var quotes = cell.Count('"');
            if (quotes % 2 == 1 || (quotes > 0 && Swallows(cell)))
            {
                throw Unclosed(line);
            }

            if (cell.Length > DataLimits.CellLength + quotes)
            {
                throw DataLimits.LongCell(reading.Place(line, i < width ? layout.Header.Names[i] ?? "" : ""));
            }

            used = cell is "" or "\"\"" or "\u001A" ? used : i + 1;
        }

        if (used == 0 || (row.ColCount >= width && used <= width))
        {
            return used > 0;
        }

        var cells = row.ColCount < width ? row.ColCount : used;
        var text = $"Line {line} of {reading.Name} has {cells} {(cells == 1 ? "cell" : "cells")} where the header has {width}: " +
            $"{Quote(row.Span.ToString().Replace('\t', ' '))}.";
        if (cells < width && nextLine >= layout.End.Line)
        {
            throw new DataFault(DataCode.Damaged, $"{text} The file looks truncated.", "Save or copy the file again, or remove that line.");
        }

        throw new DataFault(DataCode.RaggedRow, text, cells < width
            ? "Give every row a cell for each column, empty where the value is missing."
            : $"Put quotes around any cell that holds the separator ({ReadOptions.SeparatorName(layout.Separator)}).");
    }

    /// <summary>Two stray quotes would otherwise join all that lies between them into one cell.</summary>
    private bool Swallows(ReadOnlySpan<char> cell)
    {
        if (cell is not ['"', .., '"'])
        {
            return cell.ContainsAny(layout.Separator, '\r', '\n');
        }

        var inner = cell[1..^1];
        return inner.ContainsAny('\r', '\n') && inner.Count('"') != 2 * inner.Count("\"\"");
    }

    private DataFault Unclosed(int line) => new(DataCode.StrayQuote,
        $"Line {line} of {reading.Name} has a quotation mark that does not enclose a cell, or the file is truncated there.",
        "Put quotes around the whole cell, and double any within it.");

    /// <summary>Decodes the next bytes of a stream, and no more than those.</summary>
    private sealed class Utf8Reader(Stream stream, long left) : TextReader
    {
        private const int Block = 1 << 15;
        private readonly byte[] bytes = new byte[Block];
        private readonly char[] decoded = new char[Block + 2];
        private readonly Decoder decoder = Encoding.UTF8.GetDecoder();
        private int start, end;

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

        public override int Read(Span<char> buffer)
        {
            while (start == end && left > 0)
            {
                var length = (int)Math.Min(left, Block);
                stream.ReadExactly(bytes, 0, length);
                left -= length;
                (start, end) = (0, decoder.GetChars(bytes, 0, length, decoded, 0));
            }

            var taken = Math.Min(buffer.Length, end - start);
            decoded.AsSpan(start, taken).CopyTo(buffer);
            start += taken;
            return taken;
        }
    }
}
