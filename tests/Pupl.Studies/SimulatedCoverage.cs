using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Simulation;

namespace Pupl.Studies;

/// <summary>Coverage of the default interval on the paper's Table 2 design and its variations.</summary>
internal sealed class SimulatedCoverage(Settings settings)
{
    private static readonly SimulationDesign Table2 = Settings.Table2;
    private static readonly Correction Serial = new(SerialTerm.Iterated(1), null);
    private static readonly Correction Cross = new(null, CrossTerm.Lasso());
    private static readonly Correction Both = new(SerialTerm.Iterated(1), CrossTerm.Lasso());
    private static readonly Correction Direct = new(SerialTerm.Direct(1), null);
    private static readonly Correction[] Every = [Correction.None, Serial, Direct, Cross, Both, Correction.Auto];
    private static readonly Model TwoFactors = new Pca { Factors = 2 };

    public void Corrections()
    {
        Tally.Header("T0", "AR", "Correction", "H_A, h=1", "H_A, all h", "H_C", "Band");
        foreach (int pre in (int[])[50, 20])
        {
            foreach (double ar in (double[])[0, 0.6, 0.9])
            {
                var design = Table2 with { Pre = pre, Errors = new(0.25, ar) };
                foreach (var correction in Every)
                {
                    Tally.Row([pre, ar, Name(correction), .. OneUnit(design, TwoFactors, correction)]);
                }
            }
        }
    }

    public void Widths()
    {
        Tally.Header("Correction", "H_A, h=1", "H_A, all h", "H_C", "Band");
        Array.ForEach(Every, correction => Tally.Row([Name(correction), .. Longer().OneUnit(Table2, TwoFactors, correction)]));
    }

    public void Lengths()
    {
        Tally.Header("T0", "AR", "H_A, h=1", "H_A, all h", "H_C", "Band");
        foreach (int pre in (int[])[10, 30, 100])
        {
            foreach (double ar in (double[])[0.6, 0.9])
            {
                Tally.Row([pre, ar, .. Longer().OneUnit(Table2 with { Pre = pre, Errors = new(0.25, ar) }, TwoFactors, Serial)]);
            }
        }
    }

    public void Methods()
    {
        Tally.Header("`infer`", "Correction", "H_A, h=1", "H_A, all h", "H_C");
        (string, InferenceMethod)[] methods =
            [("normal", InferenceMethod.Normal), ("conformal", InferenceMethod.Conformal), ("placebo", InferenceMethod.Placebo)];
        foreach (var (name, method) in methods)
        {
            foreach (var correction in (Correction[])[Correction.None, Serial])
            {
                var analysis = new Analysis(TwoFactors) { Correction = correction, Inference = method };
                Tally.Row([$"`{name}`", Name(correction), .. Summaries(Run(Table2, analysis))[..3]]);
            }
        }
    }

    public void Errors()
    {
        Tally.Header("Errors", "Correction", "H_A, h=1", "H_A, all h", "H_C", "Band");
        var partnered = Table2 with { Partner = 0.5 };
        (string, SimulationDesign, Correction[])[] cases =
        [
            ("MA(1) 0.8", Table2 with { Errors = new(0.25, Ma: 0.8) }, [Correction.None, Serial, Correction.Auto]),
            ("AR(2) 1.3, -0.4", Table2 with { Errors = new(0.25, 1.3, -0.4) }, [Correction.None, Serial, Correction.Auto]),
            ("AR 0.6, t with 3 degrees", Table2 with { Errors = new(
                0.25, 0.6, Df: 3) }, [Correction.None, Serial, Correction.Auto]),
            ("AR 0.6, one correlated control", partnered, [Cross, new(
                null, CrossTerm.Ridge()), Both, Correction.Blup, Correction.Auto]),
            ("The same, T0 20, 38 controls", partnered with { Pre = 20, Controls = 38 }, [Cross, Both, Correction.Auto]),
        ];
        foreach (var (name, design, corrections) in cases)
        {
            Array.ForEach(corrections, correction =>
                Tally.Row([name, Name(correction), .. OneUnit(design, TwoFactors, correction)]));
        }
    }

    public void Models()
    {
        Tally.Header("Model", "H_A, h=1", "H_A, all h", "H_C", "Band");
        (string, Model)[] models =
        [
            ("tallwide(r=2)", new TallWide { Factors = 2 }),
            ("did on controls", new DifferenceInDifferences()),
            ("did on untreated", new DifferenceInDifferences { OnUntreated = true }),
            ("ife(r=2) on controls", new InteractiveFixedEffects { Factors = 2 }),
            ("ife(r=2) on untreated", new InteractiveFixedEffects { Factors = 2, OnUntreated = true }),
            ("mc(lambda=0.005)", new MatrixCompletion { Lambda = 0.005 }),
            ("pca", new Pca()),
            ("sc", new SyntheticControl()),
            ("sc(intercept=true)", new SyntheticControl { Intercept = true }),
            ("ascm", new AugmentedSyntheticControl()),
            ("sdid", new SyntheticDifferenceInDifferences()),
            ("lasso", new Lasso()),
            ("ols on controls", new Ols { OnControls = true }),
            ("gls on controls", new Gls { OnControls = true }),
        ];
        foreach (var (name, model) in models)
        {
            Tally.Row([$"`{name}`", .. OneUnit(Table2, model, Serial)]);
        }
    }

    public void Pooled()
    {
        Tally.Header("Treated units", "Correction", "H_D, h=1", "H_D, all h", "H_E");
        var staggered = Table2 with { Treated = 4, Pre = 35, Post = 25, Stagger = 5 };
        (string, SimulationDesign)[] cases =
        [
            ("4, correlation 0.5, together", Table2 with { Treated = 4, Shared = 0.5 }),
            ("4, correlation 0.5, staggered", staggered with { Shared = 0.5 }),
            ("4, independent, staggered", staggered),
            ("12, correlation 0.5, staggered", Table2 with { Treated = 12, Pre = 20, Post = 15, Stagger = 1, Shared = 0.5 }),
        ];
        foreach (var (name, design) in cases)
        {
            foreach (var correction in (Correction[])[Correction.None, Serial, Correction.Auto])
            {
                Test[] tests = [new(Hypothesis.E), new(Hypothesis.D)];
                var results = Run(design, Bootstrap(TwoFactors, correction) with { Tests = tests });
                Tally.Row(
                    name,
                    Name(correction),
                    Tally.Of(results.Select(result => Trial.Of(result.Tests[1]))),
                    Tally.Of(results.SelectMany(result => result.Tests.Skip(1)).Select(Trial.Of)),
                    Tally.Of(results.Select(result => Trial.Of(result.Tests[0]))));
            }
        }
    }

    private static string Name(Correction correction) => $"`{CorrectionText.Of(correction)}`";

    private static string[] Summaries(AnalysisResult[] results) =>
    [
        Tally.Of(results.Select(result => Trial.Of(result.Effects[0]))),
        Tally.Of(results.SelectMany(result => result.Effects).Select(Trial.Of)),
        Tally.Of(results.Select(result => Trial.Of(result.Tests[0]))),
        Tally.Percent(results.Select(result => result.Effects.All(effect => effect.BandLower <= 0 && effect.BandUpper >= 0))),
    ];

    /// <summary>The shortest width that covers is a far quantile, which takes more replications than coverage does.</summary>
    private SimulatedCoverage Longer() => new(settings with { Replications = 4 * settings.Replications });

    private string[] OneUnit(SimulationDesign design, Model model, Correction correction) =>
        Summaries(Run(design, Bootstrap(model, correction)));

    private Analysis Bootstrap(Model model, Correction correction) =>
        new(model) { Correction = correction, Inference = InferenceMethod.Bootstrap(settings.Draws) };

    private AnalysisResult[] Run(SimulationDesign design, Analysis analysis) => settings.Replicate(design, (panel, seed) =>
        (analysis with { Seed = seed }).Estimate(panel, analysis.Model.Fit(panel, seed, Work.Serial), Work.Serial));
}
