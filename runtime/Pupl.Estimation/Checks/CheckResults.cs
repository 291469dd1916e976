using Pupl.Estimation.Inference;

namespace Pupl.Estimation.Checks;

/// <summary>The checks to run beside the estimate.</summary>
internal sealed record CheckRequests
{
    public static CheckRequests None { get; } = new();

    public DiagnoseRequest? Diagnose { get; init; }

    public int? BacktestHorizon { get; init; }

    public bool PlaceboUnits { get; init; }

    public IReadOnlyList<int> PlaceboFrom { get; init; } = [];

    public bool LeaveOneOut { get; init; }

    public PowerRequest? Power { get; init; }
}

/// <param name="Lags">Of the residuals in the LM test.</param>
internal sealed record DiagnoseRequest(int Lags = 1);

/// <param name="Horizon">How many periods the test runs; null takes the post-period, or 5 if there is none yet.</param>
/// <param name="Target">The power at which an effect counts as detectable.</param>
internal sealed record PowerRequest(int? Horizon = null, double Target = 0.8);

/// <summary>Null or empty for a check that was not asked for.</summary>
internal sealed record CheckResults
{
    public IReadOnlyList<Diagnosis> Diagnoses { get; init; } = [];

    public Backtest? Backtest { get; init; }

    public PlaceboUnits? PlaceboUnits { get; init; }

    public IReadOnlyList<PlaceboInTime> PlacebosInTime { get; init; } = [];

    public IReadOnlyList<LeftOut> LeaveOneOut { get; init; } = [];

    public PowerCurve? Power { get; init; }
}

/// <summary>How predictable one treated unit's residuals are.</summary>
/// <param name="Autocorrelations">Lag 1 first.</param>
/// <param name="Band">What a correlation must exceed to be significant on its own.</param>
/// <param name="Correlations">With each control's residuals, the largest in size first.</param>
/// <param name="Tests">The LM tests named "serial", "cross" and "joint".</param>
internal sealed record Diagnosis(
    string Unit,
    IReadOnlyList<double> Autocorrelations,
    double Band,
    IReadOnlyList<ControlCorrelation> Correlations,
    IReadOnlyList<DependenceTest> Tests,
    IReadOnlyList<ConditionalCoverage> Conditional,
    string Advice);

internal sealed record ControlCorrelation(string Control, double Value);

/// <param name="Form">How the statistic and its p-value were computed, in words.</param>
internal sealed record DependenceTest(string Name, string Form, double Statistic, double P);

/// <summary>The uncorrected effect's bias and its interval's coverage, given the residuals that were seen.</summary>
/// <param name="StandardizedBias">The bias in conditional standard deviations, as the paper tabulates it.</param>
internal sealed record ConditionalCoverage(int Horizon, double Bias, double StandardizedBias, double Coverage);

/// <param name="Correction">What was compared with no correction: the analysis's own, or if it has none, iterated ar(1).</param>
/// <param name="Own">The treated units at earlier origins.</param>
/// <param name="Controls">Each control as if treated.</param>
internal sealed record Backtest(IReadOnlyList<BacktestRow> Own, IReadOnlyList<BacktestRow> Controls, string Correction = "");

internal sealed record BacktestRow(int Horizon, int Forecasts, BacktestScore Standard, BacktestScore Corrected);

internal sealed record BacktestScore(double Bias, double Rmse, double Coverage, double Width);

/// <param name="Runs">Treated units and controls together, the largest ratio first.</param>
/// <param name="Ranks">Each treated unit among the placebos that share its adoption period.</param>
internal sealed record PlaceboUnits(IReadOnlyList<PlaceboRun> Runs, IReadOnlyList<PlaceboRank> Ranks);

/// <param name="Ratio">The root mean squared gap after treatment over that before.</param>
/// <param name="Gaps">Over all periods: residuals before adoption and effects from then on.</param>
internal sealed record PlaceboRun(
    string Unit, bool IsTreated, int Adoption, double MeanEffect, double PreRmse, double PostRmse, double Ratio,
    IReadOnlyList<double> Gaps);

internal sealed record PlaceboRank(string Unit, int Rank, int Of, double P);

/// <summary>The analysis with treatment moved back to a period, on untreated data alone.</summary>
internal sealed record PlaceboInTime(int From, IReadOnlyList<Effect> Effects, TestResult Mean);

/// <summary>The analysis without one control.</summary>
/// <param name="Effects">The mean over treated units by period since adoption, from 1.</param>
internal sealed record LeftOut(string Control, double MeanEffect, double Change, IReadOnlyList<double> Effects);

/// <summary>The power of the test of the mean effect against a constant effect.</summary>
/// <param name="IsPlanned">Whether treatment lies beyond the data, whose last periods then stand in for it.</param>
/// <param name="TypicalOutcome">The mean counterfactual, against which to read the effect's size.</param>
internal sealed record PowerCurve(
    int Horizon, bool IsPlanned, double Target, double SmallestDetectable, double TypicalOutcome,
    IReadOnlyList<PowerPoint> Points);

internal sealed record PowerPoint(double Effect, double Power);
