using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// The serial term for a treatment that switches off: the <see cref="Interpolation"/> of each spell
/// from the residuals on both its sides. Runs of untreated periods are short, so one autoregression
/// is fitted to all the treated units together.
/// </summary>
internal sealed class SpellCorrector : FixedCorrector
{
    /// <summary>As for a treatment that stays on, a correction must cut the error by this share.</summary>
    private const double Margin = 0.05;

    private readonly int order;

    public SpellCorrector(Correction correction, CrossRegressors? regressors, int[][] training)
        : base(new Correction(SerialTerm.Iterated(correction.Serial!.Order), correction.Cross))
    {
        order = correction.Serial.Order;
        WasDirect = correction.Serial.IsDirect;
        Terms = new TermCorrector(Correction, regressors, training);
    }

    /// <summary>Gives the cross term, and what that leaves of the residuals.</summary>
    public TermCorrector Terms { get; }

    public bool WasDirect { get; }

    /// <summary>What <c>auto</c> comes to: an AR(1) if that does better in hidden spells.</summary>
    public static (Correction Chosen, AutoEvidence Evidence) Choose(Panel panel, Fit fit, long seed, Work work)
    {
        Correction[] candidates = [Correction.None, new(SerialTerm.Iterated(1), null)];
        double[][] Errors(int run)
        {
            var hidden = HiddenCells.RandomSpells(panel, run, seed);
            var refit = fit.Resolved.Fit(hidden, seed, work.Inner);
            return Array.ConvertAll(candidates, candidate => Array.FindAll(
                new Imputation(hidden, refit, candidate, seed, work.Inner).Effects.Data, double.IsFinite));
        }

        var runs = Attempts.Of(HiddenCells.Runs(panel), "Choosing the correction", work, Errors, (_, _) => { });
        double Loss(int k) => runs.Sum(errors => Vectors.SumOfSquares(errors[k]));
        double ratio = Loss(1) / Loss(0);
        bool helps = ratio < 1 - Margin;
        AutoCandidate Row(int k, double error) =>
            new(CorrectionText.Of(candidates[k]), error, double.NaN, double.NaN, Chosen: helps == (k == 1));
        string reason = double.IsNaN(ratio) ? "There are too few untreated periods to compare corrections out of sample."
            : helps ? FormattableString.Invariant($"It cut the squared error in hidden spells by {(1 - ratio) * 100:0}%.")
            : FormattableString.Invariant($"No correction cut the squared error in hidden spells by {Margin * 100:0}% or more.");
        var evidence = new AutoEvidence([Row(0, 1), Row(1, ratio)], runs.Sum(errors => errors[0].Length), reason);
        return (candidates[helps ? 1 : 0], evidence);
    }

    public override FixedCorrector On(int[][] training) => new SpellCorrector(Correction, Terms.Regressors, training);

    public override CrossCoefficient[][] CrossCoefficients(Matrix residuals, UnitForecast?[] forecasts) =>
        Terms.CrossCoefficients(residuals, forecasts);

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work)
    {
        var forecasts = Terms.Forecast(outcomes, residuals, work);

        // A NaN between two units keeps the regression's rows within each.
        double[] all = [.. forecasts.SelectMany(forecast => forecast?.Remainder.Append(double.NaN) ?? [])];
        var pooled = Autoregression.Fit(all, order);
        if (pooled.Rows < order + 2 || residuals.Columns < 2 * order)
        {
            throw SwitchingNotices.TooFewRuns(order);
        }

        return Array.ConvertAll(forecasts, forecast => forecast is null ? null : Interpolated(forecast, pooled));
    }

    private static UnitForecast Interpolated(UnitForecast forecast, Autoregression pooled)
    {
        double[] values = Interpolation.Of(pooled.Coefficients, forecast.Remainder);
        if (forecast.Cross is { } cross)
        {
            Vectors.AddScaled(values, 1, cross.Explained);
        }

        var own = Autoregression.With(pooled.Coefficients, forecast.Remainder);
        var serial = new SerialFit(own, isDirect: false, forecast.Remainder, forecast.Origin);
        return forecast with { Values = values, Serial = serial };
    }
}
