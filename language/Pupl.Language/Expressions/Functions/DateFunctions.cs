using System.Globalization;
using static Pupl.Language.Expressions.Functions.Operands;

namespace Pupl.Language.Expressions.Functions;

/// <summary>The pure members of <see cref="DateOnly"/>. Dates are read and written in ISO form alone.</summary>
internal static class DateFunctions
{
    private const string InCalendar = "The step must be whole, and the date must stay within the years 1 to 9999.";

    private static readonly Parameter Other = new("other", Kind.Date);

    public static Function[] Members { get; } =
    [
        Member("Year", null, Kind.Number, "The year.", x => Date(x.A).Year),
        Member("Month", null, Kind.Number, "The month, from 1 to 12.", x => Date(x.A).Month),
        Member("Day", null, Kind.Number, "The day of the month.", x => Date(x.A).Day),
        Member("DayOfYear", null, Kind.Number, "The day of the year, from 1.", x => Date(x.A).DayOfYear),
        Member("DayOfWeek", null, Kind.Weekday, "The day of the week; (int) makes it 0 for Sunday to 6.",
            x => (int)Date(x.A).DayOfWeek),
        Member("DayNumber", null, Kind.Number, "Days since 1 January of the year 1. Subtract two for the days between.",
            x => x.A),
        Step("AddDays", "days", x => double.IsInteger(x.B) ? FromDayNumber(x.A + x.B) : double.NaN),
        Step("AddMonths", "months", x => AddMonths(x.A, x.B)),
        Step("AddYears", "years", x => double.IsInteger(x.B) ? AddMonths(x.A, 12 * x.B) : double.NaN),
        Member("CompareTo", [Other], Kind.Number, "-1, 0 or 1.", x => Math.Sign(x.A - x.B)),
        Member("Equals", [Other], Kind.Condition, "Whether it is the same day.", x => Of(x.A == x.B)),
        Member("ToString", [], Kind.Text, "The date as text, such as 1983-02-01.", x => x.Of(Format(x.A))),
    ];

    public static Function[] Statics { get; } =
    [
        new("DateOnly", "Parse", [new("text", Kind.Text)], Kind.Date, "Reads a date such as \"1983-02-01\".",
            x => ParseIso(x.Text(x.A))?.DayNumber
                ?? double.NaN) { Needs = "The text must be a date such as \"1983-02-01\" or \"1983-02\"." },
        new("DateOnly", "FromDayNumber", [new("days", Kind.Number, IsWhole: true)], Kind.Date, "The date with this DayNumber.",
            x => FromDayNumber(x.A)) { Needs = InCalendar },
        new("DateOnly", "MinValue", null, Kind.Date, "A date before all others.", _ => 0),
        new("DateOnly", "MaxValue", null, Kind.Date, "A date after all others.", _ => DateOnly.MaxValue.DayNumber),
    ];

    public static Function[] Weekdays { get; } = Array.ConvertAll(
        Enum.GetValues<DayOfWeek>(),
        day => new Function("DayOfWeek", day.ToString(), null, Kind.Weekday, "A day of the week.", _ => (int)day));

    public static double FromParts(Operands x) =>
        IsWhole(x.A, 1, 9999) && IsWhole(x.B, 1, 12) && IsWhole(x.C, 1, DateTime.DaysInMonth((int)x.A, (int)x.B))
            ? new DateOnly((int)x.A, (int)x.B, (int)x.C).DayNumber
            : double.NaN;

    public static string Format(double day) => Date(day).ToString("O", CultureInfo.InvariantCulture);

    /// <summary>A month stands for its first day.</summary>
    public static DateOnly? ParseIso(string text) =>
        DateOnly.TryParseExact(text, ["yyyy-MM-dd", "yyyy-MM"], CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? date
            : null;

    private static double FromDayNumber(double day) => IsWhole(day, 0, DateOnly.MaxValue.DayNumber) ? day : double.NaN;

    private static double AddMonths(double day, double months)
    {
        var date = Date(day);
        var sinceYearOne = (12 * (date.Year - 1)) + date.Month - 1 + months;
        return IsWhole(sinceYearOne, 0, (12 * 9999) - 1) ? date.AddMonths((int)months).DayNumber : double.NaN;
    }

    private static Function Step(string name, string steps, Func<Operands, double> compute) =>
        Member(name, [new(steps, Kind.Number, IsWhole: true)], Kind.Date, $"The date so many {steps} later.", compute)
            with
        { Needs = InCalendar };

    private static Function Member(
        string name, Parameter[]? parameters, Kind result, string summary, Func<Operands, double> compute) =>
        new("DateOnly", name, parameters, result, summary, compute) { Receiver = Kind.Date };
}
