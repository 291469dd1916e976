using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Reports;
using Pupl.Runtime.Results;

namespace Pupl.Runtime;

/// <summary>What running a spec gave.</summary>
public sealed class SpecResult
{
    private readonly Study study;
    private readonly RunResult run;
    private readonly int threads;

    internal SpecResult(Study study, RunResult run, int threads)
    {
        (this.study, this.run, this.threads) = (study, run, threads);
        Messages = SpecMessage.Of(DiagnosticDigest.Of(run), study.Spec.Source);
        Analyses = [.. run.Jobs.OfType<EstimateResult>().Select(result => new SpecAnalysis(result, study.Spec.Source))];
        Designs = DesignResult.In(run).ConvertAll(result => new SpecDesign(result));
    }

    /// <summary>Whether the spec had no error and all of its analyses ran.</summary>
    public bool Succeeded => run.HasResults && !run.HasFailures;

    /// <summary>The errors, warnings and notes that the command line would print.</summary>
    public IReadOnlyList<SpecMessage> Messages { get; }

    /// <summary>The analyses of data that ran: variants in the spec's order, and within each its groups.</summary>
    public IReadOnlyList<SpecAnalysis> Analyses { get; }

    /// <summary>The searches for units to treat that ran, in the same order.</summary>
    public IReadOnlyList<SpecDesign> Designs { get; }

    /// <summary>Everything, checks and simulations included, as <c>--format json</c> prints it.</summary>
    /// <exception cref="InvalidOperationException">Nothing ran.</exception>
    public string ToJson()
    {
        using var stream = new MemoryStream();
        Formats.Write(Ran(), OutputFormat.Json, stream);
        return Formats.Utf8.GetString(stream.GetBuffer(), 0, (int)stream.Length);
    }

    /// <summary>
    /// Writes the report, figures and tables as <c>--out</c> does: all or none, and never over a file that is not pupl's.
    /// </summary>
    /// <exception cref="IOException">They could not be written. The folder is as it was.</exception>
    /// <exception cref="InvalidOperationException">Nothing ran.</exception>
    public void WriteReport(string folder, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        try
        {
            ReportWriter.Write(Ran(), study, new OutputFolder(folder, folder), new Work(threads, null, cancellation));
        }
        catch (CommandException fault)
        {
            throw new IOException(fault.Message, fault);
        }
    }

    private RunResult Ran() => run.HasResults
        ? run
        : throw new InvalidOperationException(
            $"Nothing ran. {Messages.FirstOrDefault(message => message.Severity == MessageSeverity.Error)}");
}

/// <summary>The result of one variant on one group.</summary>
public sealed class SpecAnalysis
{
    private readonly EstimateResult result;
    private readonly SourceText source;

    internal SpecAnalysis(EstimateResult result, SourceText source) => (this.result, this.source) = (result, source);

    /// <summary>The variant's name; "main" in a spec without variants.</summary>
    public string Name => result.Name;

    /// <summary>The value of the <c>each</c> column, or null.</summary>
    public string? Group => result.Group;

    /// <summary>The periods' names. Effects and tests give their periods as indices into these.</summary>
    public IReadOnlyList<string> Periods => result.Design.Periods;

    /// <summary>A row for each observed treated cell, by unit name and then period.</summary>
    public IReadOnlyList<Effect> Effects => result.Effects;

    /// <summary>The rows of each test, in the spec's order.</summary>
    public IReadOnlyList<TestResult> Tests => result.Tests;

    /// <summary>For each test by subgroup, the tests that their effects are equal.</summary>
    public IReadOnlyList<EqualityTest> Equalities => result.Equalities;

    /// <summary>The warnings and notes of this analysis.</summary>
    public IReadOnlyList<SpecMessage> Messages => field ??= SpecMessage.Of(result.Warnings, source);
}

/// <summary>How much a message matters.</summary>
public enum MessageSeverity
{
    /// <summary>The spec, or one of its analyses, could not run.</summary>
    Error,

    /// <summary>It ran, but the numbers need care.</summary>
    Warning,

    /// <summary>Something was decided or left out.</summary>
    Note,
}

/// <summary>An error, warning or note, at the statement that met it.</summary>
public sealed class SpecMessage
{
    private readonly Diagnostic diagnostic;
    private readonly SourceText source;

    private SpecMessage(Diagnostic diagnostic, SourceText source) => (this.diagnostic, this.source) = (diagnostic, source);

    /// <summary>A stable code such as <c>PUPL3001</c>.</summary>
    public string Code => diagnostic.Code;

    /// <summary>How much it matters.</summary>
    public MessageSeverity Severity => diagnostic.Severity switch
    {
        Language.Diagnostics.Severity.Error => MessageSeverity.Error,
        Language.Diagnostics.Severity.Warning => MessageSeverity.Warning,
        _ => MessageSeverity.Note,
    };

    /// <summary>What happened.</summary>
    public string Text => diagnostic.Message;

    /// <summary>What to do about it, where that is known.</summary>
    public string? Help => diagnostic.Help;

    /// <summary>The line of the spec, from 1.</summary>
    public int Line => source.Position(diagnostic.Span.Start).Line + 1;

    /// <summary>The column in that line, from 1.</summary>
    public int Column => source.Position(diagnostic.Span.Start).Column + 1;

    /// <summary>As the command line prints it, with the spec's line underlined.</summary>
    public override string ToString() => DiagnosticRenderer.Render(diagnostic, source, colour: false).TrimEnd();

    internal static SpecMessage[] Of(IEnumerable<Diagnostic> diagnostics, SourceText source) =>
        [.. diagnostics.Select(diagnostic => new SpecMessage(diagnostic, source))];
}
