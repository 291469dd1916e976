using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;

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

    public EventTime(Imputation imputation, Estimands estimands)
    {
        this.imputation = imputation;
        this.estimands = estimands;
        var weights = new Matrix(imputation.Panel.Treated.Length, imputation.Panel.PeriodCount);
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
                int runningSum = estimands.AddOverUnits(ContrastOf(weights));
                sums.Add(new Point(horizon, mean.Cells, runningSum));
            }
        }
    }

    /// <summary>Before adoption the means are of residuals, and have no interval.</summary>
    public List<HorizonEffect> EventStudy(Uncertainty[] uncertainties, Matrix uncorrected)
    {
        var rows = BeforeAdoption();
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

    private Contrast ContrastOf(Matrix weights)
    {
        int[] Weighted(int unit) => Indices.Where(weights.Columns, t => weights[unit, t] > 0);
        var contrast = Contrast.Over(imputation.Panel.Treated, Weighted)!;
        foreach (var part in contrast.Parts)
        {
            Vectors.Gather(weights.Row(part.Unit), part.Periods, part.Weights);
        }

        return contrast;
    }

    private List<HorizonEffect> BeforeAdoption()
    {
        var panel = imputation.Panel;
        var rows = new List<HorizonEffect>();
        var residuals = new List<double>();
        int earliest = 1 - panel.Timing.PeriodsBefore(panel.Treated[^1]);
        for (int horizon = earliest; horizon <= 0; horizon++)
        {
            residuals.Clear();
            foreach (int unit in panel.Treated)
            {
                int? period = panel.Timing.PeriodAt(unit, horizon);
                if (period is int t && !double.IsNaN(imputation.Residuals[unit, t]))
                {
                    residuals.Add(imputation.Residuals[unit, t]);
                }
            }

            int units = residuals.Count;
            if (units > 0)
            {
                double mean = 0;
                foreach (double residual in residuals)
                {
                    mean += 1.0 / units * residual;
                }

                rows.Add(new HorizonEffect(horizon, units, mean, mean, double.NaN, double.NaN));
            }
        }

        return rows;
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
            uncertainty.Upper);
    }

    private sealed record Point(int Horizon, int Units, int Estimand);
}
