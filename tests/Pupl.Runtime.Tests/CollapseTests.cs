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

    private static Rows Part(double share, string channel) =>
        Whole.With("outcome", row => Rows.Text(share * Rows.Number(row["outcome"]))).With("channel", _ => channel);
}
