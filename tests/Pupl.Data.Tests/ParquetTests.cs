using Pupl.Language.Tables;

namespace Pupl.Data.Tests;

/// <summary>The files were written by pyarrow, pandas and DuckDB, with Fixtures/write-modern.py.</summary>
public class ParquetTests
{
    private const string Quarters = "2020-01|2020-04|2020-07|2020-10";

    [Theory]
    [InlineData("wide", "4503599627370496|-4503599627370496|1|(missing)")]
    [InlineData("day", "2020-01-01|9999-12-31|(missing)|1959-12-31")]
    [InlineData("flag", "true|(missing)|false|true")]
    [InlineData("half", "0.5|-2|(missing)|1024")]
    [InlineData("exact", "117.22|-0.1|(missing)|0")]
    [InlineData("unsigned", "4294967295|0|1|2")]
    [InlineData("split", "0.1|(missing)|1E+300|-7")]
    [InlineData("name", "state a|state b|(missing)|state c")]
    public void Newer_encodings_and_types_are_read(string column, string cells) =>
        Assert.Equal(cells.Split('|'), Sample.Texts(Sample.Fixture("encodings.parquet").Table(), column));

    [Theory]
    [InlineData("times-pandas", "berlin", Quarters)]
    [InlineData("times-pandas", "tokyo", Quarters)]
    [InlineData("times-arrow", "berlin", Quarters)]
    [InlineData("times-pandas", "Y", "2020|2021|2022|2023")]
    [InlineData("times-pandas", "Q", "2020Q1|2020Q2|2020Q3|2020Q4")]
    [InlineData("times-pandas", "M", "2020-01|2020-02|2020-03|2020-04")]
    [InlineData("times-pandas", "W", "2019-12-30|2020-01-06|2020-01-13|2020-01-20")]
    [InlineData("times-pandas", "W-WED", "2020-01-02|2020-01-09|2020-01-16|2020-01-23")]
    [InlineData("times-pandas", "D", "2020-01-02|2020-01-03|2020-01-04|2020-01-05")]
    [InlineData("times-pandas", "h", "2020-01-02T00:00|2020-01-02T01:00|2020-01-02T02:00|2020-01-02T03:00")]
    public void The_recorded_zone_and_periods_are_honoured(string file, string column, string periods) =>
        Assert.Equal(periods.Split('|'), Sample.Periods(Sample.Fixture($"{file}.parquet").Table(), column));

    [Theory]
    [InlineData("Y", "52")]
    [InlineData("Y", "2022")]
    [InlineData("M", "602")]
    [InlineData("M", "2020-03")]
    public void A_pandas_period_may_still_be_named_by_its_number(string column, string text) => Assert.Equal(
        new PeriodMatch(2, true), Sample.Fixture("times-pandas.parquet").Table().TimeAxis(column, default).Axis!.Locate(text));

    [Fact]
    public void Midnights_without_their_zone_are_doubted_until_it_is_given()
    {
        var spark = Sample.Fixture("times-spark.parquet");
        var text =
            new Sample("state,berlin\nA,2019-12-31T23:00:00Z\nA,2020-03-31T22:00:00Z\n"
                + "A,2020-06-30T22:00:00Z\nA,2020-09-30T22:00:00Z\n");
        Assert.All([spark, text], sample =>
        {
            Assert.Contains("(zone=\"+02:00\")",
                Sample.Show(Assert.Single(sample.Table().TimeAxis("berlin", default).Diagnostics)));
            Assert.Equal(Quarters.Split('|'), Sample.Periods((sample with { Options = "zone=+02:00" }).Table(), "berlin"));
            Assert.Empty((sample with { Options = "zone=UTC" }).Table().TimeAxis("berlin", default).Diagnostics);
        });
    }

    [Theory]
    [InlineData("encodings.parquet", "record", "holds records")]
    [InlineData("deltas-duckdb.parquet", "sales", "deltas wider than its integers")]
    public void What_cannot_be_read_is_named_and_stops_only_its_users(string file, string column, string feature)
    {
        var refusal = (Sample.Fixture(file) with { Columns = [column] }).Refusal();
        Assert.Contains($"Column \"{column}\"", refusal);
        Assert.Contains(feature, refusal);
        Assert.NotEqual(0, Sample.Fixture(file).Table().RowCount);
    }

    [Fact]
    public void A_folder_is_one_table_with_its_partitions_as_columns()
    {
        using var scratch = new Scratch();
        void Add(string path, string fixture) => File.Copy(Sample.FixturePath(fixture), scratch.Write(path, ""), overwrite: true);
        TableResult Open(string path) =>
            new FileTableSource(scratch.Folder).Open(new(path, new Dictionary<string, string>(), default));
        Add("t/state=New%20York/part-0.parquet", "times-arrow.parquet");
        Add("t/state=Ohio/part-0.parquet", "times-arrow.parquet");
        Add("t/state=Ohio/part-1.parquet", "times-arrow.parquet");
        Add("t/_temporary/part-2.parquet", "encodings.parquet");

        Assert.Equal([.. Enumerable.Repeat("New York", 4), .. Enumerable.Repeat("Ohio", 8)],
            Sample.Texts(Open("t").Table!, "state"));
        Assert.Equal("PUPL2011", Assert.Single(Open("t/state=Ohio/part-1.parquet").Diagnostics).Code);
        Add("t/state=Utah/part-0.parquet", "encodings.parquet");
        Assert.Contains("does not have the columns of the parts before it", Assert.Single(Open("t").Diagnostics).Message);
    }

    /// <summary>From apache/parquet-testing. The counts of rows are pyarrow's.</summary>
    [ClassicTheory]
    [InlineData("byte_stream_split_extended.gzip", 200)]
    [InlineData("datapage_v2.snappy", 5)]
    [InlineData("datapage_v2_empty_datapage.snappy", 1)]
    [InlineData("dict-page-offset-zero", 39)]
    [InlineData("float16_nonzeros_and_nans", 8)]
    [InlineData("float16_zeros_and_nans", 3)]
    [InlineData("floating_orders_nan_count", 50)]
    [InlineData("hadoop_lz4_compressed", 4)]
    [InlineData("hadoop_lz4_compressed_larger", 10_000)]
    [InlineData("int96_from_spark", 6)]
    [InlineData("map_no_value", 3)]
    [InlineData("repeated_no_annotation", 6)]
    [InlineData("rle_boolean_encoding", 68)]
    public void The_formats_own_test_files_are_read(string name, int rows)
    {
        var sample = new Sample(File.ReadAllBytes(Repository.ClassicPanel($"parquet-testing/{name}.parquet")));
        Assert.Equal(rows, sample.Table().RowCount);
        Assert.DoesNotContain("cannot be read", sample.Messages());
    }
}
