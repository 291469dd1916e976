using System.Diagnostics;
using System.Runtime.Versioning;

namespace Pupl.Cli.Tests.Shards;

/// <summary>scripts/test-slurm.sh does the same on a real Slurm.</summary>
public sealed class SubmitTests
{
    private const string Spec = "simulate factor(pre=9, controls=3); replications 20; model did; infer normal";

    /// <summary>Logs its arguments, and runs the job at once: for an array, its tasks 1 and 3.</summary>
    private const string Sbatch = """
        #!/bin/sh
        printf '%s\n' "$@" >>"$LOG"
        for word; do case $word in --wrap=*) job=${word#--wrap=};; --array=*) tasks="1 3";; esac; done
        for task in ${tasks:-0}; do SLURM_ARRAY_TASK_ID=$task sh -c "$job" >&2; done
        echo "41;cluster"
        """;

    [PosixFact]
    [UnsupportedOSPlatform("windows")]
    public void The_script_runs_the_unfinished_shards_and_the_merge_with_odd_paths_whole()
    {
        const string spec = "it's a \"spec\" of $5 & `more`.pupl", folder = "100% of 'them'; \\*";
        using var shell = new Shell();
        shell.Folder.Write(spec, Spec);
        File.SetUnixFileMode(shell.Folder.Write("bin/sbatch", Sbatch), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        shell.Run("run", spec, "--shard", "2/3", "--out", folder, "--seed", "-4").Succeeded();
        string script = shell.Run("submit", spec, "--shards", "3", "--out", folder, "--seed", "-4", "--format", "csv",
            "--sbatch=--comment=a 'b'", "--print").Succeeded().Output;

        var (_, printed, complaints) = RunScript(shell, script);

        Assert.True(printed == "array 41\nmerge 41\n", complaints);
        Assert.Superset(new HashSet<string> { "--array=1,3", "--dependency=afterany:41", "--comment=a 'b'" },
            File.ReadLines(shell.Folder.PathOf("log")).ToHashSet());
        Assert.Equal(shell.Run("run", spec, "--seed", "-4", "--format", "csv").Output,
            File.ReadAllText(shell.Folder.PathOf(folder + "/results.csv")));
    }

    /// <summary>Given several clusters, sbatch picks one for each job, and prints it after the id.</summary>
    [PosixFact]
    [UnsupportedOSPlatform("windows")]
    public void The_merge_follows_the_array_to_its_cluster_and_needs_its_id()
    {
        Assert.Equal(["--clusters=dawn,dusk", "--clusters=dawn,dusk", "--clusters=dusk"], Submitted("41;dusk", code: 0));
        Assert.Equal(["--clusters=dawn,dusk", "--clusters=dawn,dusk"], Submitted("41", code: 0));
        Assert.Equal(["--clusters=dawn,dusk"], Submitted("", code: 1));

        static string[] Submitted(string answer, int code)
        {
            using var shell = Shell.With(Spec);
            string mock = shell.Folder.Write("bin/sbatch", $"#!/bin/sh\nprintf '%s\\n' \"$@\" >>\"$LOG\"\necho '{answer}'\n");
            File.SetUnixFileMode(mock, UnixFileMode.UserRead | UnixFileMode.UserExecute);

            var exit = RunScript(shell, shell.Run(
                "submit", "study.pupl", "--shards", "2", "--out", "parts", "--sbatch=--clusters=dawn,dusk", "--print").Output);

            Assert.Equal(code, exit.Code);
            var words = File.ReadLines(shell.Folder.PathOf("log"));
            return [.. words.Where(word => word.StartsWith("--clu", StringComparison.Ordinal))];
        }
    }

    [Theory]
    [InlineData("--dependency=afterok:1", "--dependency")]
    [InlineData("--depend=afterok:1", "--dependency")]
    [InlineData("--dep=singleton", "--dependency")]
    [InlineData("-dafterok:1", "--dependency")]
    [InlineData("-Hdafterok:1", "--dependency")]
    [InlineData("--arr=1-9", "--array")]
    [InlineData("--wr=true", "--wrap")]
    [InlineData("--deadline=now+1hour", null)]
    [InlineData("--account=lab", null)]
    [InlineData("-Adata", null)]
    [InlineData("-Mdawn", null)]
    [InlineData("--wait", null)]
    public void An_option_that_pupl_sets_is_refused_however_it_is_spelt(string option, string? refused)
    {
        using var shell = Shell.With(Spec);

        var exit = shell.Run("submit", "study.pupl", "--shards", "2", "--out", "parts", "--sbatch=" + option, "--print");

        Assert.Equal(refused is null ? 0 : 2, exit.Code);
        Assert.Equal(refused is not null, exit.Error.Contains($"pupl sets `{refused}` itself", StringComparison.Ordinal));
    }

    [Fact]
    public void With_every_shard_finished_only_the_merge_is_submitted()
    {
        using var shell = Shell.With(Spec);
        string Script() => shell.Run("submit", "study.pupl", "--shards", "2", "--out", "parts", "--print").Succeeded().Output;

        Assert.Contains("--array=1-2 ", Script(), StringComparison.Ordinal);
        Array.ForEach(["1/2", "2/2"], part => ShardTests.Shard(shell, part).Succeeded());
        Assert.DoesNotContain("array", Script(), StringComparison.Ordinal);
    }

    /// <summary>A log that Slurm cannot open fails its task before it starts.</summary>
    [PosixFact]
    public void A_folder_is_kept_from_being_read_as_a_pattern()
    {
        using var shell = Shell.With(Spec);
        string Script(string folder) => shell.Run("submit", "study.pupl", "--shards", "2", "--out", folder, "--print").Output;

        Assert.Contains("/5%%j/logs/shard-%a.log'", Script("5%j"), StringComparison.Ordinal);
        Assert.Contains(@"/5%j\\/logs/merge.log'", Script(@"5%j\"), StringComparison.Ordinal);
    }

    /// <summary>With the folder's own bin/sbatch first on the path.</summary>
    private static Exit RunScript(Shell shell, string script)
    {
        using var process = Process.Start(new ProcessStartInfo("/bin/sh", ["-c", script])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["PATH"] = $"{shell.Folder.PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}",
                ["LOG"] = shell.Folder.PathOf("log"),
            },
        })!;
        string printed = process.StandardOutput.ReadToEnd(), complaints = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return new Exit(process.ExitCode, printed, complaints);
    }

    private sealed class PosixFactAttribute : FactAttribute
    {
        public PosixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "Slurm's scripts need a POSIX shell." : null;
    }
}
