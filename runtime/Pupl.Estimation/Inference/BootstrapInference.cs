using Pupl.Estimation.Corrections;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Intervals from the quantiles, over draws, of the absolute imputation error over its own plug-in standard error.
/// </summary>
internal static class BootstrapInference
{
    /// <summary>Each draw keeps a number for each question, so this is 2 GB.</summary>
    private const long MostStatistics = 250_000_000;

    /// <summary>Only a draw with a perfect fit is off by so many standard errors. It counts as infinitely wrong.</summary>
    private const double Degenerate = 1e6;

    public static Answer[] Of(Imputation imputation, Agenda agenda, Analysis analysis, List<Notice> warnings, Work work)
    {
        var questions = agenda.Questions;
        int draws = analysis.Inference.Draws, periods = imputation.Panel.PeriodCount;
        if ((long)draws * questions.Count > MostStatistics)
        {
            throw InferenceNotices.TooManyDraws(draws, questions.Count, MostStatistics);
        }

        var statistics = new Matrix(questions.Count, draws);
        var world = BootstrapWorld.Calibrated(imputation, analysis.Seed, work);
        void Record(BootstrapWorld from, int[] asked, string task) =>
            from.Visit(draws, imputation.Procedure, analysis.Seed, RandomPurpose.Bootstrap, work, draw =>
            {
                var scale = PlugIn.Studentizer(draw.Forecasts, periods);
                foreach (int k in asked)
                {
                    double statistic = Statistic(scale, questions[k], draw.Errors, 0);
                    statistics[k, draw.Index] = statistic < (questions[k].IsJoint ? Degenerate * Degenerate : Degenerate)
                        ? statistic
                        : double.PositiveInfinity;
                }
            }, task);

        Record(world, Indices.Where(questions.Count, k => questions[k].Contrast.Parts.Length == 1), "Bootstrap");
        if (Indices.Where(questions.Count, k => questions[k].Contrast.Parts.Length > 1) is { Length: > 0 } pooled)
        {
            Record(world.Pooled(), pooled, "Bootstrap of means over units");
        }

        double[] bands = BandCriticals(agenda, statistics, imputation.Panel.Treated.Length, analysis.Level);
        var plugIn = PlugIn.Studentizer(imputation.Forecasts, periods);
        var answers = new Answer[questions.Count];
        for (int k = 0; k < answers.Length; k++)
        {
            var (contrast, expected, isJoint) = questions[k];
            var sorted = statistics.Row(k);
            sorted.Sort();
            double observed = Statistic(plugIn, questions[k], imputation.Effects, expected), p = RankTest.P(sorted, observed);
            if (isJoint)
            {
                answers[k] = Answer.Joint(observed, p);
                continue;
            }

            double estimate = contrast.Of(imputation.Effects), scale = plugIn.StandardError(contrast);
            double width = scale * RankTest.Critical(sorted, analysis.Level), se = scale * FiniteRms(sorted);
            double band = k < agenda.CellCount ? scale * bands[contrast.Parts[0].Unit] : double.NaN;
            answers[k] = scale > 0
                ? new Answer(se, estimate - width, estimate + width, (estimate - expected) / se, p, band)
                : Answer.None;
        }

        Review(analysis, answers, warnings);
        return answers;
    }

    private static double Statistic(PlugIn scale, Question question, Matrix cells, double expected) => question.IsJoint
        ? scale.Wald(question.Contrast.Parts[0], cells, expected)
        : Math.Abs(question.Contrast.Of(cells) - expected) / scale.StandardError(question.Contrast);

    /// <summary>For each unit, the critical value of the largest statistic over its cells.</summary>
    private static double[] BandCriticals(Agenda agenda, Matrix statistics, int units, double level)
    {
        var largest = new Matrix(units, statistics.Columns);
        for (int k = 0; k < agenda.CellCount; k++)
        {
            Span<double> own = largest.Row(agenda.Questions[k].Contrast.Parts[0].Unit), cell = statistics.Row(k);
            for (int draw = 0; draw < own.Length; draw++)
            {
                own[draw] = Math.Max(own[draw], cell[draw]);
            }
        }

        var criticals = new double[units];
        for (int unit = 0; unit < units; unit++)
        {
            largest.Row(unit).Sort();
            criticals[unit] = RankTest.Critical(largest.Row(unit), level);
        }

        return criticals;
    }

    private static double FiniteRms(ReadOnlySpan<double> ascending)
    {
        var finite = ascending.IndexOf(double.PositiveInfinity) is >= 0 and int first ? ascending[..first] : ascending;
        return Math.Sqrt(Vectors.SumOfSquares(finite) / finite.Length);
    }

    private static void Review(Analysis analysis, Answer[] answers, List<Notice> warnings)
    {
        if (RankTest.RejectingRanks(analysis.Inference.Draws + 1, analysis.Level) == 0)
        {
            warnings.Add(InferenceNotices.TooFewDraws(analysis.Inference.Draws, analysis.Level));
        }
        else if (Array.Exists(answers, answer => double.IsInfinity(answer.Upper)))
        {
            warnings.Add(InferenceNotices.DegenerateDraws());
        }
    }
}
