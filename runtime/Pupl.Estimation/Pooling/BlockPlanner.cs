using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Pooling;

/// <summary>What is to be predicted, and from what.</summary>
/// <param name="Errors">A row for each unit of a panel, NaN where it is not known untreated.</param>
/// <param name="FirstDonor">Units before this one are never donors.</param>
internal sealed record ErrorPanel(Matrix Errors, TreatmentTiming Timing, int FirstDonor = 0);

/// <summary>The periods from which a treated unit is to be predicted, and those that are wanted.</summary>
internal sealed record Request(int Unit, int[] Known, int[] Wanted);

/// <param name="Donors">None, or at least <see cref="BlockPlanner.FewestDonors"/>.</param>
/// <param name="Targets">The treated units that it serves.</param>
internal sealed record BlockPlan(int[] Known, int[] Wanted, int[] Donors, int[] Targets);

/// <summary>
/// Groups requests with the same periods, and finds the donors of each: any unit that is known
/// untreated in nearly all of them, even if it is treated later.
/// </summary>
internal static class BlockPlanner
{
    public const int FewestDonors = 4;

    /// <summary>Only the nearest known periods are used, since the cost is cubic in them.</summary>
    public const int MostKnown = 240;

    /// <summary>With more patterns of periods, gaps are filled so that units share their blocks.</summary>
    private const int MostExact = 40;

    /// <summary>With more patterns still, or more of them times units, no block has donors.</summary>
    private const int MostWithDonors = 400;

    private const int MostPairs = 1_000_000;

    /// <summary>The share of the periods that a donor, or a unit whose gaps are filled, must have.</summary>
    private const double Present = 0.75;

    /// <summary>Wanted periods are split where the donors fall below this share of what they were.</summary>
    private const double Retained = 0.6;

    /// <summary>Donors that are a smaller share of the untreated units would waste the others.</summary>
    private const double LeastShare = 0.3;

    public static List<BlockPlan> Plan(ErrorPanel panel, IEnumerable<Request> requests)
    {
        var errors = panel.Errors;
        List<Request> all = [.. requests.Where(request => request.Known.Length > 0).Select(Nearest)];
        var counts = new int[errors.Columns];
        for (int cell = panel.FirstDonor * errors.Columns; cell < errors.Data.Length; cell++)
        {
            counts[cell % errors.Columns] += double.IsNaN(errors.Data[cell]) ? 0 : 1;
        }

        var groups = Grouped(all);
        if (groups.Count > MostExact)
        {
            var shared = Grouped(all.Select(request => Rounded(request, counts, panel.Timing)));
            if (shared.Count > MostWithDonors || (long)shared.Count * errors.Rows > MostPairs)
            {
                return groups;
            }

            groups = shared;
        }

        return [.. groups.SelectMany(group => WithDonors(group, panel, counts))];
    }

    private static List<BlockPlan> Grouped(IEnumerable<Request> requests) => [.. requests
        .GroupBy(request => (int[])[.. request.Known, -1, .. request.Wanted], Indices.Comparer)
        .Select(same => new BlockPlan(
            same.First().Known, same.First().Wanted, [], [.. same.Select(request => request.Unit)]))];

    private static Request Nearest(Request request)
    {
        var (_, known, wanted) = request;
        if (known.Length <= MostKnown)
        {
            return request;
        }

        int Distance(int t) => wanted.Length == 0 ? -t : wanted.Min(other => Math.Abs(other - t));
        bool allBefore = wanted.Length == 0 || wanted[0] > known[^1];
        return request with
        {
            Known = allBefore ? known[^MostKnown..] : [.. known.OrderBy(Distance).Take(MostKnown).Order()],
        };
    }

    /// <summary>
    /// The untreated periods up to the last known one, gaps included. A record that starts late is
    /// cut to one of a few lengths.
    /// </summary>
    private static Request Rounded(Request request, int[] counts, TreatmentTiming timing)
    {
        var (unit, known, _) = request;
        int[] span = Indices.Where(
            known[^1] + 1, t => (counts[t] > 0 && !timing.IsTreated(unit, t)) || Array.BinarySearch(known, t) >= 0);
        int length = Math.Min(span.Length, MostKnown);
        int Seen() => known.Count(t => t >= span[^length]);
        while (length > 1 && Seen() < Present * length)
        {
            length = (length + 1) / 2;
        }

        return request with { Known = span[^length..] };
    }

    private static IEnumerable<BlockPlan> WithDonors(BlockPlan group, ErrorPanel panel, int[] counts)
    {
        var (errors, timing, firstDonor) = panel;
        bool Has(int unit, int[] periods)
        {
            int seen = 0;
            foreach (int t in periods)
            {
                bool isMissing = double.IsNaN(errors[unit, t]);
                if (isMissing && timing.IsTreated(unit, t))
                {
                    return false;
                }

                seen += isMissing ? 0 : 1;
            }

            return seen >= Present * periods.Length;
        }

        // A unit is never its own donor, even where its wanted periods are untreated.
        int[] candidates = Indices.Where(errors.Rows, unit =>
            unit >= firstDonor
            && Array.BinarySearch(group.Targets, unit) < 0
            && !double.IsNaN(errors[unit, group.Known[^1]])
            && Has(unit, group.Known));
        foreach (int[] wanted in Segments(group.Wanted, candidates, timing))
        {
            int[] donors = Indices.Where(candidates, unit => Has(unit, wanted));
            int untreated = wanted.Length == 0 ? 0 : wanted.Min(t => counts[t]);
            bool IsSeen(int t) => Array.Exists(donors, unit => !double.IsNaN(errors[unit, t]));
            bool areEnough = donors.Length >= Math.Max(FewestDonors, LeastShare * untreated)
                && Array.TrueForAll(wanted, IsSeen);
            yield return group with { Wanted = wanted, Donors = areEnough ? donors : [] };
        }
    }

    private static IEnumerable<int[]> Segments(int[] wanted, int[] candidates, TreatmentTiming timing)
    {
        int start = 0;
        int atStart = 0;
        int[] left = candidates;
        for (int h = 0; h < wanted.Length; h++)
        {
            int t = wanted[h];
            bool Stays(int unit) => !timing.IsTreated(unit, t);
            left = Indices.Where(left, Stays);
            if (h > start && left.Length < Retained * atStart && atStart >= FewestDonors)
            {
                yield return wanted[start..h];
                start = h;
                left = Indices.Where(candidates, Stays);
            }

            atStart = h == start ? left.Length : atStart;
        }

        yield return wanted[start..];
    }
}
