namespace Pupl.Language.Diagnostics;

/// <summary>Finds the name that was probably meant.</summary>
internal static class Nearest
{
    private const int LongestName = 100;

    /// <summary>Null when none is close.</summary>
    public static string? Name(string text, IEnumerable<string> candidates) =>
        Names(text, candidates, 1) is [var best] ? best : null;

    /// <summary>The close ones, best first; equally good ones keep their order.</summary>
    public static IReadOnlyList<string> Names(string text, IEnumerable<string> candidates, int count = 3)
    {
        var best = new List<string>();
        var scores = new List<int>();
        if (text.Length is 0 or > LongestName)
        {
            return best;
        }

        var folded = text.ToUpperInvariant();
        foreach (var candidate in candidates)
        {
            if (candidate.Length is 0 or > LongestName || Score(folded, candidate.ToUpperInvariant()) is not (>= 0 and var score))
            {
                continue;
            }

            var place = scores.FindLastIndex(other => other <= score) + 1;
            if (place < count && !best.Contains(candidate))
            {
                best.Insert(place, candidate);
                scores.Insert(place, score);
            }
        }

        return best.GetRange(0, Math.Min(count, best.Count));
    }

    /// <summary>Slips of the keyboard come first, then names that contain one another; -1 is no likeness.</summary>
    private static int Score(string text, string candidate)
    {
        var (shorter, longer) = text.Length <= candidate.Length ? (text, candidate) : (candidate, text);
        var allowed = longer.Length == 1 ? 0 : Math.Clamp((longer.Length + 1) / 3, 1, 4);
        var gap = longer.Length - shorter.Length;
        if (gap <= allowed && Distance(text, candidate) is var distance && distance <= allowed)
        {
            return distance;
        }

        return shorter.Length >= 3 && longer.Contains(shorter, StringComparison.Ordinal) ? 10 + gap : -1;
    }

    /// <summary>Insertions, deletions, substitutions and swaps of neighbours.</summary>
    private static int Distance(string a, string b)
    {
        var width = b.Length + 1;
        Span<int> rows = stackalloc int[3 * width];
        for (var i = 0; i <= a.Length; i++)
        {
            var row = rows.Slice(i % 3 * width, width);
            var above = rows.Slice((i + 2) % 3 * width, width);
            var twoAbove = rows.Slice((i + 1) % 3 * width, width);
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    row[j] = i + j;
                    continue;
                }

                row[j] = Math.Min(Math.Min(above[j], row[j - 1]) + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    row[j] = Math.Min(row[j], twoAbove[j - 2] + 1);
                }
            }
        }

        return rows[a.Length % 3 * width + b.Length];
    }
}
