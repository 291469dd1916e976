using Pupl.Language.Expressions.Functions;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions.Evaluating;

/// <summary>What an expression gives. As in a file, an empty text is a missing one.</summary>
internal sealed class ComputedColumn : IColumn
{
    private readonly Lazy<Labels> labels;

    public ComputedColumn(string name, ColumnType type, double[] values, TextPool texts)
    {
        (Name, Type) = (name, type);
        Values = type == ColumnType.Text ? default : values;
        labels = new(() => Label((Kind)type, values, texts));
        foreach (var value in values)
        {
            MissingCount += double.IsNaN(value) || (type == ColumnType.Text && texts[value].Length == 0) ? 1 : 0;
        }
    }

    public string Name { get; }

    public ColumnType Type { get; }

    public int MissingCount { get; }

    public ReadOnlyMemory<double> Values { get; }

    public Labels Labels => labels.Value;

    public Cell? FirstNonNumber => null;

    /// <summary>A value as a message shows it.</summary>
    public static string Show(Kind kind, double value, TextPool texts) =>
        kind == Kind.Text ? Printable.Quote(texts[value]) : Spell(kind, value, texts);

    private static string Spell(Kind kind, double value, TextPool texts) => kind switch
    {
        Kind.Text => texts[value],
        Kind.Date => DateFunctions.Format(value),
        Kind.Condition => value == 0 ? "false" : "true",
        Kind.Weekday => ((DayOfWeek)value).ToString(),
        _ => NumberFunctions.Format(value),
    };

    private static Labels Label(Kind kind, double[] values, TextPool texts)
    {
        var spellings = new Dictionary<double, string>();
        foreach (var value in values)
        {
            if (!double.IsNaN(value) && !spellings.ContainsKey(value))
            {
                spellings[value] = Spell(kind, value, texts);
            }
        }

        string[] distinct = [.. spellings.Values.Where(text => text.Length > 0).Order(StringComparer.Ordinal)];
        var codes = spellings.ToDictionary(pair => pair.Key,
            pair => Array.BinarySearch(distinct, pair.Value, StringComparer.Ordinal));
        return new(distinct, Array.ConvertAll(values, value => double.IsNaN(value) ? -1 : Math.Max(codes[value], -1)));
    }
}
