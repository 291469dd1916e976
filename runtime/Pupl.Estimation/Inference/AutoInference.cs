using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Chooses between evidence across time, which the bootstrap draws on, and across units. A few
/// treated units with a long past are best judged by that past. Otherwise adjusted clustered errors
/// are as safe and shorter, and use the past too.
/// </summary>
internal sealed record AutoInference : InferenceMethod
{
    /// <summary>Below this many periods, a unit's residuals say little of its errors.</summary>
    public const int ShortPast = 10;

    /// <summary>
    /// With more, the spread of the treated units counts for at least as much as the controls.
    /// </summary>
    public const int FewTreated = 5;

    /// <summary>
    /// Below this many, the bootstrap of a mean over units, or of a tuned model, covers by being
    /// wide.
    /// </summary>
    private const int LongPast = 12;

    internal override InferenceChoice Choose(Model model, Panel panel, Imputation? imputation)
    {
        int treated = panel.Treated.Length;
        int past = FactorModels.Shortest(Design.PrePeriods(panel));
        string periods = past == 1 ? "period" : "periods";
        string history = FormattableString.Invariant($"{past} {periods} before treatment");
        string who = FormattableString.Invariant($"{treated} units are treated");
        bool isPredictive = imputation is not null && PredictiveInference.IsPossible(imputation);
        if (isPredictive && !PredictiveInference.PrefersSpread(panel))
        {
            return new(new PredictiveInference(), "the imputation was tried on every control, at the same dates");
        }

        if (panel.Timing.Switches)
        {
            return AcrossUnits("treatment switches off");
        }

        if (!HasPeers(panel))
        {
            return AcrossTime("there are too few other units to compare with");
        }

        if (treated > FewTreated)
        {
            return AcrossUnits(who);
        }

        int needed = treated == 1 && !model.IsTuned ? ShortPast : LongPast;
        if (past < needed)
        {
            return AcrossUnits(treated == 1
                ? $"the treated unit has only {history}"
                : $"{who}, with as few as {history}");
        }

        if (OwnPast.LacksControls(model, panel))
        {
            return AcrossUnits("only treated units were seen in some earlier periods");
        }

        if (imputation is { PerfectFits.Length: > 0 } or { PerfectForecasts.Length: > 0 })
        {
            return AcrossUnits("a perfect fit leaves no residuals to draw from");
        }

        return AcrossTime(treated == 1
            ? $"one unit is treated, with {history}"
            : $"only {who}, with at least {history}");
    }

    /// <summary>
    /// Whether there are two controls, or three treated units, whose errors can be compared.
    /// </summary>
    public static bool HasPeers(Panel panel) =>
        panel.Controls.Length >= 2 || panel.Treated.Length >= 3;

    private static InferenceChoice AcrossTime(string reason) =>
        new(new BootstrapInference(BootstrapInference.UsualDraws), reason);

    private static InferenceChoice AcrossUnits(string reason) =>
        new(new ClusteredInference(Adjust: true, Labels: null), reason);
}
