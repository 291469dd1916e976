using System.CommandLine;
using Pupl.Data;
using Pupl.Language;
using Pupl.Language.Text;
using Pupl.Runtime;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Reports;
using Pupl.Runtime.Results;

namespace Pupl.Cli.Commands;

internal sealed record RunOptions(string Spec, string? Data, OutputFormat Format, long? Seed, int Threads, string? Out);

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var spec = Parameters.Spec();
        Option<string> data = Parameters.Data(), format = Parameters.Format();
        Option<string> seed = Parameters.Seed(), threads = Parameters.Threads();
        var output = Out();
        var watch = new Option<bool>("--watch") { Description = "Run again whenever the spec or its data is saved" };
        var shard = ShardCommands.Shard();
        var strict = Parameters.Strict();
        var command = new Command("run", "Run a spec and print its results")
        {
            spec, data, format, output, watch, seed, threads, shard, strict,
        };
        command.SetAction(parsed =>
        {
            var options = new RunOptions(
                parsed.GetValue(spec)!,
                parsed.GetValue(data),
                Parameters.FormatOf(parsed.GetValue(format)),
                Parameters.NumberOf(parsed.GetValue(seed)),
                Parameters.ThreadsOf(parsed.GetValue(threads)),
                parsed.GetValue(output));
            if (parsed.GetValue(shard) is { } part)
            {
                string? stray = parsed.GetValue(watch) ? watch.Name
                    : parsed.GetValue(strict) ? strict.Name
                    : parsed.GetValue(format) is null ? null : format.Name;
                return ShardCommands.Run(terminal, options, part, stray);
            }

            var judge = terminal with { IsStrict = parsed.GetValue(strict) };
            return parsed.GetValue(watch) ? Watch(judge, options) : Run(judge, judge.ReadSpec(options.Spec), options);
        });
        return command;
    }

    public static Option<string> Out() => Parameters.Checked(
        "--out", "DIR", "Also write a report, figures and tables to this folder", "a folder",
        text => text.Length > 0 && !Parameters.IsOption(text) && text != "-");

    /// <summary>Prints the results, and writes the report if there is a folder for it.</summary>
    public static int Finish(Terminal terminal, Study study, RunResult run, OutputFormat format, string? folder, int threads)
    {
        int code = Show(terminal, run, study.Spec.Source, format);
        if (folder is not null && run.HasResults && terminal.Refused(DiagnosticDigest.Of(run)).Count == 0)
        {
            terminal.Watch(threads, work =>
            {
                ReportWriter.Write(run, study, new OutputFolder(terminal.Resolve(folder), folder), work);
                return folder;
            });
            string page = Printable.Escape(Path.Combine(folder, ReportWriter.Page));
            terminal.Tell($"{(terminal.ErrorIsTerminal ? "\n" : "")}Wrote {page}.\n");
        }

        return code;
    }

    /// <summary>
    /// Diagnostics first, so that the results are what is left on the screen. With no result, nothing is printed.
    /// </summary>
    public static int Show(Terminal terminal, RunResult run, SourceText source, OutputFormat format)
    {
        terminal.Cancellation.ThrowIfCancellationRequested();
        var diagnostics = DiagnosticDigest.Of(run);
        int code = terminal.Report(diagnostics, source);
        if (run.HasResults && terminal.Refused(diagnostics).Count == 0)
        {
            if (diagnostics.Count > 0 && terminal.ErrorIsTerminal)
            {
                terminal.Tell("\n");
            }

            terminal.Print(stream => Formats.Write(run, format, stream, terminal.ColoursOutput));
            if (format == OutputFormat.Text && terminal.OutputIsTerminal
                && TerminalChart.Of(run, terminal.ColoursOutput) is { Length: > 0 } chart)
            {
                terminal.Print("\n" + chart);
            }
        }

        return code;
    }

    private static int Run(Terminal terminal, SpecFile spec, RunOptions options)
    {
        if (options.Out is { } folder)
        {
            new OutputFolder(terminal.Resolve(folder), folder).Check();
        }

        Study? study = null;
        var run = terminal.Watch(options.Threads, work => (study = terminal.Open(spec, options.Data, options.Seed)).Run(work));
        return Finish(terminal, study!, run, options.Format, options.Out, options.Threads);
    }

    private static int Watch(Terminal terminal, RunOptions options)
    {
        if (options.Data == "-")
        {
            return terminal.Misused("Standard input can be read only once, so `--watch` needs a file for `--data`.", "run");
        }

        // A spec that is missing at the start is a slip on the command line, not an edit in progress.
        var files = new FileWatch();
        string path = terminal.ReadSpec(options.Spec).Path;
        files.Follow([path]);
        files.Repeat(stale => RunWatched(terminal with { Cancellation = stale }, options, files), terminal.Cancellation);
        return ExitCode.Interrupted;
    }

    private static void RunWatched(Terminal terminal, RunOptions options, FileWatch files)
    {
        try
        {
            terminal.Tell(terminal.OutputIsTerminal && terminal.ErrorIsTerminal ? "\e[H\e[2J" : "");
            var spec = terminal.ReadSpec(options.Spec);
            var tables = new FileTableSource(spec.Folder, options.Data is null ? null : terminal.Resolve(options.Data));
            var data = Compilation.Of(spec.Source).Scopes.Select(scope => tables.Resolve(scope.Request?.Path));
            files.Follow([spec.Path, .. data.OfType<string>()]);
            Run(terminal, spec, options);
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            terminal.Report(exception as CommandException
                ?? (exception is OutOfMemoryException ? CommandFaults.OutOfMemory() : CommandFaults.Internal(exception)));
        }

        terminal.Tell($"\nWatching {Printable.Escape(options.Spec)} and its data. Press Ctrl-C to stop.\n");
    }
}
