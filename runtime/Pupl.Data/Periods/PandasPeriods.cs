namespace Pupl.Data.Periods;

/// <summary>pandas stores a period as the count of such periods since the one that holds 1 January 1970.</summary>
internal static class PandasPeriods
{
    private const int DayOf1970 = 719_162;
    private static readonly string[] WeekEnds = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

    /// <summary>Null for a frequency finer than a second. A fiscal year or quarter keeps the name that pandas gives it.</summary>
    public static NumberCoding? Of(string frequency)
    {
        var parts = frequency.TrimStart("0123456789".ToCharArray()).Split('-');
        Func<double, Period?>? decode = parts[0] switch
        {
            "Y" or "A" or "YE" => count => Month(12 * count, PeriodKind.Month),
            "Q" or "QE" => count => Month(3 * count, PeriodKind.Quarter),
            "M" or "ME" => count => Month(count, PeriodKind.Month),
            "W" => count => Second(86_400 * ((7 * (count - 1)) - 3 + Math.Max(Array.IndexOf(WeekEnds, parts[^1]), 0))),
            "B" => count => Second(86_400 * (count + (2 * Math.Floor((count + 3) / 5)))),
            "D" => count => Second(86_400 * count),
            "h" or "H" => count => Second(3600 * count),
            "min" or "T" => count => Second(60 * count),
            "s" or "S" => Second,
            _ => null,
        };
        return decode is null ? null : new($"pandas periods of frequency {frequency}",
            count => double.IsInteger(count) ? decode(count) : null)
        {
            Formerly = "plain numbers",
        };
    }

    private static Period? Month(double count, PeriodKind kind) =>
        count + (1970 * 12) is var month && month is >= 12 and < 120_000
        ? Period.OfDate((int)month / 12, ((int)month % 12) + 1, 1, kind)
        : null;

    private static Period? Second(double count) => Math.Floor(count / 86_400) is var day && day is > -DayOf1970 and < 2_900_000
        ? new Period(PeriodKind.Instant, DayOf1970 + (int)day) { Seconds = (int)(count - (86_400 * day)) }
        : null;
}
