using System.Globalization;
using System.Text;

namespace Pupl.Language.Text;

/// <summary>Users' text, made fit for a message.</summary>
internal static class Printable
{
    private const int LongestName = 80;

    /// <summary>Spells out whatever a terminal would obey instead of showing: control codes and changes of direction.</summary>
    public static string Escape(string text)
    {
        StringBuilder? escaped = null;
        for (var i = 0; i < text.Length; i++)
        {
            if (NeedsEscape(text, i))
            {
                escaped ??= new StringBuilder().Append(text, 0, i);
                escaped.Append("\\u").Append(((int)text[i]).ToString("X4", CultureInfo.InvariantCulture));
            }
            else
            {
                escaped?.Append(text[i]);
            }
        }

        return escaped?.ToString() ?? text;
    }

    /// <summary>A unit, period or cell: clipped, escaped and in double quotes.</summary>
    public static string Quote(string text) => $"\"{Escape(Clip(text))}\"";

    /// <summary>A column or a piece of a spec: clipped, escaped and in backticks.</summary>
    public static string Code(string text) => $"`{Escape(Clip(text))}`";

    /// <summary>"a, b or c", or with too many "a, b and 7 more".</summary>
    public static string List(IEnumerable<string> items, string conjunction, int most = 12)
    {
        var count = items.TryGetNonEnumeratedCount(out var known) ? known : items.Count();
        var shown = items.Take(most).ToList();
        return count <= 1 ? string.Concat(shown)
            : count > most ? $"{string.Join(", ", shown)} and {Count(count - most)} more"
            : $"{string.Join(", ", shown.SkipLast(1))} {conjunction} {shown[^1]}";
    }

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>In terminal cells: combining marks take none, East Asian scripts and emoji two.</summary>
    public static int Width(string text)
    {
        var width = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            width += rune.Value switch
            {
                _ when Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format => 0,
                (>= 0x1100 and <= 0x115F) or (>= 0x2E80 and <= 0xA4CF) or (>= 0xAC00 and <= 0xD7A3) => 2,
                (>= 0xF900 and <= 0xFAFF) or (>= 0xFF00 and <= 0xFF60) => 2,
                (>= 0x1F300 and <= 0x1FAFF) or (>= 0x20000 and <= 0x3FFFD) => 2,
                _ => 1,
            };
        }

        return width;
    }

    private static string Clip(string text) =>
        text.Length <= LongestName
            ? text
            : text[..(char.IsLowSurrogate(text[LongestName]) ? LongestName - 1 : LongestName)] + "...";

    private static bool NeedsEscape(string text, int i) => text[i] switch
    {
        < ' ' or (>= '\u007F' and <= '\u009F') or (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069') => true,
        >= '\uD800' and <= '\uDBFF' => i + 1 == text.Length || !char.IsLowSurrogate(text[i + 1]),
        >= '\uDC00' and <= '\uDFFF' => i == 0 || !char.IsHighSurrogate(text[i - 1]),
        _ => false,
    };
}
