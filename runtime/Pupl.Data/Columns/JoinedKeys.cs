namespace Pupl.Data.Columns;

/// <summary>Eurostat joins a row's keys in one column, under a name such as <c>freq,unit,geo\TIME_PERIOD</c>.</summary>
internal static class JoinedKeys
{
    /// <summary>The columns, each followed by the keys that it joins.</summary>
    public static List<Column> Split(IEnumerable<Column> labels) =>
        [.. labels.SelectMany(column => Keys(column).Prepend(column))];

    public static bool IsJoined(Column column) => Keys(column).Any();

    private static IEnumerable<Column> Keys(Column column)
    {
        var names = column.Name.Split('\\')[0].Split(',', StringSplitOptions.TrimEntries);
        if (!column.Name.AsSpan().ContainsAny(',', '\\') || names.Contains(""))
        {
            return [];
        }

        var keys = column.Spelling.Distinct.Select(text => text.Split(',', StringSplitOptions.TrimEntries)).ToList();
        return keys.Exists(parts => parts.Length != names.Length) ? [] : names.Select((name, i) =>
            Column.OfText(name, LabelSet.Sort([.. keys.Select(parts => parts[i] is "" ? null : parts[i])],
                column.Spelling.Codes.ToArray())));
    }
}
