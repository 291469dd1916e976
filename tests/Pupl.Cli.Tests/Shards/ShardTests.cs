using System.Text.Json.Nodes;

namespace Pupl.Cli.Tests.Shards;

public sealed class ShardTests
{
    /// <summary>More replications than blocks, a grid, warnings, and a variant that is refused in one cell.</summary>
    internal const string Simulation = """
        simulate factor(pre=8, post=2, controls=N)
        replications 300
        draw errors(ar=0.9)
        fix errors at last
        vary N, last over (2, random), (6, 1)
        analysis "pca"; model pca(r=3); correct iterated ar(1); infer normal; test H_B
        analysis "did"; model did; infer bootstrap(draws=19)
        """;

    /// <summary>Every kind of detail, and a group that has no treated unit.</summary>
    internal const string Groups = """
        data "markets.csv"
        each region
        infer bootstrap(draws=19); level 0.9
        analysis "weights"; model sc; correct direct ar(1) + cross ols("b"); test H_A; test H_B; test H_C sum over 17..18 = 1
        analysis "checked"; model pca; correct auto; diagnose; backtest(horizon=2)
        placebo units; placebo from 14; leave one out; power
        """;

    /// <summary>Weights, subgroups, and a treatment that switches off.</summary>
    private const string Events = """
        data "markets.csv"
        each region
        treat when { unit is "a" or "b" && time % 7 > 4 }
        let late = { time > 9 }
        weight by { time + 1 }
        model did on untreated; correct iterated ar(1)
        test H_E over horizons 1..2 by late balanced; pretrends(leads=2); placebo before(periods=1); placebo after
        """;

    /// <summary>A plan beside a verdict.</summary>
    private const string Experiment = """
        data "markets.csv"
        each region; infer normal; model did
        analysis "plan"; design(size=1, horizon=2, cells=2, price=3, top=2)
        analysis "verdict"; treat "a", "b" from 17; pool treated; cost 10; test H_C > 0
        """;

    private static readonly string[] Formats = ["text", "json", "csv"];

    internal static Shell With(string spec)
    {
        var shell = Shell.With(spec);
        shell.Folder.Write("markets.csv", "region,unit,time,outcome,treated\n" + string.Concat(
            from region in new[] { "east", "north", "west" }
            from unit in "abcde"
            from time in Enumerable.Range(1, 18)
            let outcome = time + (((region[0] * unit * time * time) + (unit * unit)) % 23)
            select $"{region},{unit},{time},{outcome},{(unit == 'a' && time > 16 && region != "north" ? 1 : 0)}\n"));
        return shell;
    }

    internal static Exit Shard(Shell shell, string part, params string[] more) =>
        shell.Run(["run", "study.pupl", "--shard", part, "--out", "parts", .. more]);

    [Theory]
    [InlineData(Simulation, 1)]
    [InlineData(Simulation, 7)]
    [InlineData(Groups, 2)]
    [InlineData(Groups, 8)]
    [InlineData(Events, 2)]
    [InlineData(Experiment, 4)]
    [InlineData("simulate factor(pre=9, controls=3); replications 3; model did; infer normal", 5)]
    [InlineData("simulate regression(pre=T, post=d); replications 9; model ols; infer normal\n"
        + "vary T over 5, 6, 7, 8, 9; vary d over 1, 2, 3", 3)]
    public void Threads_shards_and_their_order_change_no_byte(string spec, int count)
    {
        using var shell = With(spec);
        Exit[] whole = Array.ConvertAll(Formats,
            format => shell.Run("run", "study.pupl", "--format", format, "--threads", "3", "--seed", "9"));
        for (int index = count; index >= 1; index--)
        {
            Shard(shell, $"{index}/{count}", "--threads", $"{1 + (index % 2)}", "--seed", "9").Succeeded();
        }

        File.Delete(shell.Folder.PathOf("study.pupl"));
        File.Delete(shell.Folder.PathOf("markets.csv"));

        Assert.NotEmpty(whole[0].Output);
        Assert.Equal(whole, Formats.Select(format => shell.Run("merge", "parts", "--format", format)));
    }

    [Fact]
    public void Warnings_about_the_spec_reach_the_results_that_they_bear_on()
    {
        using var shell = With("simulate factor(pre=9, controls=3); replications 3; infer normal\n"
            + "analysis \"a\"; model did; level 0.3; analysis \"b\"; model did; level 0.3; test H_D");
        Array.ForEach(["2/2", "1/2"], part => Shard(shell, part).Succeeded());

        var whole = shell.Run("run", "study.pupl", "--format", "json");

        Assert.NotEmpty(JsonNode.Parse(whole.Output)!["simulations"]![0]!["warnings"]!.AsArray());
        Assert.Equal(whole, shell.Run("merge", "parts", "--format", "json"));
    }

    [Fact]
    public void A_failed_group_is_reported_with_its_cause_and_the_others_are_kept()
    {
        using var shell = With("data \"markets.csv\"; each region; model did; infer normal");
        Shard(shell, "1/2").Succeeded();
        Assert.Contains("1 of its analyses failed", Shard(shell, "2/2").Succeeded().Error, StringComparison.Ordinal);

        var exit = shell.Run("merge", "parts", "--format", "json");

        Assert.Equal(1, exit.Code);
        Assert.Contains("In group \"north\"", exit.Error, StringComparison.Ordinal);
        Assert.Equal([2, 0, 2],
            exit.Analyses.EnumerateArray().Select(analysis => analysis.GetProperty("effects").GetArrayLength()));
    }

    [Fact]
    public void A_finished_shard_is_skipped_and_a_damaged_one_replaced()
    {
        using var shell = With(Simulation);
        string path = shell.Folder.PathOf("parts/1-of-9.shard");
        Shard(shell, "1/9").Succeeded();
        byte[] whole = File.ReadAllBytes(path);
        File.SetLastWriteTimeUtc(path, DateTime.UnixEpoch);

        Shard(shell, "1/9").Succeeded();
        Assert.Equal(DateTime.UnixEpoch, File.GetLastWriteTimeUtc(path));

        File.WriteAllBytes(path, whole[..^1]);
        Shard(shell, "1/9").Succeeded();
        Assert.Equal(whole, File.ReadAllBytes(path));
        Assert.Equal(["parts/1-of-9.shard"],
            shell.Folder.Files().Where(file => file.StartsWith("parts", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("missing", "PUPL4202: parts lacks 2-of-3.shard")]
    [InlineData("empty", "PUPL4203")]
    [InlineData("truncated", "PUPL4203")]
    [InlineData("altered", "PUPL4203")]
    [InlineData("no header", "PUPL4203")]
    [InlineData("copied", "holds the shard 1-of-3.shard")]
    [InlineData("newer", "PUPL4205")]
    [InlineData("seed", "another seed")]
    [InlineData("spec", "another spec")]
    [InlineData("data", "other data")]
    public void A_bad_shard_is_refused_by_name(string fault, string message)
    {
        const string spec = "data \"markets.csv\"; each region; model did; infer normal";
        using Shell shell = With(spec), other = With(fault == "spec" ? spec + "; level 0.9" : spec);
        Array.ForEach(["1/3", "2/3", "3/3"], part => Shard(shell, part).Succeeded());
        File.AppendAllText(other.Folder.PathOf("markets.csv"), fault == "data" ? "west,f,1,1,0\n" : "");
        Shard(other, "2/3", "--seed", fault == "seed" ? "2" : "1").Succeeded();
        string path = shell.Folder.PathOf("parts/2-of-3.shard"),
            text = File.ReadAllText(other.Folder.PathOf("parts/2-of-3.shard"));
        File.WriteAllText(path, fault switch
        {
            "empty" => "",
            "truncated" => text[..^40],
            "altered" => text.Replace("north", "south", StringComparison.Ordinal),
            "no header" => "{\"format\":1,\"run\":null}\n",
            "copied" => File.ReadAllText(shell.Folder.PathOf("parts/1-of-3.shard")),
            "newer" => "{\"format\":2}\n",
            _ => text,
        });
        if (fault == "missing")
        {
            File.Delete(path);
        }

        var exit = shell.Run("merge", "parts");

        Assert.Equal((1, ""), (exit.Code, exit.Output));
        Assert.Contains("2-of-3.shard", Assert.Single(exit.Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
        Assert.Contains(message, exit.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1/2", "2")]
    [InlineData("2/2", "2")]
    [InlineData("1/3", "1")]
    public void Another_runs_folder_is_left_alone(string part, string seed)
    {
        using var shell = With(Simulation);
        Shard(shell, "1/2").Succeeded();
        string[] before = shell.Folder.Files();

        Assert.Contains("PUPL4204", Shard(shell, part, "--seed", seed).Error, StringComparison.Ordinal);
        Assert.Equal(before, shell.Folder.Files());
    }

    [Theory]
    [InlineData(2, "run study.pupl --shard 0/2 --out parts")]
    [InlineData(2, "run study.pupl --shard 3/2 --out parts")]
    [InlineData(2, "run study.pupl --shard 1/2")]
    [InlineData(2, "run study.pupl --shard 1/2 --out parts --watch")]
    [InlineData(2, "submit study.pupl --out parts --print")]
    [InlineData(2, "submit study.pupl --shards 2 --out parts --print --sbatch=--array=1")]
    [InlineData(2, "submit study.pupl --print --shards 2 --out --print")]
    [InlineData(2, "submit study.pupl --print --shards 2 --out parts --sbatch --print")]
    [InlineData(1, "run study.pupl --shard 1/2 --out parts")]
    [InlineData(1, "submit study.pupl --shards 2 --out parts --print")]
    [InlineData(1, "merge parts")]
    public void A_slip_writes_nothing(int code, string command)
    {
        using var shell = With("model did");

        var exit = shell.Run(command.Split(' '));

        Assert.Equal((code, "", false), (exit.Code, exit.Output, Directory.Exists(shell.Folder.PathOf("parts"))));
    }

    [Theory]
    [InlineData("data \"markets.csv\"; keep { region == \"east\" }; model did; infer normal")]
    [InlineData("simulate factor(pre=9, controls=3); replications 3; model did; infer normal")]
    public void A_merge_writes_the_report_of_the_whole_run(string spec)
    {
        using var shell = With(spec);
        shell.Run("run", "study.pupl", "--out", "whole").Succeeded();
        Array.ForEach(["1/2", "2/2"], part => Shard(shell, part).Succeeded());

        shell.Run("merge", "parts", "--out", "merged").Succeeded();

        Assert.Equal(File.ReadAllText(shell.Folder.PathOf("whole/report.html")),
            File.ReadAllText(shell.Folder.PathOf("merged/report.html")));
        File.AppendAllText(shell.Folder.PathOf("markets.csv"), "west,f,1,1,0\n");
        Assert.Equal(spec.StartsWith("data", StringComparison.Ordinal),
            shell.Run("merge", "parts", "--out", "again").Error.Contains("PUPL4206", StringComparison.Ordinal));
    }
}
