using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Tests.Models;
using Pupl.Estimation.Tests.Solvers;

namespace Pupl.Estimation.Tests.Conformance;

/// <summary>What must hold of every model under every correction.</summary>
public class ConformanceTests
{
    public static TheoryData<string, string> Cases()
    {
        TheoryData<string, string> cases = [];
        foreach (string model in ConformanceCases.Models.Keys)
        {
            foreach (string design in ConformanceCases.Designs.Keys)
            {
                cases.Add(model, design);
            }
        }

        return cases;
    }

    [Fact]
    public void Every_model_has_a_case() => Assert.Equal(
        typeof(Model).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Model))).ToHashSet(),
        [.. ConformanceCases.Models.Values.Select(model => model(1).GetType())]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_planted_effect_is_recovered_whatever_the_treated_cells_order_names_threads_and_scale(
        string model, string design)
    {
        var data = ConformanceCases.Data(model, design);
        var baseline = Run(model, data);
        Assert.All(baseline, result => AssertRecovered(data, result.Value));

        Compare(
            baseline, Run(model, ConformanceCases.Data(model, design, effectSize: -300)), "treated cells", (expected, actual) =>
            Assert.Equal(Imputations(expected), Imputations(actual)));

        static string Rename(string unit) => $"{200 - int.Parse(unit[1..], System.Globalization.CultureInfo.InvariantCulture)}";
        var shuffled = Run(model, Shuffled(data, Rename), rename: Rename, threads: 3);
        Compare(baseline, shuffled, "order, names and threads", (expected, actual) =>
        {
            Assert.Equal(
                expected.Effects.Select(effect => effect with { Unit = Rename(effect.Unit) }).ToHashSet(), [.. actual.Effects]);
            Assert.Equal(Conclusions(expected, 1), Conclusions(actual, 1));
            Assert.Equal(Codes(expected), Codes(actual));
        });

        foreach (double scale in new[] { 1e-6, 1e9 })
        {
            Compare(
                baseline, Run(model, ConformanceCases.Data(model, design, scale), scale), $"scale {scale}", (expected, actual) =>
            {
                Dense.AssertClose(Imputations(expected), [.. Imputations(actual).Select(value => value / scale)], 1e-7);
                Dense.AssertClose(Conclusions(expected, 1), Conclusions(actual, scale), 1e-6);
                Assert.Equal(Codes(expected), Codes(actual));
            });
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_refit_reproduces_the_paths_and_reads_its_own_periods_alone(string model, string design)
    {
        var panel = ConformanceCases.Data(model, design).Build();
        var fit = ConformanceCases.Models[model](1).Fit(panel, 1, Work.Serial);
        Matrix Only(int[][] periods) => TestPanels.Table(
            periods.Length, panel.PeriodCount, (unit, t) => periods[unit].Contains(t) ? panel.Outcomes[unit, t] : double.NaN);
        Dense.AssertClose(fit.Paths.Data, fit.Refitted(fit.Training, Only(fit.Training)).Data, 1e-9);
        Dense.AssertClose(fit.Paths.Data, fit.Resolved.Fit(panel, 1, Work.Serial).Paths.Data, 1e-6);

        // An earlier origin, and one unit alone with its post-period, as under a conformal null.
        int[][] earlier = [.. fit.Training.Select(periods => periods[..^3])];
        int[] whole = [.. fit.Training[0], .. Indices.Range(panel.PeriodCount)[panel.Timing.FirstAdoption..]];
        int[][] conformal = [whole, .. fit.Training.Skip(1).Select(_ => Array.Empty<int>())];
        foreach (int[][] periods in new[] { earlier, conformal })
        {
            var paths = fit.Refitted(periods, Only(periods));
            Assert.All(panel.Treated, unit =>
                Assert.Equal(periods[unit].Length > 0, double.IsFinite(paths[unit, panel.PeriodCount - 1])));
            Assert.NotEqual(fit.Paths[0, panel.PeriodCount - 1], paths[0, panel.PeriodCount - 1]);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_treatment_that_is_still_being_planned_is_fitted_on_all_periods(string model, string design)
    {
        var data = ConformanceCases.Data(model, design, effectSize: 0);
        int[] adoption = [.. data.Adoption.Select((first, unit) => first < ConformanceCases.Periods
            ? ConformanceCases.Periods + unit
            : first)];
        var fit = ConformanceCases.Models[model](1).On(data with { Adoption = adoption });
        Assert.All(fit.Training, periods => Assert.Equal(ConformanceCases.Periods - 1, periods[^1]));
        Assert.Equal(data.Outcomes[0, 20], fit.Paths[0, 20], 1.0);
        Assert.True(double.IsFinite(fit.Controls.Value.Residuals[0, ConformanceCases.Periods - 1]));
    }

    private static Dictionary<string, AnalysisResult> Run(
        string name, PanelData data, double scale = 1, Func<string, string>? rename = null, int threads = 1)
    {
        var (panel, model, work) = (data.Build(), ConformanceCases.Models[name](scale), new Work(threads));
        var fit = model.Fit(panel, 1, work);
        var corrections = ConformanceCases.Corrections(rename ?? (unit => unit));

        // The bootstrap and clustered errors go round the corrections from case to case, which keeps the suite quick.
        int drawn = (name.Length + (2 * panel.Treated.Length)) % corrections.Length;

        // Clustered errors refit some thirty times, which must not multiply a fit of each control from the others.
        bool IsCostly(Correction correction) =>
            correction == Correction.Pooled || (model is AutoModel or Trop && correction != Correction.None);
        return corrections.Index().ToDictionary(
            pair => pair.Item.Name,
            pair => new Analysis(model)
            {
                Correction = pair.Item.Correction,
                Inference = pair.Index == drawn ? InferenceMethod.Bootstrap(19)
                    : pair.Item.Correction == (model.IsAverage ? Correction.Auto : Correction.Pooled) ? InferenceMethod.Auto
                    : pair.Index == (drawn + 4) % corrections.Length && !IsCostly(pair.Item.Correction)
                        ? InferenceMethod.Clustered(adjust: true)
                    : InferenceMethod.Normal,
            }.Estimate(panel, fit, work));
    }

    private static void Compare(
        Dictionary<string, AnalysisResult> baseline, Dictionary<string, AnalysisResult> changed, string change,
        Action<AnalysisResult, AnalysisResult> check) =>
        Assert.All(baseline.Keys.Select(correction => (change, correction)), key =>
            check(baseline[key.correction], changed[key.correction]));

    /// <summary>The noise has a standard deviation of a quarter, and the effects are 4.5 and more.</summary>
    private static void AssertRecovered(PanelData data, AnalysisResult result)
    {
        Assert.Equal(data.Adoption.Sum(first => Math.Max(0, ConformanceCases.Periods - first)), result.Effects.Count);
        double[] errors = [.. result.Effects.Select(effect =>
            effect.Estimate - ConformanceCases.Effect(data.Unit(effect.Unit), effect.Horizon))];
        Assert.InRange(errors.Average(), -0.5, 0.5);
        Assert.InRange(Vectors.MaxAbs(errors), 0, 1.5);
        var test = Assert.Single(result.Tests);
        Assert.InRange(test.Lower, 1, test.Estimate);
    }

    private static PanelData Shuffled(PanelData data, Func<string, string> rename)
    {
        int[] order = [.. Enumerable.Range(0, data.Units.Length).Select(i => ((5 * i) + 3) % data.Units.Length)];
        return new PanelData(
            [.. order.Select(i => rename(data.Units[i]))],
            data.Periods,
            data.Outcomes.TakeRows(order),
            [.. order.Select(i => data.Adoption[i])],
            [.. data.Covariates.Select(covariate => covariate with { Values = covariate.Values.TakeRows(order) })]);
    }

    private static double[] Imputations(AnalysisResult result) =>
        [.. result.Effects.SelectMany(effect => new[] { effect.Standard, effect.Correction })];

    private static double[] Conclusions(AnalysisResult result, double scale) =>
        [.. result.Tests.SelectMany(test => new[] { test.Estimate / scale, test.Lower / scale, test.Upper / scale, test.P })];

    private static string[] Codes(AnalysisResult result) => [.. result.Warnings.Select(warning => warning.Code).Order()];
}
