using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation;

/// <summary>What an analysis found. What is undefined is NaN, and a warning says why.</summary>
public sealed record AnalysisResult
{
    internal AnalysisResult()
    {
    }

    /// <summary>A row for each observed treated cell, by unit name and then period.</summary>
    public required IReadOnlyList<Effect> Effects { get; init; }

    /// <summary>The rows of each test, in the order asked.</summary>
    public required IReadOnlyList<TestResult> Tests { get; init; }

    /// <summary>For each test by subgroup, the tests that their effects are equal.</summary>
    public IReadOnlyList<EqualityTest> Equalities { get; internal init; } = [];

    /// <summary>What a reader should know before relying on the numbers.</summary>
    public required IReadOnlyList<Notice> Warnings { get; init; }

    /// <summary>
    /// The method that gave the intervals, which is never <see cref="InferenceMethod.Auto"/>.
    /// </summary>
    public InferenceMethod Inference => Choice.Method;

    internal InferenceChoice Choice { get; init; } = null!;

    /// <summary>Null where the caller asked for effects and tests alone.</summary>
    internal ResultDetails? Details { get; init; }

    internal static AnalysisResult Of(Estimates estimates) => new()
    {
        Effects = estimates.Effects,
        Tests = estimates.Tests,
        Equalities = estimates.Equalities,
        Warnings = estimates.Warnings,
        Choice = estimates.Choice,
    };
}

/// <summary>
/// All else that tables and figures need. Plain data, so that a shard can store it.
/// </summary>
/// <param name="Paths">By unit name.</param>
/// <param name="EventStudy">
/// The mean over treated units by period since adoption; up to horizon 0, of the residuals.
/// </param>
/// <param name="Cumulative">The running sum of that mean over the post-period.</param>
internal sealed record ResultDetails(
    IReadOnlyList<UnitPath> Paths,
    IReadOnlyList<HorizonEffect> EventStudy,
    IReadOnlyList<HorizonEffect> Cumulative,
    FitDetails Fit,
    CorrectionDetails Correction,
    CheckResults Checks)
{
    /// <summary>By period since a spell's end: up to 0 the mean effect, and from 1 the mean residual.</summary>
    public IReadOnlyList<HorizonEffect> SinceExit { get; init; } = [];
}

/// <summary>A treated unit over all periods.</summary>
/// <param name="PreRmse">The root mean squared residual before treatment.</param>
internal sealed record UnitPath(
    string Unit,
    int Adoption,
    IReadOnlyList<double> Observed,
    IReadOnlyList<double> Fitted,
    int PrePeriods,
    double PreRmse)
{
    /// <summary>Null where treatment stays on in every unit.</summary>
    public IReadOnlyList<Spell>? Spells { get; init; }

    /// <summary>Null without weights.</summary>
    public IReadOnlyList<double>? Weights { get; init; }

    public bool IsTreated(int period) =>
        Spells?.Any(spell => period >= spell.Start && period < spell.End) ?? period >= Adoption;

    /// <summary>Periods since entry, up to 0 before it; null for a cell that belongs to no entry.</summary>
    public int? Horizon(int period) => Spells is null ? period + 1 - Adoption : Panels.Spells.SinceEntry(Spells, period);

    public static UnitPath Of(Imputation imputation, int unit) => new(
        imputation.Panel.Units[unit],
        imputation.Panel.Timing.Adoption(unit),
        imputation.Panel.Outcomes.Row(unit).ToArray(),
        imputation.Fit.Paths.Row(unit).ToArray(),
        imputation.Fit.Training[unit].Length,
        ResidualScale.Rms(imputation.Residuals.Row(unit)))
    {
        Spells = imputation.Panel.Timing.Switches ? imputation.Panel.Timing.SpellsOf(unit) : null,
        Weights = imputation.Panel.Weights?.Row(unit).ToArray(),
    };
}
