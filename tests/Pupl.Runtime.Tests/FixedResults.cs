using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Tests;

/// <summary>Made-up results with every field filled, so that tests of rendering do not move with the estimators.</summary>
internal static class FixedResults
{
    private static readonly Effect[] Effects =
    [
        new() { Unit = "Avon", Period = 4, Horizon = 1, Observed = 12, Standard = 14.5, Correction = -0.5, StandardError = 0.7,
            Lower = -3.5, Upper = -0.5 },
        new() { Unit = "Avon", Period = 5, Horizon = 2, Observed = 11, Standard = 15.25, Correction = -0.25,
            Lower = double.NegativeInfinity, Upper = -1 },
    ];

    private static readonly TestResult Mean = new()
    {
        Test = new Test(Hypothesis.C),
        Unit = "Avon",
        FirstPeriod = 4,
        LastPeriod = 5,
        Cells = 2,
        Estimate = -3,
        Uncorrected = -3.375,
        StandardError = 0.9,
        Lower = -5,
        Upper = -1,
        Statistic = -3.3,
        P = 0.004,
    };

    private static readonly CheckResults Checks = new(
    [
        new Diagnosis("Avon", [0.61, 0.3, -0.04], 0.44, [new("Kent", -0.52), new("Fife", 0.1)],
            [new("serial", "F(1, 17)", 9.5, 0.0067)], [new(1, -0.5, -0.9, 0.82)], "Correct them."),
        new Backtest([new(1, 8, new(0.4, 1.2, 0.75, 3), new(0.1, 0.8, 0.875, 2.9))],
            [new(1, 16, new(0, 1, 1, 4), new(0, 0.9, 0.9375, 3.5))], "iterated ar(1)"),
        new Pretrends([new(-1, 1, 0.3, 0.5, -0.6, 1.2), new(0, 1, -0.1, 0.6, -1.1, 0.9)], 0.64, 1.05, true, 0.45, 19),
        new PlaceboBefore(new(Mean with { Estimate = 0.2, Lower = -1, Upper = 1.4, P = 0.7 },
            [new(0, 1, 0.2, 0.6, -1, 1.4)], 0.7, 3, "normal")),
        new PlaceboAfter(new(Mean with { Estimate = -0.4, Lower = -1.5, Upper = 0.7, P = 0.5 },
            [new(1, 1, -0.4, 0.55, -1.5, 0.7)], 0.5, 3, "clustered")),
        new PlaceboUnits(
            [new("Kent", false, 4, 2, 0.5, 2.1, 4.2, [0, 1]), new("Avon", true, 4, -3, 0.8, 3.2, 4, [0, -3]),
                new("Fife", false, 4, 0.1, 1, 0.5, 0.5, [0, 0])],
            [new("Avon", 2, 3, 2 / 3.0)]),
        new PlaceboInTime(2, [Effects[0] with { Period = 2 }],
            Mean with { FirstPeriod = 2, LastPeriod = 3, Estimate = 0.2, Lower = -1, Upper = 1.4, P = 0.7 }),
        new LeftOut("Fife", -2.9, 0.1, [-2, -3.8]),
        new LeftOut("Kent", -3.6, -0.6, [-3, -4.2]),
        new PowerCurve(2, false, 0.8, 2.75, 14.5, [new(0, 0.05), new(2, 0.55), new(4, 0.98)]),
    ]);

    public static EstimateResult Full { get; } = new()
    {
        Name = "main",
        Group = null,
        Warnings = [new Diagnostic("PUPL2601", Severity.Warning, "Mull is left out.", default)],
        Method = new Method("sc on controls with rain", "auto", "bootstrap(draws=999)", 0.9, 7),
        Data = new DataSummary("shires.csv", 24, [new("format", "csv")], "shire", "month", "rent", null),
        Design = new StudyDesign(
            "months", false, ["2020-01", "2020-02", "2020-03", "2020-04", "2020-05", "2020-06"], [new("Avon", 4, "2020-05")],
            ["Fife", "Kent"], ["Mull"]),
        Effects = Effects,
        Tests = [Mean, new() { Test = new Test(Hypothesis.B), Unit = "Avon", FirstPeriod = 4, LastPeriod = 5, Cells = 2,
            Statistic = 20, P = 0.0001 }],
        Details = new ResultDetails(
            [new("Avon", 4, [10, 11, double.NaN, 13, 12, 11], [10, 12, 12.5, 14, 14.5, 15.25], 3, 0.8)],
            [new(1, 1, -2, -2.5, -3.5, -0.5)],
            [new(1, 1, -2, -2.5, -3.5, -0.5)],
            new FitDetails(
                ["Fife", "Kent"],
                [new("lambda", null, 0.0312, "cross-validation", [new(0.0312, 1.5)])],
                [
                    new(EstimateKind.DonorWeights, "Avon", ["Fife", "Kent"], [0.25, 0.75]),
                    new(EstimateKind.PredictorWeights, "Avon", ["rain"], [1]),
                    new(EstimateKind.TreatedPredictors, "Avon", ["rain"], [81.25]),
                    new(EstimateKind.SyntheticPredictors, "Avon", ["rain"], [80.5]),
                ],
                [new("donor weights", "Avon", "duality gap", 1e-15, true, true)]),
            new CorrectionDetails(
                "iterated ar(1) + cross lasso",
                [new("Avon", [0.5], [new(1, [0.5])], [-1], [new("Kent", 0, -0.4), new("Fife", -1, 0.05)], 0.21, "BIC")],
                new AutoEvidence([new("none", 1, 1, 1, false), new("iterated ar(1) + cross lasso", 0.6, 0.5, 0.62, true)], 24,
                    "It forecast best.")),
            Checks),
    };

    public static RunResult Run(params JobResult[] jobs) => new([], jobs);
}
