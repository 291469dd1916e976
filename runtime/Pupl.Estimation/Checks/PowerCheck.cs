using MathNet.Numerics.Distributions;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The power of the test of the mean effect, and the minimum detectable effect (Bloom 1995). A
/// constant effect d moves the estimate and nothing else, so one law of its error e and standard
/// error s gives the whole curve:
/// <code>
/// power(d) = P(|e + d| > c s)
/// </code>
/// That law and the critical value c are the clustered method's where the analysis uses it, and
/// otherwise the bootstrap's.
/// </summary>
/// <param name="Horizon">
/// How many periods the test runs; null takes the post-period, or 5 if there is none yet.
/// </param>
/// <param name="Target">The power at which an effect counts as detectable.</param>
internal sealed record PowerCheck(int? Horizon = null, double Target = 0.8) : Check
{
    private const int PlannedHorizon = 5;
    private const int FewestDraws = 999;
    private const int Points = 20;
    private const int Bisections = 50;

    /// <summary>Whether only an effect on one side counts, as in the analysis's first test.</summary>
    public bool IsOneSided { get; init; }

    public override string Name => "power";

    public override bool PlansAhead => true;

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        var panel = context.Panel;
        int first = panel.Timing.FirstAdoption;
        int usualHorizon = first < panel.PeriodCount ? panel.PeriodCount - first : PlannedHorizon;
        int horizon = Horizon ?? usualHorizon;
        int shift = (int)Math.Max(0, (long)first + horizon - panel.PeriodCount);
        if (shift >= first)
        {
            throw CheckNotices.Unsupported(
                $"The data have too few periods for {horizon} of them to stand in for the test.");
        }

        var imputation = context.Procedure.Impute(Shifted(panel, shift), context.Work);
        var mean = MeanUpTo(horizon, imputation) ?? throw Unlearnable();
        double level = IsOneSided ? OneSided.TwoSidedLevel(context.Procedure.Level) : context.Procedure.Level;
        var (power, certain) = PowerOf(mean, context.Procedure with { Level = level }, imputation, context.Work);
        double detectable = SmallestDetectable(power, certain);
        double step = 2 * detectable / Points;
        PowerPoint[] curve = Array.ConvertAll(
            Indices.Range(Points + 1), k => new PowerPoint(k * step, power(k * step)));
        double typical = Counterfactual(mean, imputation);
        return [new PowerCurve(horizon, IsPlanned: shift > 0, Target, detectable, typical, curve)];
    }

    /// <summary>
    /// Only the pre-period is learnt from, so treated outcomes may stay where they are.
    /// </summary>
    private static Panel Shifted(Panel panel, int shift)
    {
        if (shift == 0)
        {
            return panel;
        }

        var adoptions = panel.Treated.Select(unit => (unit, panel.Timing.Adoption(unit) - shift));
        return panel.Subset(Indices.Range(panel.Units.Length), panel.Timing.With(adoptions));
    }

    private static Contrast? MeanUpTo(int horizon, Imputation imputation)
    {
        return TestCells.Of(imputation).In(new Test(Hypothesis.E) { LastHorizon = horizon }).Contrast(sum: false);
    }

    private static double Counterfactual(Contrast mean, Imputation imputation)
    {
        double correction = mean.Parts.Sum(part =>
            imputation.Forecasts[part.Unit] is { } own ? part.Of(own.Values) : 0);
        return mean.Of(imputation.Fit.Paths) + correction;
    }

    private double SmallestDetectable(Func<double, double> power, double certain)
    {
        double low = 0;
        double high = certain;
        for (int i = 0; i < Bisections; i++)
        {
            double middle = (low + high) / 2;
            if (power(middle) >= Target)
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return high;
    }

    /// <summary>
    /// The power against each effect, and an effect so large that the test is sure to reject.
    /// </summary>
    private (Func<double, double> Power, double Certain) PowerOf(
        Contrast mean, Procedure procedure, Imputation imputation, Work work)
    {
        var placebos = new Placebos(imputation.Panel, procedure, [], work);
        var estimands = new Estimands(imputation);
        var task = new InferenceTask(procedure, imputation, estimands, placebos, [], work);
        var choice = procedure.Inference.Choose(procedure.Model, imputation.Panel, imputation);
        return choice.Method switch
        {
            var method when imputation.Applied is MemberCorrector members => Averaged(task, method, members, mean),
            PredictiveInference when PredictiveInference.IsPossible(imputation) =>
                Student(task, new PredictiveVariance(imputation, work).Of(mean)),
            ClusteredInference method => Student(
                task, new ClusterVariance(task, Clusters.From(task.Panel, method.Labels)).Of(mean, method.Adjust)),
            _ => Drawn(task, mean),
        };
    }

    /// <summary>That of a normal error with the members' average interval.</summary>
    private (Func<double, double> Power, double Certain) Averaged(
        InferenceTask task, Inferrer method, MemberCorrector members, Contrast mean)
    {
        const double Normal = 1e6;
        int estimand = task.Estimands.AddOverUnits(mean);
        var interval = MemberIntervals.Of(task, method, members)[estimand];
        double se = (interval.Upper - interval.Lower) / (2 * NormalInference.Critical(task.Level));
        return Student(task, new Variance(double.IsFinite(se) ? se * se : 0, Normal, []));
    }

    /// <summary>A t statistic, shifted by the effect over the standard error.</summary>
    private (Func<double, double> Power, double Certain) Student(InferenceTask task, Variance variance)
    {
        double se = Math.Sqrt(variance.Value * variance.Bias);
        double freedom = variance.Freedom;
        if (!(se > 0 && freedom > 0))
        {
            throw Unlearnable();
        }

        double critical = StudentIntervals.Critical(freedom, task.Level);
        double Beyond(double t) => StudentT.CDF(0, 1, freedom, -t);
        double Power(double effect)
        {
            double shift = effect / se;
            return Beyond(critical - shift) + (IsOneSided ? 0 : Beyond(critical + shift));
        }

        return (Power, 1e6 * critical * se);
    }

    private (Func<double, double> Power, double Certain) Drawn(
        InferenceTask task, Contrast mean)
    {
        if (Array.Exists(mean.Parts, part => task.Imputation.Forecasts[part.Unit] is null))
        {
            throw Unlearnable();
        }

        var (errors, scales) = DrawErrors(task, mean);
        int draws = errors.Length;
        double[] sizes = Array.ConvertAll(Indices.Range(draws), k =>
            scales[k] > 0 ? Math.Abs(errors[k]) / scales[k] : double.PositiveInfinity);
        Array.Sort(sizes);
        double critical = RankTest.Critical(sizes, task.Level);

        double leastError = BootstrapInference.LeastErrors(task)(mean);
        double stretch = Math.Max(1, leastError / ResidualScale.Rms(errors));
        Vectors.Scale(errors, stretch);
        Vectors.Scale(scales, stretch);

        double Size(double estimate) => IsOneSided ? estimate : Math.Abs(estimate);
        int Rejections(double effect, int sign) => Enumerable.Range(0, draws)
            .Count(k => Size((sign * errors[k]) + effect) > critical * scales[k]);

        // Each draw counts with either sign, as the test takes the errors to be symmetric.
        double Power(double effect) => (Rejections(effect, 1) + Rejections(effect, -1)) / (2.0 * draws);

        double certain = Vectors.MaxAbs(errors) + (critical * Vectors.MaxAbs(scales));
        if (!double.IsFinite(certain))
        {
            throw CheckNotices.Unsupported(
                $"So many draws were fitted perfectly that the test can never reject.");
        }

        return (Power, certain);
    }

    /// <summary>Each draw's error of the mean, and its plug-in standard error.</summary>
    private static (double[] Errors, double[] Scales) DrawErrors(InferenceTask task, Contrast mean)
    {
        int requested = (task.Procedure.Inference as BootstrapInference)?.Draws ?? 0;
        int draws = Math.Max(Math.Max(FewestDraws, requested), RankTest.Needed(task.Level));
        var errors = new double[draws];
        var scales = new double[draws];
        long seed = task.Procedure.Seed;
        var calibrated = BootstrapDgp.Calibrated(task.Imputation, seed, task.Work);
        var dgp = mean.Parts.Length > 1 ? calibrated.Pooled() : calibrated;
        dgp.Visit(draws, task.Imputation.Requested, seed, RandomPurpose.Bootstrap, task.Work, draw =>
        {
            var plugIn = PlugIn.Studentizer(draw.Forecasts, task.Panel.PeriodCount);
            errors[draw.Index] = mean.Of(draw.Errors);
            scales[draw.Index] = plugIn.StandardError(mean);
        }, "Power");
        return (errors, scales);
    }

    private static EstimationException Unlearnable() =>
        CheckNotices.Unsupported($"It needs an imputation, and residuals, for each treated unit.");
}

/// <summary>The power of the test of the mean effect against a constant effect.</summary>
/// <param name="IsPlanned">
/// Whether treatment lies beyond the data, whose last periods then stand in for it.
/// </param>
/// <param name="TypicalOutcome">
/// The mean counterfactual, against which to read the effect's size.
/// </param>
internal sealed record PowerCurve(
    int Horizon, bool IsPlanned, double Target, double SmallestDetectable, double TypicalOutcome,
    IReadOnlyList<PowerPoint> Points) : ICheckResult;

internal sealed record PowerPoint(double Effect, double Power);
