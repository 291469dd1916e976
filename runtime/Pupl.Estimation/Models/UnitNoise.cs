using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// How the errors' variance falls with a unit's weight, as it does for a mean over so many people
/// (Dickens 1990):
/// <code>
/// v[i] = a + b / weight[i],    a, b >= 0
/// </code>
/// Small-sample adjustments that took all units for equally noisy would overrate the heavy ones' error.
/// </summary>
internal static class UnitNoise
{
    private const int FewestUnits = 10;
    private const int Rounds = 4;

    /// <summary>For each unit of the panel, with a mean of 1. All are 1 without weights, or with few units.</summary>
    /// <param name="residuals">Of the treated units.</param>
    public static double[] Of(Panel panel, Fit fit, Matrix residuals)
    {
        double[] equal = Matrix.Filled(1, panel.Units.Length, 1).Data;
        if (panel.Weights is null)
        {
            return equal;
        }

        double[] inverses = Array.ConvertAll(Indices.Range(equal.Length), unit => 1 / MeanWeight(panel, unit));
        List<Point> points = [.. panel.Treated.Select(unit => PointOf(inverses[unit], residuals.Row(unit)))];
        if (fit.Influence is not null || fit.Optimism is not null)
        {
            // Other models would have to fit each control from the rest.
            var controls = fit.Controls.Value;
            points.AddRange(controls.Units.Select((unit, row) => PointOf(inverses[unit], controls.Residuals.Row(row))));
        }

        points.RemoveAll(point => !(point.Variance > 0 && double.IsFinite(point.Variance * point.Inverse)));
        if (points.Count < FewestUnits)
        {
            return equal;
        }

        var (floor, slope) = (1.0, 0.0);
        for (int round = 0; round < Rounds; round++)
        {
            (floor, slope) = Refit(points, floor, slope);
        }

        double mean = points.Average(point => floor + (slope * point.Inverse));
        return Array.ConvertAll(inverses, inverse => double.IsFinite(inverse) ? (floor + (slope * inverse)) / mean : 1);
    }

    private static double MeanWeight(Panel panel, int unit) =>
        panel.Weights!.Row(unit).ToArray().Where(weight => weight > 0).DefaultIfEmpty().Average();

    private static Point PointOf(double inverse, ReadOnlySpan<double> residuals)
    {
        int freedom = residuals.ToArray().Count(double.IsFinite) - 1;
        return new Point(inverse, Math.Pow(ResidualScale.Rms(residuals), 2) * (freedom + 1) / freedom, freedom);
    }

    /// <summary>Least squares, with each variance weighted by its own precision under the last fit.</summary>
    private static (double Floor, double Slope) Refit(List<Point> points, double floor, double slope)
    {
        double Precision(Point point) => point.Freedom / Math.Pow(floor + (slope * point.Inverse), 2);
        double total = points.Sum(Precision);
        double Mean(Func<Point, double> value) => points.Sum(point => Precision(point) * value(point)) / total;
        double x = Mean(point => point.Inverse);
        double y = Mean(point => point.Variance);
        double spread = Mean(point => Math.Pow(point.Inverse - x, 2));
        double free = spread > 1e-12 * x * x ? Mean(point => (point.Inverse - x) * point.Variance) / spread : 0;
        double kept = Math.Clamp(free, 0, y / x);
        return (Math.Max(0, y - (kept * x)), kept);
    }

    private sealed record Point(double Inverse, double Variance, int Freedom);
}
