using System.Runtime.CompilerServices;
using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

/// <summary>Gives each distinct text a code, and makes a string only for text that is new.</summary>
internal sealed class LabelSet
{
    // Open addressing, holding each code plus one. A dictionary's lookup by span would have to be compiled at every start.
    private int[] slots = new int[16];
    private int last;

    public List<string> Texts { get; } = [];

    /// <summary>
    /// Puts texts in ordinal order, merging equal ones and dropping null ones, and rewrites the rows' codes to match.
    /// </summary>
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CodeOf(ReadOnlySpan<char> text)
    {
        // In a sorted panel a cell repeats the one above it, or is the one that followed it last time.
        return last < Texts.Count && Matches(text, Texts[last]) ? last
            : last + 1 < Texts.Count && Matches(text, Texts[last + 1]) ? ++last
            : last = Find(text);
    }

    /// <summary>Labels are short and differ near their ends, so this loop beats a call to SequenceEqual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Matches(ReadOnlySpan<char> text, string known)
    {
        var left = text.Length == known.Length ? text.Length : -1;
        while (left > 0 && text[left - 1] == known[left - 1])
        {
            left--;
        }

        return left == 0;
    }

    private int Find(ReadOnlySpan<char> text)
    {
        var slot = SlotOf(text);
        if (slots[slot] > 0)
        {
            return slots[slot] - 1;
        }

        Texts.Add(text.ToString());
        slots[slot] = Texts.Count;
        if (2 * Texts.Count > slots.Length)
        {
            slots = new int[4 * slots.Length];
            for (var code = 0; code < Texts.Count; code++)
            {
                slots[SlotOf(Texts[code])] = code + 1;
            }
        }

        return Texts.Count - 1;
    }

    private int SlotOf(ReadOnlySpan<char> text)
    {
        var slot = string.GetHashCode(text) & (slots.Length - 1);
        while (slots[slot] > 0 && !Matches(text, Texts[slots[slot] - 1]))
        {
            slot = (slot + 1) & (slots.Length - 1);
        }

        return slot;
    }
}
