using Pupl.Data.Periods;

namespace Pupl.Data;

/// <summary>Chooses the unit in which the calendar counts.</summary>
internal sealed partial class TimeColumn
{
    private Scale ScaleOf(Period[] periods)
    {
        var kind = Family(periods[0]);
        if (kind == PeriodKind.Number)
        {
            return NumberScale(periods);
        }

        var own = kind switch
        {
            PeriodKind.Half => Tick.Half,
            PeriodKind.Quarter => Tick.Quarter,
            PeriodKind.Week => periods[0].Kind == PeriodKind.Week ? Tick.Week : Tick.StataWeek,
            PeriodKind.Month => Tick.Month,
            _ => Tick.Day,
        };
        if (calendar is not (null or "excel" or "observed"))
        {
            return GivenScale(periods, own);
        }

        if (own == Tick.Day && !Apart(periods, period => period.Day))
        {
            return new Scale(Tick.Second);
        }

        if (own == Tick.Month || (own == Tick.Day && AreMonthly(periods)))
        {
            var month = periods[0].Month;
            var yearly = Array.TrueForAll(periods, period => (period.Month - month) % 12 == 0)
                && Array.Exists(periods, period => period.Month != month);
            return new Scale(yearly ? Tick.Year : Tick.Month);
        }

        // Weekdays only: no weekend has a row, although some Friday's is followed by a Monday's.
        if (own == Tick.Day && Array.TrueForAll(periods, period => period.Day % 7 < 5))
        {
            var days = periods.Select(period => period.Day).ToHashSet();
            return new Scale(days.Any(day => day % 7 == 4 && days.Contains(day + 3))
                && days.Any(day => days.Contains(day + 1)) ? Tick.Weekday : own);
        }

        return new Scale(own);
    }

    /// <summary>Whether no two different moments share a key.</summary>
    private static bool Apart(Period[] periods, Func<Period, int> key)
    {
        var seen = new Dictionary<int, Period>();
        return Array.TrueForAll(periods, period => seen.TryAdd(key(period), period) || seen[key(period)].Moment == period.Moment);
    }

    /// <summary>
    /// One date to a month, and always about the same part of it: its start, its middle or its last working day.
    /// </summary>
    private static bool AreMonthly(Period[] periods)
    {
        int earliest = 31, latest = 0;
        bool nearEnd = true, weekly = true, several = false;
        foreach (var period in periods)
        {
            var date = period.Date;
            (earliest, latest) = (Math.Min(earliest, date.Day), Math.Max(latest, date.Day));
            nearEnd &= DateTime.DaysInMonth(date.Year, date.Month) - date.Day <= 4;
            weekly &= (period.Day - periods[0].Day) % 28 == 0;
            several |= period.Day != periods[0].Day;
        }

        var regular = earliest == latest || Array.TrueForAll(periods, period => period.EndsMonth);
        return several && (regular || (!weekly && (nearEnd || latest - earliest <= 6))) && Apart(periods, period => period.Month);
    }

    private Scale GivenScale(Period[] periods, Tick own)
    {
        var tick = (calendar, own) switch
        {
            ("years", not (Tick.Week or Tick.StataWeek)) => Tick.Year,
            ("quarters", Tick.Quarter or Tick.Month or Tick.Day) => Tick.Quarter,
            ("months", Tick.Month or Tick.Day) => Tick.Month,
            ("weeks", Tick.Week or Tick.StataWeek) => own,
            ("weeks", Tick.Day) =>
                Array.TrueForAll(periods, period => period.Day % 7 == periods[0].Day % 7) ? Tick.Day : Tick.Week,
            ("days", Tick.Day) => Tick.Day,
            ("weekdays", Tick.Day) => Array.FindIndex(periods, period => period.Day % 7 >= 5) is >= 0 and var weekend
                ? throw Misfit(weekend)
                : Tick.Weekday,
            _ => throw Misfit(0),
        };
        return new Scale(tick);
    }

    private Scale NumberScale(Period[] periods)
    {
        if (calendar is not (null or "numbers" or "observed" or "years"))
        {
            throw Misfit(0);
        }

        var misfit = 0;
        for (long perUnit = 1; perUnit <= 1_000_000; perUnit *= 10)
        {
            var scale = perUnit;
            misfit = Array.FindIndex(periods, period =>
                Math.Abs(period.Number * scale) > 9e15
                    || Math.Abs((period.Number * scale) - Math.Round(period.Number * scale)) > 1e-6);
            if (misfit < 0)
            {
                return new Scale(Tick.Number, perUnit);
            }
        }

        throw new DataFault(DataCode.NotACalendar, $"{Show(code => code == misfit)} has too many digits to be a period.",
            "Name the column that holds the period.");
    }
}
