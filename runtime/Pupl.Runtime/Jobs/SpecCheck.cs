using Pupl.Estimation;
using Pupl.Language;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Jobs;

/// <summary>All that can be said of a spec without a fit. <c>pupl check</c> and the editor both ask here.</summary>
internal static class SpecCheck
{
    /// <summary>The spec's own diagnostics, and those met in building and screening every panel.</summary>
    public static List<Diagnostic> Of(Compilation spec, ITableSource tables, Work work)
    {
        var acceptance = new Acceptance(spec);
        var jobs = spec.Plan is null ? [] : JobPlanner.Plan(spec.Plan, tables, work.Cancellation);
        var found = new JobDiagnostics[jobs.Count];
        JobDiagnostics Check(Job job) =>
            new(job.Name, job.Group, [.. job.Check().Where(met => !acceptance.Covers([job.Name], met))]);
        work.For(jobs.Count, i => found[i] = Check(jobs[i]), "panels");
        return DiagnosticDigest.Of(acceptance.OfSpec, found)
            .ConvertAll(diagnostic => CommandFaults.IsNoData(diagnostic) ? CommandFaults.CheckedWithoutData() : diagnostic);
    }
}
