using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Jobs;

/// <summary>A part of a run that depends on no other, so that any thread or shard may do it.</summary>
/// <param name="Name">The variant's name.</param>
/// <param name="Group">The value of the <c>each</c> column, or null.</param>
internal abstract record Job(string Name, string? Group)
{
    /// <summary>Whether it keeps every thread busy by itself.</summary>
    public virtual bool IsParallel => false;

    /// <summary>The faults and warnings that show without estimating anything.</summary>
    public abstract IReadOnlyList<Diagnostic> Check();

    /// <summary>The method of inference that the design gives a variant; null if the job cannot run that variant.</summary>
    public abstract InferenceChoice? Choice(AnalysisPlan variant);

    /// <summary>A fault gives a <see cref="FailedJob"/>, so that the other jobs' results are kept.</summary>
    public abstract JobResult Run(Work work);

    /// <summary>The results in the jobs' order, whatever the threads.</summary>
    public static JobResult[] RunAll(IReadOnlyList<Job> jobs, Work work)
    {
        var parts = work.Progress?.Split(jobs.Count);
        JobResult RunOne(int index, Work own)
        {
            var result = jobs[index].Run(own with { Progress = parts?[index] });
            parts?[index].Finish();
            return result;
        }

        if (jobs is [_] or [{ IsParallel: true }, ..])
        {
            return [.. jobs.Select((_, index) => RunOne(index, work))];
        }

        var results = new JobResult[jobs.Count];
        var share = work.Inner with { Threads = Math.Max(1, work.Threads / Math.Max(1, jobs.Count)) };
        work.For(jobs.Count, index => results[index] = RunOne(index, share));
        return results;
    }

    /// <summary>What the body gives, or the failure that stopped it.</summary>
    protected JobResult? Guarded(AnalysisPlan plan, List<Diagnostic> warnings, Func<JobResult?> body)
    {
        try
        {
            return body();
        }
        catch (PanelException exception)
        {
            return Failed(exception.Fault);
        }
        catch (EstimationException exception)
        {
            return Failed(Requests.Locate(exception.Reason, Severity.Error, plan));
        }
        catch (Exception exception) when (exception is not (OperationCanceledException or OutOfMemoryException))
        {
            return Failed(CommandFaults.Internal(plan.Model.Span, exception));
        }

        FailedJob Failed(Diagnostic error) => new() { Name = Name, Group = Group, Warnings = warnings, Error = error };
    }
}

/// <summary>Stands for a variant whose rows could not even be divided into groups.</summary>
internal sealed record RefusedJob(string Name, Diagnostic Error) : Job(Name, null)
{
    public override IReadOnlyList<Diagnostic> Check() => [Error];

    public override InferenceChoice? Choice(AnalysisPlan variant) => null;

    public override JobResult Run(Work work) => new FailedJob { Name = Name, Group = null, Warnings = [], Error = Error };
}
