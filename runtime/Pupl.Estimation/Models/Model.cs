using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// A way to impute untreated outcomes. Every correction and inference method works on top of every
/// model.
/// </summary>
public abstract record Model
{
    /// <summary>
    /// Whether one treated unit's untreated cells move the imputations of the others.
    /// </summary>
    internal virtual bool LearnsFromTreated => false;

    /// <summary>Whether a tuning value is left to be chosen from the data.</summary>
    internal virtual bool IsTuned => false;

    /// <summary>Whether the units that adopt together share their weights.</summary>
    internal virtual bool PoolsCohorts => false;

    /// <summary>Whether the panel's weights enter its fit, and not only the means of its effects.</summary>
    internal virtual bool UsesWeights => false;

    /// <summary>Whether it can impute a treatment that ends, and may start again.</summary>
    internal virtual bool TakesSwitching => false;

    /// <summary>Whether it averages candidates that bring their own corrections.</summary>
    internal virtual bool IsAverage => false;

    /// <summary>About how many times as long as its fit its default intervals take, for a progress bar.</summary>
    internal virtual double IntervalCost => IsTuned ? 4 : 20;

    /// <summary>
    /// Learns from untreated cells alone, and chooses any tuning value that was left out.
    /// </summary>
    /// <exception cref="EstimationException">The design does not identify the model.</exception>
    internal abstract Fit Fit(Panel panel, long seed, Work work);
}
