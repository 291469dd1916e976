using System.ComponentModel;
using MathNet.Numerics.Distributions;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

internal enum PredictiveCode
{
    [Description("'infer predictive' needs 'model auto' or 'correct pooled', and at least four donors for every treated unit.")]
    NotPredictive = 3430,

    [Description("A method of inference rests on residuals that the donor weights were fitted to, so its intervals are too short.")]
    FittedResiduals = 3431,

    [Description("Too few periods before treatment show how the treated units' errors differ from the donors'.")]
    ShortRecord = 3432,

    [Description("Every donor is predicted exactly, so there are no errors to build an interval on.")]
    NoErrors = 3433,

    [Description("The treated units moved together before treatment, so the interval of their mean may be too short.")]
    SharedShocks = 3434,
}

/// <summary>
/// Student intervals from the <see cref="PredictiveVariance"/>: the errors of the whole procedure on
/// donors that were left out, rescaled by each treated unit's own record.
/// </summary>
internal sealed record PredictiveInference : Inferrer
{
    /// <summary>With fewer periods, many treated units are better judged by their spread.</summary>
    private const int ShortRecord = 4;

    private const double NotablyWider = 1.15;

    private const string MostlyShared = "Most of the error of the mean is a shock that the treated units share.";

    private const string MovedTogether =
        "The treated units moved together before treatment, but so short a past is only partly believed.";

    private const string Wider = "'infer clustered(adjust=true)' allows for more of it.";

    public override string Spelling => "predictive";

    public override bool TakesSwitching => true;

    /// <summary>Whether the imputation has left-out errors for every treated cell.</summary>
    public static bool IsPossible(Imputation imputation) =>
        imputation.Applied.Imputer is { } imputer
        && Array.TrueForAll(imputer.Blocks, average => average.Block is { Count: > 0 } or { Wanted: [] });

    /// <summary>Whether the treated are so many, and their record so short, that their spread says more.</summary>
    public static bool PrefersSpread(Panel panel) =>
        panel.Treated.Length > AutoInference.FewTreated
        && Design.PrePeriods(panel).Average(periods => periods.Length) < ShortRecord;

    public static Notice FittedResiduals(string supported) => Notice.Of(
        (int)PredictiveCode.FittedResiduals,
        Stage.Inference,
        $"These intervals rest on residuals that the donor weights were fitted to, and are too short. Use {supported}.");

    public override string Target(Panel panel, Model model) =>
        InferenceText.TheseEffects(panel)
        + ". They come from the errors of controls as placebos, scaled by "
        + (panel.Treated.Length > 1 ? "the treated units' own record and by how they moved together." : "the unit's own record.");

    public override Uncertainty[] Infer(InferenceTask task)
    {
        if (!IsPossible(task.Imputation))
        {
            throw new EstimationException(Notice.Of(
                (int)PredictiveCode.NotPredictive,
                Stage.Inference,
                $"'infer predictive' needs four donors or more, and 'correct pooled' or 'model auto' with its own correction. Use {task.Supported}."));
        }

        var estimator = new PredictiveVariance(task.Imputation, task.Work);
        var belief = task.Procedure.AssumesNoDrift ? Belief.None : Belief.Shrunk;
        var variances = task.Variances(estimand => estimator.Of(estimand.Contrast, belief));
        var uncertainties = new StudentIntervals(task).Of(variances);
        ClusteredComparisons.TestAll(task, variances, uncertainties, estimator.FromDonors);
        if (Array.Exists(uncertainties, uncertainty => double.IsNaN(uncertainty.P)))
        {
            task.Warnings.Add(Notice.Of(
                (int)PredictiveCode.NoErrors,
                Stage.Inference,
                $"The donors are predicted exactly in some periods, so no interval can be given there."));
        }

        WarnOfSharedShocks(task, estimator);
        return uncertainties;
    }

    public override IEnumerable<Notice> Doubts(InferenceTask task)
    {
        if (PrefersSpread(task.Panel))
        {
            yield return Notice.Of(
                (int)PredictiveCode.ShortRecord,
                Stage.Inference,
                $"So short a past cannot show whether the treated units are noisier than the controls. Use {task.Supported}.");
        }
    }

    /// <summary>Where the correlation is beyond chance, and is either not all believed or most of the error.</summary>
    private static void WarnOfSharedShocks(InferenceTask task, PredictiveVariance estimator)
    {
        var widest = task.Estimands.All.MaxBy(estimand => estimand.Contrast.Parts.Length)!.Contrast;
        if (widest.Parts.Length < 2 || task.Procedure.AssumesNoDrift || !(estimator.Changes > 0))
        {
            return;
        }

        double Under(Belief belief) => estimator.Of(widest, belief).Value;
        var (none, whole, used) = (Under(Belief.None), Under(Belief.Whole), Under(Belief.Shrunk));
        double chance = ChiSquared.InvCDF(estimator.Changes, 0.99) / estimator.Changes;
        double factor = Math.Sqrt(whole / used);
        if (!(whole > chance * none))
        {
            return;
        }

        void Warn(FormattableString message) =>
            task.Warnings.Add(Notice.Of((int)PredictiveCode.SharedShocks, Stage.Inference, message));
        if (factor > NotablyWider)
        {
            Warn($"{MovedTogether} If they share shocks, intervals for their mean should be {factor:0.0} times as wide. {Wider}");
        }
        else if (whole > 2 * none)
        {
            Warn($"{MostlyShared} The interval allows for it, but is too short if that shock lasts longer than the controls' do.");
        }
    }
}
