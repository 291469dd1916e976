using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Covariance;

/// <summary>
/// A covariance over time, given as V(d) = Var(e[t+d] - e[t]) (Matheron 1963). That form needs no
/// level, so it holds for errors that wander, and for any pattern of gaps. It is a sum of
/// components, each scaled to V(1) = 1.
/// </summary>
internal sealed class Variogram
{
    private readonly double[] byLag;

    /// <param name="weights">One for each of the first components.</param>
    /// <param name="season">The length of the season; zero for none.</param>
    /// <param name="periods">Lags run up to one less.</param>
    public Variogram(double[] weights, int season, int periods)
    {
        Weights = weights;
        Season = season;
        byLag = new double[periods + 1];
        for (int component = 0; component < weights.Length; component++)
        {
            Add(component, weights[component]);
        }
    }

    /// <summary>The last two need a season.</summary>
    public static string[] Components { get; } =
    [
        "noise",
        "AR(1) of 0.5",
        "AR(1) of 0.85",
        "random walk",
        "short trend",
        "long trend",
        "straight trend",
        "fixed season",
        "drifting season",
    ];

    public double[] Weights { get; }

    public int Season { get; }

    /// <summary>Cov(e[a] - e[b], e[c] - e[d]).</summary>
    public double Covariance(int a, int b, int c, int d) =>
        (At(a - d) + At(b - c) - At(a - c) - At(b - d)) / 2;

    /// <summary>The covariance of the changes from each of these periods to the next.</summary>
    public Matrix OfChanges(int[] periods)
    {
        var matrix = new Matrix(periods.Length - 1, periods.Length - 1);
        for (int k = 0; k < matrix.Rows; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                double value = Covariance(periods[k + 1], periods[k], periods[l + 1], periods[l]);
                matrix[k, l] = matrix[l, k] = value;
            }
        }

        return matrix;
    }

    private double At(int lag) => byLag[Math.Abs(lag)];

    private void Add(int component, double weight)
    {
        switch (component)
        {
            case 0 or 1 or 2:
                AddStationary(weight, component switch { 0 => 0, 1 => 0.5, _ => 0.85 }, step: 1);
                break;
            case 3 or 4 or 5 or 6:
                AddIntegrated(weight, component switch { 3 => 0, 4 => 0.6, 5 => 0.9, _ => 1 });
                break;
            default:
                AddStationary(weight, component == 7 ? 1 : 0.7, Season);
                break;
        }
    }

    /// <summary>Errors a whole number of steps apart have the correlation rho^steps, others none.</summary>
    private void AddStationary(double weight, double rho, int step)
    {
        double atOne = step == 1 ? 1 - rho : 1;
        double power = 1;
        for (int lag = 1; lag < byLag.Length; lag++)
        {
            bool isWhole = lag % step == 0;
            power = isWhole ? Flushed(power * rho) : power;
            byLag[lag] += weight * (1 - (isWhole ? power : 0)) / atOne;
        }
    }

    /// <summary>The changes follow an AR(1): V(d) = V(d-1) + 1 + 2 (rho + ... + rho^(d-1)).</summary>
    private void AddIntegrated(double weight, double rho)
    {
        double variance = 0;
        double sum = 0;
        for (int lag = 1; lag < byLag.Length; lag++)
        {
            variance += 1 + (2 * sum);
            sum = rho * (1 + sum);
            byLag[lag] += weight * variance;
        }
    }

    /// <summary>Subnormal numbers are slow.</summary>
    private static double Flushed(double value) => value < 1e-20 ? 0 : value;
}
