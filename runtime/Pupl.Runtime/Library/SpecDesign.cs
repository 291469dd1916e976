using Pupl.Estimation.Experiments;
using Pupl.Runtime.Results;

namespace Pupl.Runtime;

/// <summary>What one variant's <c>design</c> found, on one group.</summary>
public sealed class SpecDesign
{
    private readonly DesignResult result;

    internal SpecDesign(DesignResult result) => this.result = result;

    /// <summary>The variant's name; "main" in a spec without variants.</summary>
    public string Name => result.Name;

    /// <summary>The value of the <c>each</c> column, or null.</summary>
    public string? Group => result.Group;

    /// <summary>Best first, and at least one.</summary>
    public IReadOnlyList<DesignCandidate> Candidates => result.Findings.Candidates;

    /// <summary>The spec that analyses the best candidate's test, once it is over.</summary>
    public string Spec => string.Concat(result.Spec.Select(line => line + "\n"));
}
