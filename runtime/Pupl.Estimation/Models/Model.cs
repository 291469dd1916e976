using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>A way to impute untreated outcomes. Every correction and inference method works on top of every model.</summary>
public abstract record Model
{
    /// <summary>Learns from untreated cells alone, and chooses any tuning value that was left out.</summary>
    /// <exception cref="EstimationException">The design does not identify the model.</exception>
    internal abstract Fit Fit(Panel panel, long seed, Work work);
}
