using System.Globalization;
using Pupl.Estimation;
using Pupl.Estimation.Simulation;
using Pupl.Language.Plans;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Shards;

/// <summary>Does one shard's share of a study that has no errors.</summary>
internal static class ShardRun
{
    /// <summary>
    /// With this many pieces to a shard, cells of unequal cost even out, and a large grid is not cut up for nothing.
    /// </summary>
    private const int PiecesPerShard = 8;

    public static RunIdentity Identity(Study study, int shards)
    {
        static string Hash(IEnumerable<string> lines) => ShardFolder.Hash(Formats.Utf8.GetBytes(string.Join('\n', lines)));
        string FileHash(DataPlan data) => study.Tables.HashOf(data.Request);

        var analyses = study.Plan!.Analyses;
        var files = analyses.Select(analysis => analysis.Source).OfType<DataPlan>().DistinctBy(data => data.Request.Path);
        return new RunIdentity(
            Releases.Current,
            shards,
            Hash([study.Spec.Source.Text]),
            Hash(files.Where(data => study.Tables.Open(data.Request).Table is not null).Select(FileHash)),
            Hash(analyses.Select(analysis => analysis.Seed.ToString(CultureInfo.InvariantCulture))));
    }

    /// <summary>Jobs, or pieces of a simulation's cells, are dealt to the shards in turn.</summary>
    public static ShardBody Run(Study study, ShardSource source, ShardNumber shard, Work work)
    {
        var jobs = study.Jobs(work.Cancellation);
        var items = jobs is [SimulationJob, ..] ? Simulate(study, jobs, shard, work) : Estimate(study, jobs, shard, work);
        return new ShardBody(source, study.Collect([]).Warnings, jobs.Count, items);
    }

    private static List<ShardItem> Estimate(Study study, List<Job> jobs, ShardNumber shard, Work work)
    {
        List<int> own = [.. Enumerable.Range(0, jobs.Count).Where(job => job % shard.Count == shard.Index - 1)];
        var results = study.Collect(Job.RunAll(own.ConvertAll(job => jobs[job]), work)).Jobs;
        return [.. own.Zip(results, (job, result) =>
            new ShardItem(job, result as EstimateResult, result as FailedJob, Design: result as DesignResult))];
    }

    private static List<ShardItem> Simulate(Study study, List<Job> jobs, ShardNumber shard, Work work)
    {
        List<(int At, SimulationJob Job, int First, int End)> own = [];
        int wanted = Math.Clamp(((PiecesPerShard * shard.Count) + jobs.Count - 1) / jobs.Count, 1, shard.Count), dealt = 0;
        for (int at = 0; at < jobs.Count; at++)
        {
            var job = (SimulationJob)jobs[at];
            int blocks = Blocks.Count(job.Replications), pieces = Math.Min(wanted, blocks);
            for (int piece = 0; piece < pieces; piece++)
            {
                if (dealt++ % shard.Count == shard.Index - 1)
                {
                    own.Add((at, job, piece * blocks / pieces, (piece + 1) * blocks / pieces));
                }
            }
        }

        var parts = work.Progress?.Split(own.Count);
        return [.. own.Select((piece, k) => new ShardItem(
            piece.At,
            Simulation: piece.Job.Run(piece.First, piece.End, work with { Progress = parts?[k] }),
            Warnings: [.. study.WarningsAbout(piece.Job.Analyses.Select(analysis => analysis.Name))
                .Intersect(study.Diagnostics)]))];
    }
}
