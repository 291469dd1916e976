namespace Pupl.Data.Periods;

/// <summary>A way of writing dates as plain numbers. Taken at face value, 199012 would lie 89 periods before 199101.</summary>
internal sealed record NumberCoding(string Description, Func<double, Period?> Decode)
{
    private const int DaysFrom1900To1904 = 1462;

    /// <summary>What the first release took such numbers for, if it was wrong.</summary>
    public string? Formerly { get; init; }

    /// <summary>Null where the numbers are just numbers.</summary>
    /// <param name="from1904">Whether they come from a workbook that counts its days from 1904.</param>
    public static NumberCoding? Find(Period[] periods, string? calendar, bool from1904 = false)
    {
        double low = double.MaxValue, high = double.MinValue;
        var whole = true;
        foreach (var period in periods)
        {
            (low, high) = (Math.Min(low, period.Number), Math.Max(high, period.Number));
            whole &= period.Number == Math.Floor(period.Number);
        }

        return calendar is "numbers" or "observed" || (calendar != "excel" && (low < 1000 || (whole && high < 10_000)))
            ? null
            : Search(Array.ConvertAll(periods, period => period.Number), whole, calendar, from1904);
    }

    private static NumberCoding? Search(double[] numbers, bool whole, string? calendar, bool from1904)
    {
        var shift = from1904 ? DaysFrom1900To1904 : 0;
        var excel = new NumberCoding($"Excel's day numbers{(from1904 ? " from 1904" : "")}",
            number => Period.OfSerial(number + shift))
        {
            Formerly = from1904 ? "days from 1900, four years early" : null,
        };
        if (calendar == "excel")
        {
            return excel;
        }

        // A run of consecutive numbers is no evidence of a code, so the column must cross a year's or a month's end.
        bool Crosses(double unit) =>
            calendar is not null || numbers.Any(number => Math.Floor(number / unit) != Math.Floor(numbers[0] / unit));
        bool Fits(NumberCoding coding) => Array.TrueForAll(numbers, number => coding.Decode(number) is not null);
        NumberCoding[] codings = whole
            ?
            [
                new("year, month and day", Day),
                new("year, month, day and hour", number => Moment(number * 10_000)) { Formerly = "plain numbers" },
                new("year, month, day, hour and minute", number => Moment(number * 100)) { Formerly = "plain numbers" },
                new("year, month, day and time", Moment) { Formerly = "plain numbers" },
                new("year and month", number => calendar == "weeks" ? null : Part(number, 100, 1)),
                new("year and week", number => Year(number / 100, year => Period.OfWeek(year, (int)(number % 100)))),
                new("year and quarter", number => Part(number, 10, 3)),
            ]
            :
            [
                new("years with a fraction", Fraction),
                new("year and quarter", number => Part(number * 10, 10, 3)),
                new("year and month", number => Part(number * 100, 100, 1)),
            ];
        var found = Array.Find(codings, Fits);
        if (found is not null && (!whole || numbers[0] > 1e7 || Crosses(numbers[0] < 1e5 ? 10 : 100)))
        {
            return found;
        }

        // Nothing else counts periods from tens of thousands. These are the days of 1970 to 2049.
        var areRecentDays = numbers.All(number => number + shift is >= 25_569 and < 54_789);
        return whole && numbers.Length > 2 && numbers.All(number => number is > 10_000 and < 80_000)
            && (calendar is not null || areRecentDays || numbers.All(number => excel.Decode(number)!.Date.Day == 1)
                || numbers.All(number => excel.Decode(number)!.EndsMonth))
            ? excel
            : null;
    }

    private static Period? Day(double number) =>
        Year(number / 10_000, year => Period.OfDate(year, (int)(number / 100 % 100), (int)(number % 100)));

    /// <summary>From fourteen digits. Weather services number the hours of a day from 1 to 24.</summary>
    private static Period? Moment(double number)
    {
        var (hour, minute, second) = ((int)(number / 10_000 % 100), (int)(number / 100 % 100), (int)(number % 100));
        var seconds = (3600 * hour) + (60 * minute) + second;
        return minute < 60 && second < 60 && seconds <= 86_400 && Day(Math.Floor(number / 1_000_000)) is { } day
            ? new Period(PeriodKind.Instant, day.Day + (seconds / 86_400)) { Seconds = seconds % 86_400 }
            : null;
    }

    private static Period? Year(double year, Func<int, Period?> within) => year is >= 1600 and < 2200 ? within((int)year) : null;

    private static Period? Part(double number, int places, int months)
    {
        var code = Math.Round(number);
        return Math.Abs(number - code) > 0.02 || code % places < 1 ? null : Year(code / places, year =>
            Period.OfDate(year, (((int)(code % places) - 1) * months) + 1, 1, months == 1 ? PeriodKind.Month
                : PeriodKind.Quarter));
    }

    /// <summary>R's time series write April 1990 as 1990.25, and February as 1990.083 or 1990.08.</summary>
    private static Period? Fraction(double number)
    {
        var months = Math.Round(number * 12);
        return Math.Abs((number * 12) - months) > 0.05 ? null
            : Year(months / 12, year => Period.OfDate(year, (int)(months % 12) + 1, 1, PeriodKind.Month));
    }
}
