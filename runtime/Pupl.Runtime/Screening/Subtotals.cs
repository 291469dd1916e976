using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Screening;

internal sealed record Subtotal(int Unit, int[] Parts);

/// <summary>
/// Finds controls that are, but for rounding, the sum of some other units, as a region is of its districts. Orthogonal matching
/// pursuit on the changes proposes the parts, and the levels must then add up in every period.
/// </summary>
internal static class Subtotals
{
    private const int MostParts = 24, MostPeriods = 60, MostUnits = 400;

    /// <summary>Multiplications for one panel. The largest controls are tried first.</summary>
    private const long Budget = 6_000_000;

    public static List<Subtotal> Find(Panel panel)
    {
        int periods = Math.Min(panel.PeriodCount, MostPeriods);
        List<Subtotal> found = periods >= 3 && SumOfAll(panel) is { } sum ? [sum] : [];
        if (periods < 8 || panel.Units.Length > MostUnits)
        {
            return found;
        }

        List<UnitPath> paths = [];
        for (int unit = 0; unit < panel.Units.Length; unit++)
        {
            var path = panel.Outcomes.Row(unit)[..periods];
            if (!Vectors.HasNaN(path) && Robust.Range(path) is ( >= 0 and var low, var high) && low < high)
            {
                paths.Add(new UnitPath(unit, path.ToArray()));
            }
        }

        paths.Sort((one, other) => one.Values[0] == other.Values[0]
            ? one.Unit - other.Unit
            : other.Values[0].CompareTo(one.Values[0]));
        long spent = 0;
        foreach (var whole in paths)
        {
            if (spent > Budget || !panel.Timing.IsControl(whole.Unit) || AreSmallCounts(whole.Values)
                || found.Exists(known => known.Unit == whole.Unit))
            {
                continue;
            }

            // A part leaves room for at least the smallest unit beside it.
            var smaller = paths.FindAll(part => part.Values[0] + paths[^1].Values[0] <= 1.005 * whole.Values[0]
                && part != whole && IsBelow(part.Values, whole.Values));
            int steps = Math.Min(Math.Min(smaller.Count, MostParts), periods / 2);
            spent += 3L * steps * smaller.Count * periods;
            if (smaller.Count > 1 && Pursue(whole.Values, smaller, steps) is { Length: > 1 } parts
                && AddsUp(panel, whole.Unit, parts))
            {
                found.Add(new Subtotal(whole.Unit, parts));
            }
        }

        return found;
    }

    /// <summary>The one case that needs no search, and so serves panels of any length and width.</summary>
    private static Subtotal? SumOfAll(Panel panel)
    {
        int largest = panel.Controls[0];
        double sum = 0;
        for (int unit = 0; unit < panel.Units.Length; unit++)
        {
            double value = panel.Outcomes[unit, 0];
            sum += double.IsNaN(value) ? 0 : value;
            largest = unit >= panel.Treated.Length && value > panel.Outcomes[largest, 0] ? unit : largest;
        }

        if (panel.Units.Length < 3 || !(Math.Abs((sum / panel.Outcomes[largest, 0]) - 2) < 0.01))
        {
            return null;
        }

        int[] parts = [.. Robust.AllUnits(panel).Where(unit => unit != largest)];
        return AddsUp(panel, largest, parts) ? new Subtotal(largest, parts) : null;
    }

    /// <summary>Indicators and small counts add up by chance.</summary>
    private static bool AreSmallCounts(double[] path) => Robust.Range(path).High < 12 && Array.TrueForAll(path, double.IsInteger);

    private static bool IsBelow(double[] part, double[] whole)
    {
        for (int t = 0; t < part.Length; t++)
        {
            if (part[t] > whole[t])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The candidates whose least-squares coefficients come to one, once the fit has as many as it may take.</summary>
    private static int[] Pursue(double[] whole, List<UnitPath> candidates, int steps)
    {
        double[] left = Changes(whole);
        double[][] rest = [.. candidates.ConvertAll(candidate => Changes(candidate.Values))];
        double[] sizes = Robust.Each(rest.Length, j => Vectors.SumOfSquares(rest[j]));
        double exact = 1e-18 * Vectors.Dot(left, left);
        List<Pick> chosen = [];
        while (chosen.Count < steps && Vectors.Dot(left, left) > exact)
        {
            int best = -1;
            double gain = 0;
            for (int j = 0; j < rest.Length; j++)
            {
                double size = Vectors.Dot(rest[j], rest[j]), product = Vectors.Dot(rest[j], left);
                if (size > 1e-12 * sizes[j] && product * product / size > gain)
                {
                    (best, gain) = (j, product * product / size);
                }
            }

            if (best < 0)
            {
                break;
            }

            double[] direction = (double[])rest[best].Clone();
            Vectors.Normalize(direction);
            chosen.Add(new Pick(best, Remove(direction, left), Robust.Each(rest.Length, j => Remove(direction, rest[j]))));
        }

        // Back-substitution through the Gram-Schmidt factors.
        var coefficients = new double[chosen.Count];
        List<int> parts = [];
        for (int k = chosen.Count - 1; k >= 0; k--)
        {
            coefficients[k] = chosen[k].Weight;
            for (int later = k + 1; later < chosen.Count; later++)
            {
                coefficients[k] -= chosen[k].Shares[chosen[later].Candidate] * coefficients[later];
            }

            coefficients[k] /= chosen[k].Shares[chosen[k].Candidate];
            if (coefficients[k] is > 0.5 and < 1.5)
            {
                parts.Add(candidates[chosen[k].Candidate].Unit);
            }
        }

        return parts.ToArray();
    }

    /// <summary>Takes a direction of unit length out of a vector, and gives how much of it there was.</summary>
    private static double Remove(double[] direction, double[] from)
    {
        double share = Vectors.Dot(direction, from);
        Vectors.AddScaled(from, -share, direction);
        return share;
    }

    private static double[] Changes(double[] path)
    {
        var changes = new double[path.Length - 1];
        for (int t = 0; t < changes.Length; t++)
        {
            changes[t] = path[t + 1] - path[t];
        }

        return changes;
    }

    /// <summary>To within half a percent in every period, and far more closely than the whole moves.</summary>
    private static bool AddsUp(Panel panel, int unit, int[] parts)
    {
        var whole = panel.Outcomes.Row(unit);
        double gaps = 0, moves = 0;
        for (int t = 0; t < whole.Length; t++)
        {
            double gap = whole[t];
            foreach (int part in parts)
            {
                gap -= double.IsNaN(panel.Outcomes[part, t]) ? 0 : panel.Outcomes[part, t];
            }

            if (Math.Abs(gap) > 0.005 * Math.Abs(whole[t]))
            {
                return false;
            }

            // A steady trend is no evidence, so moves are measured by their second differences.
            double move = t < 2 ? 0 : whole[t] - (2 * whole[t - 1]) + whole[t - 2];
            gaps += double.IsNaN(gap) ? 0 : gap * gap;
            moves += double.IsNaN(move) ? 0 : move * move;
        }

        return moves > 1e-12 * whole[0] * whole[0] && gaps < 0.01 * moves;
    }

    private sealed record UnitPath(int Unit, double[] Values);

    /// <param name="Weight">How much of the candidate's new direction was in the whole.</param>
    /// <param name="Shares">Likewise for each candidate.</param>
    private sealed record Pick(int Candidate, double Weight, double[] Shares);
}
