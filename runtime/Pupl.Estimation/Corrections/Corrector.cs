using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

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

    /// <summary>For any correction but <c>auto</c>.</summary>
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

    /// <summary>The same correction, learning from other periods.</summary>
    public abstract FixedCorrector On(int[][] training);

    /// <summary>For each treated unit, theta with the control and lag of each entry.</summary>
    public abstract CrossCoefficient[][] CrossCoefficients(
        Matrix residuals, UnitForecast?[] forecasts);
}

/// <summary>A correction fitted to one unit. Each array runs over all periods.</summary>
/// <param name="Origin">The last period that was fitted.</param>
/// <param name="Values">The correction, in the periods after the origin.</param>
/// <param name="Remainder">
/// The residuals less the cross term, NaN outside the periods that were fitted.
/// </param>
internal sealed record UnitForecast(
    int Origin, double[] Values, double[] Remainder, SerialFit? Serial, CrossFit? Cross);
