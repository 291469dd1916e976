namespace Pupl.Language.Catalog;

/// <summary>What goes on top of a model: corrections, inference and hypotheses.</summary>
internal static class MethodEntries
{
    public const string Paper = "Gonçalves and Ng (2024), Imputation of Counterfactual Outcomes when the Errors are Predictable";
    public const string EventStudies =
        "Borusyak, Jaravel and Spiess (2024), Revisiting Event-Study Designs: Robust and Efficient Estimation";

    public const int UsualDraws = 999;
    public const string EachControlTreated = "it treats each control in turn";

    public static CorrectionEntry[] Corrections() =>
    [
        Serial("direct", "For each horizon, regresses the residual that far ahead on the last `p` residuals."),
        Serial("iterated", "Fits one autoregression of order `p` to the residuals, and iterates it."),
        Cross("lasso", "Predicts the treated unit's residual from those of the few controls that a lasso selects.",
            ModelEntries.Lambda("The penalty.") with { WhenOmitted = "chosen by an information criterion" }),
        Cross("ridge", "Predicts the treated unit's residual from those of all controls, by ridge regression.",
            ModelEntries.Lambda("The penalty.")),
        Cross("ols", "Predicts the treated unit's residual from those of the named controls, or of all if none is named.") with
        {
            TakesUnits = true,
        },
        new("blup", "blup", TermKind.Whole, "The best linear unbiased predictor, from the fitted covariance of the errors.")
        {
            Citation = "Goldberger (1962), Best Linear Unbiased Prediction in the Generalized Linear Regression Model",
        },
        new("pooled", "pooled", TermKind.Whole,
            "The best linear unbiased predictor, with the errors' covariance over time and across units learnt from the "
            + "whole panel.")
        {
            Citation = Paper,
        },
        new("auto", "auto", TermKind.Whole,
            "Chooses among no term, a serial term, a cross term and both by their errors out of sample, on untreated data "
            + "alone. Under `model auto` it is the default, and stands for each candidate's own correction."),
        new("none", "none", TermKind.Whole, "The model's imputation as it is. This is the default."),
    ];

    /// <summary>The default comes first.</summary>
    public static InferenceEntry[] Inference() =>
    [
        new("auto", "`predictive` where it applies. Otherwise the bootstrap for a few treated units with a long past, "
            + "and `clustered(adjust=true)` for the rest. This is the default.")
        {
            Source = "the method that each design supports",
        },
        new("bootstrap", "Draws paths of errors, and refits the treated units and the correction on each.")
        {
            Options =
            [
                Count("draws", "How many paths to draw.", 19, 1_000_000, UsualDraws) with
                {
                    KnownAs = ["B", "n", "reps", "nboots"],
                },
            ],
            IsRandom = true,
            Source = "a residual bootstrap",
        },
        new("clustered", "Errors from the spread across units or, with `by` and a column, across groups of them.")
        {
            Options =
            [
                new("adjust", OptionType.Flag,
                    "Whether to borrow from the controls where clusters are few, and to allow for shocks that "
                    + "treated units share.")
                {
                    Default = false,
                },
            ],
            TakesClusters = true,
            NeedsControls = "it compares units",
            KnownAs = ["cluster", "jackknife", "robust"],
            Citation = EventStudies,
            Source = "clustered standard errors",
        },
        new("predictive", "For `model auto` and `correct pooled`: the errors of controls as placebos, scaled by each "
            + "treated unit's own record.")
        {
            NeedsControls = EachControlTreated,
            Source = "the errors of the whole procedure on each control when it is left out, rescaled by each treated "
                + "unit's record before treatment and by the treated units' correlation, with a t critical value",
        },
        new("normal", "Plug-in intervals. They leave out estimation error, so they are too narrow in short samples.")
        {
            Citation = Paper,
            Source = "a normal approximation that leaves out estimation error",
        },
        new("conformal", "Permutes blocks of residuals under the null, and inverts that test for intervals.")
        {
            Citation = "Chernozhukov, Wüthrich and Zhu (2021), An Exact and Robust Conformal Inference Method "
                + "for Counterfactual and Synthetic Controls",
            Source = "inverting a block-permutation test",
        },
        new("placebo", "Compares the effect with those found when each control in turn is taken as treated.")
        {
            NeedsControls = EachControlTreated,
            KnownAs = ["permutation"],
            Source = "taking each control in turn as treated",
        },
    ];

    public static HypothesisEntry[] Hypotheses() =>
    [
        Hypothesis(HypothesisName.A, "each over post", "The effect on one unit in one period."),
        Hypothesis(HypothesisName.B, "all over post", "A unit's effects in all periods, jointly."),
        Hypothesis(HypothesisName.C, "mean over post", "A unit's mean effect over time, or with `sum` its cumulative effect."),
        Hypothesis(HypothesisName.D, "mean over treated", "The mean over treated units, for each period since adoption."),
        Hypothesis(HypothesisName.E, "mean over treated, post", "The mean over all treated cells."),
    ];

    private static HypothesisEntry Hypothesis(HypothesisName name, string words, string summary) =>
        new("H_" + (char)('A' + (int)name), name, words, summary) { Citation = Paper };

    private static CorrectionEntry Serial(string name, string summary) => new(name + " ar", name, TermKind.Serial, summary)
    {
        Options = [Count("p", "The order of the autoregression.", 1, 100, 1) with { KnownAs = ["order", "lags"] }],
        Citation = Paper,
        KnownAs = ["ar", name],
    };

    private static CorrectionEntry Cross(string name, string summary, params OptionEntry[] options) =>
        new("cross " + name, name, TermKind.Cross, summary)
        {
            Options =
            [
                .. options,
                Count("leads", "How many later periods of the controls' residuals to add.", 0, 100, 0),
                Count("lags", "How many earlier periods of the controls' residuals to add.", 0, 100, 0),
            ],
            NeedsControls = "it predicts from the controls' residuals",
            Citation = Paper,
            KnownAs = ["cross", name],
        };

    public static OptionEntry Count(string name, string summary, int least, int most, double? value) =>
        new(name, OptionType.Integer, summary) { Minimum = least, Maximum = most, Default = value };
}
