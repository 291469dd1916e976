using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// Chooses the units of an experiment, and its length, for the smallest detectable lift. The winner
/// of a search looks better than it is, so the search reads only the earlier periods. Its finalists
/// then get the real analysis on the later ones, and their power comes from there (compare the
/// blank periods of Abadie and Zhao 2021).
/// </summary>
internal sealed class MarketSelection
{
    private const int LeastSearched = 10;
    private const int MostHorizons = 5;
    private const int Points = 20;

    /// <summary>More held-out tests would add little, and keep recent periods from the search.</summary>
    private const int MostHeldOutTests = 8;

    /// <summary>How often the search starts again with a better idea of what its sets will cost.</summary>
    private const int BudgetRounds = 3;

    private static readonly double[] RoundLevels = [0.9, 0.95, 0.98, 0.99, 0.995, 0.998];

    private readonly DesignRequest request;
    private readonly Markets markets;
    private readonly int[] sizes;
    private readonly int[] horizons;
    private readonly int searched;

    /// <exception cref="EstimationException">The panel cannot meet the request.</exception>
    public MarketSelection(Panel panel, DesignRequest request)
    {
        this.request = request;
        AdvisedLevel = request.Procedure.Level;
        markets = new Markets(panel, request, Warnings);
        int periods = markets.Periods.Length;
        int usual = Math.Clamp(periods / 6, 1, 28);
        horizons = Lengths(request.Horizon ?? (usual, usual));
        int longest = horizons[^1], needed = longest + Math.Max(LeastSearched, longest);
        if (periods < needed)
        {
            throw DesignNotices.TooFewPeriods(periods, longest, needed);
        }

        int heldOut = Math.Clamp(periods / 3, longest, MostHeldOutTests * longest);
        searched = Math.Max(periods - heldOut, needed - longest);
        sizes = Sizes();
        if (!markets.IsRelative && request.Share != (0, 1))
        {
            throw DesignNotices.NoSet($"The outcome is often zero or negative, so units have no share of its total.");
        }

        Warnings.AddRange(markets.IsRelative ? [] : [DesignNotices.NotPositive()]);
    }

    public List<Notice> Warnings { get; } = [];

    /// <summary>The analysis's own, unless a run has warned that it would reject too often.</summary>
    public double AdvisedLevel { get; private set; }

    private int HeldOut => markets.Periods.Length - searched;

    /// <summary>With the method of inference that the best set's test got.</summary>
    public (DesignFindings Findings, InferenceChoice Choice) Run(Work work)
    {
        var trials = new Trials(markets, request, work);
        var shortlist = new Shortlist(markets, request, trials, sizes, horizons, searched, work);
        List<Trial> tried = [];
        List<Finalist> finalists = [];
        double claim = new PowerLaw(1, NormalInference.Critical(request.TwoSidedLevel), 0, true).Detectable(request.Target);
        double liftPerError = claim * (request.LogUnit is { } unit ? Math.Abs(unit) : 1);
        for (int round = 0; round < BudgetRounds; round++)
        {
            var sets = shortlist.Find(request.Price * liftPerError);
            Scored[] fresh = [.. sets.Take(request.Top)
                .ExceptBy(tried.Select(trial => trial.Set.Assignment.Key), one => one.Assignment.Key)];
            tried.AddRange(Try(fresh, trials, tried.Count == 0, work));
            finalists = [.. tried.Zip(PowerLaw.Of(tried, request), (trial, laws) => new Finalist(trial, laws))];
            if (2 * finalists.Count(IsAffordable) >= Math.Min(request.Top, finalists.Count))
            {
                break;
            }

            double overrun = finalists.TakeLast(request.Top).Select(Cost).Order()
                .ElementAt(Math.Min(request.Top, finalists.Count) / 2);
            liftPerError *= Math.Max(1.25, overrun / request.Budget);
        }

        bool anyAffordable = finalists.Exists(IsAffordable);
        var kept = anyAffordable ? finalists.Where(IsAffordable) : finalists.OrderBy(Cost).Take(request.Top);
        finalists = [.. kept.OrderBy(Detectable).Take(request.Top)];
        Warnings.AddRange(anyAffordable ? [] : [DesignNotices.OverBudget(request.Budget, finalists.Min(Cost))]);
        Review(finalists[0]);
        double widest = 1.5 * Math.Min(Detectable(finalists[^1]), 2 * Detectable(finalists[0]));
        var findings = new DesignFindings(
            finalists.ConvertAll(finalist => Describe(finalist, widest)),
            shortlist.Visited,
            markets.Periods[searched],
            request.Target,
            markets.IsRelative,
            request.Side);
        return (findings, finalists[0].Trial.Choice);
    }

    /// <summary>Both ends, and the finest even steps between them that give only a few lengths.</summary>
    private static int[] Lengths((int Least, int Most) range)
    {
        int span = range.Most - range.Least;
        int steps = Enumerable.Range(1, MostHorizons - 1).Last(count => span % count == 0);
        return span == 0 ? [range.Least] : [.. Enumerable.Range(0, steps + 1).Select(k => range.Least + (k * span / steps))];
    }

    private int[] Sizes()
    {
        int cells = request.Cells, included = markets.Included.Length;
        int fewest = Math.Max(1, (included + cells - 1) / cells);
        var (least, most) = request.Size ?? (1, Math.Max(fewest, Math.Min(5, markets.Count / (4 * cells))));
        int room = Math.Min(included + markets.Free.Length, markets.Count - 2);
        least = Math.Max(least, fewest);
        return least <= Math.Min(most, room / cells)
            ? [.. Enumerable.Range(least, Math.Min(most, room / cells) - least + 1)]
            : throw DesignNotices.TooFewUnits(least * cells, Math.Max(0, room));
    }

    /// <summary>Those whose intervals are bounded.</summary>
    private List<Trial> Try(Scored[] sets, Trials trials, bool isFirst, Work work)
    {
        if (isFirst && sets.Length == 0)
        {
            throw DesignNotices.NoSetWithShare(request.Share.Least, request.Share.Most);
        }

        Notice? refusal = null;
        var all = Attempts.Of(
            sets.Length, "Measuring power", work, k => trials.HeldOut(sets[k], searched), (_, first) => refusal = first);
        var bounded = all.FindAll(trial => Array.TrueForAll(trial.Cells, cell =>
            cell.Threshold > 0 && double.IsFinite(cell.Threshold + cell.MeanSquare)));
        return isFirst && bounded.Count == 0
            ? throw DesignNotices.NoInterval((refusal ?? all[0].Warnings.LastOrDefault())?.Message)
            : bounded;
    }

    private void Review(Finalist best)
    {
        int horizon = best.Trial.Set.Assignment.Horizon;
        double nominal = 1 - request.Procedure.Level, alarms = best.Laws.Max(law => law.FalseAlarms);
        if (alarms > 2 * nominal)
        {
            AdvisedLevel = StricterLevel(alarms);
            Warnings.Add(DesignNotices.FalseAlarms(alarms, nominal, AdvisedLevel));
        }

        Warnings.AddRange(HeldOut < 2 * horizon ? [DesignNotices.FewWindows(HeldOut, horizon)] : []);
        Warnings.AddRange(best.Trial.Warnings.DistinctBy(notice => notice.Code).Select(DesignNotices.InTrial));
    }

    /// <summary>The round level whose interval is as wide as this one should have been, or the highest.</summary>
    private double StricterLevel(double alarms)
    {
        int tails = request.Side == 0 ? 2 : 1;
        double Critical(double rate) => NormalInference.Critical(1 - (2 * rate / tails));
        double needed = Math.Pow(Critical(1 - request.Procedure.Level), 2) / Critical(alarms);
        return RoundLevels.FirstOrDefault(
            level => Critical(1 - level) >= 0.95 * needed && level > request.Procedure.Level, RoundLevels[^1]);
    }

    private bool IsAffordable(Finalist finalist) => !(Cost(finalist) > request.Budget);

    /// <summary>In the weakest cell, on the scale of the trials' errors.</summary>
    private double Detectable(Finalist finalist) => finalist.Laws.Max(law => law.Detectable(request.Target));

    /// <summary>The size of a lift, from one on the scale of the trials' errors.</summary>
    private double Lift(double effect) => request.LogUnit is { } unit
        ? Math.Abs(double.ExpM1((request.Side < 0 ? -effect : effect) * unit))
        : effect;

    private double Cost(Finalist finalist)
    {
        var set = finalist.Trial.Set.Assignment;
        return request.Price * set.Horizon * finalist.Laws.Zip(finalist.Trial.Cells, (law, cell) =>
            Lift(law.Detectable(request.Target)) * (markets.IsRelative ? cell.Volume : set.Size)).Sum();
    }

    private DesignCandidate Describe(Finalist finalist, double widest)
    {
        var (trial, laws) = finalist;
        var set = trial.Set.Assignment;
        string[] Names(int[] units) => [.. units.Select(markets.Name).Order(StringComparer.Ordinal)];
        double Relative(double effect) => markets.IsRelative ? Lift(effect) : double.NaN;
        double[] detectable = Array.ConvertAll(laws, law => law.Detectable(request.Target));
        int weakest = Array.IndexOf(detectable, detectable.Max());
        return new DesignCandidate
        {
            Units = Names(set.Units),
            Horizon = set.Horizon,
            Detectable = Relative(detectable[weakest]),
            DetectableEffect = detectable[weakest] * trial.Cells[weakest].Level,
            Share = markets.IsRelative ? set.Units.Sum(unit => markets.Volumes[unit]) / markets.Total : double.NaN,
            Cost = Cost(finalist),
            HeldOutError = Lift(Math.Sqrt(trial.Cells.Max(cell => cell.MeanSquare))),
            FalseAlarms = laws.Max(law => law.FalseAlarms),
            SearchError = Lift(trial.Set.Error),
            Cells = [.. Indices.Range(set.Cells)
                .Select(cell => new DesignCell(Names(set.Cell(cell)), Relative(detectable[cell])))
                .OrderBy(cell => cell.Units[0], StringComparer.Ordinal)],
            Curve = [.. Indices.Range(Points + 1).Select(k => k * widest / Points)
                .Select(effect => new DesignPower(Lift(effect), laws.Min(law => law.Power(effect))))],
        };
    }

    private sealed record Finalist(Trial Trial, PowerLaw[] Laws);
}
