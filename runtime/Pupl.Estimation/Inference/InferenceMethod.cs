using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>Where intervals and p-values come from. The two always agree.</summary>
public abstract record InferenceMethod
{
    private protected InferenceMethod()
    {
    }

    /// <summary>
    /// Predictive intervals, the bootstrap or adjusted clustered errors, whichever the design supports.
    /// </summary>
    public static InferenceMethod Auto { get; } = new AutoInference();

    /// <summary>
    /// The plug-in intervals of Gonçalves and Ng, which leave out estimation error.
    /// </summary>
    public static InferenceMethod Normal { get; } = new NormalInference();

    /// <summary>The moving-block permutations of Chernozhukov, Wüthrich and Zhu.</summary>
    public static InferenceMethod Conformal { get; } = new ConformalInference();

    /// <summary>
    /// For <c>model auto</c> and the pooled correction: the errors of controls as placebos, scaled by
    /// each treated unit's own record.
    /// </summary>
    public static InferenceMethod Predictive { get; } = new PredictiveInference();

    /// <summary>Each control in turn as the treated unit.</summary>
    public static InferenceMethod Placebo { get; } = new PlaceboInference();

    /// <summary>
    /// A residual bootstrap that refits the treated units and the correction on every draw.
    /// </summary>
    public static InferenceMethod Bootstrap(int draws = 999)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(draws, 1);
        return new BootstrapInference(draws);
    }

    /// <summary>Errors from the spread across units, or across clusters of them.</summary>
    /// <param name="adjust">
    /// Whether to borrow from the controls where clusters are few, and to allow for shocks that
    /// treated units share.
    /// </param>
    /// <param name="clusters">
    /// Each unit's cluster, by the unit's name. If null, each unit is a cluster.
    /// </param>
    public static InferenceMethod Clustered(
        bool adjust = false, IReadOnlyDictionary<string, string>? clusters = null) =>
        new ClusteredInference(adjust, clusters?.ToDictionary());

    /// <summary>
    /// The method to run on this design, which is this one unless it leaves the choice open.
    /// </summary>
    /// <param name="imputation">Null before the fit, when the design alone must decide.</param>
    internal abstract InferenceChoice Choose(Model model, Panel panel, Imputation? imputation);
}

/// <summary>A method that is settled, and can be run.</summary>
internal abstract record Inferrer : InferenceMethod
{
    /// <summary>As a spec spells it after <c>infer</c>, with its options.</summary>
    public abstract string Spelling { get; }

    /// <summary>
    /// A sentence that says what its intervals are for, and which errors they carry.
    /// </summary>
    public abstract string Target(Panel panel, Model model);

    /// <summary>Whether it holds for a treatment that ends, and may start again.</summary>
    public virtual bool TakesSwitching => false;

    /// <summary>One for each estimand, in order. It may also fill <see cref="InferenceTask.Compared"/>.</summary>
    /// <exception cref="EstimationException">The design cannot support the method.</exception>
    public abstract Uncertainty[] Infer(InferenceTask task);

    /// <summary>
    /// Known reasons why it may not hold its level on this design. Each names a method that can.
    /// </summary>
    public abstract IEnumerable<Notice> Doubts(InferenceTask task);

    /// <summary>Infers, and adds its doubts to the task's warnings. An average is run member by member.</summary>
    public Uncertainty[] Run(InferenceTask task)
    {
        if (task.Imputation.Applied is MemberCorrector average)
        {
            return MemberIntervals.Of(task, this, average);
        }

        var uncertainties = Infer(task);
        task.Warnings.AddRange(Doubts(task));
        return uncertainties;
    }

    internal sealed override InferenceChoice Choose(
        Model model, Panel panel, Imputation? imputation) => new(this, null);
}

/// <param name="Reason">
/// Why it was chosen, as a clause that follows "since"; null if the user named it.
/// </param>
internal sealed record InferenceChoice(Inferrer Method, string? Reason);

/// <summary>
/// All that a method may need to say how uncertain the estimands of one imputation are.
/// </summary>
internal sealed record InferenceTask(
    Procedure Procedure,
    Imputation Imputation,
    Estimands Estimands,
    Placebos Placebos,
    List<Notice> Warnings,
    Work Work)
{
    public Panel Panel => Imputation.Panel;

    public double Level => Procedure.Level;

    /// <summary>
    /// The test of each of <see cref="Estimands.Comparisons"/>; null where the method has none.
    /// </summary>
    public Uncertainty?[] Compared { get; } = new Uncertainty?[Estimands.Comparisons.Count];

    /// <summary>
    /// The statement that selects the method which this design supports, in quotes.
    /// </summary>
    public string Supported =>
        $"'infer {InferenceMethod.Auto.Choose(Procedure.Model, Panel, Imputation).Method.Spelling}'";

    /// <summary>Whether the variances themselves take long enough to show on a progress bar.</summary>
    public static bool HasLongVariances(Panel panel) => panel.Treated.Length > 5000;

    /// <summary>One for each estimand, and null for a joint one.</summary>
    public List<Variance?> Variances(Func<Estimand, Variance> of)
    {
        var advance = HasLongVariances(Panel)
            ? Work.Progress?.Start("Variances", Estimands.All.Count(estimand => estimand.IsOverUnits))
            : null;
        return Estimands.All.ConvertAll(estimand =>
        {
            var variance = estimand.IsJoint ? null : of(estimand);
            if (estimand.IsOverUnits)
            {
                advance?.Invoke();
            }

            return variance;
        });
    }

    /// <summary>An error below this is the rounding of the untreated outcomes.</summary>
    public double Rounding()
    {
        double largest = 0;
        for (int unit = 0; unit < Panel.Units.Length; unit++)
        {
            foreach (double outcome in Panel.Outcomes.Row(unit)[..Panel.Timing.PeriodsBefore(unit)])
            {
                largest = double.MaxNumber(largest, Math.Abs(outcome));
            }
        }

        return 1e-12 * largest;
    }
}
