using System.Globalization;
using System.IO.Compression;
using System.Text;
using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Tests;

public class LayoutTests
{
    private const string Header = "state,year,sales\n";
    private const string Body = "Côte d'Ivoire,1990,1.5\nCôte d'Ivoire,1991,2\nNA,1990,3.25\nNA,1991,4\n";
    private const string Clean = Header + Body;
    private static readonly string[] Expected = ["Côte d'Ivoire 1990 1.5", "Côte d'Ivoire 1991 2", "NA 1990 3.25", "NA 1991 4"];

    public static TheoryData<string> Spellings =>
    [
        Clean.TrimEnd(),
        Clean.Replace("\n", "\r\n"),
        Clean.Replace("\n", "\r"),
        Clean.Replace("\n", "\r\r\n"),
        Clean.Replace("\n", "\n\n"),
        Clean.Replace("\n", ",\n"),
        Clean.Replace("\n", "\n,,\n \n"),
        Header + Body.Replace("\n", ",\n"),
        Clean.Replace("ô", "o\u0302"),
        Clean.Replace(',', ';'),
        Clean.Replace(',', ';').Replace('.', ','),
        Clean.Replace(',', '\t'),
        Clean.Replace(',', '\t').Replace('.', ','),
        Clean.Replace(',', '|'),
        Clean.Replace(",", " ,\u00A0"),
        "sep=;\n" + Clean.Replace(',', ';'),
        "sep=^\r\n" + Clean.Replace(',', '^'),
        "\uFEFF\uFEFF" + Clean,
        Clean + "\u001A",
        "\"" + Clean.Replace(",", "\",\"").Replace("\n", "\"\n\"")[..^1],
        "\"" + Clean.Replace(",", "\", \"").Replace("\n", "\"\n\"")[..^1],
        "Sales by state\n" + Clean,
        "Sales, by state\n\n" + Clean,
        "Sales, by state, in packs\n" + Clean,
        "Sales, 1990\n" + Clean,
        "Sales of 5\" cigars,,\n,,\n" + Clean,
        "Sales, by state\n" + Clean.Replace(',', ';').Replace('.', ','),
        "# written by a script, version 2, 2024\n" + Clean,
        "Source:,Baltagi\nUpdated:,2024-01-05\n\n" + Clean,
        Clean + "Source: Baltagi, 2002\n",
        Clean + "Note: packs per head",
        Clean + "\nProvisional\n",
        Clean + "(4 rows)\n",
        "```csv\n" + Clean + "```\n",
        Clean.Replace("1.5", "\uFF11\uFF0E\uFF15"),
        Clean.Replace("year", "\u200Byear"),
        "          state  year  sales\r\n\"Côte d'Ivoire\"  1990    1.5 \r\n\"Côte d'Ivoire\"  1991      2\r\n"
            + "             NA  1990   3.25\r\n             NA  1991      4\r\n",
        Clean + "All figures are provisional,,\n* estimated,,\n",
        Clean + "\n\"Two lines,\nof a note\"\n",
        "\"\",state,year,sales\n\"7\",Côte d'Ivoire,1990,1.5\n\"2\",Côte d'Ivoire,1991,2\n\"3\",NA,1990,3.25\n\"4\",NA,1991,4\n",
        "state year sales\n1 \"Côte d'Ivoire\" 1990 1.5\n2 \"Côte d'Ivoire\" 1991 2\n3 NA 1990 3.25\n4 NA 1991 4\n",
        Header + "NA,1991,4\nCôte d'Ivoire,1991,2\nNA,1990,3.25\nCôte d'Ivoire,1990,1.5\n",
    ];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Every_layout_gives_the_clean_rows(string text)
    {
        var table = new Sample(text).Table();
        Assert.Equal(["state", "year", "sales"], table.ColumnNames);
        Assert.Equal(Expected, Sample.Rows(table));
    }

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16le", false)]
    [InlineData("utf-16le", true)]
    [InlineData("utf-16be", false)]
    [InlineData("utf-16be", true)]
    [InlineData("utf-32le", true)]
    [InlineData("windows-1252", false)]
    public void Every_encoding_is_detected_and_can_be_written_back(string name, bool marked)
    {
        var codec = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes = [.. marked ? codec.GetPreamble() : [], .. codec.GetBytes(Clean)];
        var table = new Sample(bytes).Table();
        Assert.Equal(Expected, Sample.Rows(table));
        Assert.Contains(new("encoding", name), table.Layout);

        var decoded = DecodedText.From(bytes);
        Assert.Equal(Clean, decoded.Text);
        Assert.Equal(bytes, decoded.Encoding.Encode(Clean));
    }

    [Fact]
    public void A_code_page_is_announced_and_can_be_named()
    {
        var sample = new Sample(CodePagesEncodingProvider.Instance.GetEncoding(1250)!.GetBytes(Header + "Plzeň,1990,1\n"));
        Assert.Contains("read as Windows-1252, in which line 2 has \"Plzeò,1990,1\"", sample.Messages());
        Assert.Equal(["Plzeň 1990 1"], Sample.Rows((sample with { Options = "encoding=windows-1250" }).Table()));
    }

    [Fact]
    public void Two_encodings_in_one_file_are_refused() =>
        Assert.Contains("line 6 is not",
            new Sample([.. Encoding.UTF8.GetBytes(Clean), .. Encoding.Latin1.GetBytes("Perú,1990,1\n")]).Refusal());

    [Theory]
    [InlineData("Co\u0302te", "Côte")]
    [InlineData("Vie\u0302\u0323t", "Vi\u1EC7t")]
    [InlineData("Vi\u00EA\u0323t", "Vi\u1EC7t")]
    [InlineData("\u1112\u1161\u11AB", "\uD55C")]
    [InlineData("\u212B", "\u00C5")]
    [InlineData("\u304B\u3099", "\u304C")]
    [InlineData("\u0958", "\u0915\u093C")]
    [InlineData("\u0301a\u0301\u0301", "\u0301\u00E1\u0301")]
    public void Names_are_composed(string text, string composed) => Assert.Equal(composed, ComposedText.Of(text));

    [Fact]
    public void What_is_skipped_is_reported_and_lines_keep_their_numbers()
    {
        var sample = new Sample("Title\n\n,state,year,sales\n1,\"A\nB\",1990,1\n\n2,C,1990,2\n\nSource: us\n");
        Assert.Equal(
            """
            PUPL2103 Skipped line 1 of standard input, above the header: "Title".
            PUPL2103 Skipped the first column of standard input, which has no name and numbers the rows.
            PUPL2103 Skipped line 9 of standard input, below the data: "Source: us".
            """, sample.Messages().Replace(" \n", "\n").TrimEnd());
        var table = sample.Table();
        Assert.Equal((4, 7), (table.LineOf(0), table.LineOf(1)));
        Assert.Equal([new("format", "csv"), new("encoding", "utf-8"), new("separator", ","), new("header", "3"),
            new("decimal", ".")], table.Layout);
    }

    [Theory]
    [InlineData("", "PUPL2002 standard input is empty.")]
    [InlineData("\uFEFF \r\n\n", "is empty")]
    [InlineData(Header, "has a header only")]
    [InlineData("Title\n" + Header + "\nSource: us\n", "has a header only")]
    [InlineData(Body, "has no header: line 1 holds data")]
    [InlineData(Clean + "NA,19",
        "Line 6 of standard input has 2 cells where the header has 3: \"NA,19\". The file looks truncated.")]
    [InlineData(Clean + "Côte d'Iv", "looks truncated")]
    [InlineData(Clean + "West Vir", "looks truncated")]
    [InlineData(Clean + "\nPeru,1990\n", "Line 7 of standard input has 2 cells")]
    [InlineData(Clean + "Peru,1990\nSource: us\n", "Line 6 of standard input has 2 cells")]
    [InlineData(Clean + "\"Peru, Rep", "Line 6 of standard input has a quotation mark")]
    [InlineData(Header + "Peru,1990\n" + Body, "PUPL2101 Line 2 of standard input has 2 cells")]
    [InlineData(Header + "Korea, Rep.,1990,1\n" + Body, "PUPL2101 Line 2 of standard input has 4 cells where the header has 3")]
    [InlineData(Header + "5\" disk,1990,1\n5\" disk,1991,1\n" + Body, "PUPL2102 Line 2")]
    [InlineData(Header + "\"Peru,1990,1\n\"Chile\",1991,1\n\"Cuba,1990,1\n" + Body, "PUPL2102 Line 2")]
    [InlineData(Clean + "Total,,10.75\n", "The period is missing at line 6 of standard input, column \"year\"")]
    [InlineData(Clean + Clean, "\"year\" at line 6 of standard input, column \"year\" is not a period")]
    [InlineData("state,year,year\nA,1,2\n", "Columns 2 and 3 of standard input are both named \"year\"")]
    [InlineData("<!DOCTYPE html>\n", "is a web page")]
    [InlineData(Clean + "\0\0\0", "line 6 has a zero byte")]
    public void A_faulty_file_is_refused_by_its_cause(string text, string message) =>
        Assert.Contains(message, new Sample(text).Refusal());

    [Fact]
    public void A_stray_byte_before_the_first_accent_is_refused_too() =>
        Assert.Contains("line 1 is not", new Sample([0xE9, .. Encoding.UTF8.GetBytes(Clean)]).Refusal());

    [Theory]
    [InlineData("Côte\u00A0d\u2019Ivoire", 2, "were read as one")]
    [InlineData("Côte  d'Ivoire", 2, "were read as one")]
    [InlineData("\uFF23ôte d'Ivoire", 2, "were read as one")]
    [InlineData("Côte d'Ivoire.", 3, "a final point")]
    [InlineData("CÔTE D'IVOIRE", 3, "differ only in case")]
    public void A_unit_is_not_split_in_silence(string name, int units, string warning)
    {
        var sample = new Sample($"{Header}{name},1989,1\n{Body}");
        Assert.Equal(units, sample.Table().Column("state").Labels.Distinct.Count);
        Assert.Contains("Côte d'Ivoire", sample.Table().Column("state").Labels.Distinct);
        Assert.Contains(warning, sample.Messages());
    }

    [Theory]
    [InlineData("#12,1990,1")]
    [InlineData("Source Ltd,1990,1")]
    [InlineData("China: Hong Kong,1990,1")]
    public void A_unit_named_like_a_note_is_kept(string row) => Assert.Equal(5, new Sample(Clean + row).Table().RowCount);

    [Fact]
    public void A_heading_that_wraps_or_has_a_no_break_space_can_be_typed() => Assert.Equal(
        ["state", "year", "GDP per head"], new Sample("state,year,\"GDP\r\nper\u00A0head\"\n" + Body).Table().ColumnNames);

    [Fact]
    public void Two_spaces_enclose_an_empty_cell_where_columns_are_not_lined_up() => Assert.Equal(
        ["A 1990 NaN", "A 1991 2"], Sample.Rows(new Sample("state sales year\nA  1990\nA 2 1991\n").Table()));

    [Fact]
    public void No_truncation_loses_a_row_in_silence()
    {
        for (var length = Header.Length + 1; length < Clean.Length; length++)
        {
            var text = Clean[..length];
            if (new Sample(text).Open().Table is { } table)
            {
                Assert.Equal(text.TrimEnd('\n').Count('\n'), table.RowCount);
            }
        }
    }

    [Fact]
    public void Options_override_what_is_detected()
    {
        var sample = new Sample("a:b:c\n1:2:3\nstate:year:sales\nA:1990:1.234\n")
        {
            Options =
            "separator=: header=3 decimal=, format=csv"
        };
        Assert.Equal(["A 1990 1234"], Sample.Rows(sample.Table()));
    }

    [Theory]
    [InlineData("format=sas")]
    [InlineData("encoding=klingon")]
    [InlineData("separator=ab")]
    [InlineData("decimal=;")]
    [InlineData("header=0")]
    [InlineData("dates=ydm")]
    [InlineData("calendar=moons")]
    public void A_wrong_option_says_what_it_takes(string option) =>
        Assert.Matches("^PUPL2005 .* It takes ", new Sample(Clean) { Options = option }.Refusal());

    [Fact]
    public void Gzip_is_unpacked_in_one_member_or_several_and_never_in_part()
    {
        var packed = Gzip(Encoding.UTF8.GetBytes(Clean));
        Assert.Equal(Expected, Sample.Rows(new Sample(packed).Table()));
        Assert.Equal(Expected,
            Sample.Rows(new Sample([.. Gzip(Encoding.UTF8.GetBytes(Header)), .. Gzip(Encoding.UTF8.GetBytes(Body))]).Table()));
        for (var length = 2; length < packed.Length; length++)
        {
            Assert.Contains("truncated or damaged", new Sample(packed[..length]).Refusal());
        }
    }

    [Fact]
    public void A_packed_file_past_the_limit_takes_no_memory()
    {
        var member = Gzip(new byte[10_000_000]);
        var sample = new Sample([.. Enumerable.Repeat(member, 201).SelectMany(bytes => bytes)]);
        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("past the limit of 2,000,000,000 bytes", sample.Refusal());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 30_000_000);
    }

    [Fact]
    public void Limits_are_named()
    {
        Assert.Contains("line 6 of standard input, column \"state\" is past the limit of 32,767 characters",
            new Sample(Clean + new string('x', 40_000) + ",1990,1\n").Refusal());
        Assert.Contains("past the limit of 120,000 columns",
            new Sample(string.Join(',', Enumerable.Repeat("x", 120_001)) + "\n").Refusal());
        Assert.Contains("Line 1 of standard input is past the limit of 16,000,000 bytes",
            new Sample(new string('x', 16_000_002)).Refusal());
    }

    [Theory]
    [InlineData("year,Côte d'Ivoire,NA\n1990,1.5,3.25\n1991,2,4\n")]
    [InlineData(",NA,year,Côte d'Ivoire\n0,4,1991,2\n1,3.25,1990,1.5\n")]
    [InlineData("Title\nstate,code,1990,1991,1992\nCôte d'Ivoire,CI,1.5,2,\nNA,NAM,3.25,4,..\n")]
    public void Wide_data_comes_back_long(string text)
    {
        var table = new Sample(text) { WideBy = "year" }.Table();
        Assert.Equal(["year", "unit", "outcome"], table.ColumnNames.Take(3));
        Assert.Equal(Expected,
            Sample.Rows(table, "unit", "outcome").Where(row => !row.EndsWith("1992 NaN", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("year,A,B\n1990,1,2\n1991,3,oops\n", "\"oops\" at line 3 of standard input, column \"B\" is not a number")]
    [InlineData("yaer,01001,01003\n1990,1,2\n1991,3,4\n", "has no column \"year\". Did you mean \"yaer\"?")]
    [InlineData("year,A,A\n1990,1,2\n", "both named \"A\"")]
    public void A_faulty_wide_file_is_refused(string text, string message) =>
        Assert.Contains(message, new Sample(text) { WideBy = "year" }.Refusal());

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public void A_file_that_threads_share_keeps_every_row_and_line(string newline)
    {
        const int rows = 200_000;
        var text = new StringBuilder("state,year,sales,late" + newline);
        var lines = new int[rows];
        for (int row = 0, line = 2; row < rows; row++)
        {
            var (broken, blank) = (row % 3 == 0, row % 1000 == 0);
            text.Append(CultureInfo.InvariantCulture,
                $"\"é{(broken ? newline : "")}{row / 100}\",{row % 100},{row}.5,{(row == rows - 1 ? "oops" : "1.50")}");
            text.Append(newline).Append(blank ? newline : "");
            lines[row] = line;
            line += 1 + (broken ? 1 : 0) + (blank ? 1 : 0);
        }

        var table = new Sample(text.ToString()).Table();
        var all = Enumerable.Range(0, rows).ToArray();
        Assert.True(lines.SequenceEqual(all.Select(table.LineOf)));
        Assert.True(all.Select(row => row + 0.5).SequenceEqual(table.Column("sales").Values.ToArray()));
        Assert.True(all.Select(row => $"é{(row % 3 == 0 ? newline : "")}{row / 100}")
            .SequenceEqual(Sample.Texts(table, "state")));
        Assert.Equal(["1.50", "oops"], table.Column("late").Labels.Distinct);
        Assert.Equal(rows - 1, table.Column("late").FirstNonNumber!.Row);
    }

    [Theory]
    [InlineData("B,1991,2\r\n\r\n\"C,\"\"D\"\"\",1992,\r\"E\nF\" , 1993 ,\"\"\n\"\",\"\",\"\"\n,1994,4")]
    [InlineData("B,1991\n")]
    [InlineData("B,1991,2,3\n")]
    [InlineData("5\" disk,1991,1\n5\" disk,1992,1\n")]
    [InlineData("\"B,1991,2\n")]
    public void Small_and_large_files_are_split_alike(string ending)
    {
        string Outcome(int rows)
        {
            var result = new Sample(Header + string.Concat(Enumerable.Repeat("A,1990,1.5\n", rows)) + ending).Open();
            return result.Table is not { } table
                ? Sample.Show(result.Diagnostics[0]).Replace($"Line {rows + 2} ", "The next line ")
                : string.Join('|', Sample.Texts(table, "state").Index().Skip(rows)
                    .Select(row => (row.Item, table.LineOf(row.Index) - rows, table.Column("sales").Values.Span[row.Index])));
        }

        Assert.Equal(Outcome(10), Outcome(120_000));
    }

    internal static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var writer = new GZipStream(packed, CompressionLevel.Optimal))
        {
            writer.Write(bytes);
        }

        return packed.ToArray();
    }
}
