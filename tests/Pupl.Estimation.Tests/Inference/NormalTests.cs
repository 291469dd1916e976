using MathNet.Numerics.Distributions;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Tests.Corrections;

namespace Pupl.Estimation.Tests.Inference;

/// <summary>Against the covariance of autoregressive forecast errors, written out in full.</summary>
public sealed class NormalTests
{
    [Fact]
    public void Sums_windows_and_the_joint_test_use_the_covariance_over_horizons()
    {
        Test[] tests = [new(Hypothesis.C) { Sum = true, FirstPeriod = 41, LastPeriod = 43, Null = 2 }, new(Hypothesis.B)];

        var result =
            (Series.Pca with { Correction = Series.Serial, Tests = tests }).Run(Series.Persistent(12, 45, [40], 0.7).Build());

        double[] e = Series.Residuals(result), v = Innovations(e),
            effects = [.. result.Effects.Select(effect => effect.Estimate)];
        double rho = Series.Slope(e, 1), variance = v.Average(value => value * value);
        double se =
            Math.Sqrt((from a in (int[])[2, 3, 4] from b in (int[])[2, 3, 4] select variance * Overlap(rho, a, rho, b)).Sum());
        double sum = effects[1..4].Sum();
        Assert.Equal(sum, result.Tests[0].Estimate, 1e-12);
        Assert.Equal(sum + (Normal.InvCDF(0, 1, 0.975) * se), result.Tests[0].Upper, 1e-9);
        Assert.Equal(2 * Normal.CDF(0, 1, -Math.Abs(sum - 2) / se), result.Tests[0].P, 1e-9);
        double wald = effects.Select((effect, k) => Math.Pow(effect - (k > 0 ? rho * effects[k - 1] : 0), 2)).Sum() / variance;
        Assert.Equal(wald, result.Tests[1].Statistic, 1e-9);
        Assert.Equal(1 - ChiSquared.CDF(5, wald), result.Tests[1].P, 1e-9);
    }

    [Fact]
    public void Without_a_correction_a_mean_still_allows_for_persistence()
    {
        var result = Series.Pca.Run(Series.Persistent(12, 104, [100], 0.6).Build());

        double[] e = Series.Residuals(result);
        double rho = Series.Slope(e, 1), correlations =
            (from a in Enumerable.Range(0, 4) from b in Enumerable.Range(0, 4) select Math.Pow(rho, Math.Abs(a - b))).Sum();
        Assert.Equal(Math.Sqrt(e.Average(value => value * value) * correlations) / 4, result.Tests[0].StandardError, 1e-9);
    }

    [Fact]
    public void Means_over_treated_units_use_their_covariance()
    {
        double[] shared = Series.Autoregressive(43, 9);
        var data = Series.Persistent(12, 43, [40, 40], 0.5).Map((unit, t, y) => unit < 2 ? y + (2 * shared[t]) : y);

        var result =
            (Series.Pca with { Correction = Series.Serial, Tests = [new(Hypothesis.E), new(Hypothesis.D)] }).Run(data.Build());

        double[][] e = [Series.Residuals(result, 0), Series.Residuals(result, 1)];
        double Covariance(int i, int a, int j, int b) =>
            Innovations(e[i]).Zip(Innovations(e[j]), (x, y) => x * y)
                .Average() * Overlap(Series.Slope(e[i], 1), a, Series.Slope(e[j], 1), b);
        double Error(params int[] horizons) => Math.Sqrt(
            (from i in (int[])[0, 1] from j in (int[])[0, 1] from a in horizons from b in horizons select Covariance(i, a, j, b))
                .Sum()) / (2 * horizons.Length);
        Assert.Equal(Error(1, 2, 3), result.Tests[0].StandardError, 1e-9);
        Assert.Equal(Error(2), result.Tests.Single(test => test.Horizon == 2).StandardError, 1e-9);
    }

    [Fact]
    public void Horizons_count_from_each_units_own_adoption()
    {
        var result = (Series.Pca with { Tests = [new(Hypothesis.D), new(Hypothesis.E)] })
            .Run(Series.Persistent(12, 30, [24, 28], 0.3).Build());

        Assert.Equal([2, 2, 1, 1, 1, 1, 8], result.Tests.Select(test => test.Cells));
        Assert.Equal(result.Effects.Where(effect => effect.Horizon == 2)
            .Average(effect => effect.Estimate), result.Tests[1].Estimate, 1e-12);
        Assert.Equal(result.Effects.Average(effect => effect.Estimate), result.Tests[^1].Estimate, 1e-12);
        Assert.Equal(result.Tests.Take(6).Sum(test => test.Estimate), result.Details!.Cumulative[^1].Estimate, 1e-12);
    }

    [Fact]
    public void A_window_with_no_treated_cell_is_refused()
    {
        var analysis = Series.Pca with { Tests = [new(Hypothesis.C) { FirstPeriod = 3, LastPeriod = 5 }] };

        Assert.Equal(
            "PUPL3402", Assert.Throws<EstimationException>(() => analysis.Run(TestPanels.Cigarettes().Build())).Reason.Code);
    }

    private static double[] Innovations(double[] e) => [.. e.Skip(1).Select((value, t) => value - (Series.Slope(e, 1) * e[t]))];

    private static double Overlap(double first, int a, double second, int b) =>
        Enumerable.Range(1, Math.Min(a, b)).Sum(shock => Math.Pow(first, a - shock) * Math.Pow(second, b - shock));
}
