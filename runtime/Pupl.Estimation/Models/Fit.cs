using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Models;

/// <summary>
/// The one contract between a model and all that is built on it. Safe to share between threads.
/// </summary>
internal sealed record Fit
{
    /// <summary>The model with its chosen tuning values filled in.</summary>
    public required Model Resolved { get; init; }

    /// <summary>
    /// A row for each treated unit of the panel: its fitted path over all periods, NaN where not
    /// identified.
    /// </summary>
    public required Matrix Paths { get; init; }

    /// <summary>For each treated unit, the periods that it was fitted on, ascending.</summary>
    public required int[][] Training { get; init; }

    /// <summary>Lazy, since some models must fit each control from the others.</summary>
    public required Lazy<ControlResiduals> Controls { get; init; }

    /// <summary>
    /// Prepares to fit the treated units again on the given periods of each, with the tuning and
    /// all that was learnt from the controls held fixed. The periods may stop early or run into the
    /// post-period. A unit whose periods do not identify it gets a path of NaN. On
    /// <see cref="Training"/> and the real outcomes it gives <see cref="Paths"/>.
    /// </summary>
    public required Func<int[][], Refit> PrepareRefit { get; init; }

    /// <summary>Deferred, since simulations and placebos never look.</summary>
    public required Func<FitDetails> Describe { get; init; }

    /// <summary>
    /// The errors' AR(1) coefficient, if the model estimated one for all its units; otherwise NaN.
    /// </summary>
    public double Autocorrelation { get; init; } = double.NaN;

    /// <summary>
    /// For each treated unit, how many times larger its errors are out of sample than a refit can
    /// show, because it helped to fit what the refit holds fixed. Null stands for 1.
    /// </summary>
    public double[]? Optimism { get; init; }

    /// <summary>
    /// Null unless several treated units helped to fit the period effects. One alone has
    /// <see cref="Optimism"/>.
    /// </summary>
    public Lazy<ReferenceFit>? OnReference { get; init; }

    /// <summary>
    /// Null unless the imputation is linear in the untreated outcomes. Given weights on the treated
    /// cells, it says what each unit's residuals add to the weighted sum of effects.
    /// </summary>
    public Func<Matrix, double[]>? Influence { get; init; }

    /// <summary>Null unless the residuals are one-step forecast errors, which accumulate.</summary>
    public IOneStepErrors? OneStep { get; init; }

    /// <summary>Null unless it is <c>model auto</c> on donors.</summary>
    public PooledFit? Pooled { get; init; }

    /// <summary>Empty unless it is a weighted average of whole fits.</summary>
    public IReadOnlyList<Member> Members { get; init; } = [];

    public IReadOnlyList<Notice> Warnings { get; init; } = [];
}

/// <param name="Corrections">A row for each treated unit: what its candidates add to its path.</param>
/// <param name="PrepareCorrections">As <see cref="Fit.PrepareRefit"/>, but it fills those.</param>
/// <param name="SlopeErrors">How one standard error of each independent slope moves the imputations.</param>
internal sealed record PooledFit(
    PooledImputer Imputer, Matrix Corrections, Func<int[][], Refit> PrepareCorrections, Matrix[] SlopeErrors);

/// <param name="IsCorrected">Whether its own correction is an iterated AR(1), or else none.</param>
internal sealed record Member(Fit Fit, double Weight, bool IsCorrected);

/// <summary>
/// A fit on every untreated cell, with the treated units' part in its period effects and factors
/// taken out.
/// </summary>
/// <param name="Fit">
/// Its residuals show the treated units' errors in full, as those of a fit on the controls do.
/// </param>
/// <param name="Joint">
/// Refits draws around that fit as the data were fitted, with the treated units taking part.
/// </param>
internal sealed record ReferenceFit(Fit Fit, Refit Joint);

/// <summary>
/// Fills the treated units' paths from their outcomes; both have a row for each treated unit and a
/// column for each period. It runs for every bootstrap draw, on several threads at once, and keeps
/// nothing from one call to the next.
/// </summary>
internal delegate void Refit(Matrix outcomes, Matrix paths);

/// <param name="Units">The controls that the model used, as indices into the panel.</param>
/// <param name="Residuals">
/// A row for each of them over all periods, NaN where there is none.
/// </param>
internal sealed record ControlResiduals(int[] Units, Matrix Residuals);
