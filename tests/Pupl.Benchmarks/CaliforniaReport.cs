using Pupl.Benchmarks.Targets;

namespace Pupl.Benchmarks;

internal sealed class CaliforniaReport : IBenchmark
{
    private const int Rounds = 7;

    public string Name => "report";

    public string Summary => "The installed tool on the California example, with --out (target: under 2 s) and without";

    public void Run(string[] arguments)
    {
        if (Environment.GetEnvironmentVariable("PUPL_TOOL") is not { } tool)
        {
            Console.WriteLine("Skipped: PUPL_TOOL does not name an installed tool. scripts/benchmark.sh sets it.");
            return;
        }

        var folder = Directory.CreateTempSubdirectory("pupl-");
        var plain = new Command(tool, "run", Repository.PathOf("examples/california.pupl"));
        var both = Command.Pair(Rounds, plain with { Arguments = [.. plain.Arguments, "--out", folder.FullName] }, plain);
        foreach (var (name, usage) in both.Zip(["with --out", "without"], (usage, name) => (name, usage)))
        {
            Console.WriteLine($"  {name,-12}{usage.Seconds,7:0.000} s{usage.CpuSeconds,7:0.00} s of CPU{usage.Megabytes,6:0} MB");
        }

        long page = new FileInfo(Path.Combine(folder.FullName, "report.html")).Length;
        Console.WriteLine($"  {folder.GetFiles("*", SearchOption.AllDirectories).Length} files; the page has {page / 1e3:0} kB");
        folder.Delete(recursive: true);
    }
}
