using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Tests.Solvers;

namespace Pupl.Estimation.Tests.Models;

public sealed class TropTests
{
    /// <summary>The authors' package, whose conic solver gives five digits.</summary>
    [ClassicTheory]
    [InlineData(0, 0, null, -27.34911126500462)]
    [InlineData(0.05, 0.3, null, -22.73102681368567)]
    [InlineData(0, 0, 100.0, -20.3272857061655)]
    [InlineData(0.05, 0.3, 10.0, -22.848099843461313)]
    [InlineData(0.02, 0.1, 30.0, -23.62008621065003)]
    public void Proposition_99_matches_the_authors(double unit, double time, double? lambda, double expected)
    {
        var model = new Trop { UnitLambda = unit, TimeLambda = time, Lambda = lambda, LowRank = lambda is not null };

        Assert.Equal(1, MeanEffect(model, TestPanels.Classic("prop99")) / expected, 1e-4);
    }

    [Fact]
    public void It_is_the_limit_of_plain_proximal_gradient_steps()
    {
        const double Lambda = 1.5;
        var data = TestPanels.Factor(8, 10, [7, 7]);
        var y = data.Outcomes.ToMathNet();
        double Distance(int i) => Math.Sqrt(Enumerable.Range(0, 7).Average(t => Math.Pow(y[i, t] - ((y[0, t] + y[1, t]) / 2), 2)));
        var weights = y.MapIndexed((i, t, _) => i < 2 && t >= 7 ? 0 : Math.Exp((-0.2 * Distance(i)) - (0.1 * Math.Abs(t - 8.5))));
        static Matrix<double> Centring(int size) =>
            Matrix<double>.Build.DenseIdentity(size) - Matrix<double>.Build.Dense(size, size, 1.0 / size);
        var fitted = y * 0;
        for (int step = 0; step < 2000; step++)
        {
            var moved = fitted + weights.PointwiseMultiply(y - fitted);
            var centred = Centring(8) * moved * Centring(10);
            var svd = centred.Svd();
            fitted = moved - centred + (svd.U * svd.W.Map(value => Math.Max(0, value - (Lambda / 2))) * svd.VT);
        }

        double expected = (y - fitted).SubMatrix(0, 2, 7, 3).Enumerate().Average();
        Assert.Equal(expected, MeanEffect(new Trop { UnitLambda = 0.2, TimeLambda = 0.1, Lambda = Lambda }, data), 1e-6);
    }

    [Fact]
    public void Tuning_keeps_a_low_rank_part_for_factors_and_recent_periods_for_random_walks()
    {
        var factors = TestPanels.Factor(30, 30, [25], noise: 0.1);
        var steps = Dense.Normal(30, 30, 9);
        var walks = factors.Map((i, t, _) => Enumerable.Range(0, t + 1).Sum(s => steps[i, s]));

        Assert.True(((Trop)new Trop().On(factors).Resolved).LowRank);
        Assert.InRange(((Trop)new Trop().On(walks).Resolved).TimeLambda!.Value, 0.2, 1);
    }

    [Fact]
    public void A_large_panels_refits_stop_within_a_hundredth_of_the_noise()
    {
        var data = TestPanels.Factor(1010, 20, [.. Enumerable.Repeat(15, 50)], noise: 1);
        var fit = new Trop { UnitLambda = 0.2, TimeLambda = 0.1, Lambda = 5 }.On(data);

        var refit = fit.Resolved.On(data);

        Assert.InRange(fit.Paths.Data.Zip(refit.Paths.Data, (full, rough) => Math.Abs(full - rough)).Max(), 1e-12, 0.01);
    }

    private static double MeanEffect(Trop model, PanelData data) =>
        new Imputation(data.Build(), model.On(data), Correction.None, 1, Work.Serial).Effects.Data.Where(double.IsFinite).Average();
}
