using MathNet.Numerics;
using Pupl.Estimation.Corrections;

namespace Pupl.Estimation.Inference;

/// <summary>The paper's intervals: the estimate, plus or minus a normal quantile times the plug-in standard error.</summary>
internal static class NormalInference
{
    public static Answer[] Of(Imputation imputation, List<Question> questions, double level, Work work)
    {
        var plugIn = PlugIn.Full(imputation.Forecasts, imputation.Panel.PeriodCount, work);
        double critical = Critical(level);
        var answers = new Answer[questions.Count];
        for (int k = 0; k < answers.Length; k++)
        {
            var (contrast, expected, isJoint) = questions[k];
            if (isJoint)
            {
                double wald = plugIn.Wald(contrast.Parts[0], imputation.Effects, expected);
                answers[k] = double.IsNaN(wald)
                    ? Answer.None
                    : Answer.Joint(wald, SpecialFunctions.GammaUpperRegularized(contrast.Cells / 2.0, wald / 2));
                continue;
            }

            double estimate = contrast.Of(imputation.Effects), se = plugIn.StandardError(contrast),
                z = (estimate - expected) / se;
            answers[k] = se > 0
                ? new Answer(se, estimate - (critical * se), estimate + (critical * se), z, 2 * Cdf(-Math.Abs(z)))
                : Answer.None;
        }

        return answers;
    }

    /// <summary>The z that leaves the level between -z and z.</summary>
    public static double Critical(double level) => Math.Sqrt(2) * SpecialFunctions.ErfInv(level);

    public static double Cdf(double z) => SpecialFunctions.Erfc(-z / Math.Sqrt(2)) / 2;
}
