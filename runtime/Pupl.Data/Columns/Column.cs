using Pupl.Data.Periods;
using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

/// <summary>Holds values or labels, whichever the file gave, and makes the other only if it is asked for.</summary>
internal sealed class Column : IColumn
{
    private readonly Lock gate = new();
    private ReadOnlyMemory<double> values;
    private Labels? labels;
    private double[]? valueOfLabel;

    private Column(string name, ColumnType type) => (Name, Type) = (name, type);

    public string Name { get; }

    public ColumnType Type { get; }

    /// <summary>Whether its numbers have texts of their own: Stata's labels, or codes such as 01001.</summary>
    public bool HasValueLabels { get; private init; }

    public Cell? FirstNonNumber { get; private init; }

    /// <summary>The cells before "NA" and its like were taken as missing, for a column that turns out to name units.</summary>
    public Labels Spelling { get => field ?? Labels; set; }

    /// <summary>How the file itself says that these numbers stand for periods.</summary>
    public NumberCoding? Coding { get; set; }

    public int MissingCount
    {
        get
        {
            if (Type == ColumnType.Text)
            {
                return Labels.Codes.Span.Count(-1);
            }

            var count = 0;
            foreach (var value in Values.Span)
            {
                count += double.IsNaN(value) ? 1 : 0;
            }

            return count;
        }
    }

    public ReadOnlyMemory<double> Values
    {
        get
        {
            lock (gate)
            {
                if (valueOfLabel is not null)
                {
                    var codes = labels!.Codes.Span;
                    var spread = new double[codes.Length];
                    for (var row = 0; row < codes.Length; row++)
                    {
                        spread[row] = codes[row] < 0 ? double.NaN : valueOfLabel[codes[row]];
                    }

                    (values, valueOfLabel) = (spread, null);
                }

                return values;
            }
        }
    }

    public Labels Labels
    {
        get
        {
            lock (gate)
            {
                if (labels is null)
                {
                    var texts = new LabelSet();
                    var codes = new int[values.Length];
                    codes.AsSpan().Fill(-1);
                    Spell(values.Span, codes, texts);
                    labels = LabelSet.Sort([.. texts.Texts], codes);
                }

                return labels;
            }
        }
    }

    public double? NumberLabelled(string label)
    {
        var code = HasValueLabels ? Labels.Distinct.ToList().IndexOf(label) : -1;
        var codes = code < 0 ? [] : Labels.Codes.Span;
        var all = Values.Span;
        var numbers = new HashSet<double>();
        for (var row = 0; row < codes.Length; row++)
        {
            if (codes[row] == code)
            {
                numbers.Add(all[row]);
            }
        }

        return numbers.Count == 1 && numbers.First() is var number && !double.IsNaN(number) ? number : null;
    }

    public static Column OfNumbers(string name, ReadOnlyMemory<double> values, Labels? valueLabels = null) =>
        new(name, ColumnType.Number) { values = values, labels = valueLabels, HasValueLabels = valueLabels is not null };

    public static Column OfText(string name, Labels labels, Cell? firstNonNumber = null) =>
        new(name, ColumnType.Text) { labels = labels, FirstNonNumber = firstNonNumber ?? FirstCell(labels, _ => true) };

    public static Column OfLabels(string name, ColumnType type, Labels labels, double[] valueOfLabel, bool areCodes = false) =>
        new(name, type)
        {
            HasValueLabels = areCodes,
            labels = labels,
            valueOfLabel = valueOfLabel,
            FirstNonNumber = type == ColumnType.Date ? FirstCell(labels, code => !double.IsNaN(valueOfLabel[code])) : null,
        };

    public static Cell? FirstCell(Labels labels, Func<int, bool> matches)
    {
        var codes = labels.Codes.Span;
        for (var row = 0; row < codes.Length; row++)
        {
            if (codes[row] >= 0 && matches(codes[row]))
            {
                return new Cell(row, labels.Distinct[codes[row]]);
            }
        }

        return null;
    }

    /// <summary>Gives a code to each number whose row has none, formatting each distinct number once.</summary>
    public static void Spell(ReadOnlySpan<double> numbers, Span<int> codes, LabelSet texts)
    {
        var known = new Dictionary<double, int>();
        for (var row = 0; row < numbers.Length; row++)
        {
            if (codes[row] < 0 && !double.IsNaN(numbers[row]) && !known.TryGetValue(numbers[row], out codes[row]))
            {
                known[numbers[row]] = codes[row] = texts.CodeOf(NumberText.Format(numbers[row]));
            }
        }
    }
}
