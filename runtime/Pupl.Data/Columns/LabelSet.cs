using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

/// <summary>Gives each distinct text a code, and makes a string only for text that is new.</summary>
internal sealed class LabelSet
{
    private readonly Dictionary<string, int> codes = new(StringComparer.Ordinal);
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> lookup;
    private int last;

    public LabelSet() => lookup = codes.GetAlternateLookup<ReadOnlySpan<char>>();

    public List<string> Texts { get; } = [];

    /// <summary>Puts texts in ordinal order, merging equal ones and dropping null ones, and rewrites the rows' codes to match.</summary>
    public static Labels Sort(string?[] texts, Memory<int> rows)
    {
        var places = new Dictionary<string, int>(StringComparer.Ordinal);
        var distinct = new List<string>();
        foreach (var text in texts)
        {
            if (text is not null && places.TryAdd(text, 0))
            {
                distinct.Add(text);
            }
        }

        distinct.Sort(StringComparer.Ordinal);
        for (var i = 0; i < distinct.Count; i++)
        {
            places[distinct[i]] = i;
        }

        var renamed = new int[texts.Length];
        for (var i = 0; i < texts.Length; i++)
        {
            renamed[i] = texts[i] is { } text ? places[text] : -1;
        }

        Recode(rows.Span, renamed);
        return new Labels(distinct, rows);
    }

    public static void Recode(Span<int> rows, int[] renamed)
    {
        foreach (ref var code in rows)
        {
            code = code < 0 ? -1 : renamed[code];
        }
    }

    public int CodeOf(ReadOnlySpan<char> text)
    {
        // In a sorted panel a cell repeats the one above it, or is the one that followed it last time.
        if (last < Texts.Count && text.SequenceEqual(Texts[last]))
        {
            return last;
        }

        if (last + 1 < Texts.Count && text.SequenceEqual(Texts[last + 1]))
        {
            return ++last;
        }

        if (!lookup.TryGetValue(text, out last))
        {
            last = Texts.Count;
            Texts.Add(text.ToString());
            codes.Add(Texts[last], last);
        }

        return last;
    }
}
