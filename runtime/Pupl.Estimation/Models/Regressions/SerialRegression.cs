using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <param name="Change">By how much one more iteration would move rho.</param>
/// <param name="Solver">The last least squares, on the whitened regressors.</param>
internal sealed record SerialEstimate(
    double Rho, double[] Intercepts, double[] Slopes, double Change, LeastSquares Solver)
{
    public SolverReport Report(string? scope) =>
        new("autocorrelation", scope, "change in rho", Change, Change <= 1e-8, true);
}

/// <summary>
/// Feasible GLS for one or more series with AR(1) errors, which share the slopes and rho but not
/// the constant.
/// </summary>
internal sealed class SerialRegression
{
    private const int MostIterations = 2000;

    private readonly GlsMethod method;
    private readonly int[][] periods;
    private readonly int[][] pairs;
    private readonly int[] starts;

    // The series one after another, each less its own mean.
    private readonly Matrix stacked;

    /// <summary>Every estimate starts from rho = 0, whatever its outcomes.</summary>
    private readonly Lazy<Whitened> unwhitened;

    /// <param name="regressorsOf">
    /// For each series, a row for each regressor over all periods.
    /// </param>
    /// <param name="periods">Each series' periods, two or more.</param>
    public SerialRegression(
        Func<int, Matrix> regressorsOf, int regressors, int[][] periods, GlsMethod method)
    {
        this.periods = periods;
        this.method = method;
        unwhitened = new(() => Whiten(0, keepFirst: true));
        pairs = Array.ConvertAll(periods, Ar1.Pairs);
        starts = new int[periods.Length + 1];
        for (int i = 0; i < periods.Length; i++)
        {
            starts[i + 1] = starts[i] + periods[i].Length;
            PairCount += pairs[i].Length;
        }

        stacked = new Matrix(regressors, starts[^1]);
        Means = new Matrix(periods.Length, regressors);
        for (int i = 0; i < periods.Length; i++)
        {
            var rows = regressorsOf(i);
            for (int k = 0; k < regressors; k++)
            {
                Vectors.Gather(rows.Row(k), periods[i], Part(stacked.Row(k), i));
                Means[i, k] = Vectors.Center(Part(stacked.Row(k), i));
            }
        }
    }

    /// <summary>A row for each series, with its regressors' means.</summary>
    public Matrix Means { get; }

    public int PairCount { get; }

    /// <summary>For one series with many regressors.</summary>
    public WhitenedBasis? Shortcut { get; init; }

    /// <summary>
    /// Durbin's equation has a constant for each series, the lagged outcome and each regressor
    /// twice.
    /// </summary>
    public int PairsNeeded =>
        method == GlsMethod.Durbin ? periods.Length + (2 * stacked.Rows) + 2 : 2;

    /// <param name="outcomes">Each series at its periods, one after another. Changed.</param>
    public SerialEstimate Estimate(double[] outcomes)
    {
        double rounding = 1e-12 * Vectors.Norm(outcomes);
        var levels = new double[periods.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            levels[i] = Vectors.Center(Part(outcomes, i));
        }

        var estimate = Regress(outcomes, 0, keepFirst: true);
        if (Vectors.Norm(Residuals(outcomes, estimate)) > rounding)
        {
            estimate = method == GlsMethod.Durbin
                ? Regress(outcomes, DurbinRho(outcomes), keepFirst: false)
                : Iterate(outcomes, estimate);
        }

        for (int i = 0; i < levels.Length; i++)
        {
            estimate.Intercepts[i] += levels[i] - Vectors.Dot(Means.Row(i), estimate.Slopes);
        }

        return estimate;
    }

    private Span<double> Part(Span<double> all, int series) =>
        all[starts[series]..starts[series + 1]];

    /// <summary>
    /// Once the steps shrink by a steady ratio, Aitken's extrapolation jumps to where they are
    /// heading.
    /// </summary>
    private SerialEstimate Iterate(double[] outcomes, SerialEstimate estimate)
    {
        double previousStep = double.NaN;
        double previousRatio = double.NaN;
        for (int iteration = 0; ; iteration++)
        {
            double step = Autocorrelation(Residuals(outcomes, estimate)) - estimate.Rho;
            if ((iteration > 0 && Math.Abs(step) <= 1e-12) || iteration == MostIterations)
            {
                return estimate with { Change = Math.Abs(step) };
            }

            double ratio = step / previousStep;
            bool steady = Math.Abs(ratio) < 1
                && Math.Abs(ratio - previousRatio) < 0.05 * (1 - ratio)
                && Math.Abs(step) < 0.01 * (1 - ratio);
            double move = steady ? step / (1 - ratio) : step;
            double rho = Math.Clamp(estimate.Rho + move, -Ar1.Bound, Ar1.Bound);
            previousStep = steady ? double.NaN : step;
            previousRatio = ratio;
            estimate = Regress(outcomes, rho, keepFirst: method == GlsMethod.PraisWinsten);
        }
    }

    private SerialEstimate Regress(double[] outcomes, double rho, bool keepFirst)
    {
        if (Shortcut?.Regress(outcomes, rho, keepFirst) is { } quick)
        {
            return quick;
        }

        var (solver, constants, means) = rho == 0 && keepFirst ? unwhitened.Value : Whiten(rho, keepFirst);
        var response = (double[])outcomes.Clone();
        var intercepts = new double[periods.Length];
        var slopes = new double[stacked.Rows];
        for (int i = 0; i < periods.Length; i++)
        {
            Ar1.Whiten(Part(response, i), periods[i], rho, keepFirst);
            intercepts[i] = Ar1.RemoveMean(Part(response, i), constants[i]);
        }

        solver.Solve(response, slopes);
        for (int i = 0; i < periods.Length; i++)
        {
            intercepts[i] -= Vectors.Dot(means.Row(i), slopes);
        }

        return new SerialEstimate(rho, intercepts, slopes, 0, solver);
    }

    private Whitened Whiten(double rho, bool keepFirst)
    {
        var regressors = stacked.Clone();
        var means = new Matrix(periods.Length, stacked.Rows);
        double[][] constants = Array.ConvertAll(periods, own => Ar1.Constant(own, rho, keepFirst));
        for (int i = 0; i < periods.Length; i++)
        {
            for (int k = 0; k < stacked.Rows; k++)
            {
                var part = Part(regressors.Row(k), i);
                Ar1.Whiten(part, periods[i], rho, keepFirst);
                means[i, k] = Ar1.RemoveMean(part, constants[i]);
            }
        }

        return new Whitened(new LeastSquares(regressors), constants, means);
    }

    private double[] Residuals(double[] outcomes, SerialEstimate estimate)
    {
        var residuals = (double[])outcomes.Clone();
        for (int k = 0; k < stacked.Rows; k++)
        {
            Vectors.AddScaled(residuals, -estimate.Slopes[k], stacked.Row(k));
        }

        for (int i = 0; i < periods.Length; i++)
        {
            Vectors.Shift(Part(residuals, i), -estimate.Intercepts[i]);
        }

        return residuals;
    }

    /// <summary>sum(e[t] e[t-1]) / sum(e[t-1]^2), over all series.</summary>
    private double Autocorrelation(double[] residuals)
    {
        double products = 0;
        double squares = 0;
        for (int i = 0; i < periods.Length; i++)
        {
            var part = Part(residuals, i);
            foreach (int s in pairs[i])
            {
                products += part[s] * part[s - 1];
                squares += part[s - 1] * part[s - 1];
            }
        }

        return squares > 0 ? Math.Clamp(products / squares, -Ar1.Bound, Ar1.Bound) : 0;
    }

    /// <summary>
    /// The coefficient of y[t-1] in the regression of y[t] on a constant, y[t-1], x[t] and x[t-1].
    /// </summary>
    private double DurbinRho(double[] outcomes)
    {
        void Collect(Span<double> source, int lag, Span<double> target)
        {
            int next = 0;
            for (int i = 0; i < periods.Length; i++)
            {
                for (int s = 0; s < pairs[i].Length; s++)
                {
                    target[next + s] = Part(source, i)[pairs[i][s] - lag];
                }

                if (pairs[i].Length > 0)
                {
                    Vectors.Center(target.Slice(next, pairs[i].Length));
                }

                next += pairs[i].Length;
            }
        }

        var regressors = new Matrix(1 + (2 * stacked.Rows), PairCount);
        var response = new double[PairCount];
        Collect(outcomes, lag: 0, response);
        Collect(outcomes, lag: 1, regressors.Row(0));
        for (int k = 0; k < stacked.Rows; k++)
        {
            Collect(stacked.Row(k), lag: 0, regressors.Row(1 + (2 * k)));
            Collect(stacked.Row(k), lag: 1, regressors.Row(2 + (2 * k)));
        }

        var coefficients = new double[regressors.Rows];
        new LeastSquares(regressors).Solve(response, coefficients);
        return Math.Clamp(coefficients[0], -Ar1.Bound, Ar1.Bound);
    }

    /// <param name="Constants">Each series' whitened constant.</param>
    /// <param name="Means">A row for each series: its whitened regressors' slopes on that constant.</param>
    private sealed record Whitened(LeastSquares Solver, double[][] Constants, Matrix Means);
}
