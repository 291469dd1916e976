using System.Globalization;
using Pupl.Benchmarks;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
IBenchmark[] benchmarks =
[
    .. typeof(IBenchmark).Assembly.GetTypes()
        .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
        .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
];
IBenchmark[] chosen = [.. benchmarks.Where(benchmark => args is ["all"] || benchmark.Name == args.FirstOrDefault())];
if (chosen.Length == 0)
{
    Console.Error.WriteLine("Usage: dotnet run -c Release --project tests/Pupl.Benchmarks -- NAME [ARGUMENTS]\n");
    foreach (var benchmark in benchmarks)
    {
        Console.Error.WriteLine($"  {benchmark.Name,-14}{benchmark.Summary}");
    }

    Console.Error.WriteLine($"  {"all",-14}Each of the above in turn, as one Markdown page");
    return args.Length == 0 ? 0 : 2;
}

#if DEBUG
Console.Error.WriteLine("This build is not optimised, so its timings would mislead. Run it with -c Release.");
return 2;
#else
if (args is not ["all"])
{
    chosen[0].Run(args[1..]);
    return 0;
}

// Each has a process of its own, so that none inherits another's heap or compiled code.
foreach (var benchmark in chosen.OrderBy(benchmark => benchmark is not Pupl.Benchmarks.Targets.SpeedTargets))
{
    string fence = benchmark.PrintsMarkdown ? "" : "```\n";
    Console.Write($"## {benchmark.Name}\n\n{benchmark.Summary}\n\n{fence}");
    Measure.InFreshProcess(benchmark.Name);
    Console.WriteLine(fence);
}

return 0;
#endif
