using Pupl.Estimation.Inference;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The power of the bootstrap test of the mean effect. A constant effect moves a draw's estimate and nothing else, so one
/// set of draws gives the whole curve.
/// </summary>
internal static class PowerAnalysis
{
    private const int PlannedHorizon = 5, FewestDraws = 999, Points = 20;

    public static PowerCurve Of(Analysis analysis, Panel panel, PowerRequest request, Work work)
    {
        int first = panel.Adoption[0];
        int horizon = request.Horizon ?? (first < panel.PeriodCount ? panel.PeriodCount - first : PlannedHorizon);
        int shift = (int)Math.Max(0, (long)first + horizon - panel.PeriodCount);
        if (shift >= first)
        {
            throw CheckNotices.Unsupported($"The data have too few periods for {horizon} of them to stand in for the test.");
        }

        // Only the pre-period is learnt from, so treated outcomes may stay where they are.
        int[] adoption = Array.ConvertAll(panel.Adoption, own => own == Panel.Never ? own : own - shift);
        var imputation =
            analysis.Impute(shift == 0 ? panel : panel.Subset(Indices.Range(adoption.Length), adoption, panel.PeriodCount), work);
        var design = imputation.Panel;
        var mean = Contrast.Over(design.Treated, unit =>
            Indices.Where(imputation.Cells(unit), t => t - design.Adoption[unit] < horizon));
        if (mean is null || Array.Exists(mean.Parts, part => imputation.Forecasts[part.Unit] is null))
        {
            throw CheckNotices.Unsupported($"It needs an imputation, and residuals, for each treated unit.");
        }

        int draws = Math.Max(Math.Max(FewestDraws, analysis.Inference.Draws), RankTest.Needed(analysis.Level));
        double[] errors = new double[draws], scales = new double[draws], sizes = new double[draws];
        var world = BootstrapWorld.Calibrated(imputation, analysis.Seed, work);
        world = mean.Parts.Length > 1 ? world.Pooled() : world;
        world.Visit(draws, imputation.Procedure, analysis.Seed, RandomPurpose.Bootstrap, work, draw =>
        {
            int k = draw.Index;
            (errors[k], scales[k]) =
                (mean.Of(draw.Errors), PlugIn.Studentizer(draw.Forecasts, design.PeriodCount).StandardError(mean));
            sizes[k] = scales[k] > 0 ? Math.Abs(errors[k]) / scales[k] : double.PositiveInfinity;
        }, "Power");

        Array.Sort(sizes);
        double critical = RankTest.Critical(sizes, analysis.Level);

        // Half of each draw goes to an effect of either sign, since the test is two-sided.
        double Power(double effect) => Enumerable.Range(0, draws).Sum(k =>
            (Math.Abs(errors[k] + effect) > critical * scales[k] ? 1 : 0)
                + (Math.Abs(errors[k] - effect) > critical * scales[k] ? 1 : 0)) / (2.0 * draws);

        double low = 0, high = Vectors.MaxAbs(errors) + (critical * Vectors.MaxAbs(scales));
        if (!double.IsFinite(high))
        {
            throw CheckNotices.Unsupported($"So many draws were fitted perfectly that the test can never reject.");
        }

        for (int i = 0; i < 50; i++)
        {
            double middle = (low + high) / 2;
            (low, high) = Power(middle) >= request.Target ? (low, middle) : (middle, high);
        }

        double typical = mean.Of(imputation.Fit.Paths)
            + mean.Parts.Sum(part => part.Of(imputation.Forecasts[part.Unit]!.Values));
        double reach = 2 * high / Points;
        PowerPoint[] curve = [.. Enumerable.Range(0, Points + 1).Select(k => new PowerPoint(k * reach, Power(k * reach)))];
        return new PowerCurve(horizon, shift > 0, request.Target, high, typical, curve);
    }
}
