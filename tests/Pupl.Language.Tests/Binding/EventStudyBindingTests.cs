using Pupl.Language.Plans;
using Pupl.Language.Tests.Fixtures;

namespace Pupl.Language.Tests.Binding;

public class EventStudyBindingTests
{
    [Theory]
    [InlineData("test H_E over horizons 1..3 balanced by cohort",
        "test H_E mean over treated, horizons 1..3 by cohort = 0 balanced")]
    [InlineData("test H_D sum over treated, horizons 2 by REGION = 1", "test H_D sum over treated, horizons 2 by region = 1")]
    [InlineData("test H_C over horizons 1..2 by adoption balanced", "test H_C mean over horizons 1..2 by adoption = 0 balanced")]
    [InlineData("weight by {price+1}", "weight by { price+1 }")]
    [InlineData("anticipate 2; test H_A at 1987", "anticipate 2")]
    [InlineData("pretrends", "pretrends(leads=3)")]
    [InlineData("placebo before(2); placebo after", "placebo before(periods=2)")]
    public void A_plan_spells_the_statement_in_full_and_reads_back_the_same(string written, string printed)
    {
        string plan = PlanPrinter.Print(Specs.Clean(Specs.California + written));

        Assert.Contains($"  {printed}\n", plan, StringComparison.Ordinal);
        Assert.Equal(plan, PlanPrinter.Print(Specs.Clean(plan)));
    }

    [Theory]
    [InlineData("test H_E over horizons 0..3", "PUPL1243")]
    [InlineData("test H_E over horizons 1.5..3", "PUPL1243")]
    [InlineData("anticipate -1", "PUPL1243")]
    [InlineData("test H_D balanced", "PUPL1244")]
    [InlineData("test H_B by region", "PUPL1245")]
    [InlineData("let cohort = { region }; test H_E by cohort", "PUPL1246")]
    [InlineData("test H_E over treated, post, horizons 1..2", "PUPL1242")]
    [InlineData("test H_C over treated, horizons 1..2 by cohort", "PUPL1241")]
    public void A_mistake_gives_one_message(string written, string code) =>
        Assert.Equal(code, Assert.Single(Specs.Compile(Specs.California + written).Diagnostics).Code);
}
