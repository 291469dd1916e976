using System.Text;
using Pupl.Data.Starter;
using Pupl.Language;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Data.Tests;

public class StarterTests
{
    [Theory]
    [InlineData("examples/data/guns.csv", "panel state by year|outcome violent|treat when law")]
    [InlineData("examples/data/seatbelts.csv", "series by month|outcome drivers|treat when law")]
    [InlineData("examples/data/cigarettes.csv", "panel state by year|outcome sales|# treat \"Alabama\" from 1985")]
    [InlineData("tests/Pupl.Data.Tests/Fixtures/cigarettes-haven-14.dta", "panel state by year|outcome sales")]
    [InlineData("tests/Pupl.Data.Tests/Fixtures/cigarettes-wide.xlsx", "panel wide by year|# treat \"Alabama\" from 1985")]
    public void The_examples_get_their_roles(string path, string lines) =>
        Check(File.ReadAllBytes(Repository.PathOf(path)), lines);

    [ClassicTheory]
    [InlineData("basque.csv", "panel regionname by year|outcome gdpcap|treat when treated")]
    [InlineData("carbontax.csv", "panel country by year|outcome CO2_transport_capita|treat when treated")]
    [InlineData("germany.csv", "panel country by year|outcome gdp|treat when treated")]
    [InlineData("repgermany.dta", "panel country by year|outcome gdp")]
    [InlineData("hcw_hongkong.csv", "panel country by quarter|outcome growth|treat when treated")]
    [InlineData("prop99.csv", "panel state by year|outcome cigsale|treat when treated")]
    [InlineData("turnout.csv", "panel abb by year|outcome turnout|treat when policy_edr")]
    public void The_classic_panels_get_theirs(string name, string lines) =>
        Check(File.ReadAllBytes(Repository.ClassicPanel(name)), lines);

    [Theory]
    [InlineData("", "treat from adopted")]
    [InlineData("0", "treat when { adopted > 0 && wave >= adopted }")]
    public void A_column_of_adoption_periods_is_found(string never, string treat) =>
        Check(Panel("row,firm,wave,adopted,net profit", (unit, time) =>
            $"{(unit * 12) + time},{unit + 100},{time},{(unit < 2 ? $"{unit + 7}" : never)},{Noise(unit, time)}"),
            $"panel firm by wave|outcome `net profit`|{treat}");

    [Fact]
    public void A_dotted_name_gets_backticks_between_braces() =>
        Check(Panel("id,t,first.treat,y", (unit, time) => $"u{unit},{time},{(unit < 2 ? 8 : 0)},{Noise(unit, time)}"),
            "treat when { `first.treat` > 0 && t >= `first.treat` }");

    [Fact]
    public void A_treatment_column_may_have_letters_and_gaps() =>
        Check(Panel("id,t,law,y", (unit, time) =>
            $"u{unit},{time},{(time == 2 ? "" : unit < 2 && time > 8 ? "Y" : "N")},{Noise(unit, time)}"), "treat when law");

    [Fact]
    public void Repeated_rows_and_a_spoilt_column_of_numbers_are_pointed_out()
    {
        var bytes = Panel("id,year,y,z", (unit, time) =>
            $"u{unit},{2000 + Math.Max(time, unit == 0 ? 2 : 1)},"
                + $"{(unit + time == 19 ? "x" : Noise(unit, time))},{Noise(time, unit)}");
        var text = StarterSpec.For("-", () => new MemoryStream(bytes)).Text;
        Assert.Contains("# FILL IN: 1 of the rows repeat", text);
        Assert.Contains("# y is not read as numbers: line 97 has \"x\".", text);
    }

    [Fact]
    public void A_total_that_spoils_the_periods_is_named()
    {
        byte[] bytes = [.. Panel("id,year,y", (unit, time) => $"u{unit},{2000 + time},{Noise(unit, time)}"), .. "Total,,12\n"u8];
        Assert.Contains("The period is missing at line 98", StarterSpec.For("-", () => new MemoryStream(bytes)).Text);
    }

    [Fact]
    public void Indicators_of_the_group_and_of_the_period_are_not_the_treatment() =>
        Check(Panel("a,b,treat,post,did,c", (unit, time) =>
            $"{time + 1990},u{unit},{unit < 2},{time > 8},{unit < 2 && time > 8},{Noise(unit, time)}"),
            "panel b by a|outcome c|treat when did");

    [Fact]
    public void A_column_for_each_period_is_found() =>
        Check("state,1990,1991,1992,1993,1994\nA,1,2,3,4,5\nB,2,4,5,7,8\n"u8.ToArray(),
            "panel wide by time|# treat \"A\" from 1993");

    [Fact]
    public void Doubtful_dates_are_left_to_fill_in()
    {
        var bytes = Panel("state,date,sales", (unit, time) => $"u{unit},{time}/1/2020,{Noise(unit, time)}");
        var text = StarterSpec.For("-", () => new MemoryStream(bytes)).Text;
        Assert.Contains("# FILL IN the order of day and month", text);
        Assert.Contains("panel state by date\n", text);
    }

    [Fact]
    public void A_file_that_cannot_be_read_gives_no_spec()
    {
        var result = StarterSpec.For("-", () => new MemoryStream());
        Assert.Null(result.Text);
        Assert.Equal("PUPL2002", Assert.Single(result.Diagnostics).Code);
    }

    private static string Noise(int unit, int time) => FormattableString.Invariant($"{Math.Sin((unit * 31) + (time * 7)):F4}");

    private static byte[] Panel(string header, Func<int, int, string> row) =>
        Encoding.UTF8.GetBytes(header + "\n" +
            string.Concat(Enumerable.Range(0, 96).Select(i => row(i / 12, (i % 12) + 1) + "\n")));

    private static void Check(byte[] data, string lines)
    {
        var text = StarterSpec.For("-", () => new MemoryStream(data)).Text!;
        Assert.All(lines.Split('|'), line => Assert.Contains(line + "\n", text));
        Assert.Equal(text.Contains("\n# treat", StringComparison.Ordinal), text.Contains("FILL IN", StringComparison.Ordinal));

        var spec = new SourceText("spec", text.Replace("\n# treat", "\ntreat"));
        var compilation = Compilation.Of(spec, new FileTableSource("", "-", () => new MemoryStream(data)));
        Assert.DoesNotContain(compilation.Diagnostics, diagnostic => diagnostic.Severity != Severity.Note);
    }
}
