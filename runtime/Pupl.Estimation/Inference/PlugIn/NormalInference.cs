using MathNet.Numerics;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The prediction intervals of Gonçalves and Ng (2024), with s from <see cref="PlugIn"/>:
/// <code>
/// estimate ± z((1 + level) / 2) s
/// </code>
/// A joint test refers the Wald statistic to a chi-square, with a degree of freedom for each cell.
/// </summary>
internal sealed record NormalInference : Inferrer
{
    public override string Spelling => "normal";

    public override string Target(Panel panel, Model model) => model is StateSpace
        ? $"{InferenceText.TheseEffects(panel)}, and take the model's variances as known."
        : $"{InferenceText.TheseEffects(panel)}, and leave out the error of the fit, so are too short.";

    /// <summary>
    /// Whether the error of the units' levels alone would add a fifth to the variance. For independent
    /// errors, it adds (sum w)^2 / T0 to each unit's sum of w^2.
    /// </summary>
    public static bool LeavesOutMuch(Contrast contrast, int[][] training)
    {
        double omitted = 0, counted = 0;
        foreach (var part in contrast.Parts)
        {
            omitted += part.TotalWeight * part.TotalWeight / training[part.Unit].Length;
            counted += Vectors.SumOfSquares(part.Weights);
        }

        return omitted > 0.2 * counted * (1 + 1e-9);
    }

    public override IEnumerable<Notice> Doubts(InferenceTask task)
    {
        if (OwnPast.TooShort(task) is { } brief)
        {
            yield return brief;
        }

        foreach (var lacking in OwnPast.Lacking(task))
        {
            yield return lacking;
        }

        if (task.Imputation.Fit.Pooled is not null)
        {
            yield return PredictiveInference.FittedResiduals(task.Supported);
        }

        if (task.Imputation.Fit.OnReference is not null)
        {
            yield return InferenceNotices.ResidualsShrunk(task.Supported);
        }

        if (task.Imputation.Fit.OneStep is not null && task.Imputation.Applied.Correction != Correction.None)
        {
            yield return StateSpaceNotices.NormalWithCorrection();
        }
    }

    public override Uncertainty[] Infer(InferenceTask task)
    {
        var effects = task.Imputation.Effects;
        IErrorLaw law = task.Imputation.Fit.OneStep is { } model
            ? new ForecastErrors(task.Imputation, model)
            : PlugIn.Full(task.Imputation.Forecasts, task.Panel.PeriodCount);
        double critical = Critical(task.Level);
        Uncertainty[] uncertainties = [.. task.Estimands.All.Select(estimand => estimand.IsJoint
            ? WaldTest(law, estimand, effects)
            : Interval(law, estimand, effects, critical))];
        foreach (var (k, comparison) in task.Estimands.Comparisons.Index())
        {
            task.Compared[k] = Compare(task, law, comparison);
        }

        return OwnPast.WithoutExactUnits(task, uncertainties);
    }

    /// <summary>The z that leaves the level between -z and z.</summary>
    public static double Critical(double level) => Math.Sqrt(2) * SpecialFunctions.ErfInv(level);

    public static double Cdf(double z) => SpecialFunctions.Erfc(-z / Math.Sqrt(2)) / 2;

    /// <summary>Each covariance follows from the variance of a difference.</summary>
    private static Uncertainty Compare(InferenceTask task, IErrorLaw law, Comparison comparison)
    {
        var contrasts = Array.ConvertAll(comparison.Estimands, k => task.Estimands.All[k].Contrast);
        if (contrasts.Length > JointTests.MostCompared)
        {
            return Uncertainty.None;
        }

        double Variance(Contrast contrast) => Math.Pow(law.StandardError(contrast), 2);
        var covariance = new Matrix(contrasts.Length, contrasts.Length);
        for (int j = 0; j < contrasts.Length; j++)
        {
            covariance[j, j] = Variance(contrasts[j]);
            for (int k = 0; k < j; k++)
            {
                double ofDifference = Variance(contrasts[j].Less(contrasts[k]));
                covariance[j, k] = (covariance[j, j] + covariance[k, k] - ofDifference) / 2;
            }
        }

        double[] known = Array.ConvertAll(contrasts, _ => double.PositiveInfinity);
        return JointTests.Wald(task, comparison, covariance, known);
    }

    private static Uncertainty WaldTest(IErrorLaw law, Estimand estimand, Matrix effects)
    {
        double wald = law.Wald(estimand.Contrast.Parts[0], effects, estimand.Null);
        if (double.IsNaN(wald))
        {
            return Uncertainty.None;
        }

        double freedom = estimand.Contrast.Cells;
        double chiSquareTail = SpecialFunctions.GammaUpperRegularized(freedom / 2, wald / 2);
        return Uncertainty.Joint(wald, chiSquareTail);
    }

    private static Uncertainty Interval(
        IErrorLaw law, Estimand estimand, Matrix effects, double critical)
    {
        double se = law.StandardError(estimand.Contrast);
        if (!(se > 0))
        {
            return Uncertainty.None;
        }

        double estimate = estimand.Contrast.Of(effects);
        double halfWidth = critical * se;
        double z = (estimate - estimand.Null) / se;
        double p = 2 * Cdf(-Math.Abs(z));
        return new Uncertainty(se, estimate - halfWidth, estimate + halfWidth, z, p);
    }
}
