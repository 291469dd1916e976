using System.Runtime.InteropServices;

namespace Pupl.Benchmarks.Targets;

/// <summary>The installed tool against each of its targets, as whole processes, in turn with what the target names.</summary>
internal sealed class SpeedTargets : IBenchmark
{
    private const int ShortRounds = 21, LongRounds = 9;

    /// <summary>Debian's own, which its NumPy and pandas belong to.</summary>
    private const string Python = "/usr/bin/python3";

    private static readonly Command StartOfR = new("Rscript", "-e", "1");

    private readonly string? tool = Environment.GetEnvironmentVariable("PUPL_TOOL");
    private readonly List<string> findings = [];

    public string Name => "targets";

    public string Summary => "Whole processes of the installed tool, paired with R's start-up and with pandas and NumPy";

    public bool PrintsMarkdown => true;

    public void Run(string[] arguments)
    {
        if (tool is null)
        {
            Console.WriteLine("Skipped: PUPL_TOOL does not name an installed tool. scripts/benchmark.sh sets it.");
            return;
        }

        Console.WriteLine($"{Machine()}\n");
        Console.WriteLine("| Work | Time | CPU | Peak | Paired with | Its time | Its peak | Result | Target | Met |");
        Console.WriteLine("|---|--:|--:|--:|---|--:|--:|---|---|---|");
        Classic("Proposition 99: `pca`, both corrections, 999 draws", "prop99-pca", "prop99.csv", 1.5);
        Classic("Proposition 99: `sdid` with `infer placebo`", "prop99-sdid", "prop99.csv", 1.5);
        Classic("Turnout: `ife on controls`, covariates, `r` chosen, 200 draws", "turnout-ife", "turnout.csv", 3);
        Classic("Turnout: the same `on untreated`", "turnout-ife-untreated", "turnout.csv", 3);
        EventStudy();
        AgainstR("Cigarette sales with four expressions", Pupl("expressions", Repository.ExampleData("cigarettes.csv")), 2.5);

        var folder = Directory.CreateTempSubdirectory("pupl-");
        try
        {
            LargePanels(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        var table = new Command(tool, "run", Repository.PathOf("examples/paper-table2.pupl"), "--format", "csv");
        var (ours, theirs) = AgainstPython("Table 2's serial block, 5,000 replications", table, "NumPy", Baseline("table2"), 3);
        findings.Add(Agreement.OfTable(ours.Output, theirs.Output));
        Console.WriteLine($"\n{string.Join('\n', findings.Select(finding => $"- {finding}"))}");
    }

    private static string Machine()
    {
        string processor = File.ReadLines("/proc/cpuinfo")
            .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))
            ?.Split(':')[1].Trim() ?? RuntimeInformation.ProcessArchitecture.ToString();
        string r = new Command("Rscript", "-e", "cat(format(getRversion()))").Run().Output;
        string python = new Command(Python, "-c", """
            import numpy, pandas, threadpoolctl
            blas = threadpoolctl.threadpool_info()[0]
            print(f"pandas {pandas.__version__}, NumPy {numpy.__version__}, OpenBLAS {blas['version']} ({blas['architecture']})")
            """).Run().Output.Trim();
        return $"{processor}, {Environment.ProcessorCount} cores, load {File.ReadAllText("/proc/loadavg").Split(' ')[0]}; " +
            $"{RuntimeInformation.OSDescription}; {RuntimeInformation.FrameworkDescription}, R {r}, {python}.";
    }

    private static Command Baseline(string name, params string[] arguments) =>
        new(Python, [Repository.PathOf($"tests/Pupl.Benchmarks/baselines/{name}.py"), .. arguments]);

    private static void Print(string work, Usage ours, string other, Usage theirs, string result, string target, bool isMet) =>
        Console.WriteLine($"| {work} | {ours.Seconds:0.000} s | {ours.CpuSeconds:0.00} s | {ours.Megabytes:0} MB | {other} | " +
            $"{theirs.Seconds:0.000} s | {theirs.Megabytes:0} MB | {result} | {target} | {(isMet ? "yes" : "**no**")} |");

    private static void AgainstR(string work, Command pupl, double most)
    {
        var both = Command.Pair(ShortRounds, pupl, StartOfR);
        double ratio = both[0].Seconds / both[1].Seconds;
        Print(work, both[0], "`Rscript -e 1`", both[1], $"{ratio:0.00} times as long", $"at most {most}", ratio <= most);
    }

    /// <summary>OpenBLAS's threads may help or hinder, so the baseline runs both ways and the quicker counts.</summary>
    private static (Usage Ours, Usage Theirs) AgainstPython(
        string work, Command pupl, string name, Command baseline, double least, double? megabytes = null)
    {
        var all = Command.Pair(LongRounds, pupl, baseline, baseline with { BlasThreads = 1 });
        var (ours, theirs) = (all[0], all[1..].MinBy(usage => usage.Seconds)!);
        double ratio = theirs.Seconds / ours.Seconds;
        string target = $"at least {least}" + (megabytes is null ? "" : $", under {megabytes} MB");
        Print(work, ours, name, theirs, $"{ratio:0.00} times as fast", target, ratio >= least && !(ours.Megabytes >= megabytes));
        return (ours, theirs);
    }

    private static Command AsJson(Command pupl) => pupl with { Arguments = [.. pupl.Arguments, "--format", "json"] };

    private Command Pupl(string spec, string data) =>
        new(tool!, "run", Repository.PathOf($"tests/Pupl.Benchmarks/specs/{spec}.pupl"), "--data", data);

    private void Classic(string work, string spec, string file, double most)
    {
        if (Repository.HasClassicPanels)
        {
            AgainstR(work, Pupl(spec, Repository.ClassicPanel(file)), most);
        }
        else
        {
            Console.WriteLine($"| {work} | | | | | | | skipped: set `PUPL_CLASSIC_PANELS` | at most {most} | |");
        }
    }

    private void EventStudy()
    {
        const string Work = "Swiss municipalities: `did on untreated`, intervals, `pretrends`, `placebo before`", Target =
            "under 2 s";
        if (!Repository.HasClassicPanels)
        {
            Console.WriteLine($"| {Work} | | | | | | | skipped: set `PUPL_CLASSIC_PANELS` | {Target} | |");
            return;
        }

        var both = Command.Pair(LongRounds, Pupl("swiss-events", Repository.ClassicPanel("hh2019.csv")), StartOfR);
        Print(Work, both[0], "`Rscript -e 1`", both[1], $"{both[0].Seconds:0.00} s", Target, both[0].Seconds < 2);
    }

    private void LargePanels(string folder)
    {
        string million = LargePanel.Write(folder, 2000);
        Command pca = Pupl("large-pca", million), ife = Pupl("large-ife", million);
        var (_, theirs) = AgainstPython(
            "A million rows: corrected `pca`, `infer normal`", pca,
            "pandas and NumPy", Baseline("large_panel", million), least: 1.5, megabytes: 250);
        findings.Add(Agreement.OfLargePanel(AsJson(pca).Run().Output, theirs.Output));
        AgainstR("A million rows: `ife(r=2) on untreated`", ife, 6);
        findings.Add(Agreement.OfConvergence(AsJson(ife).Run().Output));

        string tenfold = LargePanel.Write(folder, 20_000);
        foreach (string model in (string[])["pca", "ife"])
        {
            var both = Command.Pair(3, Pupl($"large-{model}", tenfold), Pupl($"large-{model}", million));
            double time = both[0].Seconds / both[1].Seconds, memory = both[0].Megabytes / both[1].Megabytes;
            Print($"Ten million rows: that `{model}`", both[0], "a million rows", both[1],
                $"{time:0.0} times the time, {memory:0.0} the memory", "at most 12", Math.Max(time, memory) <= 12);
        }
    }
}
