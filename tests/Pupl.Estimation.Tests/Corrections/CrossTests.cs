using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Tests.Corrections;

public sealed class CrossTests
{
    [Theory]
    [InlineData(10, 0.3)]
    [InlineData(50, 2)]
    public void Ridge_solves_its_normal_equations(int units, double lambda)
    {
        var panel = Series.Persistent(units, 35, [30], 0.5).Build();

        var imputation = (Series.Pca with { Correction = new(null, CrossTerm.Ridge(lambda)) })
            .Procedure.Impute(panel, Work.Serial);

        var all = imputation.Fit.Controls.Value.Residuals;
        var x = Matrix<double>.Build.Dense(30, all.Rows, (t, j) => all[j, t]);
        var gram = x.TransposeThisAndMultiply(x);
        var theta = (gram + (lambda * Matrix<double>.Build.DenseOfDiagonalVector(gram.Diagonal())))
            .Solve(x.TransposeThisAndMultiply(Vector<double>.Build.Dense(30, t => imputation.Residuals[0, t])));
        Assert.Equal(Enumerable.Range(0, all.Rows).Sum(j => theta[j] * all[j, 33]), imputation.CorrectionAt(0, 33), 1e-9);
    }

    [Fact]
    public void The_lasso_on_stored_lag_products_equals_that_on_filtered_series_with_a_gap()
    {
        var panel = Series.Persistent(15, 45, [40], 0.6).Map((unit, t, y) => unit == 0 && t == 17 ? double.NaN : y).Build();

        var imputation =
            (Series.Pca with { Correction = new(SerialTerm.Iterated(2), CrossTerm.Lasso(0.05)) })
                .Procedure.Impute(panel, Work.Serial);

        double[] e = imputation.Residuals.Row(0).ToArray(), phi = Autoregression.Fit(e, 2).Coefficients;
        int[] rows = [.. Enumerable.Range(2, 38).Where(t => t is < 17 or > 19)];
        double Filter(ReadOnlySpan<double> series, int t) => series[t] - (phi[0] * series[t - 1]) - (phi[1] * series[t - 2]);
        var controls = imputation.Fit.Controls.Value.Residuals;
        var design =
            new DenseLassoDesign(TestPanels.Table(controls.Rows, rows.Length, (j, i) => Filter(controls.Row(j), rows[i])));
        double[] expected = LassoPath.Solve(design, design.ProductsWith([.. rows.Select(t => Filter(e, t))]), 0.05).Coefficients;
        Assert.True(expected.Count(value => value != 0) > 2);
        var cross = imputation.Forecasts[0]!.Cross!;
        Assert.Equal(Enumerable.Range(0, expected.Length).Where(j => expected[j] != 0), cross.Used);
        Assert.Equal(expected.Where(value => value != 0), cross.Coefficients, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(-1)]
    public void The_lasso_finds_a_partner_at_its_lead_or_lag(int lag)
    {
        var result =
            (Series.Did with { Correction = new(null, CrossTerm.Lasso() with { Leads = 1, Lags = 1 }) }).Run(Partnered(lag));

        var strongest = result.Details!.Correction.Units[0].Cross[0];
        Assert.Equal(("u5", lag), (strongest.Control, strongest.Lag));
        Assert.InRange(strongest.Value, 1.6, 2.2);
        Assert.True(result.Warns(CorrectionCode.MissingControlResiduals));
    }

    [Fact]
    public void Least_squares_on_more_controls_than_periods_is_refused()
    {
        var analysis = Series.Pca with { Correction = new(null, CrossTerm.Ols()) };

        var refusal = Assert.Throws<EstimationException>(() => analysis.Run(TestPanels.Cigarettes().Build()));

        Assert.Equal("PUPL3311", refusal.Reason.Code);
    }

    [Fact]
    public void A_unit_that_is_no_control_is_refused()
    {
        var analysis = Series.Pca with { Correction = new(null, CrossTerm.Ols("California")) };

        Assert.Equal(
            "PUPL3307", Assert.Throws<EstimationException>(() => analysis.Run(TestPanels.Cigarettes().Build())).Reason.Code);
    }

    [Fact]
    public void Rounding_left_by_perfectly_fitted_controls_is_not_regressed_on()
    {
        var panel = TestPanels.Factor(8, 30, [25], noise: 0, periodEffects: false)
            .Map((unit, t, y) => unit == 0 ? y + Math.Sin(t) : y).Build();

        var result = (Series.Pca with { Correction = new(null, CrossTerm.Lasso(0.001)) }).Run(panel);

        Assert.True(result.Warns(CorrectionCode.ControlsFitPerfectly));
        Assert.All(result.Effects, effect => Assert.Equal(0, effect.Correction));
    }

    [Fact]
    public void Auto_chooses_what_the_residuals_hold()
    {
        string Chosen(Panel panel, Analysis analysis) =>
            (analysis with { Correction = Correction.Auto }).Run(panel).Details!.Correction.Applied;

        Assert.Equal("none", Chosen(Series.Persistent(20, 105, [100], 0).Build(), Series.Pca));
        Assert.Equal("iterated ar(1)", Chosen(Series.Persistent(20, 105, [100], 0.85).Build(), Series.Pca));
        Assert.Equal("cross lasso", Chosen(Partnered(0), Series.Did));
    }

    private static Panel Partnered(int lag)
    {
        var data = TestPanels.Factor(30, 125, [120], factors: 0, periodEffects: false);
        return data.Map((unit, t, y) => unit == 0 ? y + (2 * data.Outcomes[5, Math.Clamp(t - lag, 0, 124)]) : y).Build();
    }
}
