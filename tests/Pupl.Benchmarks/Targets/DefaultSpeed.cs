namespace Pupl.Benchmarks.Targets;

/// <summary>Whole runs with default inference, on the <see cref="Shapes"/>, in starts of R.</summary>
internal sealed class DefaultSpeed : IBenchmark
{
    private const string TwoWay = "model did on untreated";

    private static readonly Command StartOfR = new("Rscript", "-e", "1");

    private static readonly (string Shape, string Spec)[] Runs =
    [
        ("markets", "model auto"), ("counties", "model auto"), ("firms", "model auto"), ("hours", "model auto"),
        ("counties", TwoWay), ("firms", TwoWay), ("counties", "model sdid"),
        ("hours", "model ols; correct direct ar(1)"),
        ("markets", "model sc"), ("markets", "model pca"), ("markets", "model tallwide"), ("markets", "model did"),
        ("markets", "model ife"), ("markets", "model mc"), ("markets", "model trop"), ("markets", "model ascm"),
        ("markets", "model sdid"), ("markets", "model lasso"), ("markets", "model ols on controls"),
        ("markets", "model gls on controls"), ("markets", "model statespace"),
        ("markets", "model sc; correct auto"), ("markets", "model sc; infer conformal"),
        ("markets", "model sc; backtest"), ("markets", "model sc; leave one out"),
    ];

    private static readonly (string Shape, string Spec)[] Scaled =
    [
        ("markets", "model auto"), ("counties", "model auto"), ("firms", "model auto"), ("hours", "model auto"),
        ("counties", TwoWay), ("firms", TwoWay), ("firms", TwoWay + "; infer normal"), ("counties", "model sdid"),
        ("hours", "model ols; correct direct ar(1)"), ("markets", "model pca"), ("markets", "model sc"),
        ("markets", "model ols on controls"), ("markets", "model pca; correct auto"),
    ];

    private readonly string? tool = Environment.GetEnvironmentVariable("PUPL_TOOL");

    public string Name => "defaults";

    public string Summary => "Whole runs with default settings on large panels. Takes 'runs', 'peer' or 'growth', and rounds";

    public bool PrintsMarkdown => true;

    public void Run(string[] arguments)
    {
        if (tool is null)
        {
            Console.WriteLine("Skipped: PUPL_TOOL does not name an installed tool. scripts/benchmark.sh sets it.");
            return;
        }

        int rounds = arguments is [_, var given] ? int.Parse(given, System.Globalization.CultureInfo.InvariantCulture) : 3;
        var folder = Directory.CreateTempSubdirectory("pupl-");
        (string Name, Action<string, int> Run)[] parts = [("runs", AgainstR), ("peer", AgainstPeer), ("growth", Growth)];
        try
        {
            foreach (var part in parts.Where(part => arguments.Length == 0 || arguments[0] == part.Name))
            {
                part.Run(folder.FullName, rounds);
                Console.WriteLine();
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private Command Pupl(string folder, string spec, string data)
    {
        string file = Path.Combine(folder, "defaults.pupl");
        File.WriteAllText(file, spec);
        return new(tool!, "run", file, "--data", data);
    }

    private void AgainstR(string folder, int rounds)
    {
        Console.WriteLine("| Panel | Spec | Time | CPU | Peak | In starts of R |\n|---|---|--:|--:|--:|--:|");
        void Row(string panel, string spec, Command pupl)
        {
            var both = Command.Pair(rounds, pupl, StartOfR);
            Console.WriteLine($"| {panel} | `{spec}` | {both[0].Seconds:0.00} s | {both[0].CpuSeconds:0.00} s | "
                + $"{both[0].Megabytes:0} MB | {both[0].Seconds / both[1].Seconds:0.0} |");
        }

        if (Repository.HasClassicPanels)
        {
            const string Spec = "panel state by year; outcome cigsale; treat when treated; model auto";
            Row("Proposition 99", "model auto", Pupl(folder, Spec, Repository.ClassicPanel("prop99.csv")));
        }

        foreach (var (shape, spec) in Runs)
        {
            Row(shape, spec, Pupl(folder, spec, Shapes.Write(folder, shape)));
        }
    }

    private void AgainstPeer(string folder, int rounds)
    {
        if (Environment.GetEnvironmentVariable("PUPL_PEER_RSCRIPT") is not { } rscript)
        {
            Console.WriteLine("didimputation was skipped: set PUPL_PEER_RSCRIPT to an Rscript that has it.");
            return;
        }

        Console.WriteLine("| Panel | pupl | Peak | didimputation | Its peak | Its estimate |\n|---|--:|--:|--:|--:|--:|");
        foreach (string shape in (string[])["counties", "firms"])
        {
            string data = Shapes.Write(folder, shape);
            var peer = new Command(rscript, Repository.PathOf("tests/Pupl.Benchmarks/baselines/didimputation.R"), data);
            var both = Command.Pair(rounds, Pupl(folder, TwoWay, data), peer);
            string estimate = both[1].Output.Trim();
            using var json = System.Text.Json.JsonDocument.Parse(
                new Command(tool!, [.. Pupl(folder, TwoWay, data).Arguments, "--format", "json"]).Run().Output);
            double ours = json.RootElement.GetProperty("analyses")[0].GetProperty("tests")[0].GetProperty("estimate").GetDouble();
            if (Math.Abs(ours - double.Parse(estimate, System.Globalization.CultureInfo.InvariantCulture)) > 1e-6)
            {
                throw new InvalidOperationException($"didimputation gives {estimate} on {shape}, and pupl {ours}.");
            }

            Console.WriteLine($"| {shape} | {both[0].Seconds:0.00} s | {both[0].Megabytes:0} MB | "
                + $"{both[1].Seconds:0.00} s | {both[1].Megabytes:0} MB | {estimate} |");
        }
    }

    private void Growth(string folder, int rounds)
    {
        Console.WriteLine("| Ten times | Spec | Time | Peak | Times the time | Times the memory |\n|---|---|--:|--:|--:|--:|");
        foreach (var (shape, spec) in Scaled)
        {
            var small = Command.Pair(rounds, Pupl(folder, spec, Shapes.Write(folder, shape)))[0];
            var large = Pupl(folder, spec, Shapes.Write(folder, shape, 10)).Run();
            Console.WriteLine($"| {shape} | `{spec}` | {large.Seconds:0.0} s | {large.Megabytes:0} MB | "
                + $"{large.Seconds / small.Seconds:0.0} | {large.Megabytes / small.Megabytes:0.0} |");
        }
    }
}
