using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;
using Pupl.Testing;

namespace Pupl.Estimation.Tests.Events;

public class EventStudyTests
{
    private static readonly Analysis Did = new(new DifferenceInDifferences { OnUntreated = true });
    private static readonly Correction Serial = new(SerialTerm.Iterated(1), null);
    private static readonly EventDesign Staggered = new(30, 16), Switching = new(30, 20, 0.7) { Switches = true };

    public static TheoryData<Analysis> Switchers => new(
        Did with { Correction = Serial },
        Did with { Correction = Correction.Auto },
        new(new InteractiveFixedEffects { OnUntreated = true }),
        new(new MatrixCompletion()));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Weighted_effects_are_those_of_a_regression_on_dummies(bool switches)
    {
        var plain = (Staggered with { Switches = switches }).Draw(1);
        double Weight(int unit, int t) => (unit + t) % 11 == 0 ? 0 : 1 + (unit * (t + 2) % 7);
        var panel = plain.WithWeights(plain.Units.Index().ToDictionary(
            unit => unit.Item, unit => Enumerable.Range(0, 12).Select(t => Weight(unit.Index, t)).ToArray()));
        var cells = (from unit in Enumerable.Range(0, 30) from t in Enumerable.Range(0, 12) select (unit, t))
            .ToLookup(cell => panel.Timing.IsTreated(cell.unit, cell.t));
        static Vector<double> Dummies((int Unit, int T) cell) =>
            Vector<double>.Build.Dense(41, j => j == cell.Unit || (cell.T > 0 && j == 29 + cell.T) ? 1 : 0);
        double Root((int Unit, int T) cell) => Math.Sqrt(Weight(cell.Unit, cell.T));
        var effects = Matrix<double>.Build.DenseOfRowVectors(cells[false].Select(cell => Root(cell) * Dummies(cell))).QR()
            .Solve(Vector<double>.Build.DenseOfEnumerable(
                cells[false].Select(cell => Root(cell) * panel.Outcomes[cell.unit, cell.t])));
        double expected =
            cells[true].Sum(cell => Weight(cell.unit, cell.t) * (panel.Outcomes[cell.unit, cell.t] - (Dummies(cell) * effects)))
            / cells[true].Sum(cell => Weight(cell.unit, cell.t));

        Assert.Equal(expected, Did.Run(panel).Tests[0].Estimate, 1e-9);
    }

    [Fact]
    public void Equal_weights_change_no_estimate_and_no_standard_error()
    {
        var panel = Staggered.Draw(2);
        var analysis = Did with { Inference = InferenceMethod.Clustered() };

        var weighted = analysis.Run(panel.WithWeights(panel.Units.ToDictionary(unit => unit, _ => new[] { 7.0 }))).Tests[0];

        Assert.Equal(analysis.Run(panel).Tests[0].Estimate, weighted.Estimate, 1e-10);
        Assert.Equal(analysis.Run(panel).Tests[0].StandardError, weighted.StandardError, 1e-10);
    }

    [Theory]
    [InlineData(0.7)]
    [InlineData(0.9, -0.4)]
    [InlineData(0.3, 0.2, 0.25)]
    public void Interpolation_is_the_conditional_mean(params double[] coefficients)
    {
        const double Gap = double.NaN;
        double[] series = [Gap, Gap, 1, -2, Gap, 0.5, Gap, Gap, 3, 1, -1, 2, Gap];
        double[] responses = new Autoregression(coefficients, 1, 0).ImpulseResponses(2000);
        double Covariance(int s, int t) => responses.Skip(Math.Abs(s - t)).Zip(responses, (a, b) => a * b).Sum();
        int[] known = [.. Enumerable.Range(0, series.Length).Where(t => !double.IsNaN(series[t]))];
        var solved = Matrix<double>.Build.Dense(known.Length, known.Length, (i, j) => Covariance(known[i], known[j]))
            .Solve(Vector<double>.Build.Dense(known.Length, i => series[known[i]]));

        Assert.All(Interpolation.Of(coefficients, series), (value, t) =>
            Assert.Equal(known.Select((s, i) => Covariance(s, t) * solved[i]).Sum(), value, 1e-9));
    }

    [Theory]
    [MemberData(nameof(Switchers), DisableDiscoveryEnumeration = true)]
    internal void No_treated_outcome_reaches_an_imputation_or_a_check(Analysis analysis)
    {
        analysis = analysis with { Checks = [new PretrendsCheck(2), new EventPlaceboCheck(2, IsAfter: true)] };
        var (panel, raised) = (Switching.Draw(3), Switching.Draw(3));
        foreach (int unit in raised.Treated)
        {
            Array.ForEach(raised.Timing.TreatedPeriods(unit), t => raised.Outcomes[unit, t] += 100 + (unit * t));
        }

        var (before, after) = (analysis.Run(panel, Work.Serial), analysis.Run(raised, Work.Serial));

        Assert.Equal(before.Effects.Select(cell => cell.Counterfactual), after.Effects.Select(cell => cell.Counterfactual));
        Assert.Equal(before.Details!.Checks.One<Pretrends>()!.Leads, after.Details!.Checks.One<Pretrends>()!.Leads);
        Assert.Equal(before.Details.Checks.One<PlaceboAfter>()!.Errors.Mean,
            after.Details.Checks.One<PlaceboAfter>()!.Errors.Mean);
    }

    [Fact]
    public void Under_switching_the_correction_lowers_the_error_and_auto_takes_it()
    {
        var result = (Did with { Correction = Correction.Auto }).Run(
            (Switching with { Units = 120, Treated = 100, Periods = 20 }).Draw(4));

        Assert.Equal("iterated ar(1)", result.Details!.Correction.Applied);
        double ratio = result.Effects.Sum(cell => Math.Pow(cell.Estimate, 2))
            / result.Effects.Sum(cell => Math.Pow(cell.Observed - cell.Standard, 2));
        Assert.InRange(ratio, 0.5, 0.85);
    }

    [Fact]
    public void What_needs_treatment_to_stay_on_is_refused()
    {
        Analysis[] refused =
        [
            new(new SyntheticControl()), new(new DifferenceInDifferences()),
            Did with { Correction = Correction.Blup }, Did with { Inference = InferenceMethod.Bootstrap() },
        ];

        Assert.All(refused, analysis =>
            Assert.Equal("PUPL3050", Assert.Throws<EstimationException>(() => analysis.Run(Switching.Draw(5))).Reason.Code));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_trend_before_treatment_is_found_and_lies_within_the_bound(bool corrected)
    {
        const double Trend = 0.25;
        var analysis = Did with { Correction = corrected ? Serial : Correction.None, Checks = [new PretrendsCheck(2)] };

        var found = analysis.Run(new EventDesign(300, 100, Cohorts: 1) { Trend = Trend }.Draw(6), Work.Serial)
            .Details!.Checks.One<Pretrends>()!;

        // The last lead is in the sixth period, and its reference is the mean of the first four.
        const double Truth = Trend * (5 - 1.5);
        Assert.Equal(!corrected, found.IsRegression);
        Assert.Equal([-1, 0], found.Leads.Select(lead => lead.Horizon));
        Assert.InRange(found.P, 0, 0.01);
        Assert.InRange(Truth, found.Leads[1].Lower, found.Leads[1].Upper);
        Assert.InRange(found.Bound, found.Leads[1].Estimate, found.Leads[1].Upper);
    }

    [Theory]
    [InlineData("clustered")]
    [InlineData("adjusted")]
    [InlineData("bootstrap")]
    [InlineData("normal")]
    [InlineData("placebo")]
    public void Each_method_finds_a_difference_between_two_subgroups(string name)
    {
        var method = name switch
        {
            "bootstrap" => InferenceMethod.Bootstrap(199),
            "normal" => InferenceMethod.Normal,
            "placebo" => InferenceMethod.Placebo,
            _ => InferenceMethod.Clustered(adjust: name == "adjusted"),
        };
        var panel = new EventDesign(60, 16, Periods: 40, Cohorts: 1).Draw(7);
        foreach (int unit in panel.Treated.Where(unit => panel.Groupings["half"].Codes[unit][0] == 1))
        {
            Array.ForEach(panel.Timing.TreatedPeriods(unit), t => panel.Outcomes[unit, t] += 2);
        }

        var result = new Analysis(new DifferenceInDifferences())
        {
            Inference = method,
            Tests =
            [new(Hypothesis.E) { By = "half" }]
        }.Run(panel);

        // Two means of 8 units, each of 20 periods less 20.
        double truth = Math.Sqrt(2 * (2.0 / 20) / 8);
        var equal = Assert.Single(result.Equalities);
        Assert.Equal(result.Tests[1].Estimate - result.Tests[0].Estimate, equal.Difference, 1e-12);
        Assert.InRange(equal.StandardError, 0.6 * truth, 1.6 * truth);
        Assert.InRange(2, equal.Lower, equal.Upper);
        Assert.InRange(equal.P, 0, 0.01);
    }

    [Fact]
    public void The_library_refuses_what_the_language_would()
    {
        var panel = Staggered.Draw(8);
        Test[] tests =
        [
            new(Hypothesis.E) { FirstHorizon = 0 }, new(Hypothesis.E) { Balanced = true },
            new(Hypothesis.E) { By = "region" }, new(Hypothesis.B) { By = "cohort" },
        ];

        Assert.All(tests, test => Assert.Throws<ArgumentException>(() => (Did with { Tests = [test] }).Run(panel)));
        Assert.Contains("u3 in 1", Assert.Throws<ArgumentException>(() => panel.WithWeights(
            panel.Units.ToDictionary(unit => unit, unit => new[] { unit == "u3" ? -1.0 : 1 }))).Message,
                StringComparison.Ordinal);
    }
}
