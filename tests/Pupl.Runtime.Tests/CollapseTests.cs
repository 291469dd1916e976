using Pupl.Runtime.Output;

namespace Pupl.Runtime.Tests;

public sealed class CollapseTests
{
    private const string Did = "; model did; infer normal";

    private static readonly Rows Whole = Rows.Small();

    /// <summary>Each outcome in two rows, of a quarter and three quarters.</summary>
    private static readonly Rows Split = Part(0.25, "web").Then(Part(0.75, "shop"));

    [Theory]
    [InlineData("collapse sum", "outcome outcome")]
    [InlineData("collapse mean", "outcome { outcome / 2 }")]
    [InlineData("collapse sum; outcome { Log(outcome) }", "outcome { Log(outcome) }")]
    [InlineData("collapse sum; outcome { Diff(outcome) }", "outcome { Diff(outcome) }")]
    [InlineData("collapse sum; let square = { outcome * outcome }; outcome square", "outcome { 0.625 * outcome * outcome }")]
    [InlineData("collapse sum; keep { channel == \"web\" }", "outcome { outcome / 4 }")]
    [InlineData("collapse sum; treat when { unit == \"A\" && time >= 2009 }", "outcome outcome")]
    public void Joined_rows_give_the_effects_of_the_whole(string spec, string plain) =>
        Specs.AssertClose(Specs.Run(plain + Did, Whole).Effects, Specs.Run(spec + Did, Split).Effects);

    [Fact]
    public void The_order_of_rows_changes_no_byte()
    {
        var rows = Split.Then(Part(0.1, "mail")).Then(Part(1e-9, "door"));
        Assert.Equal(Specs.Run("collapse sum" + Did, rows).As(OutputFormat.Json),
            Specs.Run("collapse sum" + Did, rows.Shuffled(3)).As(OutputFormat.Json));
    }

    [Fact]
    public void Each_group_is_joined_apart() => Assert.Equal(
        [0.75, 0.25],
        Specs.Run("collapse sum; each channel" + Did, Split).All
            .Select(group => Math.Round(group.Effects[0].Estimate / Specs.Run(Did, Whole).Effects[0], 9)));

    [Fact]
    public void What_cannot_be_joined_is_refused_or_warned_of()
    {
        string Said(string spec, Rows rows) => Specs.Run(spec + Did, rows).Messages;
        Assert.Contains("`collapse sum` or `collapse mean`", Said("", Split));
        Assert.Contains("PUPL2599: `treated` is \"1\" for A in 2008",
            Said("collapse sum", Part(0.25, "web").Set("A", 2008, "treated", "1").Then(Part(0.75, "shop"))));
        Assert.Contains("warning PUPL2699: `outcome` is missing in some of the rows for B in 2003",
            Said("collapse sum", Split.Then(Part(1, "mail").Set("B", 2003, "outcome", ""))));
        Assert.Contains("error PUPL2598", Said("collapse sum; let change = { Diff(outcome) }; outcome change", Split));
        Assert.Contains("warning PUPL2698", Said("collapse sum; let logged = { Log(outcome) }; outcome logged", Split));
    }

    [Fact]
    public void A_sum_over_an_unusual_number_of_rows_is_warned_of()
    {
        var rows = Part(0.25, "web").Without("A", 2010).Without("A", 2011).Then(Part(0.75, "shop"));
        Assert.Contains(
            "PUPL2697: Some sums are of more or fewer rows than usual: A in 2010 (1 for 2) and A in 2011 (1 for 2).",
            Specs.Run("collapse sum" + Did, rows.Shuffled(3)).Messages);
        Assert.DoesNotContain("PUPL2697", Specs.Run("collapse mean" + Did, rows).Codes);
    }

    [Fact]
    public void Counts_that_differ_by_unit_or_throughout_are_not_uneven()
    {
        var byUnit = Split.Then(Part(1, "mail").Where(row => row["unit"] == "B"));
        static int Extra(Dictionary<string, string> row) => (row["unit"][0] + (int)Rows.Number(row["time"])) % 3;
        var throughout = Split.Then(Part(1, "mail").Where(row => Extra(row) > 0))
            .Then(Part(1, "door").Where(row => Extra(row) > 1));
        Assert.DoesNotContain("PUPL2697", Specs.Run("collapse sum" + Did, byUnit).Codes);
        Assert.DoesNotContain("PUPL2697", Specs.Run("collapse sum" + Did, throughout).Codes);
    }

    [Theory]
    [InlineData("2024-01-31", "2025-01-01", null)]
    [InlineData("2024-06-09", "2025-01-01", "fewer rows than usual: A in 2024-06 (29 for 30).")]
    [InlineData("2024-01-31", "2025-01-18", "PUPL1342: \"2025-01-18\" falls within the period \"2025-01\"")]
    public void Days_make_months_unless_one_is_absent_or_the_start_is_within(string absent, string start, string? warning)
    {
        var days = Enumerable.Range(0, 425).Select(day => new DateOnly(2024, 2, 1).AddDays(day));
        var lines = days.SelectMany(day => "ABC".Select(unit => $"{unit},{day:O},{100 + (day.DayNumber * unit % 17)}"));
        var present = lines.Where(line => !line.StartsWith($"A,{absent}", StringComparison.Ordinal));
        string csv = string.Join('\n', ["unit,time,outcome", .. present]);
        var run = Specs.Run($"data \"panel.csv\" (calendar=months); collapse sum; treat \"A\" from \"{start}\"" + Did, csv);
        Assert.Equal(warning is null ? 0 : 1, run.Codes.Count(code => code is "PUPL2697" or "PUPL1342"));
        Assert.Contains(warning ?? "PUPL2799", run.Messages);
    }

    private static Rows Part(double share, string channel) =>
        Whole.With("outcome", row => Rows.Text(share * Rows.Number(row["outcome"]))).With("channel", _ => channel);
}
