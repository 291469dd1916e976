using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Corrections;

/// <summary>The candidates' own corrections, where <c>model auto</c> has donors.</summary>
internal sealed class CandidateCorrector(Panel panel, PooledFit fit, int[][] training)
    : FixedCorrector(Correction.Auto)
{
    private readonly Lazy<Refit> refit = new(() => fit.PrepareCorrections(training));

    public override PooledImputer Imputer => fit.Imputer;

    public override bool HasTerms => false;

    public override FixedCorrector On(int[][] training) => new CandidateCorrector(panel, fit, training);

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work)
    {
        if (outcomes == panel.Outcomes)
        {
            return AsForecasts(fit.Corrections, residuals, training);
        }

        var corrections = new Matrix(training.Length, panel.PeriodCount);
        refit.Value(outcomes, corrections);
        return AsForecasts(corrections, residuals, training);
    }
}

/// <summary>
/// Corrects each member of an average by itself. Each is also given its intervals by itself, so no
/// draw comes here.
/// </summary>
internal sealed class MemberCorrector : FixedCorrector
{
    private readonly int[][] training;

    public MemberCorrector(
        Panel panel, Fit fit, Correction correction, int[][] training, long seed, Work work)
        : base(correction)
    {
        this.training = training;
        Correction Of(Member member) => correction.Kind != CorrectionKind.Auto ? correction : OwnOf(member);
        Members = [.. fit.Members.Select(member =>
            (new Imputation(panel, member.Fit, Of(member), seed, work), member.Weight))];
    }

    public (Imputation Imputation, double Weight)[] Members { get; }

    public override bool HasTerms => false;

    public static Correction OwnOf(Member member) =>
        member.IsCorrected ? new(SerialTerm.Iterated(1), null) : Correction.None;

    public override FixedCorrector On(int[][] training) =>
        throw new InvalidOperationException("The members of an average are refitted one by one.");

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work)
    {
        var corrections = new Matrix(residuals.Rows, residuals.Columns);
        foreach (var (member, weight) in Members)
        {
            for (int unit = 0; unit < corrections.Rows; unit++)
            {
                if (member.Forecasts[unit] is { } forecast)
                {
                    Vectors.AddScaled(corrections.Row(unit), weight, forecast.Values);
                }
            }
        }

        return AsForecasts(corrections, residuals, training);
    }
}
