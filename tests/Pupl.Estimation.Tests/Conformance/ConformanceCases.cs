using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Tests.Solvers;

namespace Pupl.Estimation.Tests.Conformance;

/// <summary>Every model, every correction, and generated panels that all of them can fit.</summary>
internal static class ConformanceCases
{
    public const int Units = 13, Periods = 32;

    /// <summary>By their names in a spec. Each takes the outcome's scale, which a given penalty must follow.</summary>
    public static readonly Dictionary<string, Func<double, Model>> Models = new()
    {
        ["auto"] = _ => new AutoModel(),
        ["auto with x"] = _ => new AutoModel(),
        ["trop"] = _ => new Trop(),
        ["trop(lambdas) with x"] = scale => new Trop { UnitLambda = 0.3 / scale, TimeLambda = 0.05, Lambda = 0.5 * scale },
        ["pca"] = _ => new Pca(),
        ["pca(r=2) with x"] = _ => new Pca { Factors = 2, Standardize = true },
        ["tallwide"] = _ => new TallWide(),
        ["tallwide(r=2, center, reestimate)"] = _ => new TallWide { Factors = 2, Center = true, Reestimate = true },
        ["did"] = _ => new DifferenceInDifferences(),
        ["did on untreated with x"] = _ => new DifferenceInDifferences { OnUntreated = true },
        ["ife"] = _ => new InteractiveFixedEffects(),
        ["ife(r=1) on untreated with x"] = _ => new InteractiveFixedEffects { Factors = 1, OnUntreated = true },
        ["mc"] = _ => new MatrixCompletion(),
        ["mc(lambda) with x"] = scale => new MatrixCompletion { Lambda = 0.005 * scale },
        ["sc"] = _ => new SyntheticControl(),
        ["sc(intercept)"] = _ => new SyntheticControl { Intercept = true },
        ["sc with x, y"] = _ => new SyntheticControl(),
        ["ascm"] = _ => new AugmentedSyntheticControl(),
        ["ascm(lambda) with x, y"] = scale => new AugmentedSyntheticControl { Lambda = 2 * scale * scale },
        ["sdid"] = _ => new SyntheticDifferenceInDifferences(),
        ["sdid with x"] = _ => new SyntheticDifferenceInDifferences(),
        ["lasso"] = _ => new Lasso(),
        ["lasso(lambda) with x"] = scale => new Lasso { Lambda = 0.05 * scale },
        ["ols with x, common"] = _ => new Ols(),
        ["ols on controls"] = _ => new Ols { OnControls = true },
        ["gls with x, common"] = _ => new Gls(),
        ["gls(method=durbin) with x, common"] = _ => new Gls { Method = GlsMethod.Durbin },
        ["gls(method=cochrane) on controls"] = _ => new Gls { Method = GlsMethod.CochraneOrcutt, OnControls = true },
        ["statespace"] = _ => new StateSpace(),
        ["statespace(season=3) with x, common"] = _ => new StateSpace { Season = 3, OnControls = false },
    };

    public static readonly Dictionary<string, int[]> Designs = new()
    {
        ["one"] = [27],
        ["several"] = [27, 27, 27],
        ["staggered"] = [25, 27, 27, 30],
        ["staggered with gaps"] = [26, 29],
    };

    /// <param name="rename">Gives a unit's name in the panel.</param>
    public static (string Name, Correction Correction)[] Corrections(Func<string, string> rename) =>
    [
        ("none", Correction.None),
        ("direct", new(SerialTerm.Direct(1), null)),
        ("iterated", new(SerialTerm.Iterated(2), null)),
        ("cross lasso", new(null, CrossTerm.Lasso())),
        ("cross ridge", new(null, CrossTerm.Ridge())),
        ("cross ols", new(null, CrossTerm.Ols(rename("u6"), rename("u9")))),
        ("both", new(SerialTerm.Direct(1), CrossTerm.Lasso() with { Lags = 1 })),
        ("blup", Correction.Blup),
        ("auto", Correction.Auto),
        ("pooled", Correction.Pooled),
    ];

    public static double Effect(int unit, int horizon) => 4 + unit + (0.5 * horizon);

    /// <summary>
    /// A level, a common path, a factor, a covariate and AR(1) noise, on which the effect is planted. The treated units' levels
    /// and loadings lie amid the controls', so that no model is at fault for what it assumes.
    /// </summary>
    public static PanelData Data(string model, string design, double scale = 1, double effectSize = 1)
    {
        int[] adoption = [.. Designs[design], .. Enumerable.Repeat(TreatmentTiming.Never, Units - Designs[design].Length)];
        Matrix paths = Dense.Normal(2, Periods, 1), x = Dense.Normal(Units, Periods, 2), noise = Dense.Normal(Units, Periods, 3);
        var outcomes = TestPanels.Table(Units, Periods, (i, t) =>
        {
            noise[i, t] += t > 0 ? 0.5 * noise[i, t - 1] : 0;
            double place = adoption[i] == TreatmentTiming.Never ? 1 : 0.05, level = 10 + (2 * place * Math.Sin(2.4 * i));
            double untreated =
                level + (2 * paths[0, t]) + (place * Math.Cos(1.7 * i) * paths[1, t]) + (0.1 * x[i, t]) + (0.2 * noise[i, t]);
            bool missing = design.EndsWith("gaps", StringComparison.Ordinal)
                && (t == 9 || (i, t) is (0, 25) or (1, 0) or (1, 14) or (12, 4));
            return missing
                ? double.NaN
                : scale * (untreated + (t >= adoption[i] ? effectSize * Effect(i, t + 1 - adoption[i]) : 0));
        });
        var data = new PanelData(
            [.. Enumerable.Range(0, Units).Select(i => $"u{i}")], [.. Enumerable.Range(1, Periods).Select(t => $"{t}")], outcomes,
            adoption, []);
        string[] covariates = model.Split(" with ") is [_, var list] ? list.Split(", ") : [];
        return covariates.Aggregate(data, (all, name) => all.With(name, (i, t) => name switch
        {
            "x" => x[i, t],
            "y" => outcomes[i, t],
            _ => paths[0, t],
        }));
    }
}
