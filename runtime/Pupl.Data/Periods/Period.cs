using System.Globalization;

namespace Pupl.Data.Periods;

internal enum PeriodKind
{
    Number,
    Half,
    Quarter,
    Month,

    /// <summary>ISO 8601: from Monday, 52 or 53 to a year.</summary>
    Week,

    /// <summary>From the first of January, always 52 to a year.</summary>
    StataWeek,
    Day,
    Instant,
}

/// <summary>A period as one cell spells it, before the column's calendar is known.</summary>
/// <param name="Day">Its first day, as <see cref="DateOnly.DayNumber"/>.</param>
internal sealed record Period(PeriodKind Kind, int Day)
{
    public double Number { get; init; }

    /// <summary>Since midnight, by the local clock.</summary>
    public int Seconds { get; init; }

    /// <summary>The seconds by which the local clock is ahead of UTC.</summary>
    public int Offset { get; init; }

    public bool HasShortYear { get; init; }

    public DateOnly Date => DateOnly.FromDayNumber(Day);

    /// <summary>Months since January of the year 0.</summary>
    public int Month => (Date.Year * 12) + Date.Month - 1;

    public bool EndsMonth => Date.Day == DateTime.DaysInMonth(Date.Year, Date.Month);

    public long Moment => (Day * 86_400L) + Seconds - Offset;

    public static Period? OfDate(int year, int month, int day, PeriodKind kind = PeriodKind.Day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new Period(kind, new DateOnly(year, month, day).DayNumber)
            : null;

    public static Period? OfWeek(int year, int week) =>
        year is >= 2 and <= 9998 && week >= 1 && week <= ISOWeek.GetWeeksInYear(year)
        ? new Period(PeriodKind.Week, DateOnly.FromDateTime(ISOWeek.ToDateTime(year, week, DayOfWeek.Monday)).DayNumber)
        : null;

    /// <summary>Excel counts from 30 December 1899, for all dates since March 1900.</summary>
    public static Period? OfSerial(double serial)
    {
        const int excelZero = 693_593;
        var seconds = Math.Round(serial * 86_400);
        return serial is >= 61 and < 2_900_000
            ? new Period(PeriodKind.Instant, excelZero + (int)(seconds / 86_400)) { Seconds = (int)(seconds % 86_400) }
            : null;
    }

    /// <summary>A moment beyond the calendar, such as an infinite date for "never", is its first or last day.</summary>
    public static DateTime After1970(double seconds) =>
        DateTime.UnixEpoch.AddSeconds(Math.Clamp(Math.Floor(seconds), -62_135_596_800, 253_402_214_400));

    /// <summary>A date in ISO form, with its time of day if it has one.</summary>
    public static string Text(DateTime moment) =>
        moment.ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss", CultureInfo.InvariantCulture);
}
