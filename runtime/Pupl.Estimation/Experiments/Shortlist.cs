using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// The search itself, which reads only the earlier periods. Descents on two proxies propose sets
/// of each size and length. A model that is quick to fit then has its own say on those.
/// </summary>
internal sealed class Shortlist
{
    private const int Proposals = 48;
    private const int MostStarts = 12;

    /// <summary>The arithmetic that all descents may take in one round each.</summary>
    private const double Effort = 4e8;

    private readonly Markets markets;
    private readonly DesignRequest request;
    private readonly Trials trials;
    private readonly int[] sizes;
    private readonly int[] horizons;
    private readonly Work work;
    private readonly ProxyModel[] proxies;

    /// <summary>By proxy and then horizon.</summary>
    private readonly Matrix[][][] losses;

    /// <param name="periods">How many of the markets' first periods it may read.</param>
    public Shortlist(Markets markets, DesignRequest request, Trials trials, int[] sizes, int[] horizons, int periods, Work work)
    {
        this.markets = markets;
        this.request = request;
        this.trials = trials;
        this.sizes = sizes;
        this.horizons = horizons;
        this.work = work;
        ProxyModel Proxy(bool isStiff) => new(markets, periods, horizons[^1], isStiff, work);
        proxies = IsQuick ? [Proxy(false), Proxy(true)] : [Proxy(false)];
        losses = Array.ConvertAll(proxies, proxy => Array.ConvertAll(horizons, proxy.Losses));
    }

    /// <summary>How many sets have been scored.</summary>
    public long Visited { get; private set; }

    /// <summary>A tuned model is slow, and as supple as the first proxy, which stands for it.</summary>
    private bool IsQuick => !request.Procedure.Model.IsTuned;

    /// <summary>
    /// The best set of each size and length, so that a reader sees what each costs, and then the
    /// runners-up.
    /// </summary>
    /// <param name="costPerError">What the detectable lift costs for each unit of the total's error.</param>
    public List<Scored> Find(double costPerError)
    {
        var shapes = sizes.SelectMany(size => Indices.Range(horizons.Length), (size, h) => (Size: size, H: h)).ToArray();
        double round = proxies.Length * shapes.Sum(shape => 10 * Math.Pow(shape.Size * request.Cells, 3) * markets.Free.Length);
        int starts = (int)Math.Clamp(Effort / round, 1, MostStarts);
        int each = starts * proxies.Length;
        SetSearch Search(int shape, int proxy) => new(
            markets, request, proxies[proxy], losses[proxy][shapes[shape].H], shapes[shape].Size, horizons[shapes[shape].H],
            costPerError);

        var found = new List<Scored>[shapes.Length * each];
        var visited = new long[found.Length];
        work.For(found.Length, k =>
        {
            var search = Search(k / each, k % proxies.Length);
            found[k] = search.Run(new RandomStream(request.Procedure.Seed, RandomPurpose.Search, k), work.Cancellation);
            visited[k] = search.Visited;
        }, "Searching");
        Visited += visited.Sum();

        int kept = Math.Max(2, Math.Max(Proposals, 2 * request.Top) / shapes.Length);
        List<Scored> proposed = [];
        for (int shape = 0; shape < shapes.Length; shape++)
        {
            var judge = Search(shape, 0);
            proposed.AddRange(InTurn(found[(shape * each)..((shape + 1) * each)]).Take(kept)
                .Select(one => one with { Error = judge.ErrorOf(one.Assignment) }));
        }

        return [.. (IsQuick ? WithModel(proposed) : proposed)
            .Where(one => double.IsFinite(one.Error))
            .GroupBy(one => (one.Assignment.Size, one.Assignment.Horizon))
            .SelectMany(same => same.OrderBy(one => one.Error).Index())
            .OrderBy(ranked => ranked.Index > 0)
            .ThenBy(ranked => ranked.Item.Error)
            .Select(ranked => ranked.Item)];
    }

    /// <summary>The proxies take turns. Each gives the ends of its descents before their runners-up.</summary>
    private IEnumerable<Scored> InTurn(List<Scored>[] descents) => descents.Index()
        .GroupBy(descent => descent.Index % proxies.Length, descent => descent.Item)
        .SelectMany(ofProxy => ofProxy.SelectMany(descent => descent.Index())
            .OrderBy(ranked => ranked.Index > 0)
            .ThenBy(ranked => ranked.Item.Error)
            .Select(ranked => ranked.Item)
            .DistinctBy(one => one.Assignment.Key)
            .Index())
        .OrderBy(ranked => ranked.Index)
        .Select(ranked => ranked.Item)
        .DistinctBy(one => one.Assignment.Key);

    /// <summary>
    /// The model's own errors from rolling origins, shrunk as the proxy's are. They count as
    /// much as the proxy's, which are of another model but of more periods.
    /// </summary>
    private IEnumerable<Scored> WithModel(List<Scored> proposed)
    {
        int periods = proxies[0].Periods;
        var errors = new RollingErrors?[proposed.Count];
        work.For(errors.Length, k => errors[k] = trials.Rolling(proposed[k].Assignment, periods), "Fitting the shortlist");
        if (Array.TrueForAll(errors, own => own is null))
        {
            return proposed;
        }

        var usual = proposed.Zip(errors).Where(pair => pair.Second is not null)
            .GroupBy(pair => pair.First.Assignment.Horizon, pair => pair.Second!)
            .ToDictionary(same => same.Key, same => same.Average(own => own.Singles > 0 ? own.Windows / own.Singles : 1));
        double Blended(Scored one, RollingErrors own)
        {
            int horizon = one.Assignment.Horizon;
            double trust = ProxyModel.TrustInWindows(periods / 2, horizon);
            double squares = (trust * own.Windows) + ((1 - trust) * usual[horizon] * own.Singles);
            return Math.Sqrt(Math.Sqrt(squares) * one.Error);
        }

        return proposed.Zip(errors, (one, own) => one with { Error = own is null ? double.NaN : Blended(one, own) });
    }
}
