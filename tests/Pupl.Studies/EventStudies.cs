using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Testing;

namespace Pupl.Studies;

/// <summary>The size of pre-trend tests, and coverage with weights, by cohort and under a treatment that switches off.</summary>
internal sealed class EventStudies(Settings settings)
{
    private static readonly Analysis Did = new(new DifferenceInDifferences { OnUntreated = true });
    private static readonly Analysis Textbook = Did with { Inference = InferenceMethod.Clustered() };
    private static readonly Analysis Corrected = Did with { Correction = new(SerialTerm.Iterated(1), null) };

    public void PretrendSize() =>
        Rejections(new(200, 100), new(50, 24), new(50, 8), new(50, 24) { WeightSpread = 1 }, new(50, 40) { Switches = true });

    public void PretrendPower() => Rejections(new EventDesign(50, 24) { Trend = 0.15 });

    private void Rejections(params EventDesign[] designs)
    {
        Tally.Header("Design", "Errors", "`did`", "`did`, `infer clustered`", "Corrected", "`placebo before`");
        foreach (var design in designs.SelectMany(WithAndWithoutPersistence))
        {
            string Size(Analysis analysis, Check check) => Tally.Percent(Replicate(design, (panel, seed) =>
            {
                var procedure = analysis.Procedure with { Seed = seed };
                var context = new CheckContext(procedure, null!, procedure.Impute(panel, Work.Serial), null!, [], Work.Serial);
                var result = check.Run(context)[0];
                return new Rejection((result as Pretrends)?.P ?? ((PlaceboBefore)result).Errors.Mean.P);
            }).Select(test => !(test.P > 0.05)));
            var leads = new PretrendsCheck(3);
            Tally.Row(
                Describe(design), Errors(design),
                Size(Did, leads), Size(Textbook, leads), Size(Corrected, leads),
                    Size(Did, new EventPlaceboCheck(3, IsAfter: false)));
        }
    }

    /// <summary>The same measures for <c>model auto</c>, which is slower, on fewer designs.</summary>
    public void Auto()
    {
        Tally.Header("Design", "Errors", "Mean", "Each cohort", "Halves equal", "Pre-trend test");
        Test[] tests = [new(Hypothesis.E), new(Hypothesis.E) { By = "half" }, new(Hypothesis.E) { By = "cohort" }];
        var analysis = new Analysis(new AutoModel()) { Tests = tests, Checks = [new PretrendsCheck(3)] };
        EventDesign[] designs =
            [new(50, 24), new(50, 24, Persistence: 0.7) { WeightSpread = 1 }, new(50, 24, Persistence: 0.7) { Switches = true }];
        foreach (var design in designs)
        {
            var results = Replicate(design, (panel, seed) => (analysis with { Seed = seed }).Run(panel, Work.Serial));
            Tally.Row(
                Describe(design), Errors(design), Covers(results, tests[0]), Covers(results, tests[2]),
                Tally.Percent(results.Select(result => !(result.Equalities[0].P > 0.05))),
                Tally.Percent(results.Select(result => !(result.Details!.Checks.One<Pretrends>()?.P > 0.05))));
        }
    }

    public void Coverage()
    {
        Tally.Header("Design", "Errors", "Inference", "Mean", "Horizons 1..3", "Each cohort", "Cohorts equal", "Halves equal");
        EventDesign[] designs =
        [
            new(200, 100), new(50, 24), new(200, 100) { WeightSpread = 1 }, new(50, 24) { WeightSpread = 1 },
            new(50, 24) { WeightSpread = 1, HeavyIsPrecise = true },
        ];
        Test[] tests =
        [
            new(Hypothesis.E), new(Hypothesis.E) { FirstHorizon = 1, LastHorizon = 3 },
            new(Hypothesis.E) { By = "cohort" }, new(Hypothesis.E) { By = "half" },
        ];
        foreach (var design in designs.SelectMany(WithAndWithoutPersistence))
        {
            foreach (var analysis in (Analysis[])[Did, Textbook])
            {
                var results = Results(design, analysis with { Tests = tests });
                string Rejects(int k) => Tally.Percent(results.Select(result => !(result.Equalities[k].P > 0.05)));
                Tally.Row(
                    Describe(design), Errors(design), analysis == Did ? "default" : "`clustered`",
                    Covers(results, tests[0]), Covers(results, tests[1]), Covers(results, tests[2]), Rejects(0), Rejects(1));
            }
        }
    }

    public void Switching()
    {
        Tally.Header("Design", "Errors", "Correction", "Mean", "h = 1", "Each unit", "Each cell", "Squared error: cells", "mean");
        EventDesign[] designs =
            [new(100, 60, Periods: 20), new(40, 40), new(40, 6, Periods: 20), new(60, 40) { WeightSpread = 1 }];
        Test[] tests = [new(Hypothesis.E), new(Hypothesis.E) { FirstHorizon = 1, LastHorizon = 1 }, new(Hypothesis.C)];
        foreach (var design in designs.SelectMany(each => WithAndWithoutPersistence(each with { Switches = true })))
        {
            foreach (var analysis in (Analysis[])[Did, Corrected])
            {
                var results = Results(design, analysis with { Tests = tests });
                var cells = results.SelectMany(result => result.Effects).ToList();
                double ofCells =
                    cells.Sum(cell => Math.Pow(cell.Estimate, 2)) / cells.Sum(cell => Math.Pow(cell.Observed - cell.Standard, 2));
                double ofMean = results.Sum(result => Math.Pow(result.Tests[0].Estimate, 2))
                    / results.Sum(result => Math.Pow(result.Tests[0].Uncorrected, 2));
                Tally.Row(
                    Describe(design), Errors(design), analysis == Did ? "none" : "`iterated ar(1)`",
                    Covers(results, tests[0]), Covers(results, tests[1]), Covers(results, tests[2]),
                    Tally.Percent(cells.Select(cell => Trial.Of(cell).Covers)), $"{ofCells:0.00}", $"{ofMean:0.00}");
            }
        }
    }

    private static EventDesign[] WithAndWithoutPersistence(EventDesign design) => [design, design with { Persistence = 0.7 }];

    private static string Describe(EventDesign design) => $"{design.Treated} of {design.Units}"
        + (design.Trend == 0 ? "" : $", trend of {design.Trend}")
        + (design.Switches ? ", switching" : "")
        + (design.WeightSpread == 0 ? "" : design.HeavyIsPrecise ? ", weights as precisions" : ", weights");

    private static string Errors(EventDesign design) => design.Persistence == 0 ? "independent" : $"AR {design.Persistence}";

    private static string Covers(List<AnalysisResult> results, Test test) =>
        Tally.Percent(
            results.SelectMany(result => result.Tests).Where(row => row.Test == test).Select(row => Trial.Of(row).Covers));

    private List<AnalysisResult> Results(EventDesign design, Analysis analysis) => Replicate(design, (panel, seed) =>
        (analysis with { Seed = seed }).Estimate(panel, analysis.Model.Fit(panel, seed, Work.Serial), Work.Serial));

    private List<T> Replicate<T>(EventDesign design, Func<Estimation.Panels.Panel, long, T> run)
        where T : class => Attempts.Of(
            settings.Replications,
            "replications",
            new Work(Environment.ProcessorCount),
            index => run(design.Draw(index, settings.Seed), index),
            (refused, first) => Console.Error.WriteLine($"{refused.Length} refused: {first.Message}"));

    private sealed record Rejection(double P);
}
