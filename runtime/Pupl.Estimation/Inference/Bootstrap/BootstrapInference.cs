using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The symmetric bootstrap-t interval (Hall 1988), on draws from <see cref="BootstrapDgp"/>:
/// <code>
/// estimate ± q s,    q = the level's quantile over draws of |e*| / s*
/// </code>
/// Here e* is a draw's imputation error for the estimand, and s* and s are the
/// <see cref="PlugIn.Studentizer"/> of the draw and of the data. For a tuned model s is stretched
/// to meet <see cref="LeastErrors"/>. A joint test ranks the Wald statistic among the draws'.
/// </summary>
internal sealed record BootstrapInference(int Draws) : Inferrer
{
    public const int UsualDraws = 999;

    /// <summary>Each draw keeps a number for each estimand, so this is 2 GB.</summary>
    private const long MostStatistics = 250_000_000;

    /// <summary>
    /// Only a draw with a perfect fit is off by so many standard errors. It counts as infinitely
    /// wrong.
    /// </summary>
    private const double Degenerate = 1e6;

    public override string Spelling => FormattableString.Invariant($"bootstrap(draws={Draws})");

    public override string Target(Panel panel, Model model)
    {
        string ending = panel.Treated.Length > 1
            ? ". Differences between their effects do not widen them."
            : ".";
        return InferenceText.TheseEffects(panel) + ending;
    }

    public override IEnumerable<Notice> Doubts(InferenceTask task) =>
        OwnPast.TooShort(task) is { } brief
            ? [brief, .. OwnPast.Lacking(task)]
            : OwnPast.Lacking(task);

    /// <summary>
    /// For each contrast, the standard error that the controls show out of sample; zero where none
    /// is needed or known. Tuning that was chosen to fit the treated units' past leaves residuals
    /// smaller than their errors, and no draw can show that.
    /// </summary>
    public static Func<Contrast, double> LeastErrors(InferenceTask task)
    {
        if (!task.Procedure.Model.IsTuned || task.Panel.Controls.Length < 2)
        {
            return _ => 0;
        }

        var estimator = new ClusterVariance(task, Clusters.From(task.Panel, null));
        return contrast =>
        {
            double variance = estimator.Adjusted(contrast, useSpread: false).Value;
            return double.MaxNumber(0, Math.Sqrt(variance));
        };
    }

    public override Uncertainty[] Infer(InferenceTask task)
    {
        var estimands = task.Estimands.All;
        if ((long)Draws * estimands.Count > MostStatistics)
        {
            throw InferenceNotices.TooManyDraws(Draws, estimands.Count, MostStatistics);
        }

        var statistics = new Matrix(estimands.Count, Draws);
        var dgp = BootstrapDgp.Calibrated(task.Imputation, task.Procedure.Seed, task.Work);
        int[] single = Indices.Where(estimands.Count, k => estimands[k].Contrast.Parts.Length == 1);
        int[] pooled = Indices.Where(estimands.Count, k => estimands[k].Contrast.Parts.Length > 1);
        FillStatistics(task, dgp, single, statistics, "Bootstrap");
        if (pooled.Length > 0)
        {
            FillStatistics(task, dgp.Pooled(), pooled, statistics, "Bootstrap of means over units");
        }

        var uncertainties = OwnPast.WithoutExactUnits(task, Intervals(task, statistics));
        if (task.Compared.Length > 0)
        {
            Compare(task, pooled.Length > 0 ? dgp.Pooled() : dgp, statistics, uncertainties);
        }

        Review(task, uncertainties);
        return uncertainties;
    }

    /// <param name="statistics">Each estimand's draws, ascending.</param>
    private void Compare(
        InferenceTask task, BootstrapDgp dgp, Matrix statistics, Uncertainty[] uncertainties)
    {
        var comparisons = task.Estimands.Comparisons;
        var draws = new Matrix(comparisons.Count, Draws);
        var corrector = task.Imputation.Requested;
        dgp.Visit(Draws, corrector, task.Procedure.Seed, RandomPurpose.Bootstrap, task.Work, draw =>
        {
            var plugIn = PlugIn.Studentizer(draw.Forecasts, task.Panel.PeriodCount);
            foreach (var (k, comparison) in comparisons.Index())
            {
                double[] errors = JointTests.Values(task, comparison, draw.Errors);
                double[] scales = Array.ConvertAll(
                    comparison.Estimands, j => plugIn.StandardError(task.Estimands.All[j].Contrast));
                double statistic = JointTests.Statistic(comparison, errors, scales);
                draws[k, draw.Index] = statistic < Degenerate ? statistic : double.PositiveInfinity;
            }
        }, "Bootstrap of joint tests");

        double Scale(int j) => uncertainties[j].StandardError / FiniteRms(statistics.Row(j));
        foreach (var (k, comparison) in comparisons.Index())
        {
            double[] scales = Array.ConvertAll(comparison.Estimands, Scale);
            task.Compared[k] = JointTests.Ranked(task, comparison, scales, draws.Row(k));
        }
    }

    /// <param name="statistics">
    /// A row for each estimand and a column for each draw. Only the given rows are filled.
    /// </param>
    private void FillStatistics(
        InferenceTask task, BootstrapDgp dgp, int[] rows, Matrix statistics, string name)
    {
        var estimands = task.Estimands.All;
        var corrector = task.Imputation.Requested;
        dgp.Visit(Draws, corrector, task.Procedure.Seed, RandomPurpose.Bootstrap, task.Work, draw =>
        {
            var plugIn = PlugIn.Studentizer(draw.Forecasts, task.Panel.PeriodCount);
            foreach (int k in rows)
            {
                double statistic = Statistic(plugIn, estimands[k], draw.Errors, 0);
                double limit = estimands[k].IsJoint ? Degenerate * Degenerate : Degenerate;
                statistics[k, draw.Index] = statistic < limit ? statistic : double.PositiveInfinity;
            }
        }, name);
    }

    private static Uncertainty[] Intervals(InferenceTask task, Matrix statistics)
    {
        var estimands = task.Estimands;
        var effects = task.Imputation.Effects;
        double[] bands = BandCriticals(estimands, statistics, task.Level);
        var plugIn = PlugIn.Studentizer(task.Imputation.OnReference.Forecasts, task.Panel.PeriodCount);
        var leastError = LeastErrors(task);
        var stretches = new double[estimands.All.Count];
        var uncertainties = new Uncertainty[estimands.All.Count];
        for (int k = 0; k < uncertainties.Length; k++)
        {
            var estimand = estimands.All[k];
            var sorted = statistics.Row(k);
            sorted.Sort();
            double observed = Statistic(plugIn, estimand, effects, estimand.Null);
            if (estimand.IsJoint)
            {
                // The cells come first, so their stretches are known by now.
                var part = estimand.Contrast.Parts[0];
                double Stretch(int t) => stretches[estimands.Cell(part.Unit, t)];
                observed /= part.Periods.Average(t => Math.Pow(Stretch(t), 2));
                uncertainties[k] = Uncertainty.Joint(observed, RankTest.P(sorted, observed));
                continue;
            }

            double plugInError = plugIn.StandardError(estimand.Contrast);
            double ratio = FiniteRms(sorted);
            stretches[k] = double.MaxNumber(1, leastError(estimand.Contrast) / (plugInError * ratio));
            double scale = plugInError * stretches[k];

            double estimate = estimand.Contrast.Of(effects);
            double se = scale * ratio;
            double halfWidth = scale * RankTest.Critical(sorted, task.Level);
            double statistic = (estimate - estimand.Null) / se;
            double p = RankTest.P(sorted, observed / stretches[k]);
            uncertainties[k] = scale > 0
                ? new(se, estimate - halfWidth, estimate + halfWidth, statistic, p, scale * bands[k])
                : Uncertainty.None;
        }

        return uncertainties;
    }

    private static double Statistic(PlugIn plugIn, Estimand estimand, Matrix cells, double expected)
    {
        var contrast = estimand.Contrast;
        return estimand.IsJoint
            ? plugIn.Wald(contrast.Parts[0], cells, expected)
            : Math.Abs(contrast.Of(cells) - expected) / plugIn.StandardError(contrast);
    }

    /// <summary>
    /// For each estimand in a band, the critical value of the band's largest statistic; otherwise
    /// NaN.
    /// </summary>
    private static double[] BandCriticals(Estimands estimands, Matrix statistics, double level)
    {
        double[] criticals = Matrix.Filled(1, statistics.Rows, double.NaN).Data;
        foreach (int[] band in estimands.Bands())
        {
            var largest = new double[statistics.Columns];
            foreach (int k in band)
            {
                for (int draw = 0; draw < largest.Length; draw++)
                {
                    largest[draw] = Math.Max(largest[draw], statistics[k, draw]);
                }
            }

            Array.Sort(largest);
            Array.ForEach(band, k => criticals[k] = RankTest.Critical(largest, level));
        }

        return criticals;
    }

    private static double FiniteRms(ReadOnlySpan<double> ascending)
    {
        int firstInfinite = ascending.IndexOf(double.PositiveInfinity);
        var finite = firstInfinite >= 0 ? ascending[..firstInfinite] : ascending;
        return Math.Sqrt(Vectors.SumOfSquares(finite) / finite.Length);
    }

    private void Review(InferenceTask task, Uncertainty[] uncertainties)
    {
        if (RankTest.RejectingRanks(Draws + 1, task.Level) == 0)
        {
            task.Warnings.Add(InferenceNotices.TooFewDraws(Draws, task.Level));
        }
        else if (Array.Exists(uncertainties, uncertainty => double.IsInfinity(uncertainty.Upper)))
        {
            task.Warnings.Add(InferenceNotices.DegenerateDraws());
        }
    }
}
