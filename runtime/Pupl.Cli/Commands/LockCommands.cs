using System.CommandLine;
using Pupl.Language.Text;
using Pupl.Runtime;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Locks;
using Pupl.Runtime.Output;
using Pupl.Runtime.Reports;
using Pupl.Runtime.Results;

namespace Pupl.Cli.Commands;

internal static class LockCommands
{
    public static Command Lock(Terminal terminal) =>
        Create(terminal, "lock", "Run specs, and record each one's plan, data and results in SPEC.lock", Lock);

    public static Command Verify(Terminal terminal) =>
        Create(terminal, "verify", "Run specs again, and compare each with its SPEC.lock", Verify);

    private static Command Create(
        Terminal terminal, string name, string description, Func<Terminal, SpecFile, string?, int, int> action)
    {
        var specs = Parameters.Specs();
        Option<string> data = Parameters.Data(), threads = Parameters.Threads();
        var strict = Parameters.Strict();
        var command = new Command(name, description) { specs, data, threads, strict };
        command.SetAction(parsed => parsed.GetValue(data) == "-" && parsed.GetValue(specs)!.Length > 1
            ? terminal.Misused("Standard input can be read only once, so `--data -` takes one spec.", name)
            : SpecCommands.ForEach(terminal, parsed.GetValue(specs)!, spec =>
                action(
                    terminal with { IsStrict = parsed.GetValue(strict) }, spec, parsed.GetValue(data),
                    Parameters.ThreadsOf(parsed.GetValue(threads)))));
        return command;
    }

    private static int Lock(Terminal terminal, SpecFile spec, string? data, int threads)
    {
        string name = spec.Source.Name + ".lock";
        if (Read(spec) is { Length: > 0 } existing && !existing.StartsWith(LockFile.Signature, StringComparison.Ordinal))
        {
            throw ReportFaults.NotOurs([name]);
        }

        var (study, run) = Run(terminal, spec, data, threads);
        if (terminal.Report(DiagnosticDigest.Of(run), spec.Source) != ExitCode.Success)
        {
            return ExitCode.Fault;
        }

        AtomicFile.Write(spec.Path + ".lock", Formats.Utf8.GetBytes(LockFile.Of(study, run).Print()), name);
        terminal.Tell($"Wrote {Printable.Escape(name)}.\n");
        return ExitCode.Success;
    }

    private static int Verify(Terminal terminal, SpecFile spec, string? data, int threads)
    {
        string name = spec.Source.Name + ".lock";
        var locked = LockFile.Parse(Read(spec) ?? throw ReportFaults.NoLock(name, spec.Source.Name), name);
        var (study, run) = Run(terminal, spec, data, threads);
        int code = terminal.Report(DiagnosticDigest.Of(run), spec.Source);
        List<string> readings = [.. study.Compilation.Scopes.SelectMany(scope => scope.Table?.Corrections ?? []).Distinct()];
        if (study.Plan is null)
        {
            terminal.Print(
                string.Concat(readings.Select(line => $"A reading of the data is now corrected: {Printable.Escape(line)}\n")));
            return code;
        }

        var now = LockFile.Of(study, run);
        var changes = LockComparison.Of(
            locked, now, name, file => data ?? file, new CorrectedIntervals(study.Plan, run), readings);
        if (changes.Count > 0)
        {
            terminal.Print(string.Concat(changes.Select(line => Printable.Escape(line) + "\n")));
            throw ReportFaults.LockMismatch(name, spec.Source.Name);
        }

        if (code == ExitCode.Success)
        {
            string numbers = Digits.Count(locked.Results.Sum(result => result.Numbers.Count), "number");
            terminal.Print($"{Printable.Escape(spec.Source.Name)}: the plan, the data and {numbers} match the lock.\n");
        }

        return code;
    }

    private static (Study, RunResult) Run(Terminal terminal, SpecFile spec, string? data, int threads) =>
        terminal.Watch(threads, work =>
        {
            var study = terminal.Open(spec, data, hashesData: true);
            var run = study.Run(work);
            work.Cancellation.ThrowIfCancellationRequested();
            return (study, run);
        });

    /// <summary>Null if there is no lock.</summary>
    private static string? Read(SpecFile spec)
    {
        string path = spec.Path + ".lock";
        try
        {
            return Path.Exists(path) ? File.ReadAllText(path) : null;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            string reason = Directory.Exists(path) ? "it is a folder." : CommandFaults.Reason(exception);
            throw ReportFaults.UnreadableLock(spec.Source.Name + ".lock", reason);
        }
    }
}
