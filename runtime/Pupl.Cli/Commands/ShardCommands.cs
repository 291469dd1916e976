using System.CommandLine;
using Pupl.Data.Text;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Text;
using Pupl.Runtime;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Reports;
using Pupl.Runtime.Shards;

namespace Pupl.Cli.Commands;

/// <summary><c>run --shard</c> and <c>merge</c>.</summary>
internal static class ShardCommands
{
    private const int MostFaults = 20;

    public static Option<string> Shard() => Parameters.Checked(
        "--shard", "I/N", "Do part I of N and write it to --out, for `pupl merge`",
        $"a part and the number of parts, such as 2/8, with at most {Digits.Count(ShardNumber.Most, "part")}",
        text => ShardNumber.Parse(text) is not null);

    public static ShardFolder FolderOf(Terminal terminal, string path) => new(terminal.Resolve(path), path);

    /// <summary>Once the shard is written it has succeeded: the groups that failed are for the merge to report.</summary>
    /// <param name="stray">An option that was given and has no meaning for a shard.</param>
    public static int Run(Terminal terminal, RunOptions options, string part, string? stray)
    {
        if (options.Out is null || stray is not null)
        {
            return terminal.Misused(stray is null
                ? "`--shard` needs `--out DIR`, the folder that the shards share."
                : $"A shard runs once and prints no results, so it takes no `{stray}`. "
                    + $"`pupl merge` takes `--format` and `--strict`.", "run");
        }

        var study = terminal.Open(terminal.ReadSpec(options.Spec), options.Data, options.Seed, hashesData: true);
        if (!CanRun(terminal, study))
        {
            return ExitCode.Fault;
        }

        var (shard, folder) = (ShardNumber.Parse(part)!, FolderOf(terminal, options.Out));
        var identity = ShardRun.Identity(study, shard.Count);
        string name = Printable.Escape(folder.Name(shard.FileName));
        var files = folder.Files();
        if (files.Contains(shard.FileName) && folder.Has(shard.FileName, identity))
        {
            terminal.Tell($"{name} is finished already.\n");
            return ExitCode.Success;
        }

        // One neighbour shows a folder that is in use. To read them all would cost a large run the square of its shards.
        _ = files.Exists(file => folder.Has(file, identity));
        folder.Create();
        string From(string path) => Path.GetRelativePath(folder.Location, path).Replace(Path.DirectorySeparatorChar, '/');
        var source = new ShardSource(study.Spec.Source.Name, study.Spec.Source.Text, From(study.Spec.Folder),
            From(terminal.Resolve(".")), options.Data, options.Seed);
        var body = terminal.Watch(options.Threads, work => ShardRun.Run(study, source, shard, work));
        folder.Write(shard, identity, body);
        int failed = body.Items.Count(item => item.Failure is not null);
        terminal.Tell($"{(files.Contains(shard.FileName) ? "Replaced the damaged" : "Wrote")} {name}."
            + (failed > 0 ? $" {Digits.Count(failed)} of its analyses failed; `pupl merge` says why.\n" : "\n"));
        return ExitCode.Success;
    }

    /// <summary>Reports what would make every shard fail. Warnings travel with the shards.</summary>
    public static bool CanRun(Terminal terminal, Study study)
    {
        IReadOnlyList<Diagnostic> faults = study.Plan is null ? study.Compilation.Diagnostics
            : [.. study.Plan.Analyses.Select(analysis => analysis.Source).OfType<DataPlan>()
                .Where(data => study.Tables.Resolve(data.Request.Path) is null).Take(1)
                .Select(data => CommandFaults.NoData(data.Request.Span))];
        return terminal.Report(faults, study.Spec.Source) == ExitCode.Success;
    }

    public static Command Merge(Terminal terminal)
    {
        var folder = Parameters.Paths(new Argument<string>("DIR") { Description = "The folder that holds the shards" });
        Option<string> format = Parameters.Format(), report = RunCommand.Out();
        var strict = Parameters.Strict();
        var command = new Command("merge", "Join the shards of a run, and print its results") { folder, format, report, strict };
        command.SetAction(parsed => Merge(
            terminal with { IsStrict = parsed.GetValue(strict) }, FolderOf(terminal, parsed.GetValue(folder)!),
            Parameters.FormatOf(parsed.GetValue(format)), parsed.GetValue(report)));
        return command;
    }

    private static int Merge(Terminal terminal, ShardFolder folder, OutputFormat format, string? report)
    {
        List<CommandException> faults = [];
        if (ShardMerge.Of(folder, faults, terminal.Cancellation) is not { } merged)
        {
            faults.Take(MostFaults).ToList().ForEach(fault => terminal.Report(fault));
            terminal.Tell(faults.Count > MostFaults
                ? $"pupl: and {Digits.Count(faults.Count - MostFaults, "more fault")}.\n"
                : "");
            return ExitCode.Fault;
        }

        if (merged.MayHoldCorrectedIntervals)
        {
            terminal.Tell($"pupl: these shards are from {Releases.First}, and are merged as they are. "
                + "Its bootstrap and conformal intervals were too short for tuned models, short pasts "
                + "and several units `on untreated`: run those again.\n");
        }

        var source = new SourceText(merged.Source.Name, merged.Source.Text);
        if (report is null)
        {
            return RunCommand.Show(terminal, merged.Run, source, format);
        }

        new OutputFolder(terminal.Resolve(report), report).Check();
        return RunCommand.Finish(terminal, Reopen(terminal, folder, merged, source), merged.Run, format, report,
            Environment.ProcessorCount);
    }

    /// <summary>A report describes the data and may draw its residuals, so it needs the very file again.</summary>
    private static Study Reopen(Terminal terminal, ShardFolder folder, MergedRun merged, SourceText source)
    {
        string From(string path) => Path.GetFullPath(Path.Combine(folder.Location, path));
        byte[] bytes = Formats.Utf8.GetBytes(source.Text);
        var spec = new SpecFile(Path.Combine(From(merged.Source.Folder), Path.GetFileName(source.Name)), source,
            DecodedText.From(bytes).Encoding, bytes);
        if (merged.Source.Data == "-")
        {
            throw ShardFaults.DataPiped();
        }

        var study = new Study(
            spec, merged.Source.Data, merged.Source.Seed, terminal.Input, From(merged.Source.WorkingFolder), hashesData: true);
        return study.Plan is not null && ShardRun.Identity(study, merged.Identity.Shards).Data == merged.Identity.Data
            ? study
            : throw ShardFaults.DataGone(source.Name);
    }
}
