using Pupl.Data;
using Pupl.Estimation;
using Pupl.Language;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Jobs;

/// <summary>A spec bound to its data: the start of every command that checks or runs one.</summary>
internal sealed class Study
{
    private readonly Acceptance acceptance;

    /// <param name="data">A file to read in place of the spec's, or "-" for <paramref name="standardInput"/>.</param>
    /// <param name="seed">A seed to use in place of the spec's.</param>
    /// <param name="workingFolder">What <paramref name="data"/> is relative to; by default the process's folder.</param>
    /// <param name="hashesData">Whether each file is hashed as it is read, for a lock or a shard.</param>
    public Study(
        SpecFile spec, string? data = null, long? seed = null, Func<Stream>? standardInput = null, string? workingFolder = null,
        bool hashesData = false)
    {
        Spec = spec;
        Tables = new FileTableSource(spec.Folder, data, standardInput, workingFolder)
        {
            ReadsOnce = true,
            Hasher = hashesData ? ContentHash.Of : null,
        };
        Compilation = Compilation.Of(spec.Source, Tables);
        acceptance = new Acceptance(Compilation);
        Plan = Compilation.Plan;
        if (data is not null && Plan?.Analyses[0].Source is SimulationPlan)
        {
            throw SimulationFaults.DataGiven();
        }

        if (Plan is not null && seed is long given)
        {
            Plan = Plan with { Analyses = [.. Plan.Analyses.Select(analysis => analysis with { Seed = given })] };
        }
    }

    public SpecFile Spec { get; }

    public FileTableSource Tables { get; }

    public Compilation Compilation { get; }

    /// <summary>The spec's own, less those that it accepts.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => acceptance.OfSpec;

    /// <summary>Null if the spec has errors.</summary>
    public Plan? Plan { get; }

    /// <summary>None if the spec has errors.</summary>
    public List<Job> Jobs(CancellationToken cancellation) => Plan is null ? [] : JobPlanner.Plan(Plan, Tables, cancellation);

    public RunResult Run(Work work) => Collect(Job.RunAll(Jobs(work.Cancellation), work));

    /// <summary>
    /// The run that these results make up, wherever they were computed. Each gets the warnings about its own statements, so
    /// that it can be read alone.
    /// </summary>
    public RunResult Collect(IReadOnlyList<JobResult> results) =>
        new([.. Diagnostics.Select(Portable)], [.. results.Select(Complete)]);

    /// <summary>
    /// The spec's own diagnostics, and those met in building every panel. A spec without data is checked without it.
    /// </summary>
    public List<Diagnostic> Check(Work work) => SpecCheck.Of(Compilation, Tables, work);

    /// <summary>The spec's diagnostics that bear on any of these variants.</summary>
    public IEnumerable<Diagnostic> WarningsAbout(IEnumerable<string> variants) => Compilation.Diagnostics.Where(found =>
        Compilation.Scopes.Any(scope => variants.Contains(scope.Name) && Acceptance.BearsOn(scope, found)));

    private JobResult Complete(JobResult result)
    {
        IEnumerable<string> variants = result is SimulationResult cell ? cell.Variants : [result.Name];
        var met = WarningsAbout(variants).Concat(result.Warnings).Select(Portable)
            .ToLookup(found => acceptance.Covers(variants, found));
        result = result is FailedJob failed ? failed with { Error = Portable(failed.Error) } : result;
        return result with { Warnings = [.. met[false]], Accepted = met[true].Any() ? [.. met[true]] : null };
    }

    /// <summary>Results travel, so their messages name a data file without the absolute path that led to it.</summary>
    private Diagnostic Portable(Diagnostic found)
    {
        foreach (var scope in Compilation.Scopes)
        {
            if (scope.Table?.Name is { } path && Path.IsPathRooted(path))
            {
                string file = Path.GetFileName(path);
                found = found with
                {
                    Message = found.Message.Replace(path, file),
                    WithoutLines = found.WithoutLines?.Replace(path, file),
                    Help = found.Help?.Replace(path, file),
                };
            }
        }

        return found;
    }
}
