using System.Globalization;

namespace Pupl.Language.Tables;

/// <summary>A cycle of the calendar, such as the day of the week, which a model can take as a covariate.</summary>
/// <param name="Values">Its values, in the calendar's order.</param>
/// <param name="Read">The index of a period's value, from its ISO label; -1 if such a period has none.</param>
internal sealed record CalendarPart(string Name, string Summary, IReadOnlyList<string> Values, Func<string, int> Read)
{
    /// <summary>Names the calendar's part where a column has the plain name.</summary>
    public const string Prefix = "calendar.";

    /// <summary>The shortest cycle first.</summary>
    public static IReadOnlyList<CalendarPart> All { get; } =
    [
        new("hour", "The hour of the day", Numbers(0, 24),
            label => label is { Length: >= 16 } && label[10] == 'T' ? Number(label[11..13]) : -1),
        new("weekday", "The day of the week", ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"],
            label => DateOf(label) is { } date ? date.DayNumber % 7 : -1),
        new("month", "The month of the year", DateTimeFormatInfo.InvariantInfo.MonthNames[..12], MonthOf),
        new("quarter", "The quarter of the year", ["Q1", "Q2", "Q3", "Q4"], QuarterOf),
        new("week", "The ISO week of the year, in which week 53 counts as 52", Numbers(1, 52), WeekOf),
    ];

    /// <summary>By its plain name or with the prefix, in any case.</summary>
    public static CalendarPart? Named(string name) => All.FirstOrDefault(part =>
        name.Equals(part.Name, StringComparison.OrdinalIgnoreCase)
        || name.Equals(Prefix + part.Name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether the axis's periods have this part, and differ in it.</summary>
    public bool VariesOn(ITimeAxis axis)
    {
        var first = axis.IsNumeric ? -1 : Read(axis.Label(0));
        return first >= 0 && Enumerable.Range(0, axis.Count).Any(period => Read(axis.Label(period)) != first);
    }

    private static int MonthOf(string label) => DateOf(label) is { } date ? date.Month - 1
        : label is [_, _, _, _, '-', 'W', _, _]
            ? ISOWeek.ToDateTime(Number(label[..4]), Number(label[6..]), DayOfWeek.Thursday).Month - 1
        : label is [_, _, _, _, '-', _, _] ? Number(label[5..]) - 1
        : -1;

    private static int QuarterOf(string label) => label is [_, _, _, _, 'Q', var quarter] ? quarter - '1'
        : MonthOf(label) is >= 0 and var month ? month / 3
        : -1;

    private static int WeekOf(string label)
    {
        var week = DateOf(label) is { } date ? ISOWeek.GetWeekOfYear(date)
            : label is [_, _, _, _, '-', 'W', _, _] ? Number(label[6..])
            : label is [_, _, _, _, 'w', ..] ? Number(label[5..])
            : 0;
        return Math.Min(week, 52) - 1;
    }

    private static DateOnly? DateOf(string label) => label.Length >= 10
        && DateOnly.TryParseExact(label.AsSpan(0, 10), "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? date
            : null;

    private static int Number(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    private static string[] Numbers(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(number => number.ToString(CultureInfo.InvariantCulture))];
}
