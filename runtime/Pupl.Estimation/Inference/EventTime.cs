using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>The mean over treated units by period since adoption, and its running sum.</summary>
internal sealed class EventTime
{
    /// <summary>
    /// A running sum costs every draw the square of its length, so a long one is given at spaced
    /// horizons.
    /// </summary>
    private const int MostRunningSums = 100;

    private readonly Imputation imputation;
    private readonly Estimands estimands;
    private readonly List<Point> means = [];
    private readonly List<Point> sums = [];
    private readonly List<Point> exits = [];

    public EventTime(Imputation imputation, Estimands estimands)
    {
        this.imputation = imputation;
        this.estimands = estimands;
        var weights = new Matrix(imputation.Panel.Treated.Length, imputation.Panel.PeriodCount);
        int[][] treatedPeriods = Array.ConvertAll(imputation.Panel.Treated, imputation.Panel.Timing.TreatedPeriods);
        int spacing = (estimands.LongestHorizon + MostRunningSums - 1) / MostRunningSums;
        foreach (var (horizon, cells) in estimands.Cells.ByHorizon())
        {
            if (cells.Contrast(sum: false) is not { } mean)
            {
                continue;
            }

            means.Add(new Point(horizon, mean.Cells, estimands.AddOverUnits(mean)));
            estimands.EventStudy.Add(means[^1].Estimand);
            foreach (var part in mean.Parts)
            {
                for (int i = 0; i < part.Periods.Length; i++)
                {
                    weights[part.Unit, part.Periods[i]] = part.Weights[i];
                }
            }

            if ((estimands.LongestHorizon - horizon) % spacing == 0)
            {
                int runningSum = estimands.AddOverUnits(ContrastOf(weights, treatedPeriods));
                sums.Add(new Point(horizon, mean.Cells, runningSum));
            }
        }

        foreach (var (horizon, cells) in imputation.Panel.Timing.Switches ? estimands.Cells.ByExit() : [])
        {
            if (cells.Contrast(sum: false) is { } mean)
            {
                exits.Add(new Point(horizon, mean.Cells, estimands.AddOverUnits(mean)));
            }
        }
    }

    /// <summary>Before adoption the means are of residuals, and have no interval.</summary>
    public List<HorizonEffect> EventStudy(Uncertainty[] uncertainties, Matrix uncorrected)
    {
        var rows = MeanResiduals(Spells.SinceEntry);
        foreach (var point in means)
        {
            var row = Row(point, uncertainties, uncorrected);
            double halfWidth = uncertainties[point.Estimand].BandWidth;
            rows.Add(row with
            {
                BandLower = row.Estimate - halfWidth,
                BandUpper = row.Estimate + halfWidth,
            });
        }

        return rows;
    }

    public List<HorizonEffect> Cumulative(Uncertainty[] uncertainties, Matrix uncorrected) =>
        sums.ConvertAll(point => Row(point, uncertainties, uncorrected));

    /// <summary>After the exit the means are of residuals, and have no interval.</summary>
    public List<HorizonEffect> SinceExit(Uncertainty[] uncertainties, Matrix uncorrected) =>
        imputation.Panel.Timing.Switches
            ? [.. exits.Select(point => Row(point, uncertainties, uncorrected)), .. MeanResiduals(Spells.SinceExit)]
            : [];

    private Contrast ContrastOf(Matrix weights, int[][] treatedPeriods)
    {
        int[] Weighted(int unit) => Indices.Where(treatedPeriods[unit], t => weights[unit, t] > 0);
        var contrast = Contrast.Over(imputation.Panel.Treated, Weighted)!;
        foreach (var part in contrast.Parts)
        {
            Vectors.Gather(weights.Row(part.Unit), part.Periods, part.Weights);
        }

        return contrast;
    }

    private List<HorizonEffect> MeanResiduals(Func<Spell[], int, int?> horizonOf)
    {
        var panel = imputation.Panel;
        var found = new Dictionary<int, WeightedMean>();
        foreach (int unit in panel.Treated)
        {
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                double residual = imputation.Residuals[unit, t];
                if (!double.IsNaN(residual) && panel.Weight(unit, t) > 0
                    && horizonOf(panel.Timing.SpellsOf(unit), t) is int horizon)
                {
                    if (!found.TryGetValue(horizon, out var mean))
                    {
                        found[horizon] = mean = new WeightedMean();
                    }

                    mean.Add(panel.Weight(unit, t), residual);
                }
            }
        }

        HorizonEffect RowAt(int horizon) =>
            new(horizon, found[horizon].Count, found[horizon].Value, found[horizon].Value, double.NaN, double.NaN);
        return [.. Array.ConvertAll(Indices.Sorted(found.Keys), RowAt)];
    }

    private HorizonEffect Row(Point point, Uncertainty[] uncertainties, Matrix uncorrected)
    {
        var contrast = estimands.All[point.Estimand].Contrast;
        var uncertainty = uncertainties[point.Estimand];
        return new HorizonEffect(
            point.Horizon,
            point.Units,
            contrast.Of(imputation.Effects),
            contrast.Of(uncorrected),
            uncertainty.Lower,
            uncertainty.Upper,
            StandardError: uncertainty.StandardError);
    }

    private sealed record Point(int Horizon, int Units, int Estimand);
}
