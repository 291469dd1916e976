using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Tests.Solvers;

namespace Pupl.Estimation.Tests.Models;

public sealed class StateSpaceTests
{
    private const string Three = "cincinnati miami baton_rouge";

    [ClassicTheory]
    [InlineData("ssm-example", "x1", null, false)]
    [InlineData("ssm-example-no-covariate", "", null, false)]
    [InlineData("ssm-daily", Three, null, false)]
    [InlineData("ssm-daily-fixed-season", Three, 7, true)]
    [InlineData("ssm-daily-moving-season", Three, 7, false)]
    [InlineData("ssm-daily-season-only", "", 7, false)]
    [InlineData("ssm-daily-three-variances", "", 7, false)]
    public void It_agrees_with_statsmodels(string id, string covariates, int? season, bool isFixed)
    {
        var peer = References.Read("statespace.json").GetProperty("entries").EnumerateArray()
            .Single(entry => entry.GetProperty("id").GetString() == id).GetProperty("values");
        var data = DataOf(id, covariates.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        var model = new StateSpace { Season = season, FixedSeason = isFixed };

        var result = new Analysis(model) { Inference = InferenceMethod.Normal }.Run(data.Build(), Work.Serial);

        double spread = Panels.ResidualScale.Moments(data.Build(), 0).Spread;
        double[] forecasts = [.. result.Effects.Select(effect => effect.Standard)];
        double[] errors = [.. result.Effects.Select(effect => effect.StandardError)];
        var likelihood = result.Details!.Fit.Tuning.Single(tuning => tuning.Name == "log_likelihood");
        Assert.Equal(peer.GetProperty("log_likelihood").GetDouble(), likelihood.Value, 1e-6);
        Dense.AssertClose(References.Numbers(peer.GetProperty("forecasts")), forecasts, 1e-4 * spread);
        Dense.AssertClose(References.Numbers(peer.GetProperty("forecast_se")), errors, 1e-4 * spread);
        Assert.Equal(
            peer.GetProperty("mean_effect_se_from_dense_check").GetDouble(), result.Tests[0].StandardError, 1e-4 * spread);
        Assert.Empty(result.Warnings);
    }

    /// <summary>Generalised least squares on the covariance that the model's equations give, with no filter.</summary>
    [Fact]
    public void With_a_trend_a_season_and_gaps_it_is_the_best_linear_predictor()
    {
        const int Season = 4, Count = 90, Start = 80;
        var shocks = Dense.Normal(5, Count, 11);
        var responses = Responses(Season, Count);
        double[] sizes = [1, 0.7, 0.15, 0.6];
        var outcome = responses.Select((each, k) => sizes[k] * each * shocks.Row(k).ToArray().ToVector()).Aggregate((a, b) => a + b);
        var data = Series(Count, Start, t => t is 0 or 17 or 18 or 79 ? double.NaN : outcome[t] + (2 * shocks[4, t]))
            .With("x", (_, t) => shocks[4, t]);

        var analysis = new Analysis(new StateSpace { Season = Season, Trend = true }) { Inference = InferenceMethod.Normal };
        var result = analysis.Run(data.Build(), Work.Serial);

        double[] variances = [.. result.Details!.Fit.Tuning.Take(4).Select(tuning => tuning.Value)];
        var covariance = responses.Select((each, k) => variances[k] * each * each.Transpose()).Aggregate((a, b) => a + b).ToMatrix();
        var design = TestPanels.Table(Count, Season + 2, (t, j) => j < Season ? (t % Season == j ? 1 : 0) : j == Season ? t : shocks[4, t]);
        int[] seen = Indices.Where(Start, t => !double.IsNaN(data.Outcomes[0, t]));
        int[] later = Indices.Range(Count)[Start..];
        var inverse = covariance.Take(seen, seen).ToMathNet().Inverse();
        var x = design.TakeRows(seen).ToMathNet();
        var gain = covariance.Take(later, seen).ToMathNet() * inverse;
        var rest = design.TakeRows(later).ToMathNet() - (gain * x);
        var ofSlopes = (x.Transpose() * inverse * x).Inverse();
        var predictor = gain + (rest * ofSlopes * x.Transpose() * inverse);
        var ofErrors = covariance.Take(later, later).ToMathNet() - (gain * covariance.Take(seen, later).ToMathNet())
            + (rest * ofSlopes * rest.Transpose());

        Assert.All(variances, variance => Assert.True(variance > 0));
        Dense.AssertClose(
            (predictor * UnitByUnit.At(data.Outcomes.Row(0), seen).ToVector()).ToArray(),
            [.. result.Effects.Select(effect => effect.Standard)],
            1e-6);
        Assert.Equal(Math.Sqrt(ofErrors.RowSums().Sum()) / later.Length, result.Tests[0].StandardError, 1e-6);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    public void The_default_interval_covers_whether_or_not_the_level_drifts(double drift)
    {
        var analysis = new Analysis(new StateSpace()) { Inference = InferenceMethod.Bootstrap(99) };

        int covered = Enumerable.Range(0, 150).Count(seed =>
        {
            var shocks = Dense.Normal(2, 70, seed);
            double level = 0;
            var data = Series(70, 60, t => (level += drift * shocks[0, t]) + shocks[1, t]);
            return analysis.Run(data.Build(), Work.Serial).Tests[0] is { Lower: <= 0, Upper: >= 0 };
        });

        Assert.InRange(covered, 133, 149);
    }

    [Fact]
    public void A_place_in_the_season_that_was_never_seen_is_refused()
    {
        var noise = Dense.Normal(1, 40);
        var data = Series(40, 32, t => t < 32 && t % 4 == 1 ? double.NaN : noise[0, t]);

        var refusal = Assert.Throws<EstimationException>(() => new StateSpace { Season = 4 }.On(data));

        Assert.Equal("PUPL3251", refusal.Reason.Code);
    }

    [Fact]
    public void The_conformal_test_is_refused()
    {
        var noise = Dense.Normal(1, 40);
        var analysis = new Analysis(new StateSpace()) { Inference = InferenceMethod.Conformal };

        var refusal = Assert.Throws<EstimationException>(() => analysis.Run(Series(40, 32, t => noise[0, t]).Build()));

        Assert.Equal("PUPL3252", refusal.Reason.Code);
    }

    [Fact]
    public void The_lasso_treats_the_covariates_of_a_series_as_it_would_controls()
    {
        var panel = TestPanels.Factor(61, 40, [30]);
        var series = Enumerable.Range(1, 60).Aggregate(
            panel.Only(unit => unit == "u0"), (data, j) => data.With($"x{j}", (_, t) => panel.Outcomes[j, t]));

        Dense.AssertClose(new Lasso().On(panel).Paths.Data, new Lasso().On(series).Paths.Data, 1e-9);
    }

    /// <summary>How each period answers each period's irregular, level, slope and seasonal shock.</summary>
    private static Matrix<double>[] Responses(int season, int count)
    {
        Func<int, double>[] byLag =
        [
            lag => lag == 0 ? 1 : 0,
            _ => 1,
            lag => lag,
            lag => lag % season == 0 ? 1 : lag % season == 1 ? -1 : 0,
        ];
        return Array.ConvertAll(byLag, each => Matrix<double>.Build.Dense(count, count, (t, s) => t < s ? 0 : each(t - s)));
    }

    private static PanelData Series(int count, int start, Func<int, double> outcome) => new(
        ["series"], [.. Enumerable.Range(1, count).Select(t => $"{t}")], TestPanels.Table(1, count, (_, t) => outcome(t)), [start], []);

    private static PanelData DataOf(string id, string[] covariates)
    {
        if (id.EndsWith("three-variances", StringComparison.Ordinal))
        {
            return TestPanels.Read(Repository.ClassicPanel("geolift_test.csv"), "location", "date", "Y", null)
                .Only(unit => unit is "indianapolis" or "miami")
                .Treat("indianapolis", "2021-04-01");
        }

        return id.StartsWith("ssm-daily", StringComparison.Ordinal)
            ? TestPanels.Read(Repository.ClassicPanel("geolift_series.csv"), null, "date", "y", null, covariates)
                .Treat("series", "2021-04-01")
            : TestPanels.Read(Repository.ClassicPanel("causalimpact_example.csv"), null, "t", "y", null, covariates)
                .Treat("series", "71");
    }
}
