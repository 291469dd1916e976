using Pupl.Estimation.Inference;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Jobs;

/// <summary>
/// Divides a plan into jobs. Their order depends on the spec and the data's values alone, so all shards agree on it.
/// </summary>
internal static class JobPlanner
{
    public static List<Job> Plan(Plan plan, ITableSource tables, CancellationToken cancellation)
    {
        if (plan.Analyses[0].Source is SimulationPlan)
        {
            return SimulationPlanner.Plan(plan);
        }

        List<Job> jobs = [];
        foreach (var analysis in plan.Analyses)
        {
            cancellation.ThrowIfCancellationRequested();
            jobs.AddRange(analysis.Source switch
            {
                DataPlan data => OnData(analysis, data, tables),
                _ => throw new NotSupportedException($"No job is joined to {analysis.Source.GetType().Name}."),
            });
        }

        return jobs;
    }

    public static Method MethodOf(AnalysisPlan plan, InferenceChoice choice) => new(
        Spelling.Of(plan.Model), Spelling.Of(plan.Correction), choice.Method.Spelling + Spelling.ClustersOf(plan), plan.Level,
        plan.Seed, choice.Reason);

    public static DataSummary SummaryOf(Observations data)
    {
        var (table, source) = (data.Index.Table, data.Plan);
        return new DataSummary(
            Path.IsPathRooted(table.Name) ? Path.GetFileName(table.Name) : table.Name,
            table.RowCount,
            table.Layout,
            source.Unit?.Text,
            source.Time.Text,
            data.Outcome.Name,
            source.Each?.Text)
        {
            LogOf = OutcomeScale.In(source)?.Of,
            MentionsLog = OutcomeScale.MentionsLog(source),
        };
    }

    private static List<Job> OnData(AnalysisPlan analysis, DataPlan source, ITableSource tables)
    {
        var opened = tables.Open(source.Request);
        var time = opened.Table is null ? null : PeriodSource.Read(opened.Table, source);
        if (opened.Table is not { } table || time?.Axis is not { } axis)
        {
            // The binder has read the same table, so a fault here means that the file has changed since.
            List<Diagnostic> reading = [.. opened.Diagnostics, .. time?.Diagnostics ?? []];
            var error = reading.Find(found => found.Severity == Severity.Error) ?? CommandFaults.NoData(source.Request.Span);
            return [new RefusedJob(analysis.Name, error)];
        }

        try
        {
            var data = source.Collapse is null
                ? new Observations(source, analysis, table, axis)
                : Collapse.Of(source, analysis, table, axis);
            return data.Groups.ConvertAll<Job>(group =>
                analysis.Design is null ? new EstimateJob(analysis, data, group) : new DesignJob(analysis, data, group));
        }
        catch (PanelException exception)
        {
            return [new RefusedJob(analysis.Name, exception.Fault)];
        }
    }
}
