using Pupl.Estimation.Checks;
using Pupl.Estimation.Inference;

namespace Pupl.Runtime.Tests.Experiments;

public sealed class LiftTests
{
    private const string Treated =
        $"panel market by day; treat \"m01\", \"m02\" from {Geo.Start}; pool treated; model sc(intercept=true)\n";
    private const string Plain = Treated + "outcome sales\n";

    private static readonly Rows Sales = Geo.Sales(24, liftOf: market => market is 1 or 2 ? 0.1 : 0);

    public static TheoryData<string> Methods =>
        ["bootstrap(draws=199)", "normal", "conformal", "placebo", "clustered(adjust=true)"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_ends_of_the_lift_are_those_of_the_counterfactual(string method)
    {
        var result = Specs.Run(Plain + $"infer {method}; level 0.9", Sales).Single;
        var test = result.Tests[0];
        double observed = result.Effects.Average(cell => cell.Observed);

        Specs.AssertClose(
            [observed - test.Estimate, observed - test.Lower, observed - test.Upper],
            [observed / (1 + test.Relative), observed / (1 + test.RelativeLower), observed / (1 + test.RelativeUpper)]);
        Assert.Equal(0.1, test.Relative, 0.02);
    }

    [Theory]
    [InlineData("outcome { Log(sales) }")]
    [InlineData("outcome { 100 * Math.Log(sales) }")]
    [InlineData("let y = { Log10(sales) }; outcome y")]
    [InlineData("outcome { Log(sales, 3) / 2 }")]
    public void A_logarithm_is_undone_whatever_its_base(string outcome)
    {
        var natural = Specs.Run(Treated + "outcome { Log(sales) }; infer normal", Sales).Single.Tests[0];
        var run = Specs.Run(Treated + $"{outcome}; infer normal; test H_C mean; test H_C sum", Sales);

        Assert.All(run.Single.Tests, row => Specs.AssertClose(
            [Math.Exp(natural.Estimate) - 1, Math.Exp(natural.Lower) - 1], [row.Relative, row.RelativeLower]));
        Assert.Matches(@"a change of \+\d+\.\d+% in sales", run.Text);
    }

    [Theory]
    [InlineData("outcome { sales - 5000 }", true)]
    [InlineData("outcome { sales - 1800 }", false)]
    [InlineData("outcome { Log(sales) + 1 }", false)]
    public void No_per_cent_is_given_where_it_means_nothing(string outcome, bool isNull)
    {
        var run = Specs.Run(Treated + $"{outcome}; infer normal", Sales);

        Assert.Equal(isNull, double.IsNaN(run.Single.Tests[0].Relative));
        Assert.DoesNotContain("That is", run.Text);
    }

    [Theory]
    [InlineData("lemp", false)]
    [InlineData("l_homicide", false)]
    [InlineData("loggdp", false)]
    [InlineData("logins", true)]
    [InlineData("loans", true)]
    public void A_name_may_show_a_logarithm(string name, bool hasLift) => Assert.Equal(
        hasLift,
        Specs.Run(Treated + $"outcome {name}; infer normal", Sales.With(name, row => row["sales"])).Text.Contains("That is"));

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_one_sided_bound_is_an_end_of_the_interval_at_twice_the_risk(string method)
    {
        var both = Specs.Run(Plain + $"infer {method}; level 0.8; test H_C mean = 150", Sales).Single.Tests[0];
        var tests = Specs.Run(Plain + $"infer {method}; level 0.9; test H_C mean > 150; test H_C mean < 150", Sales).Single.Tests;

        Assert.True(both.Estimate > 150);
        Specs.AssertClose([both.Lower, both.P / 2, both.Upper, 1 - (both.P / 2)],
            [tests[0].Lower, tests[0].P, tests[1].Upper, tests[1].P]);
        Assert.Equal((double.PositiveInfinity, double.NegativeInfinity), (tests[0].Upper, tests[1].Lower));
        Assert.Equal(tests[0].P <= 0.1, tests[0].Lower > 150);
    }

    [Fact]
    public void The_normal_bound_is_1_645_standard_errors_away()
    {
        var test = Specs.Run(Plain + "infer normal; test H_C mean over post > 0", Sales).Single.Tests[0];

        Assert.Equal(test.Estimate - (1.6448536 * test.StandardError), test.Lower, 1e-5);
    }

    [Theory]
    [InlineData("bootstrap")]
    [InlineData("clustered(adjust=true)")]
    public void The_power_of_a_one_sided_test_starts_at_its_size_and_detects_less(string method)
    {
        PowerCurve Of(string test) =>
            Specs.Run(Plain + $"infer {method}; power; {test}", Sales).Single.Details.Checks.One<PowerCurve>()!;
        var (one, two) = (Of("test H_C > 0"), Of("test H_C"));

        Assert.Equal(0.05, one.Points[0].Power, 0.002);
        Assert.InRange(one.SmallestDetectable / two.SmallestDetectable, 0.8, 0.95);
    }

    [Theory]
    [InlineData("test H_B all > 0", "PUPL1271")]
    [InlineData("level 0.5; test H_C < 0", "PUPL1271")]
    [InlineData("cost 0", "PUPL1270")]
    [InlineData("cost market", "PUPL1305")]
    public void What_makes_no_sense_is_refused(string statement, string code) =>
        Assert.Equal(code, Specs.Run(Plain + statement, Sales).Error.Code);

    /// <summary>The two markets spend 20 and 30 on each of ten days.</summary>
    [Theory]
    [InlineData("cost 500")]
    [InlineData("cost spend")]
    public void A_cost_is_set_against_the_total_effect(string cost)
    {
        var tests = Specs.Run(Plain + $"{cost}; infer normal; test H_C mean; test H_C sum", Sales).Single.Tests;

        var sum = tests[1];
        Assert.All(tests.Select(row => row.Payback!), payback => Specs.AssertClose(
            [500 / sum.Estimate, 500 / sum.Upper, 500 / sum.Lower, sum.Lower / 500],
            [payback.PerUnit, payback.PerUnitLower, payback.PerUnitUpper, payback.ReturnLower]));
    }

    [Fact]
    public void A_column_is_summed_over_each_test_s_own_cells_and_a_total_is_not_divided()
    {
        const string tests = "infer normal; test H_A each over \"2024-03-01\"..\"2024-03-02\"\n";

        Assert.Equal([50, 50], Specs.Run(Plain + tests + "cost spend", Sales).Single.Tests.Select(row => row.Payback!.Cost));
        Assert.Contains("PUPL3480", Specs.Run(Plain + tests + "cost 500", Sales).Codes);
        Assert.Contains("is missing",
            Specs.Run(Plain + "cost spend", Sales.With("spend", row => row["day"] == "2024-03-04" ? "" : "1")).Messages);
    }

    [Fact]
    public void The_total_effect_on_a_logarithm_is_in_the_outcome_s_own_units()
    {
        var test = Specs.Run(Treated + "outcome { Log(sales) }; infer normal; cost 500", Sales).Single.Tests[0];
        double observed = Sales.Items.Where(row => row["spend"] != "0").Sum(row => Rows.Number(row["sales"]));

        Assert.Equal(observed - (observed / (1 + test.Relative)), test.Payback!.Effect, 1e-6);
    }

    [Fact]
    public void A_one_sided_test_leaves_one_end_of_the_payback_open()
    {
        var rise = Specs.Run(Treated + "outcome { Log(sales) }; infer normal; cost 500; test H_C > 0", Sales);
        var fall = Specs.Run(Plain + "cost 500; test H_C < 0", Sales);

        Assert.Equal(double.PositiveInfinity, rise.Single.Tests[0].Payback!.Upper);
        Assert.Contains("bounds that only from above", fall.Text.ReplaceLineEndings(" "));
    }

    [Fact]
    public void Diagnose_advises_no_other_correction_for_an_average()
    {
        var run = Specs.Run(Plain.Replace("sc(intercept=true)", "auto") + "diagnose", Sales);

        Assert.Contains("already forecasts them", run.Text.ReplaceLineEndings(" "));
    }

    [Fact]
    public void An_interval_that_holds_zero_leaves_the_cost_per_unit_unbounded()
    {
        var run = Specs.Run(Plain + "cost 500", Geo.Sales(24));

        Assert.Contains("may have bought nothing", run.Text.ReplaceLineEndings(" "));
        Assert.Equal((10, double.PositiveInfinity), Ends(new Payback(100, 4, -2, 10)));
        Assert.Equal((double.NegativeInfinity, -10), Ends(new Payback(100, -4, -10, 2)));
        Assert.Equal((-50, -10), Ends(new Payback(100, -4, -10, -2)));
        static (double, double) Ends(Payback payback) => (payback.PerUnitLower, payback.PerUnitUpper);
    }

    [Fact]
    public Task A_verdict_on_two_cells() => Verify(Specs.Run(
        Plain.Replace("pool treated", "pool treated by market")
            + "cost spend; infer normal; test H_E > 0; test H_E by market", Sales).Text);
}
