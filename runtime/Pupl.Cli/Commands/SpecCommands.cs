using System.CommandLine;
using Pupl.Data.Starter;
using Pupl.Language;
using Pupl.Language.Diagnostics;
using Pupl.Language.Formatting;
using Pupl.Language.Text;
using Pupl.Runtime;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;

namespace Pupl.Cli.Commands;

/// <summary>The commands that read or write specs, and estimate nothing.</summary>
internal static class SpecCommands
{
    public static Command Check(Terminal terminal)
    {
        var specs = Parameters.Specs();
        var data = Parameters.Data();
        var strict = Parameters.Strict();
        var command = new Command("check", "Check specs against their data, without running them") { specs, data, strict };
        command.SetAction(parsed => parsed.GetValue(data) == "-" && parsed.GetValue(specs)!.Length > 1
            ? terminal.Misused("Standard input can be read only once, so `--data -` takes one spec.", command.Name)
            : ForEach(terminal, parsed.GetValue(specs)!, spec =>
                Check(terminal with { IsStrict = parsed.GetValue(strict) }, spec, parsed.GetValue(data))));
        return command;
    }

    public static Command Explain(Terminal terminal)
    {
        var spec = Parameters.Spec();
        var data = Parameters.Data();
        var command =
            new Command("explain", "Show a spec's plan, with every default and what was detected in the data") { spec, data };
        command.SetAction(parsed =>
        {
            var study = terminal.Open(terminal.ReadSpec(parsed.GetValue(spec)!), parsed.GetValue(data));
            int code = terminal.Report(study.Diagnostics, study.Spec.Source);
            if (study.Plan is { } plan)
            {
                terminal.Print(Explanation.Of(plan, study.Tables, study.Jobs(terminal.Cancellation)));
            }

            return code;
        });
        return command;
    }

    public static Command Format(Terminal terminal)
    {
        var specs = Parameters.Specs();
        var check = new Option<bool>("--check") { Description = "Change nothing, and fail if a spec is not formatted" };
        var command = new Command("fmt", "Format specs in place") { specs, check };
        command.SetAction(
            parsed => ForEach(terminal, parsed.GetValue(specs)!, spec => Format(terminal, spec, parsed.GetValue(check))));
        return command;
    }

    public static Command Init(Terminal terminal)
    {
        var data = Parameters.Paths(new Argument<string>("DATA") { Description = "The data file; - is standard input" });
        var command = new Command("init", "Print a starter spec for a data file") { data };
        command.SetAction(parsed =>
        {
            var starter = StarterSpec.For(parsed.GetValue(data)!, terminal.Input, terminal.Folder);
            foreach (var diagnostic in starter.Diagnostics)
            {
                terminal.Report(diagnostic);
            }

            terminal.Print(starter.Text ?? "");
            return starter.Text is null ? ExitCode.Fault : ExitCode.Success;
        });
        return command;
    }

    private static int Check(Terminal terminal, SpecFile spec, string? data)
    {
        var diagnostics = terminal.Watch(Environment.ProcessorCount, work => terminal.Open(spec, data).Check(work));
        if (diagnostics.Count == 0 && terminal.ErrorIsTerminal)
        {
            terminal.Tell($"{Printable.Escape(spec.Source.Name)}: no faults.\n");
        }

        return terminal.Report(diagnostics, spec.Source);
    }

    private static int Format(Terminal terminal, SpecFile spec, bool onlyCheck)
    {
        // Formatting needs no data, so only the errors that show without it count.
        var compilation = Compilation.Of(spec.Source);
        var formatted = compilation.HasErrors ? new FormatResult(null, compilation.Diagnostics) : Formatter.Format(spec.Source);
        if (formatted.Text is not { } text)
        {
            terminal.Report([.. formatted.Diagnostics.Where(diagnostic => diagnostic.Severity == Severity.Error)], spec.Source);
            return ExitCode.Fault;
        }

        if (text == spec.Source.Text)
        {
            return ExitCode.Success;
        }

        if (onlyCheck)
        {
            terminal.Tell($"{Printable.Escape(spec.Source.Name)}: not formatted.\n");
            return ExitCode.Fault;
        }

        if (!spec.Encoding.Encode(spec.Source.Text).AsSpan().SequenceEqual(spec.Bytes))
        {
            throw CommandFaults.NotRewritable(spec.Source.Name, spec.Encoding.Name);
        }

        AtomicFile.Write(spec.Path, spec.Encoding.Encode(text), spec.Source.Name);
        return ExitCode.Success;
    }

    /// <summary>A spec that fails does not keep the others from being seen.</summary>
    public static int ForEach(Terminal terminal, string[] paths, Func<SpecFile, int> action)
    {
        int code = ExitCode.Success;
        foreach (string path in paths)
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            try
            {
                code = Math.Max(code, action(terminal.ReadSpec(path)));
            }
            catch (CommandException fault)
            {
                code = terminal.Report(fault);
            }
        }

        return code;
    }
}
