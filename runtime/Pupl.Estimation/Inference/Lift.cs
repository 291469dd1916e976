using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// An effect d as a fraction of the counterfactual. The observed outcome y is known exactly, so the
/// counterfactual y - d has the effect's own error, and the ratio is monotone in d:
/// <code>
/// lift(d) = d / (y - d),    or for an outcome in logarithms    exp(mean of d) - 1
/// </code>
/// Its values at the ends of any method's interval are therefore an interval of the same coverage.
/// </summary>
internal static class Lift
{
    /// <summary>The row with its relative effect, unless the counterfactual may be zero or less.</summary>
    /// <param name="twoSided">What says how low the counterfactual may be.</param>
    public static TestResult AddTo(TestResult row, Contrast contrast, Uncertainty twoSided, Panel panel, double? logUnit)
    {
        double observed = contrast.Of(panel.Outcomes);
        bool isPositive = double.IsFinite(twoSided.Upper)
            ? observed - Math.Max(twoSided.Upper, row.Estimate) > 0
            : observed - row.Estimate > 0 && Array.TrueForAll(contrast.Parts, part => IsPositive(panel, part.Unit));
        if (double.IsNaN(row.Estimate) || (logUnit is null && !isPositive))
        {
            return row;
        }

        double Of(double effect) => logUnit is { } unit ? double.ExpM1(unit * effect / contrast.TotalWeight)
            : double.IsInfinity(effect) ? (observed < 0 ? -effect : effect)
            : effect / (observed - effect);
        double one = Of(row.Lower), other = Of(row.Upper);
        return row with
        {
            Relative = Of(row.Estimate),
            RelativeLower = Math.Min(one, other),
            RelativeUpper = Math.Max(one, other),
        };
    }

    /// <summary>Whether none of the unit's outcomes is negative, and some are not zero.</summary>
    public static bool IsPositive(Panel panel, int unit)
    {
        bool any = false;
        foreach (double outcome in panel.Outcomes.Row(unit))
        {
            if (outcome < 0)
            {
                return false;
            }

            any |= outcome > 0;
        }

        return any;
    }
}
