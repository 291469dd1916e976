using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;

namespace Pupl.Estimation.Tests.Models;

/// <summary>Fits that solve their problem exactly, and must still not pass in silence.</summary>
public class DoubtfulFitTests
{
    private static readonly PanelData Plain = TestPanels.Factor(9, 20, [15, 17]);

    [Fact]
    public void A_unit_below_every_control_is_named_unless_its_level_is_free()
    {
        // Utah sells fewer cigarettes than any other state in every year, so no weighted mean of them can reach it.
        var data = TestPanels.Cigarettes().Treat("Utah", "1989");
        var warning = Assert.Single(new SyntheticControl().On(data).Warnings);
        Assert.Equal("PUPL3212", warning.Code);
        Assert.Contains("for Utah (mean gap -", warning.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("California", warning.Message, StringComparison.Ordinal);
        Assert.Contains("PUPL3212", new AugmentedSyntheticControl { Lambda = 1e12 }.On(data).Codes());
        Assert.Empty(new SyntheticControl { Intercept = true }.On(data).Warnings);
        Assert.Empty(new AugmentedSyntheticControl { Lambda = 10_000 }.On(data).Warnings);
    }

    [Theory]
    [InlineData(1.9, true)]
    [InlineData(2.1, false)]
    public void A_ridge_that_spends_over_half_of_the_periods_is_named(double lambda, bool named)
    {
        // Two donors stand at 1 and -1 in each period, so X'X is twice the identity and the share is 2 / (2 + lambda).
        var data = TestPanels.Factor(9, 6, [4]).Map((i, t, y) => i == 0 ? y : (i - 1) / 2 == t ? (2 * (i % 2)) - 1 : 0);
        Assert.Equal(named, new AugmentedSyntheticControl { Lambda = lambda }.On(data).Codes().Contains("PUPL3214"));
    }

    [Fact]
    public void Predictors_that_lead_to_a_path_far_worse_than_did_are_named()
    {
        // The only donor that matches the predictor swings about the unit, so the mean gap is zero.
        var data = TestPanels.Factor(12, 20, [16], factors: 0, noise: 0)
            .Map((i, t, _) => (0.1 * Math.Sin((i + 1) * t)) + (i == 1 ? (t % 2 == 0 ? 5 : -5) : 0))
            .With("size", (i, _) => i);
        Assert.Equal(["PUPL3212"], new SyntheticControl().On(data).Codes());
    }

    [Fact]
    public void A_predictor_is_named_where_one_unit_lacks_periods_but_not_where_all_do()
    {
        var data = Plain.With("beer", (i, t) => t < 5 || (i, t) == (4, 6) || t > 17 ? double.NaN : Math.Sin(i) + t);
        var warning = Assert.Single(new AugmentedSyntheticControl { Lambda = 1 }.On(data).Warnings, w => w.Code == "PUPL3213");
        Assert.Contains("missing for u4 (7),", warning.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Collinear_covariates_put_the_imputation_in_doubt_only_where_they_part_ways()
    {
        Model[] models =
        [
            new Pca { Factors = 1 }, new DifferenceInDifferences(), new DifferenceInDifferences { OnUntreated = true },
            new InteractiveFixedEffects { Factors = 1 }, new MatrixCompletion { Lambda = 0.05 },
            new SyntheticDifferenceInDifferences(),
        ];
        static double Price(int i, int t) => Math.Sin((i + 1) * t);
        var priced = Plain.With("price", Price);
        Assert.All(models, model =>
        {
            Assert.DoesNotContain("PUPL3014", model.On(priced.With("size", (i, _) => 1e6 + i)).Codes());
            Assert.DoesNotContain("PUPL3014", model.On(priced.With("cents", (i, t) => i + (100 * Price(i, t)))).Codes());
            var parted = model.On(priced.With("gross", (i, t) => Price(i, t) + (i == 1 && t == 19 ? 1 : 0)));
            string message = Assert.Single(parted.Warnings, warning => warning.Code == "PUPL3014").Message;
            Assert.Contains("for u1,", message, StringComparison.Ordinal);
        });
    }

    [Theory]
    [InlineData(13, false)]
    [InlineData(15, true)]
    public void A_factor_that_is_mostly_the_treated_units_own_is_named(double loading, bool named)
    {
        // The controls' loadings are 1 and -1, so the variance of the imputation is loading^2 / 2 times that of their errors.
        var data = TestPanels.Factor(3, 16, [12]).Map((i, t, _) => (i == 0 ? loading : (2 * i) - 3) * Math.Sin(t));
        var fit = new InteractiveFixedEffects { Factors = 1, OnUntreated = true }.On(data);
        Assert.Equal(named ? ["PUPL3112"] : [], fit.Codes());
    }

    [Theory]
    [InlineData(7, true)]
    [InlineData(8, true)]
    [InlineData(9, false)]
    public void Without_its_first_period_gls_needs_one_to_spare(int periods, bool open)
    {
        // Six controls and a constant.
        var fit = new Gls { OnControls = true, Method = GlsMethod.CochraneOrcutt }.On(TestPanels.Factor(7, 12, [periods]));
        Assert.Equal(open, fit.Codes().Contains("PUPL3201"));
    }

    [Fact]
    public void Mc_at_the_penalty_that_just_removes_its_last_component_has_the_interval_of_did()
    {
        // With these seeds, rounding keeps the component at a singular value of zero.
        foreach (int seed in (int[])[20, 47, 92, 107])
        {
            var data = TestPanels.Factor(9, 20, [15], factors: 0, seed: seed);
            double lambda = new MatrixCompletion().On(data).Describe().Tuning[0].Candidates[0].Value;
            double Upper(Model model) =>
                new Analysis(model) { Inference = InferenceMethod.Bootstrap(39) }.Run(data.Build()).Tests[0].Upper;
            Assert.Equal(
                Upper(new DifferenceInDifferences { OnUntreated = true }), Upper(new MatrixCompletion { Lambda = lambda }), 1e-6);
        }
    }

    [Fact]
    public void Residuals_that_follow_their_autoregression_exactly_get_a_correction_but_no_interval()
    {
        // Alternating residuals have a mean of zero and an autocorrelation of -1.
        var data =
            TestPanels.Factor(4, 15, [12], factors: 0, noise: 0).Map((i, t, y) => i > 0 ? y : y + (t % 2) + (t >= 12 ? 3 : 0));
        Assert.All([InferenceMethod.Normal, InferenceMethod.Bootstrap(39)], inference =>
        {
            var result = new Analysis(new DifferenceInDifferences())
            {
                Correction = new Correction(SerialTerm.Iterated(1), null),
                Inference = inference,
            }.Run(data.Build());
            Assert.All(result.Effects, effect => Assert.Equal(3, effect.Estimate, 1e-9));
            Assert.All(result.Effects, effect => Assert.Equal(double.NaN, effect.Upper));
            Assert.Equal(double.NaN, result.Tests[0].P);
            Assert.Contains(result.Warnings, warning => warning.Code == "PUPL3312");
        });
    }
}
