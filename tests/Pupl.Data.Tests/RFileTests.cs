namespace Pupl.Data.Tests;

/// <summary>The files were written by R itself, with Fixtures/write.R.</summary>
public class RFileTests
{
    private static readonly string[] Sales = ["Côte d'Ivoire 1990 1.5", "Côte d'Ivoire 1991 2", "NA 1990 3.25", "NA 1991 NaN"];

    public static TheoryData<string> Files =>
        [.. Directory.GetFiles(Sample.FixturePath(""), "sales-*.rd?").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Files))]
    public void Every_form_gives_the_data_frame(string name)
    {
        Assert.Equal(Sales, Sample.Rows(Sample.Fixture(name).Table()));
        Assert.Equal("", Sample.Fixture(name).Messages());
    }

    [Theory]
    [MemberData(nameof(Files))]
    public void A_file_cut_short_is_refused(string name)
    {
        var bytes = Sample.Fixture(name).Bytes;
        Assert.All([24, bytes.Length / 2, bytes.Length - 5],
            length => Assert.Contains("truncated", new Sample(bytes[..length]).Refusal()));
    }

    [Theory]
    [InlineData("sales-gzip.rds")]
    [InlineData("sales-bzip2.rds")]
    [InlineData("sales-xz.rds")]
    public void No_flipped_bit_near_the_end_of_a_packed_file_changes_a_value(string name)
    {
        var bytes = Sample.Fixture(name).Bytes;
        Assert.All(Enumerable.Range(bytes.Length - 60, 60), at =>
        {
            var table = new Sample([.. bytes[..at], (byte)(bytes[at] ^ 16), .. bytes[(at + 1)..]]).Open().Table;
            Assert.Equal(Sales, table is null ? Sales : Sample.Rows(table));
        });
    }

    [Fact]
    public void An_xz_file_must_match_its_checksum()
    {
        // Its last block ends before an index and a footer of twelve bytes each.
        var sample = Sample.Fixture("sales-xz.rds");
        sample.Bytes[^25] ^= 1;
        Assert.Contains("checksums", sample.Refusal());
    }

    [Theory]
    [InlineData("count", "1|2|3")]
    [InlineData("whole", "7|(missing)|-2")]
    [InlineData("flag", "true|(missing)|false")]
    [InlineData("level", "low|(missing)|high")]
    [InlineData("day", "1959-12-31|(missing)|9999-12-31")]
    [InlineData("moment", "2020-01-01T00:00:00+01:00|(missing)|2020-07-01T00:00:00+02:00")]
    [InlineData("spelt", "10|20|30")]
    [InlineData("sorted", "0.5|1.5|2.5")]
    [InlineData("scaled", "-1|0|1")]
    [InlineData("rownames", "a|b|c")]
    public void Each_class_is_read_as_R_shows_it(string column, string cells) =>
        Assert.Equal(cells.Split('|'), Sample.Texts(Sample.Fixture("kinds.rds").Table(), column));

    [Fact]
    public void A_list_column_stops_only_a_spec_that_uses_it()
    {
        Assert.Contains("Skipped \"nested\"", Sample.Fixture("kinds.rds").Messages());
        Assert.Contains("Column \"nested\"", (Sample.Fixture("kinds.rds") with { Columns = ["nested"] }).Refusal());
    }

    [Fact]
    public void A_time_series_gets_its_calendar()
    {
        var table = Sample.Fixture("series.rds").Table();
        Assert.Equal(["1990-11", "1990-12", "1991-01"], Sample.Periods(table, "time"));
        Assert.Equal([7, 8, 9], table.Column("x").Values.ToArray());
    }

    [Fact]
    public void A_data_frame_is_chosen_by_name_or_with_a_warning()
    {
        var workspace = Sample.Fixture("sales-workspace.rda");
        Assert.Equal(["shop", "price"], (workspace with { Options = "table=prices" }).Table().ColumnNames);
        Assert.Contains("It holds \"prices\" and \"sales\"", (workspace with { Options = "table=costs" }).Refusal());
        Assert.Contains("PUPL2010 Read the data frame \"prices\"", (workspace with { Labels = [] }).Messages());
    }

    [Fact]
    public void Claims_of_size_and_depth_are_refused_unbuilt()
    {
        static Sample Of(params IEnumerable<int> words) =>
            new([.. "X\n"u8, .. words.Prepend(0x20300).Prepend(0x40202).Prepend(2)
                .SelectMany(word => BitConverter.GetBytes(word).Reverse())]);

        Assert.Contains("longer than the file", Of(14, int.MaxValue).Refusal());
        Assert.Contains("levels of nesting", Of(Enumerable.Repeat<int[]>([19, 1], 100_000).SelectMany(list => list)).Refusal());
    }
}
