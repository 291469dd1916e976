using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Language.Plans;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Reports;

/// <param name="Title">Null for the only section.</param>
/// <param name="Lead">The finding, which stands before the figures.</param>
/// <param name="Figures">Their ids are distinct within the run, and name their files.</param>
internal sealed record Section(string? Title, List<Block> Lead, List<Figure> Figures, List<Block> Tables);

/// <summary>What a report shows of a run. The more results there are, the less of each, so that it stays small.</summary>
internal sealed class Outline
{
    private const int MostInFull = 3, MostDrawn = 12, MostSections = 24, MostCellsDiagnosedUnasked = 20_000;

    private readonly HashSet<string> names = [];

    public Outline(RunResult run, Study study, Work work)
    {
        if (SimulationResult.In(run) is [_, ..] cells)
        {
            AddSimulations([.. cells.GroupBy(cell => cell.Name).Select(same => same.ToList())]);
            return;
        }

        AddDesigns(run);
        AddEstimates(DesignResult.Without(run), study, work);
        if (Sections[0].Lead.Concat(Sections[0].Tables).OfType<Table>().FirstOrDefault() is { } main)
        {
            PaperTables.Add(main with { Id = "main" });
        }

        PaperTables.AddRange(EventStudyTable.Of(run) is { } events ? [events] : []);
    }

    public List<Section> Sections { get; } = [];

    /// <summary>How many results have no section of their own.</summary>
    public int Omitted { get; private set; }

    /// <summary>The tables that a paper would print. Their ids name their files.</summary>
    public List<Table> PaperTables { get; } = [];

    private void AddSimulations(List<List<SimulationResult>> studies)
    {
        foreach (var cells in studies.Take(MostSections))
        {
            var blocks = SimulationBlocks.Of(studies.Count > 1 ? cells : cells.ConvertAll(cell => cell with { Warnings = [] }));
            string? title = studies.Count == 1 ? null : cells[0].Name;
            int lead = blocks.TakeWhile(block => block is not Heading).Count();
            var figures = studies.Count > MostInFull ? [] : SimulationFigures.Of(cells);
            Add(title, Prefix(title), blocks[..lead], figures, blocks[lead..]);
            PaperTables.AddRange(blocks.OfType<Table>().Where(table => Measure.All.Any(measure => measure.Id == table.Id))
                .Select(table => table with { Id = Name(Prefix(title), table.Id) }));
        }

        Omitted = Math.Max(0, studies.Count - MostSections);
    }

    private void AddDesigns(RunResult run)
    {
        var designs = DesignResult.In(run);
        foreach (var design in designs.Take(MostSections))
        {
            string? title = run.Jobs.Count == 1 ? null : design.Group is null ? design.Name : $"{design.Name}, {design.Group}";
            var blocks = new DesignBlocks(design);
            Add(title, Prefix(title), blocks.Lead(), [DesignFigures.Power(design)], blocks.Tables());
        }

        Omitted = Math.Max(0, designs.Count - MostSections);
    }

    private void AddEstimates(RunResult run, Study study, Work work)
    {
        bool isAlone = Sections.Count == 0;
        var variants = WriteUp.Variants(run);
        List<List<JobResult>> parts =
            [.. variants.SelectMany(jobs => jobs.Count > MostInFull ? [jobs] : jobs.ConvertAll<List<JobResult>>(job => [job]))];
        if (parts.Count > 1)
        {
            bool manyGroups = parts.Exists(jobs => jobs.Count > 1);
            var table = manyGroups ? Comparison.OverGroups(variants) : Comparison.Of("comparison", run.Jobs);
            Add("Side by side", "", [table], manyGroups ? [] : [ComparisonFigures.Of(run.Jobs)], []);
        }

        foreach (var jobs in parts.Take(MostSections))
        {
            // The first section has the warnings in full, so it need not point at them.
            var shown = parts.Count > 1 ? jobs : jobs.ConvertAll(job => job with { Warnings = [] });
            var blocks = WriteUp.Of(new RunResult([], shown)).FindAll(block => block is not Heading { Level: 1 });
            string? title = parts.Count == 1 && isAlone ? null
                : jobs is not [{ Group: { } group }] ? jobs[0].Name
                : variants.Count > 1 ? $"{jobs[0].Name}, {group}" : group;
            IEnumerable<Figure?> figures = parts.Count > MostDrawn ? [] : jobs switch
            {
                [EstimateResult { Details.Paths.Count: > 0 } result] =>
                    Of(new ResultView(result), parts.Count <= MostInFull, study, work),
                _ => [ComparisonFigures.Of(jobs), Groups(jobs)],
            };
            int lead = blocks.TakeWhile(block => block is Paragraph).Count();
            Add(title, Prefix(title), blocks[..lead], figures, blocks[lead..]);
        }

        Omitted += Math.Max(0, parts.Count - MostSections);
    }

    private void Add(string? title, string prefix, List<Block> lead, IEnumerable<Figure?> figures, List<Block> tables)
    {
        var named = figures.OfType<Figure>().Select(figure => figure with { Id = Name(prefix, figure.Id) });
        Sections.Add(new Section(title, lead, [.. named], tables));
    }

    private static string Prefix(string? title) =>
        title is null ? "" : Escapes.FileName(title) is { Length: > 0 } name ? name : "analysis";

    /// <summary>A file name that nothing else in the report has.</summary>
    private string Name(string prefix, string id)
    {
        string stem = $"{prefix}-{Escapes.FileName(id)}".TrimStart('-'), name = stem;
        for (int copy = 2; !names.Add(name); copy++)
        {
            name = $"{stem}-{Digits.Count(copy)}";
        }

        return name;
    }

    private static List<Figure?> Of(ResultView view, bool inFull, Study study, Work work)
    {
        List<Figure?> figures = [EffectFigures.Counterfactual(view)];
        if (inFull && view.Result.Effects.Count > 0)
        {
            figures.AddRange(EffectFigures.Effects(view), EventFigures.Exit(view), EffectFigures.Cumulative(view));
            figures.AddRange(UnitFigures.TreatmentMap(view), UnitFigures.Each(view));
        }

        figures.Add(AverageFigure.Of(view));
        figures.Add(FitFigures.Weights(view));
        if (inFull && Diagnose(view, study, work) is { } diagnosis)
        {
            figures.Add(FitFigures.Diagnosis(view, diagnosis, " Add diagnose to the spec for the numbers and their tests."));
        }

        return [.. figures, .. CheckKind.All.SelectMany(kind => kind.Figures(view))];
    }

    /// <summary>The paths of a few groups, each in its panel.</summary>
    private static Figure? Groups(List<JobResult> jobs)
    {
        List<ResultView> views =
            [.. jobs.OfType<EstimateResult>().Where(job => job.Details.Paths.Count > 0).Select(job => new ResultView(job))];
        if (views.Count is 0 or > MostDrawn)
        {
            return null;
        }

        var panels = views.ConvertAll(view => EffectFigures.Paths(view, new Timeline(view)) with { Title = view.Result.Group });
        return new Figure(
            "counterfactual", "Observed and counterfactual", "The paths in each group." + Series.UnboundedNote(panels), panels);
    }

    /// <summary>A small study of one unit gets the figure of its residuals unasked. The results stay as they are.</summary>
    private static Diagnosis? Diagnose(ResultView view, Study study, Work work)
    {
        var (result, design) = (view.Result, view.Result.Design);
        if (!view.HasOneUnit || view.Details.Checks.One<Diagnosis>() is not null
            || (design.Controls.Count + 1L) * design.Periods.Count > MostCellsDiagnosedUnasked
            || study.Jobs(work.Cancellation)
                .Find(job => job.Name == result.Name && job.Group == result.Group) is not EstimateJob job)
        {
            return null;
        }

        var span = job.Plan.Span;
        var plan = job.Plan with
        {
            Correction = new CorrectionPlan(null, null, new Call("none", [], span), span),
            Inference = new Call("normal", [], span),
            Cluster = null,
            Tests = [],
            Checks = [new CheckPlan(new Call("diagnose", [new Option("lags", 1.0, null)], span), null)],
        };
        return ((job with { Plan = plan }).Run(work) as EstimateResult)?.Details.Checks.One<Diagnosis>();
    }
}
