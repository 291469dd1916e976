using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// All that takes a panel to effects and tests. Placebos, the jackknife and checks run it again on
/// other panels.
/// </summary>
internal sealed record Procedure(
    Model Model, Correction Correction, InferenceMethod Inference, double Level, long Seed)
{
    /// <summary>If empty, hypothesis C for one treated unit and E for several.</summary>
    public IReadOnlyList<Test> Tests { get; init; } = [];

    /// <summary>If the outcome is a logarithm, the natural logarithm that one unit of it stands for.</summary>
    public double? LogUnit { get; init; }

    public Spending? Spending { get; init; }

    /// <summary>
    /// Whether no interval is to widen for how the treated units moved together. A test of pre-trends
    /// that did would excuse the very drift that it looks for.
    /// </summary>
    public bool AssumesNoDrift { get; init; }

    /// <summary>Whether no test is wanted, which spares the refits that a mean over units needs.</summary>
    public bool IsCellsAlone { get; init; }

    /// <summary>The point estimates alone.</summary>
    public Imputation Impute(Panel panel, Work work) => panel.Treated.Length == 0
        ? throw InferenceNotices.NoTreatedUnit()
        : panel.Timing.Switches && !Model.TakesSwitching ? throw SwitchingNotices.Model()
        : new Imputation(panel, Model.Fit(panel, Seed, work), Correction, Seed, work);

    /// <summary>Effects and tests, from a fit that several procedures may share.</summary>
    public Estimates Estimate(Panel panel, Fit fit, Work work)
    {
        var imputation = new Imputation(panel, fit, Correction, Seed, work);
        return new InferenceRun(this, imputation, work).EffectsAndTests();
    }

    /// <summary>
    /// The procedure with the tuning and the correction that it chose on these data.
    /// </summary>
    public Procedure SettledBy(Imputation imputation) =>
        this with { Model = imputation.Fit.Resolved, Correction = imputation.Applied.Correction };
}

/// <param name="Effects">By unit name and then period.</param>
internal sealed record Estimates(
    IReadOnlyList<Effect> Effects,
    IReadOnlyList<TestResult> Tests,
    List<Notice> Warnings,
    InferenceChoice Choice)
{
    public IReadOnlyList<EqualityTest> Equalities { get; init; } = [];
}
