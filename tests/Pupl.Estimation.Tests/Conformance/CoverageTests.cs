using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;

namespace Pupl.Estimation.Tests.Conformance;

/// <summary>
/// A seeded slice of the coverage study. Each bound is 92% or 98%, widened by two standard errors of the count.
/// </summary>
public sealed class CoverageTests
{
    private static readonly Model Untreated = new DifferenceInDifferences { OnUntreated = true };

    [Theory]
    [InlineData("did on untreated", 1, 2, 1)]
    [InlineData("did on untreated", 2, 10, 1)]
    [InlineData("did on untreated", 10, 1, 1)]
    [InlineData("did on untreated", 18, 5, 1)]
    [InlineData("did on untreated", 18, 2, 3)]
    [InlineData("did on untreated", 20, 3, 3)]
    [InlineData("did", 16, 10, 3)]
    [InlineData("auto", 1, 10, 1)]
    [InlineData("auto", 10, 8, 1)]
    [InlineData("auto", 14, 6, 3)]
    [InlineData("pca", 10, 8, 1)]
    [InlineData("ife", 5, 10, 1)]
    [InlineData("sc", 16, 5, 1)]
    [InlineData("sdid", 10, 3, 3)]
    public void The_default_covers_the_mean_effect(string model, int treated, int pre, int cohorts) => AssertCovers(
        new NullDesign(20, treated, pre, cohorts),
        new(ConformanceCases.Models.GetValueOrDefault(model)?.Invoke(1) ?? Untreated), 300);

    [Theory]
    [InlineData(8, 1)]
    [InlineData(10, 2)]
    public void The_bootstrap_covers_when_most_units_are_treated_and_fit_the_period_effects(int treated, int cohorts) =>
        AssertCovers(
            new NullDesign(10, treated, 24, cohorts, Post: 2), new(Untreated) { Inference = InferenceMethod.Bootstrap(39) }, 120);

    [Fact]
    public void The_conformal_test_covers_when_most_units_are_treated_and_fit_the_period_effects() =>
        AssertCovers(new NullDesign(10, 8, 19, Post: 1), new(Untreated) { Inference = InferenceMethod.Conformal }, 120);

    [Fact]
    public void The_default_sees_a_shock_that_the_treated_share_and_plain_clusters_warn_of_it()
    {
        var design = new NullDesign(30, 12, 40) { Shared = 1 };
        var plain = design.Run(new(Untreated) { Inference = InferenceMethod.Clustered() }, 100, Work.Serial);

        AssertCovers(design, new(Untreated), 200);
        Assert.InRange(Coverage(plain), 0, 0.8);
        Assert.InRange(plain.Count(result => result.Warnings.Any(warning => warning.Code == "PUPL3420")), 70, 100);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_joint_band_covers_the_whole_event_study(bool adjust)
    {
        var design = new NullDesign(60, 30, 4, Cohorts: 3, Post: 6);
        var analysis = new Analysis(Untreated) { Inference = InferenceMethod.Clustered(adjust) };
        var studies = Enumerable.Range(0, 300)
            .Select(index => analysis.Run(design.Draw(index).Build(), Work.Serial).Details!.EventStudy);

        double share = studies.Average(rows =>
            rows.All(row => row.Horizon <= 0 || (row.BandLower <= 0 && row.BandUpper >= 0)) ? 1 : 0);

        AssertNominal(share, 300);
    }

    private static double Coverage(List<AnalysisResult> results) =>
        results.Average(result => result.Tests[0] is { Lower: <= 0, Upper: >= 0 } ? 1 : 0);

    private static void AssertCovers(NullDesign design, Analysis analysis, int replications)
    {
        var results = design.Run(analysis, replications, Work.Serial);

        Assert.Equal(replications, results.Count(result => double.IsFinite(result.Tests[0].Upper - result.Tests[0].Lower)));
        AssertNominal(Coverage(results), replications);
    }

    private static void AssertNominal(double share, int replications)
    {
        double Slack(double level) => 2 * Math.Sqrt(level * (1 - level) / replications);
        Assert.InRange(share, 0.92 - Slack(0.92), 0.98 + Slack(0.98));
    }
}
