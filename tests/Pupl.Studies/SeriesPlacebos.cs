using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Studies;

/// <summary>One unit of a real panel as a series, with three others as covariates, treated from a random date.</summary>
internal sealed class SeriesPlacebos(Settings settings)
{
    private const int Covariates = 3;
    private const int ShortestPast = 40;

    public void Run()
    {
        Tally.Header("Panel", "Model", "Error, % of level", "H_C", "H_C, `infer normal`", "Lift", "One-sided size, `>` and `<`");
        foreach (var (name, data, horizon, season) in SalesPanels.All())
        {
            List<(string Label, Model Model)> models = [("auto", new AutoModel()), ("ols", new Ols()), ("statespace", new StateSpace())];
            if (season is not null)
            {
                models.Add(($"statespace(season={season})", new StateSpace { Season = season }));
            }

            foreach (var (label, model) in models)
            {
                var drawn = new AnalysisResult[settings.Replications];
                var normal = new AnalysisResult[settings.Replications];
                Settings.Cores.For(drawn.Length, index =>
                {
                    var panel = Placebo(data, horizon, index);
                    var fit = model.Fit(panel, 1, Work.Serial);
                    var analysis = new Analysis(model) { Inference = InferenceMethod.Bootstrap(settings.Draws) };
                    drawn[index] = analysis.Estimate(panel, fit, Work.Serial);
                    normal[index] = (analysis with { Inference = InferenceMethod.Normal }).Estimate(panel, fit, Work.Serial);
                });
                double error = drawn.Average(result =>
                    Math.Abs(result.Tests[0].Estimate) / result.Effects.Average(effect => effect.Observed));
                Tally.Row(
                    name,
                    $"`{label}`",
                    $"{100 * error:0.00}",
                    Tally.Of(drawn.Select(result => Trial.Of(result.Tests[0]))),
                    Tally.Percent(normal.Select(result => Trial.Of(result.Tests[0]).Covers)),
                    Tally.Percent(drawn.Select(result => result.Tests[0] is { RelativeLower: <= 0, RelativeUpper: >= 0 })),
                    $"{OneSidedSize(drawn, 1)}, {OneSidedSize(drawn, -1)}");
            }
        }
    }

    /// <summary>At 5%, from the two-sided p-value, which a one-sided test halves.</summary>
    private static string OneSidedSize(AnalysisResult[] results, int side) =>
        Tally.Percent(results.Select(result => side * result.Tests[0].Estimate > 0 && result.Tests[0].P <= 0.1));

    private Panel Placebo(PanelData data, int horizon, int index)
    {
        var random = new RandomStream(settings.Seed, RandomPurpose.Placebo, index);
        int[] units = random.Shuffled(Indices.Range(data.Units.Length));
        int start = ShortestPast + random.NextIndex(data.Periods.Length - horizon - ShortestPast + 1);
        int[] periods = Indices.Range(start + horizon);
        Covariate[] covariates =
            [.. units[1..(1 + Covariates)].Select(unit => new Covariate(data.Units[unit], data.Outcomes.Take([unit], periods)))];
        return new Panel(["series"], data.Periods[..periods.Length], data.Outcomes.Take([units[0]], periods), [start], covariates);
    }
}
