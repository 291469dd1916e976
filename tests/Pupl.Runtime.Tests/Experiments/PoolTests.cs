namespace Pupl.Runtime.Tests.Experiments;

public sealed class PoolTests
{
    private const string Cells = Geo.Layout + $"treat \"m01\", \"m02\", \"m05\" from {Geo.Start}\n"
        + "let cell = { market == \"m05\" ? \"B\" : \"A\" }\n";

    private static readonly Rows Sales = Geo.Sales(liftOf: market => market is 1 or 2 or 5 ? 0.2 : 0);

    /// <summary>GeoLift 2.7.5, whose iterative solver gives about five digits.</summary>
    [ClassicTheory]
    [InlineData("geolift_test.csv", "\"chicago\", \"portland\"", "", 155.55593, 4666.6778, 0.05423196)]
    [InlineData("geolift_multicell.csv", "\"chicago\", \"cincinnati\"", "controls except \"honolulu\", \"indianapolis\"",
        673.37813, 20201.344, 0.22788659)]
    public void It_agrees_with_GeoLift(string file, string treated, string controls, double mean, double total, double lift)
    {
        var tests = Specs.Run(
            $"panel location by date; outcome Y; treat {treated} from \"2021-04-01\"; {controls}\n"
            + "pool treated; model sc(intercept=true); infer normal; test H_C mean; test H_C sum",
            File.ReadAllText(Repository.ClassicPanel(file))).Single.Tests;

        Specs.AssertClose([1, 1, 1, 1],
            [tests[0].Estimate / mean, tests[1].Estimate / total, tests[0].Relative / lift, tests[1].Relative / lift], 5e-5);
    }

    /// <summary>Difference in differences is linear, so pooling before the fit must equal averaging after it.</summary>
    [Theory]
    [InlineData("pool treated", "")]
    [InlineData("pool treated by cell", "")]
    [InlineData("pool treated", "treat \"m07\" from \"2024-03-05\"")]
    public void Means_and_sums_still_count_every_unit(string pool, string more)
    {
        string spec = Cells + more + "\nmodel did; infer normal; test H_E mean; test H_E sum; test H_D mean; test H_D sum\n";
        var (apart, pooled) = (Specs.Run(spec, Sales).Single.Tests, Specs.Run(spec + pool, Sales).Single.Tests);

        Specs.AssertClose(apart.Select(row => row.Estimate), pooled.Select(row => row.Estimate), 1e-8);
        Specs.AssertClose(apart.Select(row => row.Relative), pooled.Select(row => row.Relative));
    }

    [Fact]
    public void Weights_make_the_pool_a_weighted_mean()
    {
        const string spec = Cells
            + "weight by { market == \"m01\" ? 3 : 1 }; model did; infer normal; test H_E mean; test H_E sum\n";
        var (apart, pooled) =
            (Specs.Run(spec, Sales).Single.Tests, Specs.Run(spec.Replace("; test H_E sum", "") + "pool treated", Sales));

        Assert.Equal(apart[0].Estimate, pooled.Single.Tests[0].Estimate, 1e-8);
        Assert.Equal("PUPL2583", Specs.Run(spec + "pool treated", Sales).Error.Code);
    }

    [Fact]
    public void A_gap_in_one_unit_is_a_gap_in_its_pool()
    {
        var outcome = Specs.Run(
            Cells + "pool treated; model sc; infer normal",
                Sales.Where(row => (row["market"], row["day"]) != ("m02", "2024-03-03")));

        Assert.Equal(9, outcome.Effects.Length);
        Assert.Contains("m02 (2024-03-03)", outcome.Diagnostics.Single(found => found.Code == "PUPL2682").Message);
    }

    [Theory]
    [InlineData("test H_E by cell")]
    [InlineData("infer clustered by cell")]
    public void A_pool_may_not_mix_what_the_analysis_keeps_apart(string statement) =>
        Assert.Contains("`pool treated by cell`", Specs.Run(Cells + $"pool treated; model sc; {statement}", Sales).Error.Help);

    [Fact]
    public void Cells_of_unequal_size_differ_in_their_effects_and_not_in_their_lifts()
    {
        var result = Specs.Run(Cells + "pool treated by cell; model lasso; test H_E by cell", Sales).Single;

        var equality = Assert.Single(result.Equalities);
        Assert.True(equality.P < 0.01 && equality.RelativeP > 0.1, $"{equality}");
        Assert.Equal(result.Tests[1].Relative - result.Tests[0].Relative, equality.RelativeDifference, 1e-12);
    }

    [Fact]
    public void A_difference_in_lifts_is_found()
    {
        var sales = Geo.Sales(liftOf: market => market is 1 or 2 ? 0.1 : market == 5 ? 0.2 : 0);
        var equality = Specs.Run(Cells + "pool treated by cell; model lasso; test H_E by cell", sales).Single.Equalities[0];

        Assert.InRange(0.1, equality.RelativeLower, equality.RelativeUpper);
        Assert.True(equality.RelativeLower > 0 && equality.RelativeP < 0.01);
    }
}
