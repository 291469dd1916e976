namespace Pupl.Data.Columns;

/// <summary>A no-break space or a curly apostrophe in some of a unit's rows would split it in two, unseen.</summary>
internal static class LookAlikes
{
    /// <summary>Joins names that differ only in typography, and warns of those that differ only in case.</summary>
    public static void Join(string?[] names, string column, Reading reading)
    {
        var sorted = new List<string>();
        foreach (var name in names)
        {
            if (name is not null)
            {
                sorted.Add(name);
            }
        }

        // The first in this order stands for its like, whatever the order of the rows.
        sorted.Sort(StringComparer.Ordinal);
        var first = new Dictionary<string, string>(StringComparer.Ordinal);
        var folded = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var name in sorted)
        {
            var plain = Plain(name);
            if (!first.TryAdd(plain, name) && first[plain] != name)
            {
                reading.Warn(DataCode.LookAlike, $"{Quote(first[plain])} and {Quote(name)} in column {Quote(column)} of " +
                    $"{reading.Name} differ only in their spaces, quotes or dashes, and were read as one.", once: true);
            }
            else if (!folded.TryAdd(plain, name) && Plain(folded[plain]) != plain)
            {
                reading.Warn(DataCode.LookAlike, $"{Quote(folded[plain])} and {Quote(name)} in column {Quote(column)} of " +
                    $"{reading.Name} differ only in case, and were kept apart.", "If they are one, spell them alike.",
                    once: true);
            }
        }

        for (var i = 0; i < names.Length; i++)
        {
            names[i] = names[i] is { } name ? first[Plain(name)] : null;
        }
    }

    private static string Plain(string name)
    {
        foreach (var character in name)
        {
            if (character >= '\u00A0')
            {
                return string.Concat(name.Select(Plain));
            }
        }

        return name;
    }

    private static string Plain(char character) => character switch
    {
        '\u00A0' or '\u2007' or '\u2009' or '\u202F' => " ",
        '\u2018' or '\u2019' => "'",
        '\u201C' or '\u201D' => "\"",
        (>= '\u2010' and <= '\u2014') or '\u2212' => "-",
        '\u00AD' or '\u200B' or '\u200E' or '\u200F' or '\uFEFF' => "",
        _ => character.ToString(),
    };
}
