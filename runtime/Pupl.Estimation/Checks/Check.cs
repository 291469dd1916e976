using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Checks;

/// <summary>Something to run beside the estimate, with its options.</summary>
internal abstract record Check
{
    /// <summary>As a spec spells it, for messages.</summary>
    public abstract string Name { get; }

    /// <summary>Whether it has something to say before treatment has started.</summary>
    public virtual bool PlansAhead => false;

    /// <summary>Whether it holds for a treatment that ends, and may start again.</summary>
    public virtual bool TakesSwitching => false;

    /// <summary>How many long tasks it has, for the progress bar.</summary>
    public virtual int ExpectedTasks => 1;

    /// <summary>One result, or one for each unit or run.</summary>
    /// <exception cref="EstimationException">
    /// The data cannot support it. That becomes a warning, and spares the estimate.
    /// </exception>
    public abstract IReadOnlyList<ICheckResult> Run(CheckContext context);
}

/// <summary>
/// A record of plain data, so that a shard can store it. Its type tells which check it came from.
/// </summary>
internal interface ICheckResult;

/// <param name="Procedure">The analysis's own, with the default test.</param>
/// <param name="Method">
/// The method of inference that ran. Under <c>auto</c>, another design may get another.
/// </param>
/// <param name="Warnings">Those so far. What a check adds points at its statement.</param>
internal sealed record CheckContext(
    Procedure Procedure,
    Inferrer Method,
    Imputation Imputation,
    Placebos Placebos,
    List<Notice> Warnings,
    Work Work)
{
    public Panel Panel => Imputation.Panel;
}
