using Pupl.Language.Tables;

namespace Pupl.Data.Tests;

public class PeriodTests
{
    [Theory]
    [InlineData("1990|1991|1993", "years", "1990|1991|1993", 4)]
    [InlineData("1990.0|1991.0|1992", "years", "1990|1991|1992", 3)]
    [InlineData("9|10|11", "numbers", "9|10|11", 3)]
    [InlineData("-2|-1|1", "numbers", "-2|-1|1", 4)]
    [InlineData("0.5|1|2", "steps of 0.5", "0.5|1|2", 4)]
    [InlineData("1920|1924|1932", "steps of 4", "1920|1924|1932", 4)]
    [InlineData("1990Q4|1991q1|1991-Q2|Q3 1991", "quarters", "1990Q4|1991Q1|1991Q2|1991Q3", 4)]
    [InlineData("1990H2|1991h1", "half-years", "1990H2|1991H1", 2)]
    [InlineData("1990-12|1991m1|1991M02|Mar 1991|April 1991|05/1991", "months",
        "1990-12|1991-01|1991-02|1991-03|1991-04|1991-05", 6)]
    [InlineData("Dez 1990|janv. 1991|März 1991", "months", "1990-12|1991-01|1991-03", 4)]
    [InlineData("Dec-99|Jan-00", "months", "1999-12|2000-01", 2)]
    [InlineData("2020-W52|2020-W53|2021-W01", "weeks", "2020-W52|2020-W53|2021-W01", 3)]
    [InlineData("2020w51|2020w52|2021w1", "weeks", "2020w51|2020w52|2021w1", 3)]
    [InlineData("2020w52|2020w53|2021w1", "weeks", "2020-W52|2020-W53|2021-W01", 3)]
    [InlineData("2024-02-28|2024/02/29|1 Mar 2024|March 2, 2024|03mar2024", "days",
        "2024-02-28|2024-02-29|2024-03-01|2024-03-02|2024-03-03", 5)]
    [InlineData("31/12/2023|01/01/2024", "days", "2023-12-31|2024-01-01", 2)]
    [InlineData("12/31/23|1/2/24|1/3/24", "days", "2023-12-31|2024-01-02|2024-01-03", 4)]
    [InlineData("01.02.2024|01.03.2024", "months", "2024-02|2024-03", 2)]
    [InlineData("01/01/1990|01/01/1991", "years", "1990|1991", 2)]
    [InlineData("1990-12-31|1991-12-31", "years", "1990|1991", 2)]
    [InlineData("2024-01-31|2024-02-29|2024-04-30", "months", "2024-01|2024-02|2024-04", 4)]
    [InlineData("2024-02-29|2024-03-29|2024-04-30", "months", "2024-02|2024-03|2024-04", 3)]
    [InlineData("2023-02-01|2023-03-01", "months", "2023-02|2023-03", 2)]
    [InlineData("1990-01-01|1990-04-01|1990-10-01", "quarters", "1990-01|1990-04|1990-10", 4)]
    [InlineData("2024-01-07|2024-01-14|2024-01-28", "weeks", "2024-01-07|2024-01-14|2024-01-28", 4)]
    [InlineData("2024-01-04|2024-01-05|2024-01-08|2024-01-10", "weekdays", "2024-01-04|2024-01-05|2024-01-08|2024-01-10", 5)]
    [InlineData("2024-01-01 00:00:00|2024-02-01T00:00:00.000Z", "months", "2024-01|2024-02", 2)]
    [InlineData("2024-03-30T00:00+01:00|2024-04-01T00:00+02:00|2024-04-02T00:00+02:00", "days",
        "2024-03-30|2024-04-01|2024-04-02", 4)]
    [InlineData("1/31/2024 11:00 PM|2/1/2024 12:00 AM|2/1/2024 2:00 AM", "hours",
        "2024-01-31T23:00|2024-02-01T00:00|2024-02-01T02:00", 4)]
    [InlineData("199011|199012|199101", "months", "1990-11|1990-12|1991-01", 3)]
    [InlineData("202052|202053|202101", "weeks", "2020-W52|2020-W53|2021-W01", 3)]
    [InlineData("19903|19904|19911", "quarters", "1990Q3|1990Q4|1991Q1", 3)]
    [InlineData("20231231|20240101", "days", "2023-12-31|2024-01-01", 2)]
    [InlineData("1990.75|1991|1991.25", "quarters", "1990-10|1991-01|1991-04", 3)]
    [InlineData("1990.917|1991|1991.083", "months", "1990-12|1991-01|1991-02", 3)]
    [InlineData("1990.3|1990.4|1991.1", "quarters", "1990Q3|1990Q4|1991Q1", 3)]
    [InlineData("1990.09|1990.1|1991.01", "months", "1990-09|1990-10|1991-01", 5)]
    [InlineData("32874|32905|32933", "months", "1990-01|1990-02|1990-03", 3)]
    [InlineData("45292|45293|45294", "days", "2024-01-01|2024-01-02|2024-01-03", 3)]
    [InlineData("12001|12002|12003", "numbers", "12001|12002|12003", 3)]
    [InlineData("1990:03|1990:04|1991:01", "quarters", "1990Q3|1990Q4|1991Q1", 3)]
    [InlineData("1990-4|1991-1", "quarters", "1990Q4|1991Q1", 2)]
    [InlineData("1990:4|1990:5|1991:1", "months", "1990-04|1990-05|1991-01", 10)]
    [InlineData("1990-03|1990-04|1991-01", "months", "1990-03|1990-04|1991-01", 11)]
    [InlineData("1990.1|1990.9|1990.10", "months", "1990-01|1990-09|1990-10", 10)]
    [InlineData("1999/00|2000-01|2001/2002", "years", "1999|2000|2001", 3)]
    [InlineData("FY1999|FY2000", "years", "1999|2000", 2)]
    [InlineData("t9|t10|t11", "numbers", "9|10|11", 3)]
    public void Periods_fall_on_their_calendar(string cells, string calendar, string labels, int count) =>
        Check(cells, "", calendar, labels, count);

    [Theory]
    [InlineData("03/04/2020|04/04/2020", "dates=dmy", "days", "2020-04-03|2020-04-04", 2)]
    [InlineData("03/04/2020|04/04/2020", "dates=mdy", "months", "2020-03|2020-04", 2)]
    [InlineData("20-03-04|20-03-05", "dates=ymd", "days", "2020-03-04|2020-03-05", 2)]
    [InlineData("45292|45293", "calendar=excel", "days", "2024-01-01|2024-01-02", 2)]
    [InlineData("199012|199101", "calendar=numbers", "steps of 89", "199012|199101", 2)]
    [InlineData("1970|1980|1987", "calendar=observed", "observed", "1970|1980|1987", 3)]
    [InlineData("1990:1|1990:2", "calendar=quarters", "quarters", "1990Q1|1990Q2", 2)]
    [InlineData("1990:4|1991:1", "calendar=months", "months", "1990-04|1991-01", 10)]
    [InlineData("1990|1992", "calendar=years", "years", "1990|1992", 3)]
    [InlineData("1990-01-01|1990-04-01", "calendar=quarters", "quarters", "1990Q1|1990Q2", 2)]
    [InlineData("1990-01-03|1990-02-20", "calendar=months", "months", "1990-01|1990-02", 2)]
    [InlineData("2024-01-05|2024-01-11", "calendar=weeks", "weeks", "2024-W01|2024-W02", 2)]
    [InlineData("2024-01-04|2024-01-05|2024-01-08", "calendar=days", "days", "2024-01-04|2024-01-05|2024-01-08", 5)]
    [InlineData("2024-01-05|2024-01-09", "calendar=weekdays", "weekdays", "2024-01-05|2024-01-09", 3)]
    public void Options_choose_the_calendar(string cells, string options, string calendar, string labels, int count) =>
        Check(cells, options, calendar, labels, count);

    [Theory]
    [InlineData("1920|1924|1928", "1925", 2, false)]
    [InlineData("1920|1924|1928", "1911", -2, false)]
    [InlineData("1920|1924|1928", "1936", 4, true)]
    [InlineData("1990|1991", "1991-01-01", 1, true)]
    [InlineData("1990-12-31|1991-12-31", "1991", 1, true)]
    [InlineData("1990-01-31|1990-02-28", "1990-02-01", 1, true)]
    [InlineData("1990-01-31|1990-02-28", "1990-02-10", 1, false)]
    [InlineData("1990-01-31|1990-02-28", "1990-04-30", 3, true)]
    [InlineData("1990-01|1990-02", "1990-01-10", 1, false)]
    [InlineData("1990-03-31|1990-06-30", "1990Q2", 1, true)]
    [InlineData("1990Q1|1990Q2", "1990-04", 1, true)]
    [InlineData("2024-W01|2024-W02", "2024-01-08", 1, true)]
    [InlineData("2024-01-07|2024-01-14", "2024-W02", 1, true)]
    [InlineData("2024-01-04|2024-01-05|2024-01-08", "2024-01-06", 2, false)]
    [InlineData("30/03/2024|31/03/2024", "01/04/2024", 2, true)]
    public void A_period_is_located_however_it_is_written(string cells, string text, int period, bool exact) =>
        Assert.Equal(new PeriodMatch(period, exact), Axis(cells, "").Locate(text));

    [Theory]
    [InlineData("1990|1991", "1990-03")]
    [InlineData("1990-01|1990-02", "1990")]
    [InlineData("1990-01|1990-02", "1990Q1")]
    [InlineData("1990-01-01|1990-01-02", "1990-01")]
    [InlineData("1990-01-01|1990-01-02", "02/01/1990")]
    [InlineData("1990|1991", "soon")]
    public void Text_that_names_no_single_period_is_not_located(string cells, string text) =>
        Assert.Null(Axis(cells, "").Locate(text));

    [Theory]
    [InlineData("01/01/2020|03/04/2020",
        "PUPL2302 \"03/04/2020\" at line 3 of standard input, column \"year\" can be read as dmy or as mdy")]
    [InlineData("03/04/2020|04/04/2020", "(dates=\"dmy\") or (dates=\"mdy\")")]
    [InlineData("13/04/2020|14/04/2020|04/15/2020",
        "\"04/15/2020\" at line 4 of standard input, column \"year\" is not a period in the order dmy")]
    [InlineData("1990|NA", "\"NA\" at line 3")]
    [InlineData("1990|", "The period is missing at line 3")]
    [InlineData("2023-02-28|2023-02-29", "\"2023-02-29\" at line 3")]
    [InlineData("2021-W52|2021-W53", "\"2021-W53\" at line 3")]
    [InlineData("1990Q1|1990-04", "\"1990-04\" at line 3 of standard input, column \"year\" is another kind of period")]
    [InlineData("1990|1991|19920", "span 17,931 periods")]
    [InlineData("1700000000|1700000007|1800000000", "past the limit of 1,000,000")]
    [InlineData("2020-01-01 10:00:01|2020-01-01 10:00:02|2024-01-01 10:00:00", "If it is a timestamp")]
    [InlineData("0.123456789|1", "too many digits")]
    public void Unreadable_periods_are_refused_by_their_cell(string cells, string message) =>
        Assert.Contains(message, Years(cells, "").Refusal());

    [Theory]
    [InlineData("199012|199101", "year and month")]
    [InlineData("1990:4|1991:1", "\"1990:4\" is 1990Q4")]
    [InlineData("2000-01|2001-02", "\"2000-01\" is 2000")]
    [InlineData("45292|45293|45294", "Excel's day numbers")]
    [InlineData("Dec-99|Jan-00", "1999 to 2000")]
    [InlineData("01.02.2024|01.03.2024", "day.month.year")]
    public void A_reading_by_convention_is_announced(string cells, string note) =>
        Assert.Contains(note, Assert.Single(Years(cells, "").Table().TimeAxis("year", default).Diagnostics).Message);

    private static void Check(string cells, string options, string calendar, string labels, int count)
    {
        var axis = Axis(cells, options);
        var rows = axis.RowPeriods.ToArray();
        Assert.Equal((calendar, labels, count), (axis.Calendar, string.Join('|', rows.Select(axis.Label)), axis.Count));
        Assert.Equal(rows.Select(period => (PeriodMatch?)new PeriodMatch(period, true)), cells.Split('|').Select(axis.Locate));
        Assert.All(Enumerable.Range(-3, count + 6), period =>
            Assert.Equal(new PeriodMatch(period, true), axis.Locate(axis.Label(period))));
        Assert.Equal(rows.Reverse(), Axis(string.Join('|', cells.Split('|').Reverse()), options).RowPeriods.ToArray());
    }

    private static Sample Years(string cells, string options) =>
        new("state,year,sales\n" + string.Concat(cells.Split('|').Select(cell => $"A,\"{cell}\",1\n"))) { Options = options };

    private static ITimeAxis Axis(string cells, string options)
    {
        var result = Years(cells, options).Table().TimeAxis("year", default);
        Assert.True(result.Axis is not null, string.Join('\n', result.Diagnostics.Select(Sample.Show)));
        return result.Axis;
    }
}
