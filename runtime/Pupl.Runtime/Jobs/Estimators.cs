using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Language.Catalog;
using Pupl.Language.Plans;

namespace Pupl.Runtime.Jobs;

/// <summary>Joins the language's catalogue to the estimators: one line for each entry.</summary>
internal static class Estimators
{
    /// <summary>All but the tests and checks, whose periods only a panel can place.</summary>
    /// <param name="clusters">Each unit's cluster, where the plan names a column of them.</param>
    public static Analysis For(AnalysisPlan plan, IReadOnlyDictionary<string, string>? clusters = null) => new(For(plan.Model))
    {
        Correction = For(plan.Correction),
        Inference = Inference(plan.Inference, clusters),
        Level = plan.Level,
        Seed = plan.Seed,
        LogUnit = plan.Source is DataPlan data ? OutcomeScale.In(data)?.Unit : null,
    };

    public static Model For(ModelPlan plan)
    {
        var call = plan.Call;
        bool onUntreated = plan.On == Sample.Untreated, onControls = plan.On == Sample.Controls;
        return call.Name switch
        {
            "auto" => new AutoModel(),
            "pca" => new Pca { Factors = call.Integer("r"), Standardize = call.Flag("standardize") },
            "tallwide" => new TallWide
            {
                Factors = call.Integer("r"),
                Center = call.Flag("center"),
                Standardize = call.Flag("standardize"),
                Reestimate = call.Flag("reestimate"),
            },
            "did" => new DifferenceInDifferences { OnUntreated = onUntreated },
            "ife" => new InteractiveFixedEffects { Factors = call.Integer("r"), OnUntreated = onUntreated },
            "mc" => new MatrixCompletion { Lambda = call.Number("lambda") },
            "trop" => new Trop
            {
                UnitLambda = call.Number("lambda_unit"),
                TimeLambda = call.Number("lambda_time"),
                Lambda = call.Number("lambda"),
                LowRank = call.Flag("lowrank"),
            },
            "sc" => new SyntheticControl { Intercept = call.Flag("intercept") },
            "ascm" => new AugmentedSyntheticControl { Lambda = call.Number("lambda") },
            "sdid" => new SyntheticDifferenceInDifferences(),
            "lasso" => new Lasso { Lambda = call.Number("lambda"), Standardize = call.Flag("standardize") },
            "ols" => new Ols { OnControls = onControls },
            "gls" => new Gls { Method = Method(call), OnControls = onControls },
            "statespace" => new StateSpace
            {
                Season = call.Integer("season"),
                FixedSeason = call.Flag("fixed"),
                Trend = call.Flag("trend"),
            },
            _ => throw Unjoined(call),
        };
    }

    public static Correction For(CorrectionPlan plan) => plan.Whole?.Name switch
    {
        "auto" => Correction.Auto,
        "blup" => Correction.Blup,
        "pooled" => Correction.Pooled,
        "none" => Correction.None,
        null => new Correction(plan.Serial is null ? null : Serial(plan.Serial), plan.Cross is null ? null : Cross(plan.Cross)),
        _ => throw Unjoined(plan.Whole),
    };

    private static GlsMethod Method(Call call) => call.Word("method") switch
    {
        "prais" => GlsMethod.PraisWinsten,
        "cochrane" => GlsMethod.CochraneOrcutt,
        "durbin" => GlsMethod.Durbin,
        _ => throw Unjoined(call),
    };

    private static SerialTerm Serial(Call call) => call.Name switch
    {
        "direct" => SerialTerm.Direct(call.Integer("p")!.Value),
        "iterated" => SerialTerm.Iterated(call.Integer("p")!.Value),
        _ => throw Unjoined(call),
    };

    private static CrossTerm Cross(Call call)
    {
        var term = call.Name switch
        {
            "lasso" => CrossTerm.Lasso(call.Number("lambda")),
            "ridge" => CrossTerm.Ridge(call.Number("lambda")),
            "ols" => CrossTerm.Ols(call.Units.Select(unit => unit.Text)),
            _ => throw Unjoined(call),
        };
        return term with { Leads = call.Integer("leads") ?? 0, Lags = call.Integer("lags") ?? 0 };
    }

    private static InferenceMethod Inference(Call call, IReadOnlyDictionary<string, string>? clusters) => call.Name switch
    {
        "auto" => InferenceMethod.Auto,
        "clustered" => InferenceMethod.Clustered(call.Flag("adjust"), clusters),
        "bootstrap" => InferenceMethod.Bootstrap(call.Integer("draws")!.Value),
        "predictive" => InferenceMethod.Predictive,
        "normal" => InferenceMethod.Normal,
        "conformal" => InferenceMethod.Conformal,
        "placebo" => InferenceMethod.Placebo,
        _ => throw Unjoined(call),
    };

    private static NotSupportedException Unjoined(Call call) => new($"No estimator is joined to '{call.Name}'.");
}
