using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Tests.Corrections;
using Pupl.Estimation.Tests.Solvers;

namespace Pupl.Estimation.Tests.Pooling;

public sealed class AutoModelTests
{
    private static readonly Analysis Auto = new(new AutoModel());

    [Theory]
    [InlineData(20, new[] { 15 }, "predictive")]
    [InlineData(20, new[] { 12, 15, 15, 17 }, "predictive")]
    [InlineData(12, new[] { 8, 8, 12, 12, 12, 16, 16, 16, 19, 19, 19, 19 }, "predictive")]
    [InlineData(9, new[] { 15, 15, 15, 15, 15, 15, 15 }, "clustered(adjust=true)")]
    [InlineData(30, new[] { 1 }, "predictive")]
    [InlineData(30, new[] { 2, 2, 2, 2, 2, 2, 2, 2 }, "clustered(adjust=true)")]
    [InlineData(3, new[] { 16 }, "bootstrap(draws=999)")]
    [InlineData(1, new[] { 16 }, "bootstrap(draws=999)")]
    public void Any_design_gets_an_interval_and_candidates_that_add_up_to_it(int units, int[] adoption, string inference)
    {
        var data = TestPanels.Factor(units, 20, adoption, factors: 1);
        var result = Auto.Run(data.Build(), Work.Serial);
        var shifted = Auto.Run(data.Map((i, t, y) => t >= data.Adoption[i] ? y + 50 : y).Build(), Work.Serial);

        var candidates = result.Details!.Fit.Average!.Candidates;
        var test = result.Tests[0];
        Assert.Equal(inference, result.Choice.Method.Spelling);
        Assert.True(test.Lower < test.Estimate && test.Estimate < test.Upper);
        Assert.Equal(1, candidates.Sum(model => model.Weight), 1e-12);
        Assert.InRange(test.Estimate, candidates.Min(model => model.Estimate) - 0.05, candidates.Max(model => model.Estimate) + 0.05);
        Assert.Equal(test.Estimate + 50, shifted.Tests[0].Estimate, 1e-9);
        Assert.Equal(candidates.Select(model => model.Weight), shifted.Details!.Fit.Average!.Candidates.Select(model => model.Weight));
    }

    [Fact]
    public void The_donor_weights_give_the_path_and_the_candidates_the_estimate()
    {
        var data = TestPanels.Cigarettes();
        var result = Auto.Run(data.Build(), Work.Serial);
        var (fit, path) = (result.Details!.Fit, result.Details.Paths[0]);
        var weights = fit.Estimates.Single(set => set.Kind == EstimateKind.DonorWeights);

        double[] gaps = [.. path.Fitted.Select((fitted, t) =>
            fitted - weights.Names.Zip(weights.Values, (name, weight) => weight * data.Outcomes[data.Unit(name), t]).Sum())];

        Assert.Equal(1, weights.Values.Sum(), 1e-12);
        Assert.All(gaps, gap => Assert.Equal(gaps[0], gap, 1e-8));
        Assert.Equal(fit.Average!.Candidates.Sum(model => model.Weight * model.Estimate), result.Tests[0].Estimate, 1e-9);
    }

    [Fact]
    public void A_series_gives_its_weight_to_the_candidates_that_know_its_season()
    {
        var noise = Dense.Normal(1, 120, 2);
        var data = TestPanels.Factor(1, 120, [110]).Map((_, t, _) => (t % 7 == 5 ? 8 : 0) + noise[0, t]);

        var result = (Auto with { Inference = InferenceMethod.Normal }).Run(data.Build(), Work.Serial);

        var seasonal = result.Details!.Fit.Average!.Candidates.Where(model => model.Name.Contains("statespace"));
        Assert.EndsWith("A season of 7 periods was found.", result.Details.Fit.Average.Method);
        Assert.Equal(1, seasonal.Sum(model => model.Weight), 1e-12);
        Assert.All(result.Effects, effect => Assert.InRange(effect.Estimate, -3.5, 3.5));
    }

    [Fact]
    public void Slopes_are_found_where_covariates_and_errors_both_wander()
    {
        static Matrix Walks(long seed)
        {
            var steps = Dense.Normal(20, 60, seed);
            return TestPanels.Table(20, 60, (i, t) => Vectors.Mean(steps.Row(i)[..(t + 1)]) * (t + 1));
        }

        double Miss(Model model) => Enumerable.Range(1, 8).Average(seed =>
        {
            var (x, errors) = (Walks(seed), Walks(100 + seed));
            var data = TestPanels.Factor(20, 60, [55]).Map((i, t, _) => (2 * x[i, t]) + errors[i, t]).With("x", (i, t) => x[i, t]);
            var details = model.Fit(data.Build(), 1, Work.Serial).Describe();
            return Math.Abs(details.Estimates.Single(set => set.Kind == EstimateKind.Coefficients).Values[0] - 2);
        });

        // In changes the slope has a standard error of 1 / sqrt(19 * 59), which is 0.03.
        Assert.InRange(Miss(new AutoModel()), 0, 0.05);
        Assert.InRange(Miss(new DifferenceInDifferences()), 0.07, 1);
    }

    [Theory]
    [InlineData(0, 10, 0, 4)]
    [InlineData(1.5, 10, 24, 40)]
    [InlineData(0, 40, 0, 4)]
    [InlineData(1.5, 40, 36, 40)]
    public void A_shock_that_the_treated_share_is_warned_of(double shared, int before, int fewest, int most)
    {
        var results = new NullDesign(30, 10, before) { Shared = shared }.Run(Auto, 40, Work.Serial);

        Assert.InRange(results.Count(result => result.Warnings.Any(warning => warning.Code == "PUPL3434")), fewest, most);
    }

    [Fact]
    public void Many_patterns_of_gaps_share_their_blocks()
    {
        var random = new RandomStream(1, RandomPurpose.Simulation, 0);
        var data = TestPanels.Factor(200, 24, [.. Enumerable.Repeat(20, 100)])
            .Map((_, t, y) => t < 19 && random.NextUniform() < 0.05 ? double.NaN : y);

        var imputation = Auto.Procedure.Impute(data.Build(), Work.Serial);

        // The noise has a standard deviation of 1, and the two factors would add 1.4 to that.
        Assert.InRange(imputation.Applied.Imputer!.Blocks.Length, 1, 4);
        Assert.InRange(ResidualScale.Rms(imputation.Effects.Data), 0.9, 1.25);
    }

    [Fact]
    public void Predictive_intervals_are_refused_without_a_pooled_predictor()
    {
        var analysis = new Analysis(new DifferenceInDifferences()) { Inference = InferenceMethod.Predictive };

        var refusal = Assert.Throws<EstimationException>(() => analysis.Run(TestPanels.Cigarettes().Build(), Work.Serial));

        Assert.Equal("PUPL3430", refusal.Reason.Code);
    }

    [Fact]
    public void The_pooled_correction_lowers_the_error_of_a_series_with_persistent_errors()
    {
        double SquaredError(Correction correction) => Enumerable.Range(1, 40).Sum(seed =>
        {
            var data = DenseBlup.Panel(1, 60, [59], 0.9, seed);
            var analysis = new Analysis(new Ols()) { Correction = correction };
            return Math.Pow(analysis.Procedure.Impute(data.Build(), Work.Serial).Effects[0, 59], 2);
        });

        // The ratio would be 1 - 0.9^2 if the dynamics were known.
        Assert.InRange(SquaredError(Correction.Pooled) / SquaredError(Correction.None), 0.1, 0.5);
    }
}
