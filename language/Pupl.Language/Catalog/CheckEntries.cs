using static Pupl.Language.Catalog.MethodEntries;

namespace Pupl.Language.Catalog;

/// <summary>The checks. One that is a single word, with options in brackets, needs no rule in the grammar.</summary>
internal static class CheckEntries
{
    /// <summary>In the order in which they run and are shown.</summary>
    public static CheckEntry[] Checks() =>
    [
        new("diagnose",
            "The residuals' correlogram, their correlations with the controls' residuals, and the LM test of predictability.")
        {
            Options = [Count("lags", "How many lags the LM test has.", 1, 100, 1)],
            Citation = Paper,
        },
        new("backtest", "Error and coverage by horizon on untreated data, with and without the correction.")
        {
            Options = [Count("horizon", "How many periods ahead to impute.", 1, 10_000, 5) with { KnownAs = ["h"] }],
        },
        new("pretrends", "Estimates before treatment, their joint test, and the least bound that they are shown to lie within. "
            + "For `did` without a correction they are coefficients of leads, and otherwise errors out of sample.")
        {
            Options = [Count("leads", "How many periods before each entry.", 1, 50, 3) with { KnownAs = ["periods", "pre"] }],
            Citation = EventStudies,
        },
        EventPlacebo("before", "Hides the periods before each entry into treatment, and imputes them."),
        EventPlacebo("after", "Hides the periods after each exit from treatment, and imputes them: a test of no carry-over."),
        new("placebo units", "Takes each control in turn as treated, and ranks the ratios of errors after and before.")
        {
            NeedsControls = EachControlTreated,
        },
        new("placebo from", "Pretends that treatment began in an earlier period. It may be repeated."),
        new("leave one out", "Repeats the analysis without each control in turn.")
        {
            NeedsControls = "it drops each control in turn",
        },
        new("power", "A power curve and the smallest detectable effect. With it, treatment may start after the data ends.")
        {
            PlansAhead = true,
            Options =
            [
                Count("horizon", "How many treated periods the test has.", 1, 10_000, null) with
                {
                    WhenOmitted = "every treated period, or 5 if none has passed", KnownAs = ["h"],
                },
                new("target", OptionType.Number, "The power that the smallest detectable effect must reach.")
                {
                    Maximum = 1, IsOpen = true, Default = 0.8,
                },
            ],
        },
    ];

    /// <summary>The keywords that start them.</summary>
    public static StatementEntry[] Statements() =>
    [
        new("diagnose", "Shows whether the residuals are predictable.", ["diagnose", "diagnose(lags=2)"]),
        new("backtest", "Measures error and coverage on untreated data, with and without the correction.",
            ["backtest(horizon=5)"]),
        new("pretrends", "Tests whether the treated units strayed from their imputation before treatment.",
            ["pretrends", "pretrends(leads=5)"]),
        new("placebo", "Repeats the analysis where there should be no effect: on each control, from an earlier period, "
            + "before each entry or after each exit.",
            ["placebo units", "placebo from 1980", "placebo before(periods=3)", "placebo after(periods=3)"]),
        new("leave", "Repeats the analysis without each control in turn.", ["leave one out"]),
        new("power", "The chance of detecting effects of each size, also for a test that is still being planned.",
            ["power", "power(horizon=8, target=0.9)"]),
    ];

    private static CheckEntry EventPlacebo(string side, string summary) => new($"placebo {side}", summary)
    {
        Options = [Count("periods", "How many periods to hide.", 1, 1000, 3) with { KnownAs = ["leads", "horizon"] }],
        Citation = "Liu, Wang and Xu (2024), A Practical Guide to Counterfactual Estimators for Causal Inference with "
            + "Time-Series Cross-Sectional Data",
    };
}
