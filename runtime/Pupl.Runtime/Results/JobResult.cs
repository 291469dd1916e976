using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Results;

/// <summary>All that a run found. Renderers need nothing else: no data file, plan or fit.</summary>
/// <param name="Warnings">Those about the spec as a whole.</param>
/// <param name="Jobs">Variants in the spec's order, and within each its groups in order.</param>
internal sealed record RunResult(IReadOnlyList<Diagnostic> Warnings, IReadOnlyList<JobResult> Jobs)
{
    public bool HasFailures => Jobs.Any(job => job is FailedJob);

    public bool HasResults => Jobs.Any(job => job is not FailedJob);
}

/// <summary>What one job gave. Plain data throughout, so that a shard can store it.</summary>
internal abstract record JobResult
{
    /// <summary>The variant's name.</summary>
    public required string Name { get; init; }

    /// <summary>The value of the <c>each</c> column, or null.</summary>
    public required string? Group { get; init; }

    /// <summary>Warnings and notes, each pointing at the statement that met it.</summary>
    public required IReadOnlyList<Diagnostic> Warnings { get; init; }

    /// <summary>The warnings that were met and that the spec accepts; null if there are none.</summary>
    public IReadOnlyList<Diagnostic>? Accepted { get; init; }
}

internal sealed record FailedJob : JobResult
{
    public required Diagnostic Error { get; init; }
}

/// <summary>An analysis of real data. Every period in it is an index into the design's periods.</summary>
internal sealed record EstimateResult : JobResult
{
    public required Method Method { get; init; }

    public required DataSummary Data { get; init; }

    public required StudyDesign Design { get; init; }

    public required IReadOnlyList<Effect> Effects { get; init; }

    public required IReadOnlyList<TestResult> Tests { get; init; }

    public IReadOnlyList<EqualityTest> Equalities { get; init; } = [];

    public required ResultDetails Details { get; init; }
}

/// <summary>The choices of a plan, as a spec would spell them.</summary>
/// <param name="Inference">The method that ran.</param>
/// <param name="Reason">Why the design called for that method; null if the spec named it.</param>
/// <param name="Target">A sentence on what its intervals are for.</param>
internal sealed record Method(
    string Model, string Correction, string Inference, double Level, long Seed, string? Reason = null, string? Target = null)
{
    /// <summary>The column or expression of <c>weight by</c>.</summary>
    public string? Weights { get; init; }

    /// <summary>Whether the weights enter the model's fit, and not only the means.</summary>
    public bool IsFitWeighted { get; init; }

    public int Anticipation { get; init; }

    /// <summary>Whether some unit's treatment ends.</summary>
    public bool Switches { get; init; }

    /// <summary>Whether the model averages candidates. A stored result has only its spelling.</summary>
    public bool IsAverage() => Catalogue.Models.Named(Model.Split('(', ' ')[0]) is { IsAverage: true };

    public bool IsCorrected() => Correction != CorrectionText.None;

    /// <summary>The catalogue's entry for the method of inference. A stored result has only its spelling.</summary>
    public InferenceEntry InferenceEntry() => Catalogue.Inference.Named(Inference.Split('(', ' ')[0])!;
}

/// <summary>The file and the columns that were read.</summary>
/// <param name="Layout">What was detected or given, under the names of the options of <c>data</c>.</param>
/// <param name="Unit">Null for a series, whose one unit is named after its outcome.</param>
/// <param name="Outcome">A column's name or an expression.</param>
internal sealed record DataSummary(
    string File, int Rows, IReadOnlyList<KeyValuePair<string, string>> Layout, string? Unit, string Time, string Outcome,
    string? Each)
{
    /// <summary>What the outcome is the logarithm of, if it is one.</summary>
    public string? LogOf { get; init; }

    /// <summary>Whether the outcome's name or expression speaks of a logarithm.</summary>
    public bool MentionsLog { get; init; }
}

/// <summary>Who was treated when, on which calendar.</summary>
/// <param name="IsNumeric">Whether the periods are plain numbers.</param>
/// <param name="Treated">By name.</param>
/// <param name="Controls">The donor pool, by name. A model may have used fewer.</param>
/// <param name="LeftOut">Units that are treated throughout, or lack the outcomes to take part.</param>
internal sealed record StudyDesign(
    string Calendar,
    bool IsNumeric,
    IReadOnlyList<string> Periods,
    IReadOnlyList<TreatedUnit> Treated,
    IReadOnlyList<string> Controls,
    IReadOnlyList<string> LeftOut)
{
    /// <summary>Past the data only the adoption periods have labels.</summary>
    public string? Label(int period) =>
        period >= 0 && period < Periods.Count ? Periods[period] : Treated.FirstOrDefault(unit => unit.Adoption == period)?.From;
}

/// <param name="Adoption">Past the last period for a test that is still being planned.</param>
/// <param name="From">That period's label.</param>
internal sealed record TreatedUnit(string Unit, int Adoption, string From)
{
    /// <summary>Under <c>pool treated</c>, the units that it is the mean of.</summary>
    public IReadOnlyList<string>? Members { get; init; }
}
