using Pupl.Estimation.Experiments;

namespace Pupl.Runtime.Results;

/// <summary>A search for the units to treat.</summary>
internal sealed record DesignResult : JobResult
{
    /// <summary>The analysis that the test will get.</summary>
    public required Method Method { get; init; }

    public required DataSummary Data { get; init; }

    /// <summary>No unit is treated in it.</summary>
    public required StudyDesign Design { get; init; }

    public required DesignFindings Findings { get; init; }

    /// <summary>The lines of the spec that analyses the best candidate's test.</summary>
    public required IReadOnlyList<string> Spec { get; init; }

    public static List<DesignResult> In(RunResult run) => [.. run.Jobs.OfType<DesignResult>()];

    /// <summary>The run's other jobs, which are shown after its designs.</summary>
    public static RunResult Without(RunResult run) => run with { Jobs = [.. run.Jobs.Where(job => job is not DesignResult)] };
}
