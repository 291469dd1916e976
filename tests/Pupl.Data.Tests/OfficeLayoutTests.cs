using System.Text;
using Pupl.Data.Starter;
using Pupl.Language;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Data.Tests;

/// <summary>Invented files in the layouts of statistical offices, spreadsheets and analytics tools.</summary>
public class OfficeLayoutTests
{
    private const string Bank = """
        "Data Source","Indicators",

        "Last Updated Date","2024-06-28",

        "Country Name","Country Code","Indicator Name","Indicator Code","1990","1991","1992","1993",
        "Avaria","AVA","Output","OUT","1.5","2","4","",
        "Avaria","AVA","Prices","PRI","7","8","9","",
        "Borland","BOR","Output","OUT","3","5","6","",
        "Borland","BOR","Prices","PRI","","","","",

        """;

    private const string DataBank = """
        Series Name,Series Code,Country Name,Country Code,1990 [YR1990],1991 [YR1991],1992 [YR1992]
        Output,OUT,Avaria,AVA,1.5,2,4
        Output,OUT,Borland,BOR,3,5,6
        Prices,PRI,Avaria,AVA,7,8,9
        Prices,PRI,Borland,BOR,..,..,..
        ,,,,,,
        Data from database: Indicators,,,,,,
        Last Updated: 06/28/2024,,,,,,

        """;

    private const string Eurostat = "freq,unit,geo\\TIME_PERIOD\t2020-Q1 \t2020-Q2 \t2020-Q3 \t2020-Q4 \n"
        + "Q,PC,XA\t1.5 \t: \t2.5 be\t3.5 p\nQ,PC,NA\t: "
        + "c\t4.5 \t5.5 \t6.5 p\nQ,THS,XA\t10 e\t11 e\t12 e\t13 p\nQ,THS,NA\t: \t: \t: \t: \n";

    private const string Labour = "series_id\tyear\tperiod\tvalue\tfootnote_codes\n"
        + "A1 \t2019\tM11\t 1.5\t\nA1 \t2019\tM12\t 2.5\t\nA1 \t2019\tM13\t 2.0\t\nA1 \t2020\tM01\t 3.5\tP\n"
        + "B2 \t2019\tM11\t 4.5\t\nB2 \t2019\tM12\t 5.5\t\nB2 \t2019\tM13\t 5.0\t\nB2 \t2020\tM01\t 7.5\tP\n";

    private const string Grid = "Year,Qtr1,Qtr2,Qtr3,Qtr4,Annual\n2019,1,2,3,4,2.5\n2020,5,6,7,8,6.5\n";
    private const string Grids = "geo,Year,Q1,Q2,Q3,Q4\nA,2019,1,2,3,4\nA,2020,5,6,7,8\nB,2019,2,2,3,4\nB,2020,5,7,7,9\n";
    private const string TurnedGrid = "Quarter,2018,2019,2020\nQ1,0,1,5\nQ2,0,2,6\nQ3,0,3,7\nQ4,0,4,8\n";
    private const string YearsOverQuarters = ",2019,,,,2020,\ngeo,Q1,Q2,Q3,Q4,Q1,Q2\nA,1,2,3,4,5,6\nB,2,3,5,7,8,9\n";
    private const string Groups = "state,year,Sales,,Costs\n,,Online,Store,\nA,1990,1,2,3\nA,1991,4,5,6\n";
    private const string Stacked = "# Visits\nyear,visits\n1990,1\n1991,2\n1992,4\n\n# "
        + "Orders\nstate,year,sales\nA,1990,7\nA,1991,8\n";
    private const string Analytics = "# Pages\n\nDay Index,Pageviews\n1/13/23,5\n1/14/23,9\n1/15/23,6\n1/16/23,8\n,28\n\n";
    private const string LongSeries = "REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE\n"
        + "XA,GDP,1990,1.5\nXA,GDP,1991,2.5\nXA,GDP,1992,2.7\n"
        + "XB,GDP,1990,3.5\nXB,GDP,1991,4.5\nXB,GDP,1992,4.1\n"
        + "XA,CPI,1990,7.5\nXA,CPI,1991,8.5\nXB,CPI,1990,9.5\nXB,CPI,1991,6.5\n";

    public static string[] Files { get; } =
        [Bank, DataBank, Eurostat, Labour, Grid, Grids, TurnedGrid, YearsOverQuarters, Groups, Stacked, Analytics, LongSeries];

    [Theory]
    [InlineData(Bank, "panel wide by time|keep { `Indicator Code` == \"OUT\" }|keep { time >= 1990 && time <= 1992 }")]
    [InlineData(DataBank, "panel `Country Name` wide by time|keep { `Series Code` == \"OUT\" }")]
    [InlineData(Eurostat, "panel geo wide by time|keep { unit_label == \"PC\" }")]
    [InlineData(Labour, "panel series_id by year, period|outcome value")]
    [InlineData(Grid, "series wide by Year")]
    [InlineData(Grids, "panel geo wide by Year")]
    [InlineData(TurnedGrid, "series wide by time")]
    [InlineData(YearsOverQuarters, "panel wide by time|# treat \"A\" from \"2020Q1\"")]
    [InlineData(LongSeries, "panel REF_AREA by TIME_PERIOD|keep { MEASURE == \"GDP\" }|outcome OBS_VALUE")]
    [InlineData("1992,1991,1990,geo\n1.5,2,4,XA\n3,5,6,XB\n", "panel wide by time|# treat \"XA\" from 1992")]
    [InlineData(Analytics, "series by `Day Index`|outcome Pageviews")]
    [InlineData("RegionID,RegionName,State,2019,2020,2021\n7,Adams,OH,1,2,4\n8,Adams,PA,2,3,7\n9,Bay,FL,3,5,6\n", "panel wide by time|# "
        + "treat \"7\" from 2021")]
    [InlineData("y,x\n3,1\n4,2\n3,1\n5,2\n4,1\n5,2\n3,2\n4,2\n", "series|outcome y|model auto with x")]
    [InlineData("y\n1.5\n2\n4\n3\n5\n7\n6\n9\n", "series|outcome y")]
    public void Init_writes_a_spec_that_binds(string file, string lines)
    {
        var data = Encoding.UTF8.GetBytes(file);
        var text = StarterSpec.For("-", () => new MemoryStream(data)).Text!;
        Assert.All(lines.Split('|'), line => Assert.Contains($"\n{line}\n", text));
        Assert.StartsWith("model auto", text.Split('\n')[^2]);

        var spec = new SourceText("spec", text.Replace("\n# treat", "\ntreat"));
        var compilation = Compilation.Of(spec, new FileTableSource("", "-", () => new MemoryStream(data)));
        Assert.DoesNotContain(compilation.Diagnostics, diagnostic => diagnostic.Severity != Severity.Note);
    }

    [Fact]
    public void Eurostats_flags_and_keys_are_taken_apart()
    {
        var sample = Wide(Eurostat, request => request with { WideUnit = "geo" });
        var table = sample.Table();
        Assert.Equal(["1.5", "(missing)", "10", "(missing)", "(missing)", "4.5"], Sample.Texts(table, "outcome")[..6]);
        Assert.Equal(["XA", "NA", "XA", "NA"], Sample.Texts(table, "unit")[..4]);
        Assert.Equal(["PC", "PC", "THS", "THS"], Sample.Texts(table, "unit_label")[..4]);
        Assert.Contains("Cells by flag: be in 1, e in 3 and p in 3.", sample.Messages());
    }

    [Theory]
    [InlineData("12 (p)|13.5|14*", true)]
    [InlineData("12 b|:|14 u", true)]
    [InlineData("12 d|13 d|14 d", false)]
    [InlineData("12 m|13|14", false)]
    [InlineData("12b|13|14", false)]
    public void A_unit_of_measure_is_no_flag(string cells, bool areNumbers) =>
        Assert.Equal(areNumbers, Column(cells).Table().Column("x").Type == ColumnType.Number);

    [Theory]
    [InlineData("t|f|", "Condition")]
    [InlineData("T|F|NA", "Condition")]
    [InlineData("F|F|F", "Text")]
    [InlineData("2021-07-01|9999-12-31|", "Date")]
    public void Letters_are_conditions_and_never_is_a_date(string cells, string type) =>
        Assert.Equal(type, Column(cells).Table().Column("x").Type.ToString());

    [Theory]
    [InlineData("Avaria", "Avaria")]
    [InlineData("BOR", "AVA")]
    [InlineData("Output", "Output")]
    [InlineData("nowhere", "Output")]
    public void The_units_are_where_the_spec_finds_them(string named, string first) =>
        Assert.Equal(first, Sample.Texts(Wide(DataBank, request => request with { NamedUnits = [named] }).Table(), "unit")[0]);

    [Theory]
    [InlineData("year,month", "2019,12|2020,1", "2019-12|2020-01")]
    [InlineData("month,year", "Dec,2019|Januar,2020", "2019-12|2020-01")]
    [InlineData("year,period", "2019,M12|2019,M13|2020,M01", "2019-12|(none)|2020-01")]
    [InlineData("year,quarter", "2019,4|2020,1", "2019Q4|2020Q1")]
    [InlineData("year,month", "2019,3|2019,4", "2019-03|2019-04")]
    [InlineData("year,part", "2019,IV|2020,I", "2019Q4|2020Q1")]
    [InlineData("year,part", "2019,Q04|2020,Q01", "2019Q4|2020Q1")]
    [InlineData("year,week", "2020,53|2021,1", "2020-W53|2021-W01")]
    [InlineData("year,month,day", "2020,2,29|2020,3,1", "2020-02-29|2020-03-01")]
    [InlineData("date,hour", "2020-02-29,22|2020-02-29,23|2020-02-29,24", "2020-02-29T22:00|2020-02-29T23:00|2020-03-01T00:00")]
    [InlineData("stamp", "202303012300|202303012330|202303020000", "2023-03-01T23:00|2023-03-01T23:30|2023-03-02T00:00")]
    public void A_period_may_span_columns(string header, string rows, string periods)
    {
        var table = new Sample($"x,{header}\nA,{rows.Replace("|", "\nA,")}\n") { Labels = header.Split(',') }.Table();
        Assert.Equal(periods.Split('|'), Sample.Periods(table, header.Split(',')));
    }

    [Fact]
    public void Parts_that_make_no_period_are_named()
    {
        var table = new Sample("year,month\n2019,12\n2019,14\n").Table();
        var fault = table.TimeAxis("period", [("year", table.Column("year")), ("month", table.Column("month"))], default);
        Assert.StartsWith("\"2019\" in `year` and \"14\" in `month` at line 3", Assert.Single(fault.Diagnostics).Message);
    }

    [Theory]
    [InlineData(Grid, "Year")]
    [InlineData(TurnedGrid, "year")]
    public void A_grid_is_one_series(string file, string time)
    {
        var table = Wide(file, request => request with { IsSeries = true }).Table();
        var values = Sample.Periods(table, time).Zip(table.Column("outcome").Values.ToArray()).Order().TakeLast(8);
        Assert.Equal(Enumerable.Range(0, 8).Select(i => ($"{2019 + (i / 4)}Q{(i % 4) + 1}", i + 1.0)), values);
    }

    [Theory]
    [InlineData(Groups, "", "state|year|Sales Online|Sales Store|Costs")]
    [InlineData(Groups, "Online", "state|year|Online|Sales Store|Costs")]
    [InlineData(YearsOverQuarters, "", "geo|2019Q1|2019Q2|2019Q3|2019Q4|2020Q1|2020Q2")]
    [InlineData("state,year,sales\n,,thousands\nA,1990,1\nA,1991,2\n", "sales", "state|year|sales")]
    [InlineData(",,Sales,,Costs,\nstate,year,A,B,A,B\nX,1990,1,2,3,4\n", "", "state|year|Sales A|Sales B|Costs A|Costs B")]
    [InlineData("geo,X1990,X1991\n,t,t\nA,1,2\nB,3,4\n", "", "geo|X1990|X1991")]
    [InlineData("Sales by state,,\n,A,B\n1990,1,2\n1991,3,4\n", "", "column1|A|B")]
    public void A_header_may_take_two_rows(string file, string used, string names) =>
        Assert.Equal(names.Split('|'), new Sample(file) { Columns = used.Length == 0 ? [] : [used] }.Table().ColumnNames);

    [Fact]
    public void Of_stacked_tables_the_one_with_the_columns_is_read()
    {
        var table = new Sample(Stacked) { Columns = ["sales"] }.Table();
        Assert.Equal(["A 1990 7", "A 1991 8"], Sample.Rows(table));
        Assert.Equal(9, table.LineOf(0));
        Assert.Equal(3, new Sample(Stacked) { Labels = ["year"], Columns = ["visits"] }.Table().RowCount);
        Assert.Contains("Say which, as in (table=2)", new Sample($"{Stacked}\n{Stacked}").Refusal());
        Assert.Equal(20, new Sample($"{Stacked}\n{Stacked}") { Options = "table=4" }.Table().LineOf(0));
    }

    [Theory]
    [InlineData("y,x\n1,2\n,\n3,4\n5,6\n", "A blank row after line 2")]
    [InlineData("date,y\n2020-01-02,1\n2020-01-01,2\n", "although it has a column \"date\"")]
    public void Rows_as_periods_are_doubted_where_they_may_mislead(string file, string message) =>
        Assert.Contains(message, new Sample(file) { Adjust = request => request with { NumbersRows = true } }.Messages());

    [Fact]
    public void A_workbook_may_count_from_1904_or_keep_its_parts_elsewhere()
    {
        Assert.Equal(["A 2020-01 1", "A 2020-02 1", "A 2020-03 1"], Sample.Rows(Sample.Fixture("days-1904.xlsx").Table()));
        Assert.Equal(["A 1990 1.5", "A 1991 2"], Sample.Rows(Sample.Fixture("parts-elsewhere.xlsx").Table()));
    }

    [Fact]
    public void Formulas_without_values_are_called_so()
    {
        var sample = Sample.Fixture("formulas-unsaved.xlsx");
        Assert.Contains("saved without their values, in 2 of its cells from C2 on",
            (sample with { Columns = ["sales"] }).Refusal());
        Assert.Equal("", (sample with { Columns = [] }).Messages());
    }

    private static Sample Column(string cells) =>
        new("state,year,x\n" + string.Concat(cells.Split('|').Select((cell, i) => $"A,{i},{cell}\n")));

    private static Sample Wide(string file, Func<TableRequest, TableRequest> adjust) =>
        new(file) { WideBy = "year", Labels = ["year"], Adjust = adjust };
}
