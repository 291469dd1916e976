using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Tests.Solvers;

/// <summary>The quick routes for large problems, against the plain ones that small problems take.</summary>
public sealed class ShortcutTests
{
    [Theory]
    [InlineData(new int[0])]
    [InlineData(new[] { 0, 1, 40, 41, 43, 199 })]
    public void All_direct_regressions_at_once_are_those_of_each_step(int[] gaps)
    {
        double[] series = Dense.Normal(1, 203, 4).Data;
        Array.ForEach(gaps, t => series[t] = double.NaN);

        var all = LagProducts.Regressions(series, 21);

        Assert.All(all, (fit, k) =>
        {
            var plain = LagRegression.Of(series, 1, k + 1);
            Assert.Equal(plain.Rows, fit.Rows);
            Dense.AssertClose([plain.Coefficients[0], plain.Variance], [fit.Coefficients[0], fit.Variance], 1e-12);
        });
    }

    [Theory]
    [InlineData(GlsMethod.PraisWinsten)]
    [InlineData(GlsMethod.CochraneOrcutt)]
    public void Many_regressors_with_gaps_get_the_estimate_of_a_new_factorisation_for_each_rho(GlsMethod method)
    {
        var regressors = Dense.Normal(35, 130, 1);
        int[] periods = Indices.Where(130, t => t is not (7 or 9 or 50 or 51));
        double[] outcome = Dense.Normal(1, 130, 2).Data;
        for (int t = 1; t < outcome.Length; t++)
        {
            outcome[t] += (0.6 * outcome[t - 1]) + regressors[3, t];
        }

        SerialEstimate Estimate(WhitenedBasis? shortcut) =>
            new SerialRegression(_ => regressors, 35, [periods], method) { Shortcut = shortcut }
                .Estimate(UnitByUnit.At(outcome, periods));

        var basis = WhitenedBasis.For(regressors, periods, null);
        var (plain, quick) = (Estimate(null), Estimate(basis));

        Assert.NotNull(basis?.Regress(UnitByUnit.At(outcome, periods), plain.Rho, method == GlsMethod.PraisWinsten));
        Dense.AssertClose([plain.Rho, .. plain.Intercepts, .. plain.Slopes], [quick.Rho, .. quick.Intercepts, .. quick.Slopes], 1e-9);
    }
}
