using Pupl.Language.Tables;

namespace Pupl.Data.Periods;

/// <summary>Periods at equal steps of a scale, or with <c>calendar=observed</c> just those that the data has.</summary>
internal sealed class TimeAxis : ITimeAxis
{
    public required Scale Scale { get; init; }

    public required long First { get; init; }

    public required long Step { get; init; }

    /// <summary>The ticks of an observed calendar, in order.</summary>
    public required long[]? Observed { get; init; }

    public required string? Order { get; init; }

    public required PeriodSpelling? Spelling { get; init; }

    public required NumberCoding? Coding { get; init; }

    /// <summary>The dates by which the data stands for months, quarters or years.</summary>
    public required Period[] Spelled { get; init; }

    public required string Calendar { get; init; }

    public required int Count { get; init; }

    public required ReadOnlyMemory<int> RowPeriods { get; init; }

    public bool IsNumeric => Scale.Tick is Tick.Number or Tick.Year;

    public string Label(int period) => Scale.Label(Observed is null || period < 0 ? First + (period * Step)
        : period < Count ? Observed[period]
        : Observed[^1] + ((period - Count + 1L) * Step));

    public PeriodMatch? Locate(string text)
    {
        text = Spelling?.Rewrite(text) ?? text;
        var period = PeriodText.Parse(text, Order);
        if (period is null && Order is null && PeriodList.Read([text], null) is { Periods: [var settled], IsByCustom: false })
        {
            period = settled;
        }

        if (period is { Kind: PeriodKind.Number, Number: var number } && Scale.Tick != Tick.Number)
        {
            return Scale.Tick == Tick.Year && number is >= 1 and <= 9998 && (Coding is null || number >= 1000)
                ? Match((long)Math.Ceiling(number), number == Math.Floor(number))
                : Coding?.Decode(number) is { } decoded ? Place(decoded)
                : null;
        }

        return period is null ? null : Place(period);
    }

    private PeriodMatch? Place(Period period)
    {
        if (Scale.Tick == Tick.Number)
        {
            if (period.Kind != PeriodKind.Number)
            {
                // Among years, the first of January is its year.
                var isYear = period.Kind == PeriodKind.Day && period.Date.DayOfYear == 1 && Scale.PerUnit == 1
                    && First is >= 1000 and <= 2999;
                return isYear ? Match(period.Date.Year, true) : null;
            }

            var scaled = Math.Clamp(period.Number * Scale.PerUnit, -1e18, 1e18);
            var exact = Math.Abs(scaled - Math.Round(scaled)) < 1e-6;
            return Match((long)(exact ? Math.Round(scaled) : Math.Ceiling(scaled)), exact);
        }

        var tick = Scale.Of(period);
        var months = period.Kind switch { PeriodKind.Half => 6, PeriodKind.Quarter => 3, PeriodKind.Month => 1, _ => 0 };
        if (months > Scale.Months)
        {
            // A quarter names a period only where it holds just one.
            return Scale.Months > 0 && Scale.Months * Step >= months ? Within(tick, months / Scale.Months) : null;
        }

        if (period.Kind is PeriodKind.Week or PeriodKind.StataWeek && Scale.Tick is not (Tick.Week or Tick.StataWeek))
        {
            return Scale.Tick == Tick.Day && Step % 7 == 0 ? Within(tick, 7) : null;
        }

        if (period.Kind == PeriodKind.StataWeek && Scale.Tick == Tick.Week)
        {
            return Period.OfWeek(period.Date.Year, ((period.Date.DayOfYear - 1) / 7) + 1) is { } week
                ? Match(Scale.Of(week), true)
                : null;
        }

        if (period.Kind == PeriodKind.Week && Scale.Tick == Tick.StataWeek)
        {
            return null;
        }

        return Scale.Tick switch
        {
            Tick.Second or Tick.Day => Match(tick, true),
            Tick.Weekday => Match(tick, period.Day % 7 < 5),
            _ when StandsForTick(period, tick, months) => Match(tick, true) with { IsMidway = IsMidway(period, tick) },
            _ => Match(Array.Exists(Spelled, own => Scale.Of(own) == tick && own.Day > period.Day) ? tick : tick + 1, false),
        };
    }

    /// <summary>A date stands for its month, quarter or year if it opens it, or if the data writes its dates that way.</summary>
    private bool StandsForTick(Period period, long tick, int months) =>
        period.Day == 0 || Scale.Of(period with { Day = period.Day - 1 }) != tick
        || Array.Exists(Spelled, own =>
            own.Day == period.Day || (Scale.Months > 0 && own.Month % Scale.Months == period.Month % Scale.Months
            && (months == 1 || own.Date.Day == period.Date.Day || (own.EndsMonth && period.EndsMonth))));

    private bool IsMidway(Period period, long tick) =>
        Array.Exists(Spelled, own => own.Day < period.Day && Scale.Of(own) == tick);

    private PeriodMatch Within(long tick, int length)
    {
        var next = Match(tick, true).Period;
        return new PeriodMatch(next, Match(tick + length, true).Period > next);
    }

    private PeriodMatch Match(long tick, bool exact)
    {
        var (origin, start) = (First, 0);
        if (Observed is not null && tick >= First)
        {
            if (tick <= Observed[^1])
            {
                var at = Array.BinarySearch(Observed, tick);
                return new PeriodMatch(at < 0 ? ~at : at, exact && at >= 0);
            }

            (origin, start) = (Observed[^1], Count - 1);
        }

        var (steps, rest) = Math.DivRem(tick - origin, Step);
        return new PeriodMatch((int)Math.Clamp(start + steps + (rest > 0 ? 1 : 0), -1_000_000_000, 1_000_000_000),
            exact && rest == 0);
    }
}
