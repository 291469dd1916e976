using Pupl.Language.Tables;

namespace Pupl.Data.Tests;

/// <summary>The expected values are those that Fixtures/write.py gave to other programs to write.</summary>
public class FormatTests
{
    private static readonly string[] Cigarettes =
    [
        .. File.ReadLines(Repository.ExampleData("cigarettes.csv")).Skip(1).Take(240).Select(line => line.Split(','))
            .Select(cells => $"{cells[0]} {cells[1]} {cells[7]}").Order(StringComparer.Ordinal),
    ];

    public static TheoryData<string> LongFiles =>
        [.. Directory.GetFiles(Sample.FixturePath(""), "cigarettes-*").Select(path => Path.GetFileName(path))
            .Where(name => name != "cigarettes-wide.xlsx")];

    [Theory]
    [MemberData(nameof(LongFiles))]
    public void Every_format_gives_the_rows_of_the_text_file(string name)
    {
        var sample = Sample.Fixture(name) with { Columns = ["SALES", "absent"] };
        Assert.Equal(Cigarettes, Sample.Rows(sample.Table()));
        Assert.Equal(["state", "year", "price", "sales"], sample.Table().ColumnNames);
        Assert.Throws<KeyNotFoundException>(() => sample.Table().Column("price"));
        Assert.Equal(Cigarettes, Sample.Rows(new Sample(LayoutTests.Gzip(sample.Bytes)).Table()));
    }

    [Theory]
    [MemberData(nameof(LongFiles))]
    public void A_truncated_file_is_called_so(string name)
    {
        var bytes = Sample.Fixture(name).Bytes;
        Assert.All([40, bytes.Length / 2, bytes.Length * 3 / 4], length =>
            Assert.Contains("truncated", new Sample(bytes[..length]).Refusal()));
    }

    [Fact]
    public void An_xls_sheet_that_claims_millions_of_rows_is_damaged()
    {
        var sample = Sample.Fixture("cigarettes-libreoffice.xls");
        (sample.Bytes[5441], sample.Bytes[17_331], sample.Bytes[20_902]) = (0x82, 0xFE, 0xE8);
        Assert.Contains("larger than the .xls format allows", sample.Refusal());
    }

    [Fact]
    public void A_wide_sheet_gives_them_too() =>
        Assert.Equal(Cigarettes,
            Sample.Rows((Sample.Fixture("cigarettes-wide.xlsx") with { WideBy = "year" }).Table(), "unit", "outcome"));

    [Theory]
    [InlineData("kinds-pandas-117.dta")]
    [InlineData("kinds-pandas-118.dta")]
    [InlineData("kinds-pandas-118-big.dta")]
    [InlineData("kinds-pandas-119.dta")]
    public void Stata_types_and_dates_are_read(string name)
    {
        var table = (Sample.Fixture(name) with { Labels = ["name"] }).Table();
        Assert.Equal(["Côte d'Ivoire", "NA", "Côte d'Ivoire"], Sample.Texts(table, "name"));
        Assert.Equal([-127, 100, 0], Values(table, "tiny"));
        Assert.Equal([-32767, 32740, 0], Values(table, "small"));
        Assert.Equal([-2147483647, 2147483620, 0], Values(table, "whole"));
        Assert.Equal([0.1f, double.NaN, -2.5], Values(table, "single"));
        Assert.Equal([-1e300, double.NaN, 0.1], Values(table, "real"));
        Assert.Equal(["1959-12-31", "1990-03-01", "2024-07-15"], Sample.Texts(table, "td"));
        Assert.Equal(["1959-12-31", "1990-03-01", "2024-07-15"], Sample.Texts(table, "tc"));
        Assert.Equal(["1990w9", "2024w29"], Sample.Texts(table, "tw")[1..]); // pandas rolls 31 December into the next year.
        Assert.Equal(["1959-12", "1990-03", "2024-07"], Sample.Texts(table, "tm"));
        Assert.Equal(["1959Q4", "1990Q1", "2024Q3"], Sample.Texts(table, "tq"));
        Assert.Equal(["1959H2", "1990H1", "2024H2"], Sample.Texts(table, "th"));
        Assert.Equal([1959, 1990, 2024], Values(table, "ty"));
        if (!name.Contains("big", StringComparison.Ordinal))
        {
            Assert.Equal([new string('x', 3000), "(missing)", new string('x', 3000)], Sample.Texts(table, "essay"));
        }
    }

    [Theory]
    [InlineData("coded-haven-13.dta")]
    [InlineData("coded-haven-14.dta")]
    [InlineData("coded-haven-15.dta")]
    public void Value_labels_name_units_and_leave_numbers_as_numbers(string name)
    {
        var table = (Sample.Fixture(name) with { Labels = ["county"] }).Table();
        Assert.Equal(["Adams (1)", "Adams (2)", "Brown"], Sample.Texts(table, "county"));
        Assert.Equal([0, 1, 1], Values(table, "law"));
        Assert.Equal(ColumnType.Text, table.Column("reversed").Type);
        Assert.Equal(["Yes", "No", "No"], Sample.Texts(table, "reversed"));
        Assert.Equal([10, 99, double.NaN], Values(table, "income"));
        Assert.Equal([new string('x', 3000), "(missing)", new string('y', 2500)], Sample.Texts(table, "essay"));
    }

    [ClassicFact]
    public void A_file_from_Stata_itself_agrees_with_its_text_copy_to_single_precision()
    {
        ITable Read(string name) => new Sample(File.ReadAllBytes(Repository.ClassicPanel(name))).Table();
        var (binary, text) = (Read("repgermany.dta"), Read("germany.csv"));
        Assert.Equal(Sample.Texts(text, "country"), Sample.Texts(binary, "country"));
        Assert.All(binary.ColumnNames.Where(name => name != "country"),
            name => Assert.Equal(Values(text, name).Select(value => (float)value),
                Values(binary, name).Select(value => (float)value)));
    }

    [Fact]
    public void Parquet_types_are_read()
    {
        var sample = Sample.Fixture("kinds-arrow.parquet") with { Labels = ["name", "code"] };
        var table = sample.Table();
        Assert.Equal(["Côte d'Ivoire", "(missing)", "NA"], Sample.Texts(table, "name"));
        Assert.Equal(["1959-12-31", "(missing)", "2024-07-15"], Sample.Texts(table, "day"));
        Assert.Equal(["1959-12-31", "(missing)", "2024-07-15T06:00:00Z"], Sample.Texts(table, "micros"));
        Assert.Equal(["1959-12-31", "1959-12-31", "2024-07-15"], Sample.Texts(table, "nanos"));
        Assert.Equal([1, double.NaN, 0], Values(table, "open"));
        Assert.Equal([0.1f, double.NaN, -2.5], Values(table, "single"));
        Assert.Equal([1.234, double.NaN, -5], Values(table, "money"));
        Assert.Equal([-127, 100, 0], Values(table, "tiny"));
        Assert.Equal([4e9, 1, 0], Values(table, "unsigned"));
        Assert.Equal(["9007199254740993", "9007199254740992", "1"], Sample.Texts(table, "code"));
        Assert.Contains("Skipped \"list\"", sample.Messages());
    }

    [Fact]
    public void A_table_is_found_within_a_workbook()
    {
        var sample = Sample.Fixture("report.xlsx") with { Labels = ["shop", "month"] };
        var table = sample.Table();
        Assert.Equal(["shop", "month", "sales", "share", "open"], table.ColumnNames);
        Assert.Equal(["01001", "01001", "NA", "NA"], Sample.Texts(table, "shop"));
        Assert.Equal([1.234, double.NaN, 1234.5, double.NaN], Values(table, "sales"));
        Assert.Equal([1, double.NaN, 2, 3], Values(table, "share"));
        Assert.Equal([1, 0, 1, 1], Values(table, "open"));
        Assert.Equal([4, 5, 7, 8], Enumerable.Range(0, 4).Select(table.LineOf));
        Assert.Equal("1990-04", table.TimeAxis("month", default).Axis!.Label(3));
        Assert.Contains("Read the sheet \"Data\" of standard input, and not \"About\"", sample.Messages());
        Assert.Contains("Skipped row 10", sample.Messages());
    }

    [Fact]
    public void A_sheet_is_chosen_by_name_or_number()
    {
        var sample = Sample.Fixture("report.xlsx");
        Assert.Contains(new("sheet", "Data"), (sample with { Options = "sheet=data" }).Table().Layout);
        Assert.DoesNotContain("PUPL2009", (sample with { Options = "sheet=2" }).Messages());
        Assert.Contains("Its sheets are \"About\" and \"Data\"", (sample with { Options = "sheet=Sales" }).Refusal());
    }

    private static double[] Values(ITable table, string column) => table.Column(column).Values.ToArray();
}
