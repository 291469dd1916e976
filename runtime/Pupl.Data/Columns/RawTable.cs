using System.Globalization;
using System.Runtime.CompilerServices;
using Pupl.Data.Periods;
using Pupl.Data.Text;

namespace Pupl.Data.Columns;

/// <summary>What a format's reader hands on, before any column has a type.</summary>
internal sealed record RawTable(IReadOnlyList<string> Names, IReadOnlyList<RawColumn> Columns, int RowCount, LineMap Lines)
{
    /// <summary>What the first rows of every column, kept or not, show of the decimal mark.</summary>
    public NumberTraits Marks { get; init; }
}

/// <summary>Cells as numbers, as text, or as some of each. A row with neither is missing.</summary>
internal sealed class RawColumn(string name, int capacity)
{
    private Dictionary<long, string>? dates;

    public string Name => name;

    /// <summary>NaN where the cell is not a number.</summary>
    public double[]? Numbers { get; set; }

    /// <summary>Indexes into <see cref="Texts"/>, or -1.</summary>
    public int[]? Codes { get; set; }

    public LabelSet Texts { get; } = new();

    /// <summary>Of the numbers that were read from text.</summary>
    public NumberTraits Traits { get; set; }

    /// <summary>The decimal mark by which those were read.</summary>
    public char Mark { get; set; } = '.';

    /// <summary>Whether the texts only name the numbers, as Stata's value labels may.</summary>
    public bool IsLabelled { get; set; }

    /// <summary>How the file itself says that these numbers stand for periods.</summary>
    public NumberCoding? Coding { get; set; }

    public void Set(int row, double number)
    {
        if (double.IsInfinity(number))
        {
            Set(row, number > 0 ? "Inf" : "-Inf");
            return;
        }

        if (Numbers is null || row >= Numbers.Length)
        {
            Numbers = Grown(Numbers, row, double.NaN);
        }

        Numbers[row] = number;
    }

    public void Set(int row, ReadOnlySpan<char> text)
    {
        if (Codes is null || row >= Codes.Length)
        {
            Codes = Grown(Codes, row, -1);
        }

        Codes[row] = Texts.CodeOf(text);
    }

    public void Set(int row, DateTime moment)
    {
        dates ??= [];
        if (!dates.TryGetValue(moment.Ticks, out var text))
        {
            dates[moment.Ticks] = text = Period.Text(moment);
        }

        Set(row, text);
    }

    /// <summary>A value is widened exactly, as R and pandas do, but a label must read 1990.1 and not 1990.0999756.</summary>
    public void SetSingle(int row, float number, bool isLabel) =>
        Set(row, isLabel && float.IsFinite(number) && !float.IsInteger(number)
        ? double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
        : number);

    /// <summary>Makes room for rows at the end in which this column had nothing.</summary>
    public void Extend(int rows)
    {
        Codes = Codes is not null && Codes.Length < rows ? Grown(Codes, rows, -1) : Codes;
        Numbers = (Numbers is null ? Codes is null : Numbers.Length < rows) ? Grown(Numbers, rows, double.NaN) : Numbers;
    }

    private T[] Grown<T>(T[]? cells, int row, T missing)
    {
        var filled = cells?.Length ?? 0;
        Array.Resize(ref cells, row < capacity ? capacity : Math.Max(row + 1, 2 * filled));
        cells.AsSpan(filled).Fill(missing);
        return cells;
    }
}

/// <summary>Each row's line, kept only where a row does not follow straight on from the one before.</summary>
internal sealed class LineMap
{
    private readonly List<int> rows = [], lines = [];
    private int offset = int.MinValue;

    public static LineMap Counting()
    {
        var map = new LineMap();
        map.Add(0, 1);
        return map;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int line)
    {
        if (line - row != offset)
        {
            offset = line - row;
            rows.Add(row);
            lines.Add(line);
        }
    }

    public void Append(LineMap later, int firstRow)
    {
        for (var i = 0; i < later.rows.Count; i++)
        {
            Add(later.rows[i] + firstRow, later.lines[i]);
        }
    }

    public int Of(int row)
    {
        var at = rows.BinarySearch(row);
        at = at < 0 ? ~at - 1 : at;
        return lines[at] + row - rows[at];
    }
}
