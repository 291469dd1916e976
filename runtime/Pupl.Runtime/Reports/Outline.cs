using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Language.Plans;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Reports;

/// <param name="Title">Null for the only section.</param>
/// <param name="Lead">The finding, which stands before the figures.</param>
/// <param name="Figures">Their ids are distinct within the run, and name their files.</param>
internal sealed record Section(string? Title, IReadOnlyList<Block> Lead, IReadOnlyList<Figure> Figures, IReadOnlyList<Block> Tables);

/// <summary>What a report shows of a run. The more results there are, the less of each, so that it stays small and quick.</summary>
internal sealed class Outline
{
    private const int MostInFull = 3, MostDrawn = 12, MostSections = 24, MostCellsDiagnosedUnasked = 20_000;

    private readonly HashSet<string> names = [];

    public Outline(RunResult run, Study study, Work work)
    {
        var variants = WriteUp.Variants(run);
        List<List<JobResult>> parts = [.. variants.SelectMany(jobs => jobs.Count > MostInFull ? [jobs] : jobs.ConvertAll(job => new List<JobResult> { job }))];
        if (parts.Count > 1)
        {
            bool manyGroups = parts.Exists(jobs => jobs.Count > 1);
            var table = WriteUp.Of(run)[^1];
            Add("Side by side", "", [table], manyGroups ? [] : [ComparisonFigures.Of(run.Jobs)], []);
        }

        foreach (var jobs in parts.Take(MostSections))
        {
            var blocks = WriteUp.Of(new RunResult([], jobs)).FindAll(block => block is not Heading { Level: 1 });
            string? title = parts.Count == 1 ? null
                : jobs is not [{ Group: { } group }] ? jobs[0].Name
                : variants.Count > 1 ? $"{jobs[0].Name}, {group}" : group;
            IEnumerable<Figure?> figures = parts.Count > MostDrawn ? [] : jobs switch
            {
                [EstimateResult { Details.Paths.Count: > 0 } result] => Of(new ResultView(result), parts.Count <= MostInFull, study, work),
                _ => [ComparisonFigures.Of(jobs), Groups(jobs)],
            };
            int lead = blocks.TakeWhile(block => block is Paragraph).Count();
            Add(title, title is null ? "" : Escapes.FileName(title) is { Length: > 0 } name ? name : "analysis", blocks[..lead], figures, blocks[lead..]);
        }

        Omitted = Math.Max(0, parts.Count - MostSections);
    }

    public List<Section> Sections { get; } = [];

    /// <summary>How many results have no section of their own.</summary>
    public int Omitted { get; }

    /// <summary>The table that a paper would print.</summary>
    public Table? MainTable => Sections[0].Lead.Concat(Sections[0].Tables).OfType<Table>().FirstOrDefault();

    private void Add(string? title, string prefix, List<Block> lead, IEnumerable<Figure?> figures, List<Block> tables)
    {
        Figure Named(Figure figure)
        {
            string stem = $"{prefix}-{Escapes.FileName(figure.Id)}".TrimStart('-'), name = stem;
            for (int copy = 2; !names.Add(name); copy++)
            {
                name = $"{stem}-{Digits.Count(copy)}";
            }

            return figure with { Id = name };
        }

        Sections.Add(new Section(title, lead, [.. figures.OfType<Figure>().Select(Named)], tables));
    }

    private static List<Figure?> Of(ResultView view, bool inFull, Study study, Work work)
    {
        List<Figure?> figures = [EffectFigures.Counterfactual(view)];
        if (inFull && view.Result.Effects.Count > 0)
        {
            figures.AddRange(EffectFigures.Effects(view), EffectFigures.Cumulative(view), EffectFigures.TreatmentMap(view), EffectFigures.Units(view));
        }

        figures.Add(FitFigures.Weights(view));
        if (inFull && Diagnose(view, study, work) is { } diagnosis)
        {
            var figure = FitFigures.Diagnosis(view, diagnosis);
            figures.Add(figure with { Caption = figure.Caption + " Add diagnose to the spec for the numbers and their tests." });
        }

        return [.. figures, .. CheckFigures.Of(view)];
    }

    /// <summary>The paths of a few groups, each in its panel.</summary>
    private static Figure? Groups(List<JobResult> jobs)
    {
        List<ResultView> views = [.. jobs.OfType<EstimateResult>().Where(job => job.Details.Paths.Count > 0).Select(job => new ResultView(job))];
        return views.Count is 0 or > MostDrawn ? null : new Figure("counterfactual", "Observed and counterfactual", "The paths in each group.",
            [.. views.Select(view => EffectFigures.Paths(view, new Timeline(view)) with { Title = view.Result.Group })]);
    }

    /// <summary>A small study of one unit gets the figure of its residuals without asking. The results stay as they are.</summary>
    private static Diagnosis? Diagnose(ResultView view, Study study, Work work)
    {
        var design = view.Result.Design;
        if (!view.HasOneUnit || view.Details.Checks.Diagnoses.Count > 0 || (design.Controls.Count + 1L) * design.Periods.Count > MostCellsDiagnosedUnasked
            || study.Jobs(work.Cancellation).Find(job => job.Name == view.Result.Name && job.Group == view.Result.Group) is not EstimateJob job)
        {
            return null;
        }

        var span = job.Plan.Span;
        var plan = job.Plan with
        {
            Correction = new CorrectionPlan(null, null, new Call("none", [], span), span),
            Inference = new Call("normal", [], span),
            Tests = [],
            Checks = [new CheckPlan(new Call("diagnose", [new Option("lags", 1.0, null)], span), null)],
        };
        return (job with { Plan = plan }).Run(work) is EstimateResult { Details.Checks.Diagnoses: [var only] } ? only : null;
    }
}
