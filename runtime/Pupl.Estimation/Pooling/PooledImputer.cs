using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>The blocks of all treated units, fitted. Safe to share between threads.</summary>
internal sealed class PooledImputer
{
    /// <summary>An earlier date doubles a block's cost, so only those with the most units get one.</summary>
    private const int MostBackdated = 12;

    /// <summary>The covariance is learnt up to so many periods past the last adoption.</summary>
    private const int Beyond = 40;

    private readonly List<BlockAverage>[] byUnit;
    private readonly Dictionary<BlockAverage, ErrorPanel> sources = [];

    /// <param name="parts">Requests, with the errors that each set of them draws on.</param>
    /// <param name="isAverage">False keeps to the pooled predictor.</param>
    public PooledImputer(
        int treated,
        IEnumerable<(ErrorPanel Panel, Request[] Requests)> parts,
        Variogram variogram,
        bool isAverage,
        Work work)
    {
        Variogram = variogram;
        var plans = parts
            .SelectMany(part => BlockPlanner.Plan(part.Panel, part.Requests).Select(plan => (part.Panel, plan)))
            .ToList();
        HashSet<int> largest = [.. Indices.Range(plans.Count)
            .OrderByDescending(k => plans[k].plan.Targets.Length)
            .Take(MostBackdated)];
        Blocks = new BlockAverage[plans.Count];
        var inner = plans.Count > 1 ? work.Inner : work;
        var advance = work.Progress?.Start("Imputing each donor from the others", BlockAverage.Steps * plans.Count);
        work.For(plans.Count, k => Blocks[k] = new BlockAverage(
            plans[k].Panel.Errors, plans[k].plan, variogram, isAverage, largest.Contains(k), inner, advance));
        byUnit = Array.ConvertAll(new int[treated], _ => new List<BlockAverage>(1));
        foreach (var (k, block) in Blocks.Index())
        {
            sources[block] = plans[k].Panel;
            Array.ForEach(block.Targets, unit => byUnit[unit].Add(block));
        }
    }

    public Variogram Variogram { get; }

    public BlockAverage[] Blocks { get; }

    public static Variogram Learn(ErrorPanel panel) => VariogramFit.Of(
        panel.Errors, Math.Min(panel.Timing.LastAdoption, panel.Errors.Columns) + Beyond);

    /// <summary>In order of their wanted periods. Empty for a unit with no known period.</summary>
    public List<BlockAverage> Of(int unit) => byUnit[unit];

    /// <summary>The errors that a block was fitted to.</summary>
    public ErrorPanel SourceOf(BlockAverage block) => sources[block];

    /// <summary>
    /// A unit's path over all periods, which is a weighted sum of donors at the unit's level, and
    /// what its prediction adds to that in the wanted periods. Both stay as they are without a block.
    /// </summary>
    /// <param name="series">NaN outside the periods that it is to be predicted from.</param>
    public void Predict(int unit, ReadOnlySpan<double> series, Span<double> path, Span<double> correction)
    {
        foreach (var average in byUnit[unit])
        {
            var block = average.Block;
            double[] centred = block.Centred(series);
            var prediction = average.Average(average.Predict(centred));
            double level = block.Known.Average(t => centred[t] - prediction.Path[t]);
            for (int t = 0; t < path.Length && average == byUnit[unit][0]; t++)
            {
                path[t] = block.Centre[t] + prediction.Path[t] + level;
            }

            foreach (var (h, t) in block.Wanted.Index())
            {
                path[t] = block.Centre[t] + prediction.Path[t] + level;
                correction[t] = prediction.Values[h] - prediction.Path[t] - level;
            }
        }
    }
}
