using System.CommandLine;
using Pupl.Language.Text;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;

namespace Pupl.Cli.Commands;

internal sealed record RunOptions(string Spec, string? Data, OutputFormat Format, long? Seed, int Threads);

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var spec = Parameters.Spec();
        Option<string> data = Parameters.Data(), format = Parameters.Format(), seed = Parameters.Seed(), threads = Parameters.Threads();
        var command = new Command("run", "Run a spec and print its results") { spec, data, format, seed, threads };
        command.SetAction(parsed => Run(terminal, new RunOptions(
            parsed.GetValue(spec)!,
            parsed.GetValue(data),
            Parameters.FormatOf(parsed.GetValue(format)),
            Parameters.NumberOf(parsed.GetValue(seed)),
            Parameters.ThreadsOf(parsed.GetValue(threads)))));
        return command;
    }

    /// <summary>Diagnostics first, so that the results are what is left on the screen. With no result at all, nothing is printed.</summary>
    public static int Show(Terminal terminal, RunResult run, SourceText source, OutputFormat format)
    {
        terminal.Cancellation.ThrowIfCancellationRequested();
        var diagnostics = DiagnosticDigest.Of(run);
        int code = terminal.Report(diagnostics, source);
        if (run.HasResults)
        {
            if (diagnostics.Count > 0 && terminal.ErrorIsTerminal)
            {
                terminal.Tell("\n");
            }

            terminal.Print(stream => Formats.Write(run, format, stream, terminal.ColoursOutput));
        }

        return code;
    }

    private static int Run(Terminal terminal, RunOptions options)
    {
        var spec = terminal.ReadSpec(options.Spec);
        var run = terminal.Watch(options.Threads, work => terminal.Open(spec, options.Data, options.Seed).Run(work));
        return Show(terminal, run, spec.Source, options.Format);
    }
}
