namespace Pupl.Benchmarks.Targets;

/// <summary>Table 2's serial block in whole processes of the installed tool: at full size, far larger, and in shards.</summary>
internal sealed class SimulationCosts : IBenchmark
{
    private const int Rounds = 3;

    private readonly string? tool = Environment.GetEnvironmentVariable("PUPL_TOOL");

    public string Name => "simulation";

    public string Summary => "Table 2's serial block at 5,000 and 100,000 replications, and what dividing it into shards costs";

    public bool PrintsMarkdown => true;

    public void Run(string[] arguments)
    {
        if (tool is null)
        {
            Console.WriteLine("Skipped: PUPL_TOOL does not name an installed tool. scripts/benchmark.sh sets it.");
            return;
        }

        var folder = Directory.CreateTempSubdirectory("pupl-");
        try
        {
            string spec = Repository.PathOf("examples/paper-table2.pupl"), large = Path.Combine(folder.FullName, "large.pupl");
            File.WriteAllText(large, File.ReadAllText(spec).Replace("replications 5000", "replications 100000"));
            Sizes(new Command(tool, "run", spec), new Command(tool, "run", large));
            Shards(tool, spec, folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Sizes(Command standard, Command large)
    {
        static void Print(string size, Usage used, string target, bool isMet) => Console.WriteLine(
            $"| {size} | {used.Seconds:0.00} s | {used.CpuSeconds:0.00} s | {used.Megabytes:0} MB | {target} | "
                + $"{(isMet ? "yes" : "**no**")} |");

        Usage few = Command.Pair(Rounds, standard)[0], many = large.Run();
        if (!many.Output.StartsWith("100,000 replications", StringComparison.Ordinal))
        {
            throw new InvalidOperationException("The example no longer says `replications 5000`.");
        }

        Console.WriteLine("| Replications in each of two cells | Time | CPU | Peak | Target | Met |\n|---|--:|--:|--:|---|---|");
        Print("5,000", few, "under 5 s", few.Seconds < 5);
        Print("100,000", many, "at most twice that memory", many.Megabytes <= 2 * few.Megabytes);
    }

    private static void Shards(string tool, string spec, string folder)
    {
        string whole = new Command(tool, "run", spec).Run().Output;
        Console.WriteLine("\n| Shards of the 5,000, on one thread each | CPU of all | CPU of the longest | Files | Merge |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        foreach (int count in (int[])[1, 4, 16])
        {
            var parts = Directory.CreateDirectory(Path.Combine(folder, $"{count}"));
            double[] times = [.. Enumerable.Range(1, count).Select(index => new Command(
                tool, "run", spec, "--threads", "1", "--shard", $"{index}/{count}", "--out", parts.FullName).Run().CpuSeconds)];
            var merge = new Command(tool, "merge", parts.FullName).Run();
            if (merge.Output != whole)
            {
                throw new InvalidOperationException($"The merge of {count} shards differs from the single run.");
            }

            double kilobytes = parts.GetFiles().Sum(file => file.Length) / 1e3;
            Console.WriteLine(
                $"| {count} | {times.Sum():0.00} s | {times.Max():0.00} s | {kilobytes:0} kB | {merge.Seconds:0.00} s |");
        }
    }
}
