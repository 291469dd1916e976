using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation;

/// <summary>A model, its correction and the tests to run on the effects.</summary>
/// <param name="Model">How untreated outcomes are imputed.</param>
public sealed record Analysis(Model Model)
{
    /// <summary>None by default; under <see cref="AutoModel"/>, each candidate's own.</summary>
    public Correction Correction { get; init; } =
        Model is { IsAverage: true } ? Correction.Auto : Correction.None;

    /// <summary>By default, the method that the design supports.</summary>
    public InferenceMethod Inference { get; init; } = InferenceMethod.Auto;

    /// <summary>The intervals' nominal coverage, 0.95 by default.</summary>
    public double Level
    {
        get;
        init => field = value is > 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Level));
    } = 0.95;

    /// <summary>The seed of all random draws, 1 by default.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>If empty, hypothesis C for one treated unit and E for several.</summary>
    public IReadOnlyList<Test> Tests { get; init; } = [];

    /// <summary>What treatment cost in all. Each test with one mean or sum over time is set against it.</summary>
    public double? Cost
    {
        get => Spending?.Total;
        init => Spending = value is null ? null
            : value is > 0 and < double.PositiveInfinity ? new Spending(value)
            : throw new ArgumentOutOfRangeException(nameof(Cost));
    }

    internal Spending? Spending { get; init; }

    /// <summary>If the outcome is a logarithm, the natural logarithm that one unit of it stands for.</summary>
    internal double? LogUnit { get; init; }

    internal IReadOnlyList<Check> Checks { get; init; } = [];

    internal Procedure Procedure =>
        new(Model, Correction, Inference, Level, Seed) { Tests = Tests, LogUnit = LogUnit, Spending = Spending };

    /// <summary>
    /// Runs the analysis on every core. The result does not depend on how many there are.
    /// </summary>
    /// <exception cref="EstimationException">The panel cannot support the analysis.</exception>
    /// <exception cref="ArgumentException">
    /// A part of the analysis is null, or a test lies outside the panel.
    /// </exception>
    public AnalysisResult Run(Panel panel, CancellationToken cancellation = default)
    {
        AnalysisArguments.Check(this, panel);
        return Run(panel, new Work(Environment.ProcessorCount, null, cancellation));
    }

    /// <summary>The whole result, with its details and checks.</summary>
    internal AnalysisResult Run(Panel panel, Work work)
    {
        // Intervals refit the model, and a check repeats both a few times.
        const double OfFit = 1, Repeats = 3;
        double ofIntervals = Inference is NormalInference ? 0.2 : Model.IntervalCost;
        double ofChecks = Repeats * (OfFit + ofIntervals) * Checks.Count;
        work.Progress?.Begin("Fitting", OfFit / (OfFit + ofIntervals + ofChecks));
        var imputation = Procedure.Impute(panel, work);
        bool mayBePlanned = Checks.Any(check => check.PlansAhead);
        var run = new InferenceRun(Procedure, imputation, work, mayBePlanned: mayBePlanned);
        work.Progress?.Begin("Intervals", ofIntervals / (ofIntervals + ofChecks), run.ExpectedTasks);
        var (estimates, eventStudy, cumulative, sinceExit) = run.WithEventStudy();
        var context = new CheckContext(
            Procedure with { Tests = [], Spending = null },
            estimates.Choice.Method,
            imputation,
            run.Placebos,
            estimates.Warnings,
            work);
        int[] treated = Design.ByName(panel, panel.Treated);
        var details = new ResultDetails(
            Array.ConvertAll(treated, unit => UnitPath.Of(imputation, unit)),
            eventStudy,
            cumulative,
            imputation.Fit.Describe(),
            CorrectionSummary.Of(imputation),
            CheckResults.Of(Checks, context))
        {
            SinceExit = sinceExit,
        };
        return AnalysisResult.Of(estimates) with { Details = details };
    }

    /// <summary>Effects and tests alone, from a fit that several analyses may share.</summary>
    internal AnalysisResult Estimate(Panel panel, Fit fit, Work work) =>
        AnalysisResult.Of(Procedure.Estimate(panel, fit, work));
}
