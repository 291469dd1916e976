using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
namespace Pupl.Studies;

/// <summary>The error and coverage of <c>model auto</c> in simulation, for docs/accuracy.md.</summary>
internal sealed class AutoCoverage(Settings settings)
{
    private static readonly Analysis Auto = new(new AutoModel());

    public void Run()
    {
        Console.WriteLine("| Design | Error, against the rival's | Covers the mean | Covers the last cell | PUPL3434 |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        var pca = new Analysis(new Pca { Factors = 2 }) { Correction = new(SerialTerm.Iterated(1), null) };
        AnalysisResult[] OnTable2(Analysis analysis) => settings.Replicate(Settings.Table2, (panel, seed) =>
            analysis.Estimate(panel, analysis.Model.Fit(panel, seed, Work.Serial), Work.Serial));
        Row("The paper's Table 2", OnTable2(Auto), OnTable2(pca with { Inference = InferenceMethod.Normal }));

        NullDesign[] designs =
        [
            new(6, 1, 20), new(30, 1, 2), new(30, 1, 8), new(30, 3, 8), new(30, 15, 5), new(30, 24, 12),
            new(30, 15, 8, Cohorts: 4), new(30, 30, 8, Cohorts: 3), new(200, 100, 6, Cohorts: 4),
            new(30, 10, 8) { Shared = 1 }, new(30, 10, 40) { Shared = 1 }, new(30, 10, 20, Cohorts: 4) { Shared = 1 },
        ];
        var did = new Analysis(new DifferenceInDifferences { OnUntreated = true }) { Inference = InferenceMethod.Normal };
        foreach (var design in designs)
        {
            AnalysisResult[] Of(Analysis analysis) =>
                [.. design.Run(analysis, settings.Replications, Settings.Cores, settings.Seed)];
            string cohorts = design.Cohorts > 1 ? $", {design.Cohorts} cohorts" : "";
            string shared = design.Shared > 0 ? ", a shared shock" : "";
            Row($"{design.Treated} of {design.Units} treated, {design.Pre} periods before{cohorts}{shared}", Of(Auto), Of(did));
        }
    }

    private static void Row(string design, AnalysisResult[] results, AnalysisResult[] rival)
    {
        static double Error(AnalysisResult[] all) => Math.Sqrt(all.Average(each => Math.Pow(each.Tests[0].Estimate, 2)));
        double Covered(Func<AnalysisResult, Trial> trial) => 100 * results.Average(each => trial(each).Covers ? 1.0 : 0);
        double mean = Covered(each => Trial.Of(each.Tests[0]));
        double cell = Covered(each => Trial.Of(each.Effects.Last(effect => !double.IsNaN(effect.Estimate))));
        double warned = 100 * results.Average(each => each.Warnings.Any(warning => warning.Code == "PUPL3434") ? 1.0 : 0);
        Console.WriteLine($"| {design} | {Error(results) / Error(rival):0.00} | {mean:0}% | {cell:0}% | {warned:0}% |");
    }
}
