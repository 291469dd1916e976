using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Tests.Corrections;

namespace Pupl.Estimation.Tests.Inference;

public sealed class BootstrapTests
{
    [Fact]
    public void With_a_long_pre_period_the_interval_nears_the_true_one()
    {
        var analysis = Series.Pca with { Correction = Series.Serial, Inference = InferenceMethod.Bootstrap(1999) };

        var result = analysis.Run(Series.Persistent(40, 803, [800], 0.6).Build());

        // The treated unit's shocks have variance 1, and the panel adds noise of 0.2.
        double truth = Normal.InvCDF(0, 1, 0.975) * Math.Sqrt(1 + 0.36 + 0.04);
        Assert.InRange((result.Effects[1].Upper - result.Effects[1].Estimate) / truth, 0.92, 1.08);
    }

    [Fact]
    public void It_covers_where_the_plug_in_interval_does_not()
    {
        int plugIn = 0, bootstrap = 0;
        for (int seed = 1; seed <= 200; seed++)
        {
            var panel = Series.Persistent(15, 28, [20], 0.6, seed).Build();
            var analysis = Series.Pca with { Correction = Series.Serial, Seed = seed };
            plugIn += analysis.Run(panel, Work.Serial).Tests[0].P > 0.05 ? 1 : 0;
            bootstrap += (analysis with { Inference = InferenceMethod.Bootstrap(99) }).Run(panel, Work.Serial).Tests[0].P > 0.05
                ? 1
                : 0;
        }

        Assert.InRange(plugIn, 90, 160);
        Assert.InRange(bootstrap, 178, 198);
    }

    [Fact]
    public void The_band_holds_every_interval_and_the_seed_alone_moves_it()
    {
        var analysis = Series.Pca with { Correction = Correction.Auto, Inference = InferenceMethod.Bootstrap(99) };
        var panel = Series.Persistent(15, 36, [26, 30], 0.6).Build();

        var result = analysis.Run(panel, Work.Serial);

        Assert.All(result.Effects, effect => Assert.True(effect.BandLower <= effect.Lower && effect.BandUpper >= effect.Upper));
        Assert.Equal(result.Effects, analysis.Run(panel, new Work(5)).Effects);
        Assert.NotEqual(result.Effects[0].Lower, (analysis with { Seed = 2 }).Run(panel).Effects[0].Lower);
    }

    [Fact]
    public void Too_few_draws_for_the_level_give_an_unbounded_interval_and_a_warning()
    {
        var result =
            (Series.Pca with { Inference = InferenceMethod.Bootstrap(19), Level = 0.99 }).Run(TestPanels.Cigarettes().Build());

        Assert.True(result.Warns(InferenceCode.TooFewDraws));
        Assert.Equal(double.PositiveInfinity, result.Tests[0].Upper);
    }

    [Fact]
    public void Shocks_keep_their_correlation_when_one_unit_was_treated_much_earlier()
    {
        double[] common = Series.Autoregressive(3000, 1);
        double[] Unit(int seed, int periods) =>
            [.. Series.Autoregressive(3000, seed).Select((own, t) => t < periods ? own + (2 * common[t]) : double.NaN)];
        var shocks = new Matrix(3, 20_000);

        new ShockSampler([Unit(2, 600), Unit(3, 3000), Unit(4, 600)])
            .Draw(new RandomStream(1, RandomPurpose.Bootstrap, 0), shocks);

        Assert.Equal(0.8, Correlation.Pearson(shocks.Row(0).ToArray(), shocks.Row(1).ToArray()), 0.05);
        Assert.Equal(0.8, Correlation.Pearson(shocks.Row(0).ToArray(), shocks.Row(2).ToArray()), 0.05);
        Assert.Equal(1, shocks.Row(0).ToArray().Variance(), 0.08);
    }

    [Fact]
    public void The_draws_take_up_dependence_that_the_correction_leaves()
    {
        Assert.Equal(2, ErrorDynamics.Choose(Series.Autoregressive(200, 1, 1.3, -0.4), 1).Order);
        Assert.Equal(1, ErrorDynamics.Choose(Series.Autoregressive(200, 1, 0.5), 1).Order);
    }

    [Fact]
    public void Calibration_undoes_a_linear_bias_exactly()
    {
        static Autoregression Seen(ErrorDynamics errors) =>
            new([(0.4 * errors.Coefficients[0]) - 0.1], 0.64 * errors.Scale * errors.Scale, 20);
        var data = Seen(new ErrorDynamics([0.8], 3));
        var calibration = new Calibration(data);
        var first = new ErrorDynamics(data.Coefficients, Math.Sqrt(data.Variance));

        var second = calibration.Move(first, [Seen(first)], isLast: false);
        var last = calibration.Move(second, [Seen(second)], isLast: true);

        Assert.Equal(0.8, last.Coefficients[0], 1e-12);
        Assert.Equal(3, last.Scale, 1e-12);
    }

    [Fact]
    public void Cancellation_stops_the_draws()
    {
        using var cancellation = new CancellationTokenSource();
        var progress = new Progress();
        var work = new Work(2, progress, cancellation.Token);
        new Thread(() =>
        {
            SpinWait.SpinUntil(() => progress.Now.Task == "Bootstrap", TimeSpan.FromMinutes(1));
            cancellation.Cancel();
        }).Start();
        Assert.Throws<OperationCanceledException>(() =>
            (Series.Pca with { Inference = InferenceMethod.Bootstrap(1_000_000) }).Run(TestPanels.Cigarettes().Build(), work));
    }
}
