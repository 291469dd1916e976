using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;

namespace Pupl.Estimation.Tests.Inference;

public sealed class ClusteredTests
{
    private static readonly Analysis Did = new(new DifferenceInDifferences { OnUntreated = true })
    {
        Inference = InferenceMethod.Clustered(),
    };

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_standard_error_of_did_is_that_of_the_dense_formula_with_gaps_and_covariates(int clusterSize)
    {
        var data = TestPanels.Factor(18, 9, [3, 3, 3, 3, 5, 5, 5, 7, 7, 7], covariates: 2)
            .Map((i, t, outcome) => (i, t) is (1, 1) or (4, 6) or (12, 4) or (13, 8) ? double.NaN : outcome);
        int ClusterOf(int unit) => unit % (18 / clusterSize);
        var clusters = data.Units.ToDictionary(unit => unit, unit => $"c{ClusterOf(data.Unit(unit))}");
        Test[] tests = [new(Hypothesis.E), new(Hypothesis.D)];

        var rows = (Did with { Inference = InferenceMethod.Clustered(clusters: clusters), Tests = tests })
            .Run(data.Build()).Tests;

        Assert.Equal(7, rows.Count);
        Assert.All(rows, row => Assert.Equal(DenseError(data, row.Horizon, ClusterOf), row.StandardError, 1e-9));
    }

    [Fact]
    public void With_two_periods_and_equal_arms_the_interval_is_that_of_students_t_test()
    {
        var data = TestPanels.Factor(12, 2, [1, 1, 1, 1, 1, 1]);
        double[] changes = [.. Enumerable.Range(0, 12).Select(unit => data.Outcomes[unit, 1] - data.Outcomes[unit, 0])];
        static double Squares(double[] values) => values.Sum(value => Math.Pow(value - values.Average(), 2));
        double reach = StudentT.InvCDF(0, 1, 10, 0.975) * Math.Sqrt((Squares(changes[..6]) + Squares(changes[6..])) / 10 / 3);

        var result = Did.Run(data.Build());

        Assert.Equal(changes[..6].Average() - changes[6..].Average() + reach, result.Tests[0].Upper, 1e-8);
        Assert.DoesNotContain(result.Warnings, warning => warning.Code == "PUPL3301");
    }

    [Fact]
    public void The_jackknife_gives_the_exact_scores_where_the_model_is_did_by_another_name()
    {
        var panel = TestPanels.Factor(20, 8, [5, 5, 5, 5, 5, 6, 6, 6]).Build();
        double Error(Model model) => (Did with { Model = model }).Run(panel).Tests[0].StandardError;

        Assert.Equal(Error(new DifferenceInDifferences()), Error(new InteractiveFixedEffects { Factors = 0 }), 1e-9);
    }

    [Fact]
    public void One_units_interval_after_one_period_comes_from_the_controls_errors_out_of_sample()
    {
        var data = TestPanels.Factor(9, 2, [1]);
        double[] changes = [.. Enumerable.Range(1, 8).Select(unit => data.Outcomes[unit, 1] - data.Outcomes[unit, 0])];
        double square = changes.Average(own => Math.Pow(own - ((changes.Sum() - own) / 7), 2));

        var result = new Analysis(new DifferenceInDifferences()).Run(data.Build());

        Assert.Equal(InferenceMethod.Clustered(adjust: true), result.Inference);
        Assert.Equal(StudentT.InvCDF(0, 1, 7, 0.975) * Math.Sqrt(square), result.Tests[0].Upper - result.Tests[0].Estimate, 1e-8);
    }

    [Fact]
    public void A_single_treated_cluster_is_refused_and_few_are_warned_of()
    {
        var data = TestPanels.Factor(20, 8, [5, 5, 5, 5]);
        AnalysisResult Run(int size) => (Did with
        {
            Inference = InferenceMethod.Clustered(
                clusters: data.Units.ToDictionary(unit => unit, unit => $"{data.Unit(unit) / size}")),
        }).Run(data.Build());

        Assert.Equal("PUPL3418", Assert.Throws<EstimationException>(() => Run(4)).Reason.Code);
        Assert.Contains(Run(2).Warnings, warning => warning.Code == "PUPL3419");
    }

    [Fact]
    public void A_joint_test_rejects_exactly_when_the_band_excludes_its_null()
    {
        var panel = TestPanels.Factor(30, 12, [6]).Build();
        Test[] tests = [.. Enumerable.Range(-60, 120).Select(step => new Test(Hypothesis.B) { Null = step / 7.0 })];

        var result = (Did with { Tests = tests }).Run(panel);

        var byVerdict = result.Tests.ToLookup(
            row => row.P <= 0.05,
            row => result.Effects.Any(cell => row.Test.Null < cell.BandLower || row.Test.Null > cell.BandUpper));
        Assert.Equal([true], byVerdict[true].Distinct());
        Assert.Equal([false], byVerdict[false].Distinct());
    }

    [Theory]
    [InlineData(1, 10, false, true)]
    [InlineData(1, 9, false, false)]
    [InlineData(1, 10, true, false)]
    [InlineData(5, 12, true, true)]
    [InlineData(6, 30, false, false)]
    public void The_default_is_the_bootstrap_for_few_units_with_a_long_past(int treated, int pre, bool tuned, bool isBootstrap)
    {
        var panel = TestPanels.Factor(20, pre + 2, [.. Enumerable.Repeat(pre, treated)]).Build();

        var choice = InferenceMethod.Auto.Choose(new Pca { Factors = tuned ? null : 2 }, panel, null);

        Assert.Equal(isBootstrap ? InferenceMethod.Bootstrap() : InferenceMethod.Clustered(adjust: true), choice.Method);
    }

    [Fact]
    public void The_bootstrap_of_one_cohort_is_the_same_on_either_sample()
    {
        var panel = TestPanels.Factor(12, 24, [.. Enumerable.Repeat(20, 9)]).Build();
        TestResult Run(bool onUntreated) => new Analysis(new DifferenceInDifferences { OnUntreated = onUntreated })
        {
            Inference = InferenceMethod.Bootstrap(99),
        }.Run(panel).Tests[0];

        Assert.Equal(Run(false).Upper, Run(true).Upper, 1e-6);
    }

    [Fact]
    public void The_bootstrap_of_a_tuned_model_is_never_more_certain_than_the_controls_allow()
    {
        var analysis = new Analysis(new Lasso()) { Correction = new(SerialTerm.Iterated(1), null) };
        var pairs = Enumerable.Range(1, 12).Select(seed => TestPanels.Factor(30, 18, [14], seed: seed).Build()).Select(panel => (
            Drawn: (analysis with { Inference = InferenceMethod.Bootstrap(39) }).Run(panel).Tests[0].StandardError,
            Least: (analysis with { Inference = InferenceMethod.Clustered() }).Run(panel).Tests[0].StandardError)).ToList();

        Assert.DoesNotContain(pairs, pair => pair.Drawn < pair.Least * (1 - 1e-12));
        Assert.Contains(pairs, pair => pair.Drawn < pair.Least * (1 + 1e-12));
    }

    [Theory]
    [InlineData("bootstrap", 4, "PUPL3406")]
    [InlineData("bootstrap", 1, "PUPL3417")]
    [InlineData("normal", 20, "PUPL3416")]
    [InlineData("conformal", 4, "PUPL3407")]
    [InlineData("placebo", 20, "PUPL3413")]
    public void A_method_that_cannot_hold_its_level_names_one_that_can(string method, int pre, string code)
    {
        var panel = TestPanels.Factor(12, pre + 2, [.. Enumerable.Repeat(pre, 8)]).Build();

        var warnings = (Did with { Inference = AgreementTests.Method(method) }).Run(panel).Warnings;

        Assert.Contains("'infer clustered(adjust=true)'", Assert.Single(warnings, warning => warning.Code == code).Message);
    }

    [Theory]
    [InlineData(4, false)]
    [InlineData(5, true)]
    public void Normal_intervals_warn_of_a_mean_over_more_than_a_fifth_of_the_past(int post, bool warns)
    {
        var panel = TestPanels.Factor(12, 20 + post, [20]).Build();

        var warnings = (Did with { Inference = InferenceMethod.Normal }).Run(panel).Warnings;

        Assert.Equal(warns, warnings.Any(warning => warning.Code == "PUPL3422"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_unit_that_enters_late_is_compared_with_controls_over_the_same_periods(int seen)
    {
        var data = TestPanels.Factor(25, 25, [15], factors: 0);
        double Error(Func<int, bool> isCut) => new Analysis(new DifferenceInDifferences())
            .Run(data.Map((i, t, y) => isCut(i) && t < 15 - seen ? double.NaN : y).Build()).Tests[0].StandardError;

        Assert.InRange(Error(unit => unit == 0) / Error(_ => true), 0.9, 1.1);
    }

    [Fact]
    public void Controls_that_enter_late_turn_the_default_away_from_the_bootstrap_which_warns()
    {
        var panel = TestPanels.Factor(8, 30, [20, 20, 20, 20, 20]).Map((i, t, y) => i >= 5 && t < 19 ? double.NaN : y).Build();
        AnalysisResult Run(InferenceMethod method) => (Did with { Inference = method }).Run(panel);

        Assert.Equal(InferenceMethod.Clustered(adjust: true), Run(InferenceMethod.Auto).Inference);
        Assert.Contains(Run(InferenceMethod.Bootstrap(19)).Warnings, warning => warning.Code == "PUPL3416");
    }

    [Fact]
    public void One_treated_cluster_of_units_that_move_as_one_is_no_surer_than_one_such_unit()
    {
        var states = TestPanels.Factor(12, 2, [1]);
        var counties = TestPanels.Factor(48, 2, [1, 1, 1, 1]).Map((i, t, _) => states.Outcomes[i / 4, t]);
        var clusters = counties.Units.ToDictionary(unit => unit, unit => $"{counties.Unit(unit) / 4}");
        double Error(PanelData data, InferenceMethod method) =>
            new Analysis(new DifferenceInDifferences()) { Inference = method }.Run(data.Build()).Tests[0].StandardError;

        double ratio = Error(counties, InferenceMethod.Clustered(true, clusters)) / Error(states, InferenceMethod.Clustered());

        Assert.InRange(ratio, 0.85, 1.15);
    }

    [Fact]
    public void Controls_that_were_flat_before_treatment_give_no_scale_to_divide_by()
    {
        var panel = TestPanels.Factor(20, 12, [.. Enumerable.Repeat(8, 8)], factors: 0, periodEffects: false)
            .Map((i, t, y) => i >= 8 && t < 8 ? 0 : y).Build();

        Assert.InRange((Did with { Inference = InferenceMethod.Auto }).Run(panel).Tests[0].StandardError, 0.1, 2);
    }

    /// <summary>Theorem 3 of Borusyak, Jaravel and Spiess, with a column for every dummy.</summary>
    private static double DenseError(PanelData data, int? horizon, Func<int, int> clusterOf)
    {
        int units = data.Units.Length, periods = data.Periods.Length;
        var cells = Enumerable.Range(0, units * periods).Select(k => (Unit: k / periods, Time: k % periods))
            .Where(cell => !double.IsNaN(data.Outcomes[cell.Unit, cell.Time]))
            .ToLookup(cell => cell.Time >= data.Adoption[cell.Unit]);
        var untreated = cells[false].ToArray();
        var treated = cells[true].Where(cell => horizon is null || cell.Time - data.Adoption[cell.Unit] + 1 == horizon).ToArray();
        Matrix<double> Design((int Unit, int Time)[] rows) =>
            Matrix<double>.Build.Dense(rows.Length, units + periods + 1, (row, j) =>
                j < units ? (rows[row].Unit == j ? 1 : 0)
                : j < units + periods - 1 ? (rows[row].Time == j - units ? 1 : 0)
                : data.Covariates[j - units - periods + 1].Values[rows[row].Unit, rows[row].Time]);
        Vector<double> Outcomes((int Unit, int Time)[] rows) =>
            Vector<double>.Build.Dense(rows.Length, row => data.Outcomes[rows[row].Unit, rows[row].Time]);

        var (z0, z1) = (Design(untreated), Design(treated));
        var solve = z0.TransposeThisAndMultiply(z0).Inverse() * z0.Transpose();
        var residuals = Outcomes(untreated) - (z0 * solve * Outcomes(untreated));
        var effects = Outcomes(treated) - (z1 * solve * Outcomes(untreated));
        var weights = -(z1 * solve).ColumnSums() / treated.Length;
        var scores = new double[units];
        foreach (var (row, cell) in untreated.Index())
        {
            scores[clusterOf(cell.Unit)] += weights[row] * residuals[row];
        }

        foreach (var same in treated.Index().GroupBy(each => (data.Adoption[each.Item.Unit], each.Item.Time)))
        {
            foreach (var (row, cell) in same)
            {
                scores[clusterOf(cell.Unit)] += (effects[row] - same.Average(each => effects[each.Index])) / treated.Length;
            }
        }

        return Math.Sqrt(scores.Sum(score => score * score));
    }
}
