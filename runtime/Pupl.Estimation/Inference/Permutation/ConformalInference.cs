using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Inverts the moving-block test of Chernozhukov, Wüthrich and Zhu (2021),
/// <see cref="ConformalTest"/>:
/// <code>
/// interval = [min A, max A],    A = {theta : p(theta) > 1 - level}
/// </code>
/// Each end is found on a grid that runs out from the estimate, and then within the grid's step.
/// </summary>
internal sealed record ConformalInference : Inferrer
{
    private const int EvenSteps = 32;
    private const int WideningSteps = 24;

    /// <summary>An end is found to this share of the finer grid's step.</summary>
    private const double Precision = 3e-7;

    /// <summary>A large panel tries one point in so many.</summary>
    private const int CoarseStride = 4;

    /// <summary>The count of blocks for an estimand with a unit that has no residuals.</summary>
    private const int NotTested = -1;

    public override string Spelling => "conformal";

    public override string Target(Panel panel, Model model) =>
        "Intervals are for an effect that is the same in all the tested cells.";

    public override IEnumerable<Notice> Doubts(InferenceTask task) => OwnPast.Lacking(task);

    public override Uncertainty[] Infer(InferenceTask task)
    {
        if (task.Imputation.Fit.OneStep is not null)
        {
            throw Models.StateSpaceNotices.NotConformal();
        }

        // Residuals that the treated units helped to fit are smaller than their errors after
        // treatment, so cannot rank them.
        var tested = task.Imputation.OnReference;
        var estimands = task.Estimands.All;
        var uncertainties = new Uncertainty[estimands.Count];
        var blocks = new int[estimands.Count];
        task.Work.For(
            estimands.Count,
            k => (uncertainties[k], blocks[k]) = InferOne(task, tested, estimands[k]),
            "Conformal intervals");
        Review(task, uncertainties, blocks);
        return uncertainties;
    }

    private static (Uncertainty Uncertainty, int Blocks) InferOne(
        InferenceTask task, Imputation tested, Estimand estimand)
    {
        if (Array.Exists(estimand.Contrast.Parts, part => tested.Forecasts[part.Unit] is null))
        {
            return (Uncertainty.None, NotTested);
        }

        var test = new ConformalTest(tested, estimand);
        var atNull = test.At(estimand.Null);
        if (double.IsNaN(atNull.Statistic))
        {
            return (Uncertainty.None, atNull.Count);
        }

        var uncertainty = estimand.IsJoint
            ? Uncertainty.Joint(atNull.Statistic, atNull.P)
            : Invert(task, estimand, test, atNull);
        return (uncertainty, atNull.Count);
    }

    private static Uncertainty Invert(
        InferenceTask task, Estimand estimand, ConformalTest test, Ranking atNull)
    {
        double level = task.Level;
        if (RankTest.RejectingRanks(atNull.Count, level) == 0)
        {
            return new Uncertainty(
                StandardError: double.NaN,
                Lower: double.NegativeInfinity,
                Upper: double.PositiveInfinity,
                atNull.Statistic,
                atNull.P);
        }

        double estimate = estimand.Contrast.Of(task.Imputation.Effects);
        double scale = ResidualSize(task.Imputation, estimand.Contrast);
        double p = atNull.P;
        bool isLarge = Models.Penalties.IsCostly(task.Panel);
        int stride = isLarge ? CoarseStride : 1;

        // Among few blocks the margin is too ragged to interpolate. An infinite one has the search bisect.
        double Margin(Ranking ranking) => isLarge
            ? ranking.Margin(level)
            : ranking.Accepts(level) ? double.PositiveInfinity : double.NegativeInfinity;
        double DistanceToEnd(int side)
        {
            Ranking At(double distance) => test.At(estimate + (side * distance));

            // The null is one of the points tried, so that no search can pass it.
            double toNull = side * (estimand.Null - estimate);
            bool rejectsNullHere = toNull >= 0 && !atNull.Accepts(level);
            var accepted = new Crossing.Point(0, double.NaN);
            Crossing.Point? rejected = null;
            foreach (double distance in Distances(scale, toNull, stride))
            {
                task.Work.Cancellation.ThrowIfCancellationRequested();
                var ranking = distance == toNull ? atNull : At(distance);
                if (ranking.Accepts(level))
                {
                    accepted = new(distance, Margin(ranking));
                    rejected = null;

                    // A null in a hole of the accepted set is inside the interval, and takes the
                    // p-value of what lies beyond.
                    if (rejectsNullHere && distance > toNull)
                    {
                        p = Math.Max(p, ranking.P);
                    }
                }
                else
                {
                    rejected ??= new(distance, Margin(ranking));
                }
            }

            return rejected is { } beyond
                ? Crossing.Find(accepted, beyond, Precision / stride, distance => Margin(At(distance)))
                : double.PositiveInfinity;
        }

        double lower = estimate - DistanceToEnd(-1);
        double upper = estimate + DistanceToEnd(1);
        return new Uncertainty(double.NaN, lower, upper, atNull.Statistic, p);
    }

    private static double ResidualSize(Imputation imputation, Contrast contrast)
    {
        double size = 0;
        foreach (var part in contrast.Parts)
        {
            size += ResidualScale.Rms(imputation.Residuals.Row(part.Unit)) * part.Weights.Sum();
        }

        return size;
    }

    /// <summary>
    /// Quarters of the residuals' size out to eight times it, then ever wider steps.
    /// </summary>
    private static List<double> Distances(double scale, double toNull, int stride)
    {
        var distances = new List<double>();
        for (int step = 1; step <= EvenSteps + WideningSteps; step++)
        {
            distances.Add(step <= EvenSteps ? scale * step / 4 : distances[^1] * 1.4);
        }

        distances = [.. distances.Where((_, k) => (k + 1) % stride == 0)];
        if (toNull > 0)
        {
            distances.Add(toNull);
            distances.Sort();
        }

        return distances;
    }

    private static void Review(InferenceTask task, Uncertainty[] uncertainties, int[] blocks)
    {
        int fewest = int.MaxValue;
        bool anyUnbounded = false;
        bool anyUndefined = false;
        foreach (var (k, uncertainty) in uncertainties.Index())
        {
            bool isRanked = !double.IsNaN(uncertainty.P);
            bool tooFew = RankTest.RejectingRanks(blocks[k], task.Level) == 0;
            if (isRanked && tooFew)
            {
                fewest = Math.Min(fewest, blocks[k]);
            }

            anyUnbounded |= !tooFew && double.IsInfinity(uncertainty.Upper - uncertainty.Lower);
            anyUndefined |= !isRanked && blocks[k] != NotTested;
        }

        if (fewest < int.MaxValue)
        {
            task.Warnings.Add(InferenceNotices.TooFewPeriods(fewest, task.Level, task.Supported));
        }

        if (anyUnbounded)
        {
            task.Warnings.Add(InferenceNotices.NullIsAbsorbed(task.Supported));
        }
        else if (anyUndefined)
        {
            task.Warnings.Add(InferenceNotices.NoBlockToRank(task.Supported));
        }
    }
}
