using System.Diagnostics;
using System.Globalization;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Shards;

namespace Pupl.Runtime.Slurm;

/// <summary>A shell script that submits a run's unfinished shards as a job array, and a merge that waits for it.</summary>
internal sealed record SlurmScript
{
    /// <summary>The words that start pupl, the first an absolute path.</summary>
    public required IReadOnlyList<string> Program { get; init; }

    /// <summary>Tasks run from here, so that paths mean what they meant to the user, and read the same in messages.</summary>
    public required string WorkingFolder { get; init; }

    /// <summary>The spec and the options that every shard gets.</summary>
    public required IReadOnlyList<string> RunArguments { get; init; }

    public required ShardFolder Folder { get; init; }

    public required int Shards { get; init; }

    /// <summary>Ascending, from 1.</summary>
    public required IReadOnlyList<int> Unfinished { get; init; }

    public required int Threads { get; init; }

    /// <summary>As <c>--format</c> takes it.</summary>
    public required string Format { get; init; }

    /// <summary>Further options for both calls of sbatch. They follow its own, and so win.</summary>
    public required IReadOnlyList<string> SbatchOptions { get; init; }

    public string ResultFile => "results." + (Format == "text" ? "txt" : Format);

    /// <summary>One word of a POSIX shell, whatever it holds.</summary>
    public static string Quote(string word) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./=:,".Contains(c, StringComparison.Ordinal))
        ? word
        : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>It prints "array ID", if any shard is unfinished, and then "merge ID".</summary>
    public string Text()
    {
        string folder = Path.GetFullPath(Folder.Location), start = $"cd {Quote(WorkingFolder)} && {Words(Program)}";
        string result = Quote(Path.Combine(folder, ResultFile)), draft = Quote(Path.Combine(folder, $".{ResultFile}.")) + "$$";
        string task = $"{start} run {Words(RunArguments)} --threads {Digits.Count(Threads)} "
            + $"--shard \"$SLURM_ARRAY_TASK_ID\"/{Digits.Count(Shards)} {Quote("--out=" + Folder.Shown)}";

        // A merge that prints results keeps them even if some groups failed. One that is refused prints nothing.
        string merge = $"{start} merge {Quote(folder)} --format {Format} >{draft}; code=$?; "
            + $"if [ -s {draft} ]; then mv {draft} {result} || code=1; else rm -f {draft}; fi; exit $code";
        List<string> lines =
        [
            "#!/bin/sh",
            "set -eu",
            "",
            $"mkdir -p {Quote(Path.Combine(folder, "logs"))}",
            "",
        ];
        if (Unfinished.Count > 0)
        {
            string options = $"--array={Ranges()} --cpus-per-task={Digits.Count(Threads)} --requeue --open-mode=append";
            lines.AddRange(
                Sbatch("array", $"--job-name=pupl {options} {Log("shard-%a.log")}", task),
                "[ -n \"$array\" ] || { echo 'sbatch printed no job id, so no merge could wait for it.' >&2; exit 1; }",
                "echo \"array ${array%%;*}\"",
                "",
                "# A job's id means nothing on another cluster, so the merge goes to the one that took the tasks.",
                "case $array in *';'*) cluster=${array#*;};; *) cluster=;; esac",
                "",
                "# The merge runs however the tasks end, and names any shard that is missing.");
        }

        string dependency = Unfinished.Count > 0 ? " --dependency=\"afterany:${array%%;*}\"" : "";
        string cluster = Unfinished.Count > 0 ? " ${cluster:+\"--clusters=$cluster\"}" : "";
        lines.AddRange(Sbatch("merge", $"--job-name=pupl-merge{dependency} {Log("merge.log")}", merge, cluster),
            "echo \"merge ${merge%%;*}\"");
        return string.Join('\n', lines) + "\n";
    }

    /// <summary>Runs the script, and passes on what it and sbatch print.</summary>
    /// <exception cref="CommandException">There is no Slurm here, or it refused.</exception>
    public void Submit(Action<string> print, Action<string> tell)
    {
        string[] path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (!path.Any(folder => File.Exists(Path.Combine(folder, "sbatch"))))
        {
            throw ShardFaults.NoSlurm();
        }

        using var shell = Process.Start(
            new ProcessStartInfo("/bin/sh", ["-c", Text()]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var complaints = shell.StandardError.ReadToEndAsync();
        print(shell.StandardOutput.ReadToEnd());
        shell.WaitForExit();
        if (shell.ExitCode != 0)
        {
            throw ShardFaults.NotSubmitted(complaints.Result.Trim().ReplaceLineEndings(" "));
        }

        tell(complaints.Result);
    }

    private static string Words(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    /// <summary>
    /// Slurm reads the whole path as a pattern, in which %% is a percent sign. A backslash turns all patterns off, and so
    /// leaves the tasks one log between them.
    /// </summary>
    private string Log(string pattern)
    {
        string folder = Path.GetFullPath(Path.Combine(Folder.Location, "logs"));
        return Quote($"--output={(folder.Contains('\\') ? folder.Replace("\\", "\\\\") : folder.Replace("%", "%%"))}/{pattern}");
    }

    /// <param name="overriding">What must win over the user's options.</param>
    private string Sbatch(string variable, string options, string command, string overriding = "") =>
        $"{variable}=$(sbatch --parsable {options}{string.Concat(SbatchOptions.Select(option => " " + Quote(option)))}"
            + $"{overriding} \\\n  --wrap={Quote(command)})";

    /// <summary>Such as "1-3,7".</summary>
    private string Ranges() => string.Join(',', Unfinished.Select((shard, at) => (Shard: shard, Run: shard - at))
        .GroupBy(entry => entry.Run, entry => entry.Shard)
        .Select(run => run.Count() == 1
            ? Digits.Count(run.First())
            : string.Create(CultureInfo.InvariantCulture, $"{run.First()}-{run.Last()}")));
}
