using Pupl.Runtime.Results;

namespace Pupl.Runtime.Shards;

internal sealed record MergedRun(RunIdentity Identity, ShardSource Source, RunResult Run)
{
    /// <summary>The first release's bootstrap and conformal test did not hold their level in every design.</summary>
    public bool MayHoldCorrectedIntervals => Identity.Pupl == Releases.First && Run.Jobs.OfType<EstimateResult>()
        .Any(result => result.Method.InferenceEntry().Name is "bootstrap" or "conformal");
}

/// <summary>Joins shards into the very result of the run that they divide. It reads nothing but their folder.</summary>
internal static class ShardMerge
{
    /// <summary>Null if any shard is missing, damaged or foreign: each of those is then among the faults.</summary>
    public static MergedRun? Of(ShardFolder folder, List<CommandException> faults, CancellationToken cancellation)
    {
        var files = folder.Files();
        if (files.Count == 0)
        {
            throw ShardFaults.NoShards(folder.Shown, Directory.Exists(folder.Location));
        }

        if (Identify(folder, files, faults) is not { } identity || faults.Count > 0)
        {
            return null;
        }

        ShardBody? first = null;
        var items = new Dictionary<int, ShardItem>();
        foreach (string file in files)
        {
            cancellation.ThrowIfCancellationRequested();
            var body = folder.Read(file);
            first ??= body;
            foreach (var item in body.Items)
            {
                items[item.Job] = items.GetValueOrDefault(item.Job)?.Simulation is { } known && item.Simulation is { } part
                    ? item with { Simulation = known.Plus(part) }
                    : item;
            }
        }

        JobResult[] jobs = [.. Enumerable.Range(0, first!.Jobs)
            .Select(job => ResultOf(items.GetValueOrDefault(job)) ?? throw ShardFaults.Incomplete(folder.Shown))];
        return new MergedRun(identity, first.Source, new RunResult(first.Warnings, jobs));
    }

    private static JobResult? ResultOf(ShardItem? item) => item?.Simulation?.Finish() is { } cell
        ? cell with { Warnings = [.. item.Warnings ?? [], .. cell.Warnings] }
        : item?.Estimate ?? (JobResult?)item?.Design ?? item?.Failure;

    /// <summary>The run is the one that most shards belong to.</summary>
    private static RunIdentity? Identify(ShardFolder folder, List<string> files, List<CommandException> faults)
    {
        var runs = new Dictionary<string, RunIdentity>();
        foreach (string file in files)
        {
            try
            {
                runs[file] = folder.Verify(file).Run;
            }
            catch (CommandException fault)
            {
                faults.Add(fault);
            }
        }

        if (files.Where(runs.ContainsKey).GroupBy(file => runs[file]).MaxBy(same => same.Count()) is not { } most)
        {
            return null;
        }

        foreach (string file in files.Where(file => runs.ContainsKey(file) && runs[file] != most.Key))
        {
            faults.Add(ShardFaults.Foreign(folder.Name(file), runs[file].Difference(most.Key)!, most.First()));
        }

        HashSet<string> present = [.. files];
        List<ShardNumber> missing = [.. Enumerable.Range(1, most.Key.Shards)
            .Select(index => new ShardNumber(index, most.Key.Shards))
            .Where(shard => !present.Contains(shard.FileName))];
        if (missing.Count > 0)
        {
            faults.Add(ShardFaults.Missing(folder.Shown, missing));
        }

        return most.Key;
    }
}
