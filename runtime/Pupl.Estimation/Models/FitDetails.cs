namespace Pupl.Estimation.Models;

/// <summary>What a fit shows its reader, in one shape for all models.</summary>
/// <param name="Controls">The controls that were used, by name in ordinal order.</param>
internal sealed record FitDetails(
    IReadOnlyList<string> Controls,
    IReadOnlyList<Tuning> Tuning,
    IReadOnlyList<EstimateSet> Estimates,
    IReadOnlyList<SolverReport> Solvers,
    AverageDetails? Average = null);

/// <summary>What <c>model auto</c> averaged.</summary>
/// <param name="Method">How the candidates were judged and weighted, in sentences.</param>
internal sealed record AverageDetails(IReadOnlyList<AveragedModel> Candidates, string Method);

/// <summary>Errors are root mean squares out of sample, in the outcome's units; NaN where none was measured.</summary>
/// <param name="ControlsError">Of controls as placebos, for a unit of the treated ones' scale.</param>
/// <param name="TreatedError">Of the treated units at earlier dates.</param>
/// <param name="Estimate">The mean effect that it gives alone.</param>
internal sealed record AveragedModel(
    string Name, double Weight, double ControlsError, double TreatedError, double Estimate);

/// <summary>A tuning value, and the evidence for it if it was chosen.</summary>
/// <param name="Scope">The unit or cohort that it belongs to, or null for all.</param>
/// <param name="Method">How it was chosen, in words; null if it was given.</param>
internal sealed record Tuning(
    string Name, string? Scope, double Value, string? Method, IReadOnlyList<Candidate> Candidates);

internal sealed record Candidate(double Value, double Score);

internal enum EstimateKind
{
    DonorWeights,
    TimeWeights,
    PredictorWeights,
    TreatedPredictors,
    SyntheticPredictors,
    Coefficients,
    Loadings,
    Factor,
    PeriodEffects,
    SingularValues,
}

/// <summary>
/// Named numbers of one kind. Units stand in ordinal order of their names, and periods in order of
/// time.
/// </summary>
/// <param name="Scope">The unit, cohort or factor that they belong to, or null for all.</param>
internal sealed record EstimateSet(
    EstimateKind Kind, string? Scope, IReadOnlyList<string> Names, IReadOnlyList<double> Values);

/// <summary>A solver's check of its own optimality.</summary>
/// <param name="Criterion">
/// "duality gap", "KKT violation" or "gradient", relative to the problem's scale.
/// </param>
internal sealed record SolverReport(
    string Problem, string? Scope, string Criterion, double Value, bool Converged, bool Unique);
