using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// Two-way fixed effects, fitted to untreated cells by least squares and imputed to the treated
/// ones (Borusyak, Jaravel and Spiess 2024):
/// <code>
/// Y[i,t] = a[i] + b[t] + x[i,t] beta + e[i,t]
/// </code>
/// If the panel has weights, each cell's squared error counts by its weight.
/// </summary>
public sealed record DifferenceInDifferences : Model
{
    /// <summary>
    /// Whether period effects and slopes come from every untreated cell, as in the imputation
    /// estimator of Borusyak, Jaravel and Spiess. By default they come from the controls alone.
    /// </summary>
    public bool OnUntreated { get; init; }

    internal override bool LearnsFromTreated => OnUntreated;

    internal override bool TakesSwitching => OnUntreated;

    internal override bool UsesWeights => true;

    internal override double IntervalCost => 3;

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        var design = new TwoWayDesign(panel, "did", OnUntreated, factors: 0, isWeighted: true);
        var fit = design.Finish(this, design.Sample.Regression.Alone(), null);
        return fit with { Influence = new TwoWayInfluence(design.Sample, fit.Training).Scores };
    }
}
