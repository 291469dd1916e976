using System.Globalization;

namespace Pupl.Data.Periods;

/// <summary>
/// Months, quarters, halves and weeks as they are written without their year: "Jan", "M01", "Q3", "Week 5" or "7".
/// </summary>
internal static class YearParts
{
    /// <summary>The part in a year, if its own spelling says which kind it is.</summary>
    public static Period? In(int year, string part)
    {
        var text = part.ToUpperInvariant() switch
        {
            "I" => "Q1",
            "II" => "Q2",
            "III" => "Q3",
            "IV" => "Q4",
            ['H', 'A', 'L', 'F', var half] => $"H{half}",
            [>= '1' and <= '4', 'Q' or 'T'] => $"Q{part[0]}",
            [>= '1' and <= '4', _, _, ' ', 'Q' or 'T', ..] or [>= '1' and <= '4', _, ' ', 'Q' or 'T', ..] => $"Q{part[0]}",
            var other => other,
        };
        return text.Any(char.IsLetter)
            && PeriodText.Parse(string.Create(CultureInfo.InvariantCulture, $"{year}-{text}"),
                null) is { Kind: not (PeriodKind.Day or PeriodKind.Instant or PeriodKind.Number) } period
            ? period
            : null;
    }

    /// <summary>The labour statistics' M13, and other names of a row for the whole year.</summary>
    public static bool IsWholeYear(string part) => part.ToUpperInvariant() is "M13" or "Q05" or "Q5" or "S03" or "A01" or "AN AV"
        or "ANNUAL" or "ANNUAL AVERAGE" or "AVERAGE" or "AVG" or "TOTAL" or "YEAR" or "YEARLY";

    /// <summary>Whether all months or quarters are among these names, and little else.</summary>
    public static bool AreNamed(IReadOnlyList<string> names) =>
        names.Count <= 20 && Finest(names) is { Count: 4 or 12 } parts && 2 * parts.Count > names.Count
            && In(2020, parts[0]) is not null;

    /// <summary>The names of the kind of part that most of them are, in order of time. None if they are not parts.</summary>
    public static List<string> Finest(IReadOnlyList<string> names)
    {
        var named = names.Select(name => (Name: name, Period: In(2020, name))).Where(part => part.Period is not null)
            .GroupBy(part => part.Period!.Kind).MaxBy(kind => kind.Count());
        if (named?.Count() > 1)
        {
            return [.. named.OrderBy(part => part.Period!.Day).Select(part => part.Name)];
        }

        var numbered = names.Where(name => name.Length <= 2 && name.All(char.IsAsciiDigit)).OrderBy(Number).ToList();
        return numbered.Count is 4 or 12 && numbered.Select(Number).SequenceEqual(Enumerable.Range(1, numbered.Count))
            ? numbered
            : [];
    }

    /// <summary>
    /// The letter of the part that a column's name speaks of: M, Q, W, H, or D for a day. Null for any other name.
    /// </summary>
    public static char? LetterOf(string column) => column.ToUpperInvariant().Split('_', ' ', '.', '-').Select(word => word switch
    {
        "MONTH" or "MONTHS" or "MON" or "MO" or "MM" or "M" or "MONAT" or "MOIS" or "MES" or "MÊS" or "MESE" or "MAAND" => 'M',
        "QUARTER" or "QTR" or "Q" or "QUARTAL" or "TRIMESTRE" or "KWARTAAL" => 'Q',
        "WEEK" or "WK" or "W" or "KW" or "ISOWEEK" or "WOCHE" or "SEMAINE" or "SEMANA" => 'W',
        "HALF" or "SEMESTER" or "SEMESTRE" or "HALBJAHR" => 'H',
        "DAY" or "DD" or "DOY" or "TAG" or "JOUR" or "DIA" or "DÍA" or "GIORNO" or "DAG" => 'D',
        _ => (char?)null,
    }).FirstOrDefault(letter => letter is not null);

    private static int Number(string name) => int.TryParse(name, CultureInfo.InvariantCulture, out var number) ? number : 0;
}
