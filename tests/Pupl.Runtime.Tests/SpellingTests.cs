using System.Globalization;

namespace Pupl.Runtime.Tests;

/// <summary>However periods, numbers and missing values are written, a run gives the clean file's effects.</summary>
public class SpellingTests
{
    // The correction shows whether periods were taken as consecutive.
    private const string Methods = "model did\ncorrect iterated ar(1)\ninfer normal\n";

    private static readonly Rows Small = Rows.Small();
    private static readonly double[] Clean = Specs.Run(Methods, Small).Effects;

    /// <summary>Each spells the period so many steps after the first, and gives that of treatment in ISO form.</summary>
    private static readonly Dictionary<string, (Func<int, string> Spell, string Start)> Periods = new()
    {
        ["1990.0"] = (t => $"{1990 + t}.0", "1998"),
        ["10 after 9"] = (t => $"{t + 1}", "9"),
        ["steps of four years"] = (t => $"{1920 + (4 * t)}", "1952"),
        ["1990Q1"] = (t => $"{1990 + (t / 4)}Q{(t % 4) + 1}", "1992Q1"),
        ["1990:1"] = (t => $"{1990 + (t / 4)}:{(t % 4) + 1}", "1992Q1"),
        ["1990-03"] = (t => Month(t, "yyyy-MM"), "1991-02"),
        ["1990m3"] = (t => Month(t, "yyyy'm'M"), "1991-02"),
        ["1990.3 for a month"] = (t => Month(t, "yyyy.M"), "1991-02"),
        ["Mar 1990"] = (t => Month(t, "MMM yyyy"), "1991-02"),
        ["month ends"] = (t => Text(new DateOnly(1990, 7, 1).AddMonths(t).AddDays(-1), "M/d/yyyy"), "1991-02"),
        ["2024-W05"] = (t => t < 5 ? $"2020-W{49 + t}" : $"2021-W0{t - 4}", "2021-W04"),
        ["ISO dates"] = (t => Day(t, "yyyy-MM-dd"), "2024-03-05"),
        ["local dates"] = (t => Day(t, "dd/MM/yyyy"), "2024-03-05"),
        ["weekdays"] = (t => Day((t / 5 * 7) + (t % 5), "yyyy-MM-dd"), "2024-03-07"),
        ["Excel's weekdays"] = (t => $"{45_348 + (t / 5 * 7) + (t % 5)}", "2024-03-07"),
        ["fiscal years"] = (t => $"{1998 + t}-{(99 + t) % 100:D2}", "2006"),
        ["the World Bank's years"] = (t => $"{1990 + t} [YR{1990 + t}]", "1998"),
        ["Week 1"] = (t => $"Week {t + 1}", "9"),
    };

    public static TheoryData<string> PeriodNames => [.. Periods.Keys];

    [Theory]
    [MemberData(nameof(PeriodNames))]
    public void Periods_are_named_as_the_data_spells_them_or_in_ISO_form(string name)
    {
        var (spell, start) = Periods[name];
        string data = Small.With("time", row => $"\"{spell((int)Rows.Number(row["time"]) - 2001)}\"").Shuffled(1);

        foreach (string written in (string[])[start, spell(8)])
        {
            var outcome = Specs.Run($"{Methods}treat \"A\" from \"{written}\"", data);

            Assert.Equal(Clean, outcome.Effects);
            Assert.Equal(start, outcome.Json.GetProperty("analyses")[0].GetProperty("effects")[0].GetProperty("time").ToString());
        }
    }

    [Theory]
    [InlineData("#,0.0", 1000, ".,")]
    [InlineData("#,0.0", 1000, ",.")]
    [InlineData("0.00000e0", 0.001, ".,")]
    [InlineData("0.0000'%'", 1, ".,")]
    [InlineData("$0.0000", 1, ".,")]
    [InlineData("0.0000", -1, ",.")]
    public void Numbers_keep_their_value(string format, double scale, string marks)
    {
        var style = new NumberFormatInfo
        {
            NumberDecimalSeparator = marks[..1],
            NumberGroupSeparator = marks[1..],
            NegativeSign = "\u2212",
        };
        var data = Small.With("outcome", row => $"\"{(scale * Rows.Number(row["outcome"])).ToString(format, style)}\"");

        Specs.AssertClose(Clean, Specs.Run(Methods, data).Effects.Select(effect => effect / scale));
    }

    [Theory]
    [InlineData("")]
    [InlineData("NA")]
    [InlineData("N/A")]
    [InlineData("NaN")]
    [InlineData(".")]
    [InlineData("..")]
    [InlineData("NULL")]
    [InlineData("#N/A")]
    public void A_missing_code_equals_an_absent_row_and_NA_is_still_a_unit(string code)
    {
        var data = Small.Set("A", 2003, "outcome", code).With("unit", row => row["unit"] == "A" ? "NA" : row["unit"]);

        var outcome = Specs.Run(Methods + "treat \"NA\" from 2009", data);

        Specs.AssertClose(Specs.Run(Methods, Small.Without("A", 2003)).Effects, outcome.Effects);
        Assert.Contains("NA in 2003 (line 4)", outcome.Messages, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("\"01001\"")]
    [InlineData("1001")]
    public void A_unit_code_keeps_its_zero(string written)
    {
        var data = Small.With("unit", row => $"0100{row["unit"][0] - 'A' + 1}");

        var outcome = Specs.Run($"{Methods}treat {written} from 2009", data);

        Assert.Equal(Clean, outcome.Effects);
        Assert.Equal(Clean, Specs.Run($"{Methods}treat when {{ unit == {written} && time >= 2009 }}", data).Effects);
        Assert.Equal("01001", outcome.Single.Effects[0].Unit);
    }

    [Theory]
    [InlineData("Co\u0302te", "Côte")]
    [InlineData("Côte", "Co\u0302te")]
    public void Accents_match_composed_or_not(string inData, string inSpec) => Assert.Equal(
        Clean,
        Specs.Run($"{Methods}treat \"{inSpec}\" from 2009", Small.With("unit", row => row["unit"].Replace("A", inData))).Effects);

    [Theory]
    [InlineData("X{0}")]
    [InlineData("{0} [YR{0}]")]
    public void A_column_for_each_year_may_have_a_dressed_name(string heading)
    {
        var years = Enumerable.Range(2001, 12).ToList();
        string data = $"state,{string.Join(',', years.Select(year => heading.Replace("{0}", Rows.Text(year))))}\n"
            + string.Concat(
            "ABCDE".Select(unit =>
                $"{unit},{string.Join(',', Small.Items.Where(row => row["unit"][0] == unit).Select(Value))}\n"));

        Assert.Equal(Clean, Specs.Run(Methods + "panel wide by year\ntreat \"A\" from 2009", data).Effects);

        static string Value(Dictionary<string, string> row) => row["outcome"];
    }

    private static string Month(int steps, string format) => Text(new DateOnly(1990, 6, 1).AddMonths(steps), format);

    /// <summary>From a Monday, across a leap day.</summary>
    private static string Day(int steps, string format) => Text(new DateOnly(2024, 2, 26).AddDays(steps), format);

    private static string Text(DateOnly date, string format) => date.ToString(format, CultureInfo.InvariantCulture);
}
