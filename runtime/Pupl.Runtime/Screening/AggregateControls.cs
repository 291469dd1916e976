using Pupl.Estimation;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Screening;

/// <summary>
/// Finds controls that are made of other units. Let S be the sum of the others' changes, and regress a unit's changes on S with
/// slope b. A unit that only shares shocks with the others misses their own noise, so its residual variance is at least
/// b² Σ σᵢ². An aggregate carries that noise: with m parts absent and n present, the ratio of the two is about m / (n + m).
/// </summary>
internal static class AggregateControls
{
    private const int FewestChanges = 5;

    public static void Find(ScreenedPanel screened, List<Diagnostic> warnings)
    {
        var panel = screened.Panel;
        if (panel.Controls.Length == 0)
        {
            return;
        }

        var reasons = new Dictionary<string, string>();
        if (panel.PeriodCount > FewestChanges && panel.Units.Length > 3)
        {
            OfAllOthers(panel, reasons);
        }

        foreach (var (unit, parts) in Subtotals.Find(panel))
        {
            var names = parts.Select(part => panel.Units[part]).Order(StringComparer.Ordinal);
            reasons[panel.Units[unit]] = parts.Length == panel.Units.Length - 1
                ? "is the sum of all other units"
                : $"is the sum of {Notice.List(names, 4)}";
        }

        foreach (int unit in AggregateNames.Among(panel.Units))
        {
            if (panel.Timing.IsControl(unit))
            {
                reasons.TryAdd(panel.Units[unit], "is named like a total or an average");
            }
        }

        if (reasons.Count > 0)
        {
            warnings.Add(Warning(screened, reasons));
        }
    }

    private static Diagnostic Warning(ScreenedPanel screened, Dictionary<string, string> reasons)
    {
        List<string> found = [.. reasons.Keys.Order(StringComparer.Ordinal)];
        var warning = ScreenCode.AggregateControl.At(
            screened.Data.Plan.Controls?.Span ?? screened.Data.Plan.Unit!.Span,
            $"Among the controls, {Notice.List(found.Select(unit => $"{unit} {reasons[unit]}"), 4)}. "
                + "An aggregate absorbs the effect on any treated unit in it, and counts its other parts twice.");
        return screened.Excluding(warning, found, "");
    }

    private static void OfAllOthers(Panel panel, Dictionary<string, string> reasons)
    {
        int units = panel.Units.Length;
        var moments = new Moments(panel.Outcomes);
        double noise = 0, levels = 0;
        for (int unit = 0; unit < units; unit++)
        {
            noise += moments.OwnNoise(unit);
            levels += moments.Levels[unit];
        }

        foreach (int unit in panel.Controls)
        {
            double covariance = moments.WithSum[unit] - moments.Squares[unit];
            double variance = moments.SumSquares - (2 * moments.WithSum[unit]) + moments.Squares[unit];
            double slope = covariance / variance, others = noise - moments.OwnNoise(unit);
            double ratio = (moments.Squares[unit] - (slope * covariance)) / (slope * slope * others);
            double size = moments.Levels[unit] / (levels - moments.Levels[unit]);
            int freedom = moments.Counts[unit] - 2;

            // Paths without noise of their own, or with too few changes, show nothing.
            if (!(slope > 0 && others > 1e-12 * variance && freedom >= FewestChanges - 2))
            {
                continue;
            }

            // A unit as large as all others together needs less evidence than one of half that size.
            double bound = size > 0.98 ? Bound(freedom, 1.3, 0.75) : Bound(freedom, 2.3, 0.55);
            if (size > 0.45 && slope > 0.4 && slope < 1.5 * size && ratio < bound)
            {
                reasons[panel.Units[unit]] = size > 1.02
                    ? "moves as a total of the other units and more"
                    : "moves as the sum of the other units";
            }
            else if (Math.Abs((slope * (units - 1)) - 1) < 0.2 && ratio < Bound(freedom, 8, 0.1))
            {
                reasons[panel.Units[unit]] = "moves as the mean of the other units";
            }
        }
    }

    /// <summary>A log variance has a standard error of √(2 / freedom). The ratio must lie so many below one.</summary>
    private static double Bound(int freedom, double errors, double most) =>
        Math.Min(most, Math.Exp(-errors * Math.Sqrt(2.0 / freedom)));

    /// <summary>Sums of squares and products of the units' centred changes. A missing change counts as an absent part.</summary>
    private sealed class Moments
    {
        public Moments(Matrix outcomes)
        {
            int units = outcomes.Rows;
            (Levels, Squares, WithSum, Counts) = (new double[units], new double[units], new double[units], new int[units]);
            double[] drifts = new double[units], sum = new double[outcomes.Columns];
            for (int unit = 0; unit < units; unit++)
            {
                var path = outcomes.Row(unit);
                double drift = 0, level = 0;
                int count = 0;
                for (int t = 1; t < path.Length; t++)
                {
                    double change = path[t] - path[t - 1];
                    if (!double.IsNaN(change))
                    {
                        drift += change;
                        level += path[t];
                        count++;
                    }
                }

                (drifts[unit], Levels[unit], Counts[unit]) = (drift /= Math.Max(count, 1), level / Math.Max(count, 1), count);
                for (int t = 1; t < path.Length; t++)
                {
                    double change = path[t] - path[t - 1] - drift;
                    sum[t] += double.IsNaN(change) ? 0 : change;
                }
            }

            for (int unit = 0; unit < units; unit++)
            {
                var path = outcomes.Row(unit);
                double squares = 0, products = 0;
                for (int t = 1; t < path.Length; t++)
                {
                    double change = path[t] - path[t - 1] - drifts[unit];
                    if (!double.IsNaN(change))
                    {
                        squares += change * change;
                        products += change * sum[t];
                    }
                }

                (Squares[unit], WithSum[unit]) = (squares, products);
                SumSquares += products;
            }
        }

        public double[] Levels { get; }

        public double[] Squares { get; }

        public double[] WithSum { get; }

        public int[] Counts { get; }

        public double SumSquares { get; }

        /// <summary>What the sum of all units leaves of a unit's changes.</summary>
        public double OwnNoise(int unit) => Squares[unit] - (WithSum[unit] * WithSum[unit] / SumSquares);
    }
}
