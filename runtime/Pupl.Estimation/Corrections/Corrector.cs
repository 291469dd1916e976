using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// A correction made ready for one fit. It is fitted afresh to each draw, on several threads at
/// once.
/// </summary>
internal abstract class Corrector
{
    /// <summary>A forecast for each treated unit; null for one with no residuals.</summary>
    /// <param name="outcomes">The treated units' outcomes, in its first rows.</param>
    /// <param name="residuals">
    /// A row for each treated unit, NaN outside the periods that it was fitted on.
    /// </param>
    public abstract UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work);

    /// <summary>For terms and <c>blup</c>.</summary>
    public static FixedCorrector For(Correction correction, Panel panel, Fit fit, int[][] training)
    {
        if (correction.Kind == CorrectionKind.Blup)
        {
            return panel.Timing.Switches
                ? throw SwitchingNotices.Correction("blup")
                : new BlupCorrector(panel, fit, training);
        }

        var regressors = correction.Cross is { } cross
            ? new CrossRegressors(panel, fit.Controls.Value, cross)
            : null;
        return panel.Timing.Switches && correction.Serial is not null
            ? new SpellCorrector(correction, regressors, training)
            : new TermCorrector(correction, regressors, training);
    }
}

/// <summary>
/// A correction whose form is settled, so that only its coefficients change from draw to draw.
/// </summary>
internal abstract class FixedCorrector(Correction correction) : Corrector
{
    public Correction Correction { get; } = correction;

    /// <summary>Null unless it has a predictive variance of its own.</summary>
    public virtual PooledImputer? Imputer => null;

    /// <summary>Whether it is made of the serial and cross terms that its forecasts hold.</summary>
    public virtual bool HasTerms => true;

    /// <summary>The same correction, learning from other periods.</summary>
    public abstract FixedCorrector On(int[][] training);

    /// <summary>For each treated unit, theta with the control and lag of each entry.</summary>
    public virtual CrossCoefficient[][] CrossCoefficients(Matrix residuals, UnitForecast?[] forecasts) =>
        Array.ConvertAll(forecasts, _ => Array.Empty<CrossCoefficient>());

    /// <summary>
    /// Shows given corrections to the methods of inference that need a law for the residuals, as an
    /// AR(1).
    /// </summary>
    protected static UnitForecast?[] AsForecasts(Matrix corrections, Matrix residuals, int[][] training) =>
        Array.ConvertAll(Indices.Range(training.Length), unit =>
        {
            if (training[unit] is not [.., int origin] || double.IsNaN(residuals[unit, origin]))
            {
                return null;
            }

            double[] own = residuals.Row(unit).ToArray();
            var serial = SerialFit.Of(SerialTerm.Iterated(1), own, origin);
            bool hasRows = serial.OneStep.Rows >= SerialFit.SpareRows;
            return new UnitForecast(origin, corrections.Row(unit).ToArray(), own, hasRows ? serial : null, null);
        });
}

/// <summary>A correction fitted to one unit. Each array runs over all periods.</summary>
/// <param name="Origin">The last period that was fitted.</param>
/// <param name="Values">The correction, in the periods after the origin.</param>
/// <param name="Remainder">
/// The residuals less the cross term, NaN outside the periods that were fitted.
/// </param>
internal sealed record UnitForecast(
    int Origin, double[] Values, double[] Remainder, SerialFit? Serial, CrossFit? Cross);
