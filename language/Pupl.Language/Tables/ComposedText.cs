using System.Runtime.InteropServices;

namespace Pupl.Language.Tables;

/// <summary>
/// Unicode's form C, so that a name matches whether its accents were saved apart or not. Under invariant globalization
/// <see cref="string.Normalize()"/> returns its input, and ICU is slow to load and may be absent.
/// </summary>
internal static class ComposedText
{
    private const int FirstSyllable = 0xAC00, LeadBase = 0x1100, VowelBase = 0x1161, TailBase = 0x11A7;
    private const int Leads = 19, Vowels = 21, Tails = 28;

    public static string Of(string text)
    {
        foreach (var character in text)
        {
            // Nothing below the first combining mark changes.
            if (character >= '\u0300')
            {
                return Compose(Decompose(text));
            }
        }

        return text;
    }

    private static List<char> Decompose(string text)
    {
        var parts = new List<char>(text.Length + 4);
        foreach (var character in text)
        {
            Append(parts, character);
        }

        return parts;
    }

    private static void Append(List<char> parts, char character)
    {
        if (Data.Parts.TryGetValue(character, out var pair))
        {
            Append(parts, (char)(pair >> 16));
            if ((char)pair != 0)
            {
                Append(parts, (char)pair);
            }

            return;
        }

        // Marks are sorted by class. Real text has under 30 in a row, and the bound keeps other text linear.
        var at = parts.Count;
        var rank = ClassOf(character);
        while (rank != 0 && at > 0 && parts.Count - at < 30 && ClassOf(parts[at - 1]) > rank)
        {
            at--;
        }

        parts.Insert(at, character);
    }

    private static string Compose(List<char> parts)
    {
        int length = 0, starter = -1, lastClass = 0;
        for (var i = 0; i < parts.Count; i++)
        {
            var character = parts[i];
            var rank = ClassOf(character);
            var reaches = starter >= 0 && (starter == length - 1 || lastClass < rank);
            if (reaches && Join(parts[starter], character) is { } joined)
            {
                parts[starter] = joined;
                continue;
            }

            starter = rank == 0 ? length : starter;
            lastClass = rank;
            parts[length++] = character;
        }

        return new string(CollectionsMarshal.AsSpan(parts)[..length]);
    }

    private static char? Join(char first, char second)
    {
        if (first - LeadBase is >= 0 and < Leads && second - VowelBase is >= 0 and < Vowels)
        {
            return (char)(FirstSyllable + ((((first - LeadBase) * Vowels) + second - VowelBase) * Tails));
        }

        var syllable = first - FirstSyllable;
        if (syllable is >= 0 and < Leads * Vowels * Tails && syllable % Tails == 0 && second - TailBase is > 0 and < Tails)
        {
            return (char)(first + second - TailBase);
        }

        return Data.Joined.TryGetValue((first << 16) | second, out var joined) ? (char)joined : null;
    }

    private static int ClassOf(char character) => Data.Classes.TryGetValue(character, out var rank) ? rank : 0;

    /// <summary>Built on first use, which plain Latin text never reaches.</summary>
    private static class Data
    {
        public static readonly Dictionary<int, int> Parts = [], Joined = [], Classes = [];

        static Data()
        {
            const string all = CompositionData.Composed + CompositionData.Excluded;
            for (var i = 0; i < all.Length; i += 3)
            {
                var pair = (all[i + 1] << 16) | all[i + 2];
                Parts[all[i]] = pair;
                if (i < CompositionData.Composed.Length)
                {
                    Joined[pair] = all[i];
                }
            }

            const string ranges = CompositionData.Classes;
            for (var i = 0; i < ranges.Length; i += 3)
            {
                for (int character = ranges[i]; character <= ranges[i + 1]; character++)
                {
                    Classes[character] = ranges[i + 2];
                }
            }
        }
    }
}
