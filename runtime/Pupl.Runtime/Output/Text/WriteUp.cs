using Pupl.Estimation;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>A run as headings, sentences and tables, the finding first. The more results there are, the less of each.</summary>
internal static class WriteUp
{
    private const int MostInFull = 3, FailuresNamed = 5;

    public static List<Block> Of(RunResult run)
    {
        if (SimulationResult.In(run) is [_, ..] cells)
        {
            return SimulationBlocks.Of(cells);
        }

        List<Block> blocks = [];
        bool isTitled = run.Jobs.Count > 1, hasNames = Variants(run).Count > 1;
        foreach (var design in DesignResult.In(run))
        {
            blocks.AddRange(isTitled || design.Group is not null ? [new Heading(Title(design, hasNames), 1)] : []);
            Add(blocks, design, brief: false);
        }

        run = DesignResult.Without(run);
        var variants = Variants(run);
        bool manyGroups = variants.Exists(jobs => jobs.Count > MostInFull), brief = run.Jobs.Count > MostInFull;
        foreach (var jobs in variants)
        {
            if (jobs.Count > MostInFull)
            {
                AddGroups(blocks, jobs, titled: hasNames);
                continue;
            }

            foreach (var job in jobs)
            {
                if (isTitled || job.Group is not null)
                {
                    blocks.Add(new Heading(Title(job, hasNames), 1));
                }

                Add(blocks, job, brief);
            }
        }

        if (manyGroups ? variants.Count > 1 : run.Jobs.Count > 1)
        {
            blocks.Add(new Heading("Side by side", 1));
            blocks.Add(manyGroups ? Comparison.OverGroups(variants) : Comparison.Of("comparison", run.Jobs));
        }

        return blocks;
    }

    /// <summary>Whether the write-up leaves out results' tables, whatever the layout.</summary>
    public static bool IsAbridged(RunResult run) => run.Jobs.Count > MostInFull && run.Jobs[0] is not SimulationResult;

    /// <summary>Each variant's jobs.</summary>
    public static List<List<JobResult>> Variants(RunResult run)
    {
        List<List<JobResult>> variants = [];
        foreach (var job in run.Jobs)
        {
            if (variants.Count == 0 || variants[^1][0].Name != job.Name)
            {
                variants.Add([]);
            }

            variants[^1].Add(job);
        }

        return variants;
    }

    /// <param name="brief">Whether to keep to the finding and to what the spec asked for by name: tests and checks.</param>
    public static void Add(List<Block> blocks, JobResult job, bool brief)
    {
        switch (job)
        {
            case FailedJob failure:
                blocks.Add(new Paragraph($"Failed ({failure.Error.Code}): {failure.Error.Message}", IsFinding: true));
                break;
            case DesignResult design:
                blocks.AddRange(new DesignBlocks(design).Lead());
                AddWarningCodes(blocks, design.Warnings);
                blocks.AddRange(new DesignBlocks(design).Tables());
                break;
            case EstimateResult result:
                AddEstimate(blocks, new ResultView(result), brief);
                break;
        }
    }

    private static void AddEstimate(List<Block> blocks, ResultView view, bool brief)
    {
        blocks.Add(new Paragraph(Findings.Finding(view), IsFinding: true));
        LiftBlocks.AddFinding(blocks, view);
        blocks.Add(new Paragraph(Findings.Method(view)));
        if (brief)
        {
            FitBlocks.AddTuning(blocks, view);
        }
        else
        {
            if (view.Result.Effects.Count > 0 && Findings.Inference(view.Result.Method) is [_, ..] inference)
            {
                blocks.Add(new Paragraph(inference));
            }

            blocks.Add(new Paragraph(Findings.Data(view)));
        }

        AddWarningCodes(blocks, view.Result.Warnings);
        AddAcceptedCodes(blocks, [view.Result]);
        if (!brief)
        {
            EffectTables.AddEffects(blocks, view);
        }

        EffectTables.AddTests(blocks, view);
        LiftBlocks.AddCosts(blocks, view);
        if (!brief)
        {
            AverageBlocks.AddCandidates(blocks, view);
            FitBlocks.AddCorrection(blocks, view);
            FitBlocks.AddFit(blocks, view);
            AverageBlocks.AddCovariance(blocks, view);
        }

        foreach (var kind in CheckKind.All)
        {
            kind.AddBlocks(blocks, view);
        }

        if (view.Details.Correction.Auto is { } evidence)
        {
            FitBlocks.AddChoice(blocks, evidence);
        }
    }

    private static void AddGroups(List<Block> blocks, List<JobResult> jobs, bool titled)
    {
        if (titled)
        {
            blocks.Add(new Heading(jobs[0].Name, 1));
        }

        var summary = new GroupSummary(jobs);
        blocks.Add(new Paragraph(summary.Finding(), IsFinding: true));
        if (summary.Estimates.Count > 0)
        {
            blocks.Add(new Paragraph(Findings.Methods(summary.Estimates)));
        }

        AddWarningCodes(blocks, jobs.SelectMany(job => job.Warnings));
        AddAcceptedCodes(blocks, jobs);
        blocks.AddRange(new Heading("Groups", 2), Comparison.Of("groups", jobs, summary.Views));
        if (summary.Failed > 0)
        {
            blocks.Add(new Heading("Groups that failed", 2));
            blocks.Add(new TableBuilder<FailedJob>("failures", [.. jobs.OfType<FailedJob>()])
                .Text("group", job => job.Group ?? "")
                .Text("cause", job => $"{job.Error.Code}: {job.Error.Message}")
                .Build(FailuresNamed));
        }
    }

    private static void AddAcceptedCodes(List<Block> blocks, IEnumerable<JobResult> jobs)
    {
        List<string> codes = [.. jobs.SelectMany(job => job.Accepted ?? []).Select(found => found.Code).Distinct()];
        if (codes.Count > 0)
        {
            blocks.Add(new Paragraph($"The spec accepts {Notice.List(codes)}."));
        }
    }

    /// <summary>The warnings themselves go to standard error. This line travels with the result when it is pasted.</summary>
    private static void AddWarningCodes(List<Block> blocks, IEnumerable<Diagnostic> diagnostics)
    {
        List<string> codes =
            [.. diagnostics.Where(found => found.Severity == Severity.Warning).Select(found => found.Code).Distinct()];
        if (codes.Count > 0)
        {
            blocks.Add(new Paragraph($"Read this with warning{(codes.Count == 1 ? "" : "s")} {Notice.List(codes)}."));
        }
    }

    private static string Title(JobResult job, bool named)
    {
        string? group = job.Group is null ? null : $"{(job as EstimateResult)?.Data.Each ?? "group"} {job.Group}";
        return group is null ? job.Name : named ? $"{job.Name}, {group}" : group;
    }
}
