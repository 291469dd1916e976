using Pupl.Benchmarks.Targets;
using Pupl.Estimation.Numerics;

namespace Pupl.Benchmarks;

/// <summary>Whole runs of <c>design</c>, with its default model and with others.</summary>
internal sealed class MarketSearches : IBenchmark
{
    private const int Rounds = 1;

    private static readonly string[] Models = ["", "model auto"];

    public string Name => "design";

    public string Summary => "Whole processes that choose markets: 2 to 5 of GeoLift's 40, and 20 of 200 by 730 days";

    public bool PrintsMarkdown => true;

    /// <param name="arguments">Statements to time in place of the usual models.</param>
    public void Run(string[] arguments)
    {
        if (Environment.GetEnvironmentVariable("PUPL_TOOL") is not { } tool)
        {
            Console.WriteLine("Skipped: PUPL_TOOL does not name an installed tool. scripts/benchmark.sh sets it.");
            return;
        }

        var folder = Directory.CreateTempSubdirectory("pupl-");
        try
        {
            Console.WriteLine("| Work | Model | Time | CPU | Peak |\n|---|---|--:|--:|--:|");
            (string Work, string Data, string Design)[] searches =
            [
                ("2 to 5 of 40 markets by 90 days", Repository.ClassicPanel("geolift_pretest.csv"),
                    "design(size=2..5, horizon=10..15)"),
                ("20 of 200 markets by 730 days", WriteMarkets(folder.FullName, 200, 730), "design(size=20, horizon=28)"),
            ];
            foreach (var (work, data, design) in searches)
            {
                foreach (string model in arguments.Length > 0 ? arguments : Models)
                {
                    string spec = Path.Combine(folder.FullName, "design.pupl"), name = model == "" ? "the default" : $"`{model}`";
                    File.WriteAllText(spec, $"panel location by date\noutcome Y\n{design}\n{model}\n");
                    var usage = File.Exists(data)
                        ? Command.Pair(Rounds, new Command(tool, "run", spec, "--data", data))[0]
                        : null;
                    Console.WriteLine(usage is null
                        ? $"| {work} | {name} | skipped: set `PUPL_CLASSIC_PANELS` | | |"
                        : $"| {work} | {name} | {usage.Seconds:0.0} s | {usage.CpuSeconds:0.0} s | {usage.Megabytes:0} MB |");
                }
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Sizes that are log-normal, a weekly and a yearly cycle, three drifting factors, and persistent noise.</summary>
    private static string WriteMarkets(string folder, int markets, int days)
    {
        var random = new RandomStream(1, RandomPurpose.Simulation, 0);
        double[] Persistent(double rho, double spread)
        {
            double value = 0;
            return [.. Enumerable.Range(0, days).Select(_ => value = (rho * value) + (spread * random.NextNormal()))];
        }

        double[][] factors = [.. Enumerable.Range(0, 3).Select(_ => Persistent(0.97, 0.01))];
        string path = Path.Combine(folder, "markets.csv");
        using var file = new StreamWriter(path);
        file.WriteLine("location,date,Y");
        for (int i = 0; i < markets; i++)
        {
            double size = 3000 * Math.Exp(0.7 * random.NextNormal()), weekly = 0.2 + (0.05 * random.NextNormal());
            double[] loadings = Array.ConvertAll(factors, _ => random.NextNormal()), noise = Persistent(0.5, 0.05);
            for (int t = 0; t < days; t++)
            {
                double log = (weekly * Math.Sin(2 * Math.PI * t / 7)) + (0.1 * Math.Sin(2 * Math.PI * t / 365)) + noise[t]
                    + factors.Zip(loadings, (factor, loading) => loading * factor[t]).Sum();
                file.WriteLine($"m{i:000},{new DateOnly(2022, 1, 1).AddDays(t):O},{size * Math.Exp(log):F0}");
            }
        }

        return path;
    }
}
