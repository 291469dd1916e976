using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// What inference needs of a fit whose residuals are one-step forecast errors. Each of those moves
/// all later outcomes, so the outcomes are not the paths plus errors like the residuals.
/// </summary>
internal interface IOneStepErrors
{
    /// <summary>Turns one-step errors into the outcomes that they lead to, on any thread.</summary>
    /// <param name="random">Draws the parameters that a refit holds fixed; null takes the estimates.</param>
    /// <param name="errors">A row for each treated unit and a column for each period.</param>
    void Generate(RandomStream? random, Matrix errors);

    /// <summary>
    /// What a weighted sum of a unit's imputation errors loads on independent shocks of unit
    /// variance: one for each period, and then any that are the unit's alone.
    /// </summary>
    double[] Loadings(int unit, int[] periods, double[] weights);
}
