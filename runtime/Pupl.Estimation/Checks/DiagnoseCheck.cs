using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Checks;

/// <summary>
/// How predictable the model's residuals are, by <see cref="DependenceTests"/>, and what ignoring
/// that would cost. Given the residuals that were seen, the uncorrected interval covers with
/// probability (Gonçalves and Ng 2024)
/// <code>
/// Phi((z sigma - b) / omega) - Phi((-z sigma - b) / omega)
/// </code>
/// where b is the residual's forecast, omega the standard deviation of that forecast's error, and
/// sigma the residuals' root mean square.
/// </summary>
/// <param name="Lags">Of the residuals in the LM test.</param>
internal sealed record DiagnoseCheck(int Lags = 1) : Check
{
    private const double Significance = 0.05;
    private const int LongestLag = 24;
    private const int Horizons = 10;

    private const string AlreadyCorrected =
        "These are the residuals before correction. The analysis already forecasts them, and needs no other 'correct'.";

    public override string Name => "diagnose";

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        var panel = context.Panel;
        var fit = context.Imputation.Fit;
        long seed = context.Procedure.Seed;
        var plain = new Imputation(panel, fit, Correction.None, seed, context.Work);
        var regressors = fit.Controls.Value is { Units.Length: > 0 } residuals
            ? new CrossRegressors(panel, residuals, CrossTerm.Lasso())
            : null;

        var all = Array.ConvertAll(panel.Treated, unit => TestsOf(plain, regressors, unit));
        int[] units = TestableUnits(panel, all, context.Warnings);

        // The average's fitted path is only a start, which its own correction completes.
        if (!fit.Resolved.IsAverage)
        {
            WarnOfPoorFits(plain, units, context.Warnings);
        }

        var testable = Array.ConvertAll(units, unit => all[unit]);
        var tests = DependenceTests.Run(plain, testable, seed, context.Work);
        var diagnoses = units.Select((unit, k) => Diagnose(plain, regressors, unit, tests[k], context.Procedure.Level));
        return context.Imputation.Applied.HasTerms
            ? [.. diagnoses]
            : [.. diagnoses.Select(diagnosis => diagnosis with { Advice = AlreadyCorrected })];
    }

    /// <summary>
    /// The chance that plus or minus z unconditional deviations covers an error with this
    /// conditional law.
    /// </summary>
    public static double ConditionalCoverage(
        double bias, double conditional, double unconditional, double level)
    {
        double halfWidth = NormalInference.Critical(level) * unconditional;
        double upper = (halfWidth - bias) / conditional;
        double lower = (-halfWidth - bias) / conditional;
        return NormalInference.Cdf(upper) - NormalInference.Cdf(lower);
    }

    private DependenceTests TestsOf(Imputation plain, CrossRegressors? regressors, int unit)
    {
        var controls = regressors is null
            ? new Matrix(0, plain.Panel.PeriodCount)
            : regressors.Values.TakeRows(Informative(regressors, plain.Training[unit]));
        return new DependenceTests(plain, unit, Lags, controls);
    }

    /// <summary>The controls whose residuals in these periods are more than rounding.</summary>
    private static int[] Informative(CrossRegressors regressors, int[] periods) =>
        Indices.Where(regressors.Values.Rows, j =>
        {
            double[] residuals = Array.ConvertAll(periods, t => regressors.Values[j, t]);
            return ResidualScale.Rms(residuals) > regressors.Rounding[j];
        });

    /// <summary>By name. It warns of the others, and refuses if there are none.</summary>
    private int[] TestableUnits(Panel panel, DependenceTests[] all, List<Notice> warnings)
    {
        int[] testable = Indices.Where(panel.Treated, unit => all[unit].HasEnoughRows);
        string[] skipped = Design.Names(panel, [.. panel.Treated.Except(testable)]);
        var reason = CheckNotices.Unsupported(
            $"It needs {Lags + 4} residuals with their lags, and a fit that is not perfect, which is not so for {Notice.List(skipped)}.");
        if (testable.Length == 0)
        {
            throw reason;
        }

        if (skipped.Length > 0)
        {
            warnings.Add(CheckNotices.RunsLeftOut(Name, skipped, reason.Reason));
        }

        return Design.ByName(panel, testable);
    }

    private Diagnosis Diagnose(
        Imputation plain,
        CrossRegressors? regressors,
        int unit,
        List<DependenceTest> tests,
        double level)
    {
        var panel = plain.Panel;
        var residuals = plain.Residuals.Row(unit);
        int[] training = plain.Training[unit];
        bool serial = tests[0].P <= Significance;
        bool cross = tests.Count > 1 && tests[1].P <= Significance;
        var predictor = new TermCorrector(
            new Correction(SerialTerm.Iterated(Lags), cross ? CrossTerm.Lasso() : null),
            regressors,
            Array.ConvertAll(panel.Treated, other => other == unit ? training : []));
        var forecast = predictor.Forecast(panel.Outcomes, plain.Residuals, Work.Serial)[unit]!;
        return new Diagnosis(
            panel.Units[unit],
            Correlogram(residuals, Math.Clamp(training.Length / 3, 1, LongestLag)),
            Band: NormalInference.Critical(level) / Math.Sqrt(training.Length),
            regressors is null ? [] : Correlations(plain, regressors, unit),
            tests,
            Conditional(plain, unit, forecast, level),
            Advice(serial, cross, Autoregression.Fit(residuals, Lags)));
    }

    private static List<ConditionalCoverage> Conditional(
        Imputation plain, int unit, UnitForecast forecast, double level)
    {
        var errors = new UnitErrors(forecast, byHorizon: false);
        double unconditional = ResidualScale.Rms(plain.Residuals.Row(unit));
        return [.. plain.Cells(unit).Take(Horizons).Select(t =>
        {
            int horizon = plain.Panel.Timing.Horizon(unit, t);
            double bias = forecast.Values[t];
            double conditional = errors.StandardDeviation(t);
            double coverage = ConditionalCoverage(bias, conditional, unconditional, level);
            return new ConditionalCoverage(horizon, bias, bias / conditional, coverage);
        })];
    }

    private static double[] Correlogram(ReadOnlySpan<double> residuals, int lags)
    {
        double[] all = residuals.ToArray();
        double mean = Vectors.Mean(Array.FindAll(all, value => !double.IsNaN(value)));
        double[] centred = Array.ConvertAll(all, value => double.IsNaN(value) ? 0 : value - mean);
        return Array.ConvertAll(Indices.Range(lags), k =>
            Vectors.Dot(centred.AsSpan(k + 1), centred) / Vectors.SumOfSquares(centred));
    }

    private static ControlCorrelation[] Correlations(
        Imputation plain, CrossRegressors regressors, int unit)
    {
        int[] periods = plain.Training[unit];
        return [.. Informative(regressors, periods)
            .Select(j => new ControlCorrelation(
                regressors.Control(j),
                Correlation(plain.Residuals.Row(unit), regressors.Values.Row(j), periods)))
            .OrderByDescending(correlation => Math.Abs(correlation.Value))];
    }

    private static double Correlation(
        ReadOnlySpan<double> own, ReadOnlySpan<double> other, int[] periods)
    {
        var x = new double[periods.Length];
        var y = new double[periods.Length];
        Vectors.Gather(own, periods, x);
        Vectors.Gather(other, periods, y);
        Vectors.Center(x);
        Vectors.Center(y);
        return Vectors.Normalize(x) > 0 && Vectors.Normalize(y) > 0 ? Vectors.Dot(x, y) : 0;
    }

    private static void WarnOfPoorFits(Imputation plain, int[] units, List<Notice> warnings)
    {
        double Explained(int unit)
        {
            double rmse = ResidualScale.Rms(plain.Residuals.Row(unit));
            double spread = ResidualScale.Moments(plain.Panel, unit).Spread;
            return 1 - Math.Pow(rmse / spread, 2);
        }

        string Describe(int unit)
        {
            double percent = Math.Max(0, Explained(unit)) * 100;
            return FormattableString.Invariant($"{plain.Panel.Units[unit]} ({percent:0}%)");
        }

        int[] poor = Indices.Where(units, unit => Explained(unit) < 0.5);
        if (poor.Length > 0)
        {
            warnings.Add(CheckNotices.PoorFit(poor.Select(Describe)));
        }
    }

    private static string Advice(bool serial, bool cross, Autoregression dynamics)
    {
        string term = CorrectionText.Of(new Correction(
            serial ? SerialTerm.Iterated(dynamics.Order) : null,
            cross ? CrossTerm.Lasso() : null));
        return (serial, cross) switch
        {
            (true, _) when dynamics.Persistence >= CorrectionReview.NearUnitRoot =>
                $"The residuals are near a unit root: use 'correct {term}', or better, model the outcome in differences.",
            (true, true) => $"The residuals follow both their own past and the controls': use 'correct {term}'.",
            (true, false) => $"The residuals follow their own past: use 'correct {term}'.",
            (false, true) => $"The residuals move with the controls': use 'correct {term}'.",
            _ => "The tests find nothing to predict in the residuals: 'correct none' will do, and a correction may only add noise.",
        };
    }
}

/// <summary>How predictable one treated unit's residuals are.</summary>
/// <param name="Autocorrelations">Lag 1 first.</param>
/// <param name="Band">What a correlation must exceed to be significant on its own.</param>
/// <param name="Correlations">With each control's residuals, the largest in size first.</param>
/// <param name="Tests">The LM tests named "serial", "cross" and "joint".</param>
internal sealed record Diagnosis(
    string Unit,
    IReadOnlyList<double> Autocorrelations,
    double Band,
    IReadOnlyList<ControlCorrelation> Correlations,
    IReadOnlyList<DependenceTest> Tests,
    IReadOnlyList<ConditionalCoverage> Conditional,
    string Advice) : ICheckResult;

internal sealed record ControlCorrelation(string Control, double Value);

/// <param name="Form">How the statistic and its p-value were computed, in words.</param>
internal sealed record DependenceTest(string Name, string Form, double Statistic, double P);

/// <summary>
/// The uncorrected effect's bias and its interval's coverage, given the residuals that were seen.
/// </summary>
/// <param name="StandardizedBias">
/// The bias in conditional standard deviations, as the paper tabulates it.
/// </param>
internal sealed record ConditionalCoverage(
    int Horizon, double Bias, double StandardizedBias, double Coverage);
