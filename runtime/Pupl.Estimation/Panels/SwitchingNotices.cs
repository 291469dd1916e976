using System.ComponentModel;

namespace Pupl.Estimation.Panels;

internal enum SwitchingCode
{
    [Description("The model, correction or method of inference cannot take a treatment that switches off.")]
    NeedsLasting = 3050,

    [Description("Under a treatment that switches off, a direct serial term is iterated instead.")]
    DirectIsIterated = 3051,

    [Description("Some units were treated when first seen, so those spells are at no horizon and in no cohort.")]
    UndatedSpells = 3052,

    [Description("There are too few runs of untreated periods to fit the serial term.")]
    TooFewRuns = 3053,
}

internal static class SwitchingNotices
{
    /// <summary>As a spec spells them.</summary>
    public const string Models = "`auto`, `did on untreated`, `ife on untreated` or `mc`";

    public static EstimationException Model() => Refusal(
        Stage.Model, $"Treatment switches off, and this model needs it to stay on. Use {Models.Replace('`', '\'')}.");

    public static EstimationException Correction(string correction) => Refusal(
        Stage.Correction,
        $"Treatment switches off, and 'correct {correction}' needs it to stay on. 'correct iterated ar(1)' uses both sides of a spell.");

    public static EstimationException Inference(string method) => Refusal(
        Stage.Inference,
        $"Treatment switches off, and 'infer {method}' needs it to stay on. Use 'infer clustered', or leave 'infer' out.");

    public static EstimationException Check() =>
        Refusal(Stage.Check, $"It needs a treatment that stays on. Use 'placebo before' and 'placebo after'.");

    public static Notice DirectIsIterated() => Notice.Of(
        (int)SwitchingCode.DirectIsIterated, Stage.Correction,
        $"A direct forecast looks one way, and these spells have residuals on both sides, so the serial term is iterated.");

    public static Notice UndatedSpells(IEnumerable<string> units) => Notice.Of(
        (int)SwitchingCode.UndatedSpells, Stage.Treatment,
        $"The first spell of {Notice.List(units)} was under way when first seen. It counts in overall means, but at no horizon and in no cohort.");

    public static EstimationException TooFewRuns(int order) => new(Notice.Of(
        (int)SwitchingCode.TooFewRuns, Stage.Correction,
        $"The treated units have too few runs of {order + 1} untreated periods to fit the serial term. Lower its order, or leave it out."));

    private static EstimationException Refusal(Stage stage, FormattableString message) =>
        new(Notice.Of((int)SwitchingCode.NeedsLasting, stage, message));
}
