namespace Pupl.Data.Periods;

/// <summary>A way of writing dates as plain numbers. Taken at face value, 199012 would lie 89 periods before 199101.</summary>
internal sealed record NumberCoding(string Description, Func<double, Period?> Decode)
{
    /// <summary>Null where the numbers are just numbers.</summary>
    public static NumberCoding? Find(Period[] periods, string? calendar)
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
            : Search(Array.ConvertAll(periods, period => period.Number), whole, calendar);
    }

    private static NumberCoding? Search(double[] numbers, bool whole, string? calendar)
    {
        var excel = new NumberCoding("Excel's day numbers", Period.OfSerial);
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
                new("year, month and day", number =>
                    Year(number / 10_000, year => Period.OfDate(year, (int)(number / 100 % 100), (int)(number % 100)))),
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
        var areRecentDays = numbers.All(number => number is >= 25_569 and < 54_789);
        return whole && numbers.Length > 2 && numbers.All(number => number is > 10_000 and < 80_000)
            && (calendar is not null || areRecentDays || numbers.All(number => Period.OfSerial(number)!.Date.Day == 1)
                || numbers.All(number => Period.OfSerial(number)!.EndsMonth))
            ? excel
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
