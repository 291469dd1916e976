using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>
/// Finds controls that are, but for rounding, the sum of some other units, as a region is of its districts. Orthogonal matching
/// pursuit on the changes proposes the parts, and the levels must then add up in every period.
/// </summary>
internal static class Subtotals
{
    private const int MostParts = 24, MostPeriods = 60, MostUnits = 400;

    /// <summary>Multiplications for one panel. The largest controls are tried first.</summary>
    private const long Budget = 6_000_000;

    public static List<(int Unit, int[] Parts)> Find(Panel panel)
    {
        List<(int, int[])> found = [];
        int periods = Math.Min(panel.PeriodCount, MostPeriods);
        if (periods < 3)
        {
            return found;
        }

        if (SumOfAll(panel) is { } whole)
        {
            found.Add(whole);
        }

        if (periods < 8 || panel.Units.Length > MostUnits)
        {
            return found;
        }

        var paths = new Dictionary<int, double[]>();
        foreach (int unit in Robust.AllUnits(panel))
        {
            double[] path = panel.Outcomes.Row(unit)[..periods].ToArray();
            if (Array.TrueForAll(path, value => value >= 0) && Array.Exists(path, value => value != path[0]))
            {
                paths[unit] = path;
            }
        }

        long spent = 0;
        foreach (int unit in panel.Controls.Where(paths.ContainsKey).OrderByDescending(unit => paths[unit][0]))
        {
            int[] smaller = [.. paths.Keys.Where(other => other != unit && IsBelow(paths[other], paths[unit]))];
            int steps = Math.Min(Math.Min(smaller.Length, MostParts), periods / 2);
            if (smaller.Length < 2 || found.Exists(known => known.Item1 == unit) || (spent += 3L * steps * smaller.Length * periods) > Budget)
            {
                continue;
            }

            int[] parts = [.. Pursue(paths[unit], Array.ConvertAll(smaller, other => paths[other]), steps).Select(at => smaller[at])];
            if (parts.Length > 1 && AddsUp(panel, unit, parts))
            {
                found.Add((unit, parts));
            }
        }

        return found;
    }

    /// <summary>The one case that needs no search, and so serves panels of any length and width.</summary>
    private static (int, int[])? SumOfAll(Panel panel)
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
        return AddsUp(panel, largest, parts) ? (largest, parts) : null;
    }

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
    private static IEnumerable<int> Pursue(double[] whole, double[][] candidates, int steps)
    {
        double[] left = Changes(whole);
        double[][] rest = Array.ConvertAll(candidates, Changes);
        double[] sizes = Array.ConvertAll(rest, changes => Vectors.Dot(changes, changes));
        double exact = 1e-18 * Vectors.Dot(left, left);
        List<(int Candidate, double Weight, double[] Shares)> chosen = [];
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

            double[] direction = [.. rest[best]];
            chosen.Add((best, Remove(direction, left), Array.ConvertAll(rest, changes => Remove(direction, changes))));
        }

        // Back-substitution through the Gram-Schmidt factors.
        var coefficients = new double[chosen.Count];
        for (int k = chosen.Count - 1; k >= 0; k--)
        {
            coefficients[k] = chosen[k].Weight;
            for (int later = k + 1; later < chosen.Count; later++)
            {
                coefficients[k] -= chosen[k].Shares[chosen[later].Candidate] * coefficients[later];
            }
        }

        return chosen.Where((_, k) => coefficients[k] is > 0.5 and < 1.5).Select(step => step.Candidate);
    }

    /// <summary>Takes a direction out of a vector, and gives how much of it there was.</summary>
    private static double Remove(double[] direction, double[] from)
    {
        double share = Vectors.Dot(direction, from) / Vectors.Dot(direction, direction);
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
}
