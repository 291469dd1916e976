using static Pupl.Language.Catalog.Sample;

namespace Pupl.Language.Catalog;

internal static class ModelEntries
{
    private const string WeighsControls = "it weighs the paths of never-treated units";
    private const string RegressesOnControls = "it regresses each treated unit on never-treated units";

    public static ModelEntry[] Models() =>
    [
        new("auto", "A weighted average of corrected models, by their record on untreated data. It takes any design, "
            + "and needs no `correct` or `infer`.", [Untreated, CovariatesAlone])
        {
            Method = "a weighted average of corrected models",
            SampleReason = "it learns from every untreated cell; `controls` narrows the donor pool",
            IsAverage = true,
            KnownAs = ["best", "average", "ensemble"],
        },
        new("pca", "Regresses each treated unit on a constant and the principal components of the demeaned controls. "
            + "Covariates are partialled out first.", [Controls])
        {
            Method = "a regression on the principal components of the controls",
            HasOwnSlopes = true,
            Options = [Factors(1), Flag("standardize", "Scale each control to unit variance first.")],
            SampleReason = "principal components need complete paths, which only never-treated units have; "
                + "`ife` can use every untreated cell",
            Citation = MethodEntries.Paper,
            KnownAs = ["factor", "farm", "farmtreat"],
        },
        new("tallwide", "Takes factors from the units that are never treated and loadings from the periods before treatment. "
            + "`on controls` and `on untreated` mean the same here.", [Controls, Untreated])
        {
            Method = "the tall-wide factor estimator",
            Options =
            [
                Factors(1),
                Flag("center", "Subtract each unit's mean first."),
                Flag("standardize", "Centre each unit and scale it to unit variance first."),
                Flag("reestimate", "Estimate the factors once more from the completed panel."),
            ],
            Covariates = CovariateUse.None,
            Citation = "Bai and Ng (2021), Matrix Completion, Counterfactuals, and Factor Analysis of Missing Data",
            KnownAs = ["tw", "fbi"],
        },
        new("did", "Difference in differences. On controls, their mean plus the treated unit's mean gap before treatment; "
            + "on untreated, two-way fixed effects fitted to every untreated cell.", [Controls, Untreated])
        {
            Method = "difference in differences",
            OnControls = ", with period effects from the controls",
            Citation = "Borusyak, Jaravel and Spiess (2024), Revisiting Event-Study Designs: Robust and Efficient Estimation",
            KnownAs = ["twfe", "fe"],
        },
        new("ife",
            "Interactive fixed effects: two-way effects and factors. On controls, it is the generalised synthetic control.",
            [Controls, Untreated])
        {
            Method = "interactive fixed effects",
            OnControls = ", with period effects from the controls",
            Options = [Factors(0)],
            Citation = "Xu (2017), Generalized Synthetic Control Method",
            KnownAs = ["gsynth", "gsc", "fect"],
        },
        new("mc", "Matrix completion: two-way effects and a matrix with a nuclear-norm penalty.", [Untreated])
        {
            Method = "matrix completion with a nuclear-norm penalty",
            Options = [Lambda("The penalty, scaled as in fect.") with { IsOpen = true }],
            SampleReason = "it completes one matrix, in which the treated units' own untreated cells must take part",
            Citation =
                "Athey, Bayati, Doudchenko, Imbens and Khosravi (2021), Matrix Completion Methods for Causal Panel Data Models",
            KnownAs = ["mcnnm", "mcpanel"],
        },
        new("trop", "The triply robust panel estimator: two-way effects and a low-rank part, fitted with weights that "
            + "favour similar units and recent periods.", [Controls])
        {
            Method = "the triply robust panel estimator",
            Options =
            [
                new("lambda_unit", OptionType.Number, "How fast a unit's weight falls with its distance from the treated."),
                new("lambda_time", OptionType.Number, "How fast a period's weight falls with its distance from treatment."),
                Lambda("The penalty on the low-rank part.") with { IsOpen = true, KnownAs = ["lambda_nn", "penalty"] },
                Flag("lowrank", "Whether there is a low-rank part.", true),
            ],
            SampleReason = "it fits each cohort together with the never-treated units",
            Citation = "Athey, Imbens, Qu and Viviano (2025), Triply Robust Panel Estimators",
        },
        new("sc", "Synthetic control: weights on the controls that are not negative and sum to one. With predictors, "
            + "the weights match those, each the mean of a column before treatment or over a window.", [Controls])
        {
            Method = "a synthetic control",
            Options = [Flag("intercept", "Allow a constant gap, as Ferman and Pinto do.")],
            Covariates = CovariateUse.Predictors,
            SampleReason = WeighsControls,
            Citation = "Abadie, Diamond and Hainmueller (2010), Synthetic Control Methods for Comparative Case Studies",
            KnownAs = ["synth", "scm"],
        },
        new("ascm", "Augmented synthetic control: ridge regression removes the imbalance that the weights leave.", [Controls])
        {
            Method = "a synthetic control augmented by ridge regression",
            Options = [Lambda("The ridge penalty.")],
            Covariates = CovariateUse.Predictors,
            SampleReason = WeighsControls,
            Citation = "Ben-Michael, Feller and Rothstein (2021), The Augmented Synthetic Control Method",
            KnownAs = ["augsynth"],
        },
        new("sdid", "Synthetic difference in differences: weights on the controls and on the periods, cohort by cohort.",
            [Controls])
        {
            Method = "synthetic difference in differences",
            SampleReason = WeighsControls,
            Citation = "Arkhangelsky, Athey, Hirshberg, Imbens and Wager (2021), Synthetic Difference-in-Differences",
            KnownAs = ["synthdid"],
        },
        new("lasso", "The lasso of each treated unit on the controls or, in a single series, on its covariates.",
            [Controls, CovariatesAlone])
        {
            Method = "a lasso regression",
            HasOwnSlopes = true,
            OnControls = " on the controls",
            Options = [Lambda("The penalty."), Flag("standardize", "Penalise each control in proportion to its spread.", true)],
            SampleReason = RegressesOnControls,
            Citation = "Carvalho, Masini and Medeiros (2018), ArCo: An Artificial Counterfactual Approach",
            KnownAs = ["arco"],
        },
        new("ols", "Least squares on a constant and the covariates, before treatment. `on controls` adds the controls' outcomes.",
            [CovariatesAlone, Controls])
        {
            Method = "least squares",
            HasOwnSlopes = true,
            OnControls = " on the controls' outcomes",
            SpansControls = true,
            SampleReason = "it fits each treated unit alone; `did on untreated` pools every untreated cell",
            KnownAs = ["lm", "reg", "regress"],
        },
        new("gls", "As `ols`, with errors that follow an AR(1).", [CovariatesAlone, Controls])
        {
            Method = "generalised least squares with AR(1) errors",
            HasOwnSlopes = true,
            OnControls = " on the controls' outcomes",
            Options =
            [
                new("method", OptionType.Choice, "Iterated Prais-Winsten, iterated Cochrane-Orcutt, or Durbin's equation.")
                {
                    Choices = ["prais", "cochrane", "durbin"], Default = "prais",
                },
            ],
            SampleReason = "it fits each treated unit alone; `did on untreated` pools every untreated cell",
            KnownAs = ["prais", "fgls"],
        },
        new("statespace", "A level that drifts, a season and a regression, forecast by the Kalman filter. "
            + "In a panel the controls are regressors too.", [Controls, CovariatesAlone])
        {
            Method = "a structural time-series model fitted by maximum likelihood",
            HasOwnSlopes = true,
            OnControls = ", with the controls as regressors",
            Options =
            [
                new("season", OptionType.Integer, "The number of periods in a season, such as 7 for days.")
                {
                    Minimum = 2, Maximum = 1000, WhenOmitted = "no season", KnownAs = ["nseasons", "period", "seasonal"],
                },
                Flag("fixed", "Hold the seasonal effects fixed, instead of letting them drift."),
                Flag("trend", "Give the level a slope, which drifts too."),
            ],
            SampleReason = "it fits each treated unit alone",
            Citation = "Brodersen, Gallusser, Koehler, Remy and Scott (2015), "
                + "Inferring Causal Impact Using Bayesian Structural Time-Series Models",
            KnownAs = ["causalimpact", "bsts", "kalman", "ssm", "ucm"],
        },
    ];

    public static OptionEntry Lambda(string summary) =>
        new("lambda", OptionType.Number, summary) { KnownAs = ["penalty", "alpha"] };

    private static OptionEntry Factors(int least) => new("r", OptionType.Integer, "The number of factors.")
    {
        Minimum = least,
        Maximum = 500,
        KnownAs = ["k", "factors", "rank"],
    };

    private static OptionEntry Flag(string name, string summary, bool value = false) =>
        new(name, OptionType.Flag, summary) { Default = value };
}
