using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// One descent towards the set of a given size with the least proxy error. From a random start,
/// each place in turn gets the best unit that is not yet treated, and cells trade units, until
/// nothing helps: the exchange algorithm of Fedorov (1972). A set that breaks a condition ranks
/// below all that do not, and by how far it does. For one thread.
/// </summary>
internal sealed class SetSearch
{
    private const int MostRounds = 8;
    private const int RunnersUp = 3;

    private readonly Markets markets;
    private readonly DesignRequest request;
    private readonly ProxyScore score;
    private readonly int size;
    private readonly int horizon;
    private readonly double costPerError;
    private readonly double[] levels;
    private readonly int[] units;
    private readonly List<(int[] Units, Merit Merit)> best = [];

    /// <param name="costPerError">What the detectable lift costs for each unit of the total's error.</param>
    public SetSearch(
        Markets markets, DesignRequest request, ProxyModel model, Matrix[] losses, int size, int horizon, double costPerError)
    {
        this.markets = markets;
        this.request = request;
        this.size = size;
        this.horizon = horizon;
        this.costPerError = costPerError;
        units = new int[size * request.Cells];
        score = new ProxyScore(model.Precisions, losses, units.Length);
        levels = Array.ConvertAll(Indices.Range(markets.Count), i =>
            markets.IsScaled ? Math.Max(0, Vectors.Mean(markets.Outcomes.Row(i)[..model.Periods])) : 1);
    }

    /// <summary>How many sets it has scored.</summary>
    public long Visited { get; private set; }

    /// <summary>
    /// The set at which it stopped, and the next best that it met. All keep to the share; one may
    /// seem to break the budget, of which only a trial can be sure.
    /// </summary>
    public List<Scored> Run(RandomStream random, CancellationToken cancellation)
    {
        int[] drawn = random.Shuffled([.. markets.Free]);
        random.Shuffled([.. markets.Included, .. drawn[..(units.Length - markets.Included.Length)]]).CopyTo(units, 0);
        var merit = Whole();
        for (int round = 0; round < MostRounds; round++)
        {
            var before = merit;
            for (int place = 0; place < units.Length; place++)
            {
                cancellation.ThrowIfCancellationRequested();
                merit = markets.Included.Contains(units[place]) ? merit : Replace(place, merit);
                merit = Trade(place, merit);
            }

            if (!merit.Beats(before))
            {
                break;
            }
        }

        return [.. best.Where(one => one.Merit.OffShare == 0)
            .Select(one => new Scored(Assignment.Of(one.Units, request.Cells, horizon), one.Merit.Error))];
    }

    /// <summary>The error of a set that another search found.</summary>
    public double ErrorOf(Assignment assignment)
    {
        assignment.Units.CopyTo(units, 0);
        return Whole().Error;
    }

    private Merit Replace(int place, Merit merit)
    {
        int last = units.Length - 1, kept = units[place];
        for (int other = 0; other < last; other++)
        {
            int from = other < place ? other : other + 1;
            score.Put(other, units[from], from / size);
        }

        foreach (int unit in markets.Free.Except([.. units]))
        {
            units[place] = unit;
            score.Put(last, unit, place / size);
            var trial = Judge();
            if (trial.Beats(merit))
            {
                merit = trial;
                kept = unit;
            }
        }

        units[place] = kept;
        return merit;
    }

    private Merit Trade(int place, Merit merit)
    {
        for (int other = ((place / size) + 1) * size; other < units.Length; other++)
        {
            (units[place], units[other]) = (units[other], units[place]);
            var trial = Whole();
            if (trial.Beats(merit))
            {
                merit = trial;
            }
            else
            {
                (units[place], units[other]) = (units[other], units[place]);
            }
        }

        return merit;
    }

    private Merit Whole()
    {
        for (int place = 0; place < units.Length; place++)
        {
            score.Put(place, units[place], place / size);
        }

        return Judge();
    }

    private Merit Judge()
    {
        double worst = 0, volume = 0, cost = 0;
        for (int cell = 0; cell < request.Cells; cell++)
        {
            double level = 0, own = 0;
            foreach (int unit in units.AsSpan(cell * size, size))
            {
                level += levels[unit];
                own += markets.Volumes[unit];
            }

            double error = score.Error(cell) / level;
            worst = Math.Max(worst, error >= 0 ? error : double.PositiveInfinity);
            volume += own;
            cost += costPerError * error * (markets.IsRelative ? own : size) * horizon;
        }

        double share = volume / markets.Total;
        double offShare = Math.Max(0, Math.Max(request.Share.Least - share, share - request.Share.Most));
        var merit = new Merit(
            request.Share == (0, 1) ? 0 : offShare, cost > request.Budget ? cost : 0, worst);
        Remember(merit);
        return merit;
    }

    private void Remember(Merit merit)
    {
        Visited++;
        if (best.Count > RunnersUp && !merit.Beats(best[^1].Merit))
        {
            return;
        }

        int[] set = Assignment.Of(units, request.Cells, horizon).Units;
        if (!best.Exists(one => one.Units.AsSpan().SequenceEqual(set)))
        {
            best.Insert(best.TakeWhile(one => !merit.Beats(one.Merit)).Count(), (set, merit));
            best.RemoveRange(Math.Min(best.Count, RunnersUp + 1), Math.Max(0, best.Count - RunnersUp - 1));
        }
    }

    /// <param name="Excess">The cost, if it passes the budget; otherwise zero.</param>
    private readonly record struct Merit(double OffShare, double Excess, double Error)
    {
        /// <summary>The same set in another order differs by rounding.</summary>
        private const double Margin = 1 - 1e-9;

        public bool Beats(Merit other) =>
            Differ(OffShare, other.OffShare) ? OffShare < other.OffShare
            : Differ(Excess, other.Excess) ? Excess < other.Excess
            : Error < Margin * other.Error;

        private static bool Differ(double left, double right) => Math.Min(left, right) < Margin * Math.Max(left, right);
    }
}
