namespace Pupl.Estimation.Corrections;

/// <summary>What the correction did.</summary>
/// <param name="Applied">As a spec would spell it; under <c>auto</c>, what was chosen.</param>
internal sealed record CorrectionDetails(
    string Applied,
    IReadOnlyList<UnitCorrection> Units,
    AutoEvidence? Auto,
    CovarianceDetails? Covariance = null);

/// <summary>The covariance over time that was learnt from all units.</summary>
/// <param name="Shares">Each component's share of the variance of a change from one period to the next.</param>
/// <param name="Season">Its length; zero if none was found.</param>
internal sealed record CovarianceDetails(
    IReadOnlyList<string> Components, IReadOnlyList<double> Shares, int Season);

/// <param name="Autoregression">
/// The one-step coefficients, lag 1 first; empty without a serial term.
/// </param>
/// <param name="Direct">The coefficients of each horizon that has a direct regression.</param>
/// <param name="LastResiduals">What the serial term was applied to, the latest first.</param>
/// <param name="Cross">The controls with a coefficient other than zero, the largest first.</param>
/// <param name="Lambda">The cross term's penalty, or NaN.</param>
/// <param name="LambdaMethod">How the penalty was chosen; null if it was given.</param>
internal sealed record UnitCorrection(
    string Unit,
    IReadOnlyList<double> Autoregression,
    IReadOnlyList<DirectRegression> Direct,
    IReadOnlyList<double> LastResiduals,
    IReadOnlyList<CrossCoefficient> Cross,
    double Lambda,
    string? LambdaMethod);

internal sealed record DirectRegression(int Horizon, IReadOnlyList<double> Coefficients);

/// <param name="Lag">How many periods earlier; negative for a lead.</param>
internal sealed record CrossCoefficient(string Control, int Lag, double Value);

/// <param name="Forecasts">How many out-of-sample forecasts each candidate made.</param>
/// <param name="Reason">Why the choice fell as it did, in a sentence.</param>
internal sealed record AutoEvidence(
    IReadOnlyList<AutoCandidate> Candidates, int Forecasts, string Reason);

/// <param name="RelativeError">Mean squared error over that of no correction.</param>
/// <param name="OwnRelativeError">The same on the treated units' own pre-periods alone.</param>
/// <param name="ControlsRelativeError">The same on the controls alone, or NaN.</param>
internal sealed record AutoCandidate(
    string Correction,
    double RelativeError,
    double OwnRelativeError,
    double ControlsRelativeError,
    bool Chosen);
