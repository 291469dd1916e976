using System.Globalization;

namespace Pupl.Data.Periods;

/// <summary>
/// A way of writing periods that only the whole column settles: alone, 1990:3 and 2001-02 would both pass for months.
/// </summary>
/// <param name="Rewrite">Gives the usual spelling, or null for a text that is not written this way.</param>
internal sealed record PeriodSpelling(string Description, Func<string, string?> Rewrite)
{
    /// <summary>Null where the cells can be read one by one.</summary>
    public static PeriodSpelling? Find(IReadOnlyList<string> texts, string? calendar)
    {
        if (texts.Count < 2)
        {
            return null;
        }

        if (Split(texts[0]) is not { } first)
        {
            return Numbered(texts[0]) is null ? null : IfAll(texts, new("numbered periods", Numbered));
        }

        bool CrossesYearEnd() =>
            texts.Any(text => Split(text)?.Part == 4) && texts.Any(text => Split(text)?.Year != first.Year);
        var isQuarterly = calendar == "quarters" || (calendar is null or "observed" && CrossesYearEnd());
        var tellsOctoberFromJanuary = calendar != "numbers" && texts.Any(text => text.EndsWith(".10", StringComparison.Ordinal));
        return (calendar == "months" ? null : IfAll(texts, new("years that span two, each named by its first", FirstYear)))
            ?? (isQuarterly ? IfAll(texts, new("year and quarter", Quarter)) : null)
            ?? (tellsOctoberFromJanuary ? IfAll(texts, new("year and month", Month)) : null);
    }

    /// <summary>For the names of columns, such as R's X1990.</summary>
    public static bool NamesYear(string text) => (Numbered(text) ?? FirstYear(text)) is { Length: 4 };

    public List<string> RewriteAll(IReadOnlyList<string> texts) => [.. texts.Select(text => Rewrite(text)!)];

    private static PeriodSpelling? IfAll(IReadOnlyList<string> texts, PeriodSpelling spelling) =>
        texts.All(text => spelling.Rewrite(text) is not null) ? spelling : null;

    private static string? FirstYear(string text) => Split(text) is { Mark: '-' or '/' or '\u2013' } parts
        && parts.Part == (parts.Digits == 2 ? (parts.Year + 1) % 100 : parts.Year + 1) ? text[..4] : null;

    // With a hyphen and two digits, 1990-03 is always a month.
    private static string? Quarter(string text) =>
        Split(text) is { Part: >= 1 and <= 4 } parts and ({ Mark: ':' } or { Mark: '-' or '/' or '_', Digits: 1 })
            ? $"{text[..4]}Q{parts.Part}"
            : null;

    private static string? Month(string text) =>
        Split(text) is { Mark: '.', Part: >= 1 and <= 12 } parts ? $"{text[..4]}m{parts.Part}" : null;

    /// <summary>FY1990, "Week 3", or the World Bank's "1990 [YR1990]".</summary>
    private static string? Numbered(string text)
    {
        if (text.Length == 13 && text.EndsWith($" [YR{text[..4]}]", StringComparison.OrdinalIgnoreCase))
        {
            return text[..4];
        }

        var start = text.AsSpan().LastIndexOfAnyExceptInRange('0', '9') + 1;
        return start < text.Length && text[..start].TrimEnd(' ', '_').ToUpperInvariant() is "T" or "TIME" or "PERIOD" or "WAVE"
            or "ROUND" or "X" or "Y" or "YR" or "YEAR" or "FY" or "Q" or "QUARTER" or "M" or "MONTH" or "W" or "WK" or "WEEK"
            or "DAY" ? text[start..] : null;
    }

    private static Parts? Split(string text) => text.Length is >= 6 and <= 9 && !char.IsLetterOrDigit(text[4])
        && int.TryParse(text.AsSpan(0, 4), NumberStyles.None, CultureInfo.InvariantCulture, out var year)
        && int.TryParse(text.AsSpan(5), NumberStyles.None, CultureInfo.InvariantCulture, out var part)
            ? new(year, text[4], part, text.Length - 5)
            : null;

    private sealed record Parts(int Year, char Mark, int Part, int Digits);
}
