using Pupl.Estimation;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;
using Pupl.Runtime;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;

namespace Pupl.Cli;

internal static class ExitCode
{
    public const int Success = 0, Fault = 1, Usage = 2, Interrupted = 130;
}

/// <summary>All that a command sees of its process, so that tests can run commands without one.</summary>
/// <param name="Input">Opened only if it is needed.</param>
internal sealed record Terminal(Func<Stream> Input, Stream Output, Stream Error)
{
    /// <summary>What relative paths start from; empty for the process's own folder.</summary>
    public string Folder { get; init; } = "";

    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    /// <summary>Whether the environment allows colour, on a stream that is a terminal.</summary>
    public bool AllowsColour { get; init; }

    /// <summary>Whether a warning fails the command.</summary>
    public bool IsStrict { get; init; }

    public CancellationToken Cancellation { get; init; }

    public bool ColoursOutput => AllowsColour && OutputIsTerminal;

    private bool ColoursError => AllowsColour && ErrorIsTerminal;

    public static Terminal OfProcess(CancellationToken cancellation)
    {
        bool dumb = Environment.GetEnvironmentVariable("TERM") == "dumb";
        var (output, outputIsTerminal) = (OperatingSystem.IsWindows() ? WindowsConsole.Open(WindowsConsole.Output) : null)
            ?? (Console.OpenStandardOutput(), !Console.IsOutputRedirected);
        var (error, errorIsTerminal) = (OperatingSystem.IsWindows() ? WindowsConsole.Open(WindowsConsole.Error) : null)
            ?? (Console.OpenStandardError(), !Console.IsErrorRedirected);
        return new Terminal(Console.OpenStandardInput, output, error)
        {
            OutputIsTerminal = !dumb && outputIsTerminal,
            ErrorIsTerminal = !dumb && errorIsTerminal,
            AllowsColour = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")),
            Cancellation = cancellation,
        };
    }

    public string Resolve(string path) => Path.Combine(Folder, path);

    public SpecFile ReadSpec(string path) => SpecFile.Read(Resolve(path), path);

    public Study Open(SpecFile spec, string? data, long? seed = null, bool hashesData = false) =>
        new(spec, data, seed, Input, Folder, hashesData);

    /// <summary>Does the work, showing its progress if it is slow and someone is watching.</summary>
    public T Watch<T>(int threads, Func<Work, T> job)
    {
        using var line = ErrorIsTerminal ? new ProgressLine(Tell) : null;
        return job(new Work(threads, line?.Progress, Cancellation));
    }

    public void Print(string text) => Print(stream => stream.Write(Formats.Utf8.GetBytes(text)));

    /// <exception cref="CommandException">Standard output cannot take it, as on a full disk.</exception>
    public void Print(Action<Stream> write)
    {
        try
        {
            write(Output);
            Output.Flush();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw CommandFaults.Unwritable("the output", exception);
        }
    }

    /// <summary>Writes to standard error. If that fails there is nowhere left to say so, and the exit code must do.</summary>
    public void Tell(string text)
    {
        try
        {
            Error.Write(Formats.Utf8.GetBytes(text));
            Error.Flush();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
        }
    }

    /// <returns>The exit code that the diagnostics call for.</returns>
    public int Report(IReadOnlyList<Diagnostic> diagnostics, SourceText source)
    {
        if (diagnostics.Count > 0)
        {
            Tell(DiagnosticRenderer.Render(diagnostics, source, ColoursError));
        }

        return Refused(diagnostics) is [_, ..] codes ? Report(CommandFaults.Strict(codes))
            : diagnostics.Any(diagnostic => diagnostic.Severity == Severity.Error) ? ExitCode.Fault
            : ExitCode.Success;
    }

    /// <summary>The codes of the warnings that fail a strict command.</summary>
    public List<string> Refused(IEnumerable<Diagnostic> diagnostics) => IsStrict
        ? [.. diagnostics.Where(found => found.Severity == Severity.Warning).Select(found => found.Code).Distinct().Order()]
        : [];

    public int Report(CommandException fault)
    {
        Complain($"error {fault.Code}:", fault.Message);
        return ExitCode.Fault;
    }

    /// <summary>For a diagnostic about a data file alone, with no spec to point into.</summary>
    public void Report(Diagnostic diagnostic) => Complain(
        $"{diagnostic.Severity.ToString().ToLowerInvariant()} {diagnostic.Code}:",
        $"{diagnostic.Message} {diagnostic.Help}".TrimEnd());

    /// <summary>One line that belongs to no spec.</summary>
    public void Complain(string label, string message) =>
        Tell($"pupl: {(ColoursError ? $"\e[1;31m{label}\e[0m" : label)} {Printable.Escape(message)}\n");

    public int Misused(string message, string? command = null)
    {
        Complain("error:", message);
        Tell($"See `pupl {(command is null ? "" : command + " ")}--help`.\n");
        return ExitCode.Usage;
    }

    public int Interrupted()
    {
        Tell((ErrorIsTerminal ? ProgressLine.Erase : "") + "pupl: interrupted.\n");
        return ExitCode.Interrupted;
    }
}
