using System.Text;
using Pupl.Estimation;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Tests;

/// <summary>Untidy panels: a result with a warning, or a refusal that names the cell.</summary>
public class DataFaultTests
{
    private const string Did = "model did on controls\ninfer normal\n";

    private static readonly Rows Small = Rows.Small();
    private static readonly Rows Adopting = Small.With("adopted", row => row["unit"] == "A" ? "2009" : "");

    private static readonly Dictionary<string, (string Spec, string Data)> Refusals = new()
    {
        ["a unit and period twice"] =
            (Did + "panel unit by time", Small.Then(Small.Where(row => row["unit"] + row["time"] == "B2004"))),
        ["twice, where a lag reads both"] = (
            Did + "panel unit by time\noutcome { Diff(outcome) }\nkeep { kind == 1 }",
            Small.With("kind", _ => "1").Then(Small.With("kind", _ => "2"))),
        ["a blank unit"] = (Did + "panel unit by time", Small.Set("C", 2003, "unit", "")),
        ["nothing kept"] = (Did + "keep { time > 2050 }", Small),
        ["the treated unit not kept"] = (Did + "treat \"A\" from 2009\nkeep { unit != \"A\" }", Small),
        ["treatment switches off"] = (Did + "treat when treated", Small.Set("A", 2011, "treated", "0")),
        ["a status in doubt"] = (Did + "treat when treated", Small.Set("A", 2008, "treated", "")),
        ["a status of 2"] = (Did + "treat when treated", Small.Set("A", 2010, "treated", "2")),
        ["a computed status of 2"] = (Did + "let twice = { 2 * treated }\ntreat when twice", Small),
        ["nobody treated"] = (Did + "treat when treated\nkeep { time < 2009 }", Small),
        ["two adoption periods"] = (Did + "treat from adopted", Adopting.Set("A", 2005, "adopted", "2010")),
        ["an adoption that is no period"] = (Did + "treat from adopted", Adopting.Set("B", 2005, "adopted", "never")),
        ["treated after the rows kept"] = (Did + "treat \"A\" from 2009\nkeep { time < 2008 }", Small),
        ["treated from the first period"] = (Did + "treat when treated\nkeep { time >= 2009 }", Small),
        ["no outcome under treatment"] = (Did + "treat \"A\" from 2009", Small.Where(row => row["treated"] == "0")),
        ["everyone treated"] = (Did, Rows.Of("ABC", 2001, 2012, unit => 2006 + unit - 'A')),
        ["no control left"] = (Did + "controls except \"B\", \"C\", \"D\", \"E\"", Small),
        ["a treated unit as control"] = (Did + "treat when treated\ncontrols \"A\", \"B\"", Small),
        ["a cross term on a unit left out"] = (Did + "keep { unit != \"B\" }\ncorrect cross ols(\"B\")", Small),
        ["a window before treatment"] = (Did + "treat when treated\ntest H_C mean over 2003..2005", Small),
        ["a placebo under treatment"] = (Did + "treat when treated\nplacebo from 2010", Small),
        ["the log of zero"] =
            (Did + "outcome { Log(outcome) }", Small.Set("C", 2003, "outcome", "0").Set("D", 2001, "outcome", "-1")),
        ["a fault in every treated period"] = (Did + "outcome { Log(outcome * (time < 2009 ? 1 : 0)) }", Small),
        ["a number too large to square"] = (Did + "outcome outcome", Small.Set("C", 2003, "outcome", "8.99e307")),
        ["numbers too small to square"] = (Did + "outcome { outcome * 1e-200 }", Small),
        ["one unit in a panel"] = (Did, Small.Where(row => row["unit"] == "A")),
        ["a panel taken for a series"] = ("model ols\nseries by time", Small),
        ["a row number for time"] = (Did + "panel unit by row", Numbered(Small)),
    };

    private static readonly Dictionary<string, (string Spec, string Data, double[] Effects)> Warnings = new()
    {
        ["the treated unit lacks periods"] = (
            Did + "outcome outcome", Small.Without("A", 2003).Set("A", 2010, "outcome", "NA"),
            PanelTests.ClosedForm('A', 2009, "BCDE", 2003, 2010)),
        ["every unit lacks a period"] = (
            Did + "outcome outcome", Small.Where(row => row["time"] != "2005"), PanelTests.ClosedForm('A', 2009, "BCDE", 2005)),
        ["the first and last periods are blank"] = (
            Did + "outcome outcome", Small.With("outcome", row => row["time"] is "2001" or "2012" ? "" : row["outcome"]),
            PanelTests.ClosedForm('A', 2009, "BCDE", 2001, 2012)),
        ["a unit treated throughout"] = (
            Did + "treat when treated", Small.With("treated", row => row["unit"] == "C" ? "1" : row["treated"]),
            PanelTests.ClosedForm('A', 2009, "BDE")),
        ["a control without outcomes"] = (
            Did + "outcome outcome", Small.With("outcome", row => row["unit"] == "C" ? "" : row["outcome"]),
            PanelTests.ClosedForm('A', 2009, "BDE")),
        ["a status that other rows settle"] = (
            Did + "treat when treated", Small.Set("A", 2003, "treated", "").Set("A", 2011, "treated", ""),
            PanelTests.ClosedForm('A', 2009, "BCDE")),
        ["a condition that is missing"] = (
            Did + "keep { size > 0 }", Small.With("size", row => row["unit"] == "E" ? "" : "1"),
            PanelTests.ClosedForm('A', 2009, "BCD")),
        ["a code for missing"] = (
            Did + "outcome outcome", Small.With("outcome", row => row["time"] == "2005" ? "-999" : row["outcome"]),
            [.. PanelTests.ClosedForm('A', 2009, "BCDE", 2005).Select(effect => effect + (Gap(2005) / 8))]),
        ["an adoption between two periods"] = (
            Did + "treat from adopted", Small.With("adopted", row => row["unit"] == "A" ? "2008.5" : ""),
            PanelTests.ClosedForm('A', 2009, "BCDE")),
        ["never written as 0 or Inf"] = (
            Did + "treat from adopted",
                Small.With("adopted", row => row["unit"] switch { "A" => "2009", "B" => "0", _ => "Inf" }),
            PanelTests.ClosedForm('A', 2009, "BCDE")),
        ["an exception for a treated unit"] = (
            Did + "treat when treated\ncontrols except \"A\"", Small, PanelTests.ClosedForm('A', 2009, "BCDE")),
    };

    public static TheoryData<string> RefusalNames => [.. Refusals.Keys];

    public static TheoryData<string> WarningNames => [.. Warnings.Keys];

    [Fact]
    public Task Refusals_name_their_cause() =>
        Verify(Messages(Refusals.Select(pair => (pair.Key, pair.Value.Spec, pair.Value.Data))));

    [Fact]
    public Task Warnings_name_their_cells() =>
        Verify(Messages(Warnings.Select(pair => (pair.Key, pair.Value.Spec, pair.Value.Data))));

    [Theory]
    [MemberData(nameof(RefusalNames))]
    public void Check_finds_the_one_error_that_run_would(string name)
    {
        var (spec, data) = Refusals[name];

        var outcome = Specs.Run(spec, data);

        Assert.False(outcome.Run.HasResults);
        var found = Specs.With(spec, data, study => study.Check(Work.Serial))
            .Where(diagnostic => diagnostic.Severity == Severity.Error);
        Assert.Equal(outcome.Error.Message, Assert.Single(found).Message);
    }

    [Theory]
    [MemberData(nameof(WarningNames))]
    public void A_warning_comes_with_the_right_effects(string name)
    {
        var (spec, data, effects) = Warnings[name];

        var outcome = Specs.Run(spec, data);

        Specs.AssertClose(effects, outcome.Effects);
        Assert.Contains(outcome.Single.Warnings, warning => warning.Code.StartsWith("PUPL26", StringComparison.Ordinal));
    }

    [Fact]
    public void A_model_that_needs_complete_controls_leaves_one_out_and_names_it()
    {
        const string Spec = "model pca(r=1); infer normal\n";

        var outcome = Specs.Run(Spec, Small.Without("C", 2004));

        Specs.AssertClose(Specs.Run(Spec + "controls except \"C\"", Small).Effects, outcome.Effects);
        Assert.Contains("C in 2004", outcome.Messages, StringComparison.Ordinal);
        Assert.Contains("PUPL3003", outcome.Codes);
    }

    [Fact]
    public void With_everyone_treated_in_the_end_what_is_identified_is_imputed()
    {
        var outcome = Specs.Run("model did on untreated; infer normal", Rows.Of("ABCD", 2001, 2012, unit => 2008 + unit - 'A'));

        var identified = outcome.Single.Effects.Where(cell => !double.IsNaN(cell.Estimate));
        Assert.Equal(["A7", "A8", "A9", "B8", "B9", "C9"], identified.Select(cell => cell.Unit + Rows.Text(cell.Period)));
        Assert.Contains("PUPL3012", outcome.Codes);
    }

    [Fact]
    public void Too_few_periods_points_at_the_treatment()
    {
        var outcome = Specs.Run("model pca(r=2)\ninfer normal\ntreat \"A\" from 2003", Small);

        Assert.Equal(2, outcome.Source.Position(outcome.Error.Span.Start).Line);
        Assert.Contains("A has 2", outcome.Error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_panel_past_the_limit_is_refused_before_its_memory_is_taken()
    {
        // 600 units by 200,000 periods would take 960 MB.
        string data = "unit,time,outcome\n"
            + string.Concat(Enumerable.Range(0, 600).Select(unit => $"u{unit},1,1\nu{unit},2,2\nu{unit},3,4\n"))
            + string.Concat(Enumerable.Range(4, 199_997).Select(time => $"u1,{time},1\n"));
        long before = GC.GetAllocatedBytesForCurrentThread();

        var outcome = Specs.Run(Did + "treat \"u0\" from 3", data, threads: 1);

        Assert.Contains("limit", outcome.Error.Message, StringComparison.Ordinal);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000_000);
    }

    [Fact]
    public void What_many_groups_repeat_is_counted_and_what_they_share_is_said_once()
    {
        var data = Enumerable.Range(1, 9)
            .Select(group => Small.Set("C", 2003, "outcome", "").With("region", _ => Rows.Text(group)))
            .Aggregate((all, more) => all.Then(more))
            .With("treated", row => row["unit"] == "E" ? "1" : row["treated"]);

        var outcome = Specs.Run(Did + "each region", data);

        Assert.Single(outcome.Codes, "PUPL2601");
        Assert.Equal(
            "There are 4 more messages with this code.", outcome.Diagnostics.Last(found => found.Code == "PUPL2603").Message);
        Assert.All(outcome.All, result => Assert.Contains(result.Warnings, warning => warning.Code == "PUPL2603"));
    }

    /// <summary>The treated unit's mean gap to the controls before treatment, in all periods but this one.</summary>
    private static double Gap(int except) => Enumerable.Range(2001, 8).Where(time => time != except)
        .Average(time => Rows.Untreated('A', time) - "BCDE".Average(unit => Rows.Untreated(unit, time)));

    private static string Numbered(Rows rows)
    {
        int row = 0;
        return rows.With("row", _ => Rows.Text(++row));
    }

    private static string Messages(IEnumerable<(string Name, string Spec, string Data)> cases)
    {
        var text = new StringBuilder();
        foreach (var (name, spec, data) in cases)
        {
            var outcome = Specs.Run(spec, data);
            var shown = outcome.Diagnostics.Where(Outcome.IsAboutThePanel);
            text.Append("## ").Append(name).Append('\n').Append(DiagnosticRenderer.Render(shown, outcome.Source)).Append('\n');
        }

        return text.ToString();
    }
}
