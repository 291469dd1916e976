using System.Globalization;
using Pupl.Data.Text;

namespace Pupl.Data.Periods;

/// <summary>The unit in which a calendar counts. Each period falls on a whole number of these, its tick.</summary>
internal enum Tick
{
    Number,
    Year,
    Half,
    Quarter,
    Month,
    Week,
    StataWeek,
    Day,
    Weekday,
    Second,
}

/// <param name="PerUnit">For numbers, the power of ten that makes them whole.</param>
internal sealed record Scale(Tick Tick, long PerUnit = 1)
{
    private const int LastDay = 3_652_058;

    public int Months => Tick switch
    {
        Tick.Year => 12,
        Tick.Half => 6,
        Tick.Quarter => 3,
        Tick.Month => 1,
        _ => 0,
    };

    /// <summary>The scale of a half, quarter, month or ISO week.</summary>
    public static Scale OfKind(PeriodKind kind) => new(kind switch
    {
        PeriodKind.Half => Tick.Half,
        PeriodKind.Quarter => Tick.Quarter,
        PeriodKind.Month => Tick.Month,
        _ => Tick.Week,
    });

    /// <summary>The tick that holds the period's start. Day 0 is a Monday, and a weekend falls on the Monday after it.</summary>
    public long Of(Period period) => Tick switch
    {
        Tick.Number => (long)Math.Round(period.Number * PerUnit),
        Tick.Week => period.Day / 7,
        Tick.StataWeek => (period.Date.Year * 52L) + Math.Min((period.Date.DayOfYear - 1) / 7, 51),
        Tick.Day => period.Day,
        Tick.Weekday => (period.Day / 7 * 5) + Math.Min(period.Day % 7, 5),
        Tick.Second => period.Moment,
        _ => period.Month / Months,
    };

    public string Label(long tick) => Tick switch
    {
        Tick.Number => NumberText.Format((double)tick / PerUnit),
        Tick.Year => tick.ToString(CultureInfo.InvariantCulture),
        Tick.Half => $"{tick / 2:D4}H{(tick % 2) + 1}",
        Tick.Quarter => $"{tick / 4:D4}Q{(tick % 4) + 1}",
        Tick.Month => $"{tick / 12:D4}-{(tick % 12) + 1:D2}",
        Tick.Week => $"{ISOWeek.GetYear(Date(tick * 7)):D4}-W{ISOWeek.GetWeekOfYear(Date(tick * 7)):D2}",
        Tick.StataWeek => $"{tick / 52:D4}w{(tick % 52) + 1}",
        Tick.Day => Period.Text(Date(tick)),
        Tick.Weekday => Period.Text(Date((tick / 5 * 7) + (tick % 5))),
        _ => Date(tick / 86_400).AddSeconds(Math.Abs(tick % 86_400))
            .ToString(tick % 60 == 0 ? "yyyy-MM-ddTHH:mm" : "yyyy-MM-ddTHH:mm:ss", CultureInfo.InvariantCulture),
    };

    public string Describe(long step, bool areYears) => (Tick, step) switch
    {
        (Tick.Number, _) when step != PerUnit => $"steps of {NumberText.Format((double)step / PerUnit)}",
        (Tick.Number, _) => areYears ? "years" : "numbers",
        (Tick.Year, > 1) => $"steps of {step}",
        (Tick.Month, 3) => "quarters",
        (Tick.Month, 6) => "half-years",
        (Tick.Day, _) when step % 7 == 0 => Steps(step / 7, "weeks"),
        (Tick.Second, _) when step % 3600 == 0 => Steps(step / 3600, "hours"),
        (Tick.Second, _) when step % 60 == 0 => Steps(step / 60, "minutes"),
        (Tick.Half, _) => Steps(step, "half-years"),
        (Tick.StataWeek, _) => Steps(step, "weeks"),
        _ => Steps(step, Tick.ToString().ToLowerInvariant() + "s"),
    };

    private static string Steps(long step, string unit) => step == 1 ? unit : $"steps of {step} {unit}";

    private static DateTime Date(long day) => new(Math.Clamp(day, 0, LastDay) * TimeSpan.TicksPerDay, DateTimeKind.Unspecified);
}
