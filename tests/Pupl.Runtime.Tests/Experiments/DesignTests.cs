using Pupl.Estimation.Experiments;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Tests.Experiments;

public sealed class DesignTests
{
    private const string Quick = Geo.Layout + "model sc(intercept=true); infer normal\n";

    private static readonly Rows Past = Geo.Sales(days: 60);

    [Fact]
    public Task A_plan() => Verify(Specs.Run(Quick + "design(size=2..3, horizon=5..10, price=2, top=3)", Past).Text);

    [Fact]
    public void Candidates_keep_to_every_condition_and_come_best_first()
    {
        var candidates = Plan("design(size=2..4, horizon=10, share=0.15..0.22) include \"m03\" exclude \"m02\", \"m09\"");
        double Total(Func<string, bool> counts) =>
            Past.Items.Where(row => counts(row["market"])).Sum(row => Rows.Number(row["sales"]));

        Assert.Equal(candidates.OrderBy(candidate => candidate.Detectable), candidates);
        Assert.All(candidates, candidate =>
        {
            Assert.InRange(candidate.Units.Count, 2, 4);
            Assert.Equal(["m03"], candidate.Units.Intersect(["m02", "m03", "m09"]));
            Assert.Equal(Total(candidate.Units.Contains) / Total(_ => true), candidate.Share, 1e-12);
            Assert.InRange(candidate.Share, 0.15, 0.22);
        });
    }

    [Fact]
    public void A_budget_is_kept_or_its_breach_is_told()
    {
        const string design = "design(size=1..4, horizon=10, price=2";
        double free = Plan(design + ")")[0].Cost;

        Assert.All(Plan($"{design}, budget={Rows.Text(0.7 * free)})"), candidate =>
            Assert.InRange(candidate.Cost, 0, 0.7 * free));
        Assert.Contains("PUPL3554", Specs.Run($"{Quick}{design}, budget=1)", Past).Codes);
    }

    [Theory]
    [InlineData("design(size=2, horizon=10)")]
    [InlineData("design(size=2, horizon=10, cells=2); cost spend")]
    [InlineData("design(size=3, horizon=10) include \"m04\"; controls except \"m04\", \"m06\"; test H_C > 0; leave one out")]
    public void The_printed_spec_finds_twice_the_detectable_lift(string design)
    {
        var plan = Assert.Single(
            DesignResult.In(Specs.Run($"{Quick}keep {{ day < Date(2024, 3, 1) }}; {design}", Geo.Sales()).Run));
        var best = plan.Findings.Candidates[0];
        var sales = Geo.Sales(liftOf: market => best.Units.Contains($"m{market:00}") ? 2 * best.Detectable : 0);

        var verdict = Specs.Run(string.Join('\n', plan.Spec), sales).Single;
        Assert.Equal(best.Units, verdict.Design.Treated.SelectMany(unit => unit.Members!).Order());
        Assert.All(verdict.Tests, row => Assert.True(row is { P: < 0.05, FirstPeriod: 60, LastPeriod: 69 }, $"{row}"));
        Assert.Equal(best.Cells.Count - 1, verdict.Equalities.Count);
    }

    [Fact]
    public void Neither_threads_nor_the_order_of_rows_change_a_byte()
    {
        const string spec = Geo.Layout + "design(size=2..3, horizon=7, cells=2, top=2)";

        Assert.Equal(Specs.Run(spec, Past, threads: 1).As(OutputFormat.Json),
            Specs.Run(spec, Past.Shuffled(4), threads: 3).As(OutputFormat.Json));
    }

    [Fact]
    public void A_logarithm_gives_a_lift_and_an_outcome_of_either_sign_an_amount()
    {
        const string spec = "panel market by day; model sc(intercept=true); infer normal; design(size=2, horizon=10)\n";
        DesignCandidate Best(string outcome) => DesignResult.In(Specs.Run(spec + outcome, Past).Run)[0].Findings.Candidates[0];
        var (logs, signed) = (Best("outcome { 100 * Log(sales) }"), Best("outcome { sales - 1700 }"));

        Assert.Equal(Math.Exp(logs.DetectableEffect / 100) - 1, logs.Detectable, 1e-12);
        Assert.True(double.IsNaN(signed.Detectable) && signed.DetectableEffect > 0);
    }

    [Fact]
    public void A_one_sided_test_detects_less() => Assert.True(
        Plan("design(size=2, horizon=10); test H_C > 0")[0].Detectable < Plan("design(size=2, horizon=10)")[0].Detectable);

    [Fact]
    public void A_plan_and_a_verdict_may_share_a_spec()
    {
        var run = Specs.Run(
            $"{Quick}treat \"m01\" from {Geo.Start}\nanalysis \"plan\"; design(size=2)\nanalysis \"verdict\"", Geo.Sales());

        Assert.Equal([true, false],
            run.Json.GetProperty("analyses").EnumerateArray().Select(one => one.TryGetProperty("design", out _)));
        Assert.DoesNotContain("failed", run.Text);
    }

    [Fact]
    public void The_manual_names_every_field()
    {
        string json = Specs.Run(Quick + "design(size=2, top=1)", Past).As(OutputFormat.Json);
        string manual = File.ReadAllText(Repository.PathOf("docs/output.md"));
        var fields = System.Text.RegularExpressions.Regex.Matches(
            json[..json.IndexOf("\"method\"", StringComparison.Ordinal)], "\"(\\w+)\":");

        Assert.All(fields, field => Assert.Contains($"`{field.Groups[1]}`", manual));
    }

    [Theory]
    [InlineData("design(size=2); treat \"m01\" from \"2024-02-01\"", "PUPL1140")]
    [InlineData("design(size=1) include \"m01\", \"m02\"", "PUPL1141")]
    [InlineData("design(budget=100)", "PUPL1141")]
    [InlineData("design include \"m01\" exclude \"m01\"", "PUPL1321")]
    [InlineData("design(size=4..2)", "PUPL1343")]
    [InlineData("design(cells=1..2)", "PUPL1205")]
    [InlineData("design(horizon=31)", "PUPL3550")]
    [InlineData("design(size=15)", "PUPL3551")]
    [InlineData("design(size=2, share=0.9..1)", "PUPL3551")]
    public void An_impossible_design_is_refused(string design, string code) =>
        Assert.Equal(code, Specs.Run(Quick + design, Past).Error.Code);

    [Fact]
    public void A_unit_with_a_gap_is_passed_over_and_named()
    {
        string best = Plan("design(size=2, horizon=10)")[0].Units[0];
        var run = Specs.Run(Quick + "design(size=2, horizon=10)",
            Past.Where(row => (row["market"], row["day"]) != (best, "2024-01-09")));

        Assert.Contains($"passes over {best}", run.Messages);
        Assert.DoesNotContain(best, DesignResult.In(run.Run)[0].Findings.Candidates.SelectMany(candidate => candidate.Units));
    }

    private static IReadOnlyList<DesignCandidate> Plan(string design)
    {
        var outcome = Specs.Run(Quick + design, Past);
        Assert.False(outcome.Run.HasFailures || !outcome.Run.HasResults, outcome.Messages);
        return DesignResult.In(outcome.Run)[0].Findings.Candidates;
    }
}
