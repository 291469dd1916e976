using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The variance of one unit's error where treatment switches off, so that no peer shares its history:
/// <code>
/// V = k s (-1/2) sum_u sum_t a[u] a[t] g(|u - t|)
/// </code>
/// Here a holds the cells' weights less those of the unit's baseline, g is the residuals' mean
/// squared difference at each lag (Matheron 1963), and s the unit's own scale. The factor k makes V
/// match the errors in hidden spells, and so carries the error of the fit and the correction's gain.
/// For one thread.
/// </summary>
internal sealed class SpellErrors
{
    private const int LongestLag = 40;

    /// <summary>A unit's scale, and each class's factor, are shrunk as if so many cells were usual.</summary>
    private const double Prior = 8;

    /// <summary>A unit's own scale is never known well, however many others there are.</summary>
    private const int MostFreedom = 30;

    /// <summary>Single cells and sums, each at three distances from the nearest untreated period.</summary>
    private const int Classes = 6;

    private readonly Imputation imputation;
    private readonly double[] variogram;
    private readonly double usual;
    private readonly double[] noise;
    private readonly double[] factors;
    private readonly Baseline?[] baselines;

    public SpellErrors(InferenceTask task, Clusters clusters)
    {
        imputation = task.Imputation;
        noise = imputation.Noise;
        baselines = new Baseline?[task.Panel.Treated.Length];
        Matrix[] residuals = [imputation.Residuals, imputation.Fit.Controls.Value.Residuals];
        variogram = Variogram(residuals, Math.Min(LongestLag, task.Panel.PeriodCount - 1));
        usual = Math.Pow(ResidualScale.Rms([.. residuals[0].Data, .. residuals[1].Data]), 2);

        var runs = Attempts.Of(HiddenCells.Runs(task.Panel), "Hidden spells", task.Work, run => Trials(task, run), (_, _) => { });
        Trial[] trials = [.. runs.SelectMany(run => run)];
        int witnesses = trials.DistinctBy(trial => clusters.Of[trial.Unit]).Count();
        Freedom = Math.Clamp(witnesses - 1, 0, MostFreedom);
        double overall = trials.Sum(trial => trial.Ratio) / trials.Length;
        var byClass = trials.ToLookup(trial => trial.Class, trial => trial.Ratio);
        factors = Array.ConvertAll(
            Indices.Range(Classes), k => (byClass[k].Sum() + (Prior * overall)) / (byClass[k].Count() + Prior));
    }

    /// <summary>Zero if too few spells could be hidden.</summary>
    public int Freedom { get; }

    public double Variance(ContrastPart part)
    {
        var baseline = baselines[part.Unit] ??= BaselineOf(imputation, part.Unit, noise[part.Unit]);
        return factors[ClassOf(part, baseline)] * PlugIn(part, baseline);
    }

    /// <summary>From lag 0. It does not fall to nothing, and a lag without pairs takes the one before.</summary>
    private static double[] Variogram(Matrix[] residuals, int lags)
    {
        var variogram = new double[lags + 1];
        for (int lag = 1; lag <= lags; lag++)
        {
            double squares = 0;
            int pairs = 0;
            foreach (var matrix in residuals)
            {
                for (int row = 0; row < matrix.Rows; row++)
                {
                    for (int t = lag; t < matrix.Columns; t++)
                    {
                        double change = matrix[row, t] - matrix[row, t - lag];
                        squares += double.IsNaN(change) ? 0 : change * change;
                        pairs += double.IsNaN(change) ? 0 : 1;
                    }
                }
            }

            double prior = lag == 1 ? 0 : Prior;
            variogram[lag] = pairs == 0 ? variogram[lag - 1] : (squares + (prior * variogram[lag - 1])) / (pairs + prior);
        }

        return variogram;
    }

    private static int ClassOf(ContrastPart part, Baseline baseline)
    {
        double distance = part.Periods.Average(t => baseline.Periods.Min(seen => Math.Abs(seen - t)));
        return (part.Periods.Length > 1 ? 3 : 0) + (distance < 1.5 ? 0 : distance < 2.5 ? 1 : 2);
    }

    private List<Trial> Trials(InferenceTask task, int run)
    {
        var hidden = HiddenCells.RandomSpells(task.Panel, run, task.Procedure.Seed);
        var placebo = task.Procedure.SettledBy(imputation).Impute(hidden, task.Work.Inner);
        int[] original = HiddenCells.Places(hidden, task.Panel);
        List<Trial> trials = [];
        foreach (int unit in Refits.RanAway(placebo, imputation) ? [] : hidden.Treated)
        {
            if (Contrast.Over([unit], placebo.Cells) is not { Parts: [var mean] })
            {
                continue;
            }

            var baseline = BaselineOf(placebo, unit, noise[original[unit]]);
            var cells = mean.Periods.Select(t => new ContrastPart(unit, [t], [1]));
            foreach (var part in mean.Periods.Length > 1 ? cells.Append(mean) : cells)
            {
                double ratio = Math.Pow(part.Of(placebo.Effects.Row(unit)), 2) / PlugIn(part, baseline);
                trials.AddRange(double.IsFinite(ratio) ? [new(original[unit], ClassOf(part, baseline), ratio)] : []);
            }
        }

        return trials;
    }

    private Baseline BaselineOf(Imputation fitted, int unit, double expected)
    {
        int[] periods = fitted.Fit.Training[unit];
        double own = Math.Pow(ResidualScale.Rms(fitted.Residuals.Row(unit)), 2) / usual;
        double scale = ((periods.Length * own) + (Prior * expected)) / (periods.Length - 1 + Prior);
        return new Baseline(periods, scale, periods.Average(t => MeanGap(t, periods)));
    }

    private double PlugIn(ContrastPart part, Baseline baseline)
    {
        double total = part.TotalWeight;
        double sum = total * total * baseline.MeanGap;
        foreach (var (i, t) in part.Periods.Index())
        {
            sum -= 2 * total * part.Weights[i] * MeanGap(t, baseline.Periods);
            for (int j = 0; j < i; j++)
            {
                sum += 2 * part.Weights[i] * part.Weights[j] * Gap(t, part.Periods[j]);
            }
        }

        // A measured variogram need not be a valid one. No error is far below that of white noise.
        double least = variogram[1] * Vectors.SumOfSquares(part.Weights) / 8;
        return baseline.Scale * Math.Max(least, -sum / 2);
    }

    private double MeanGap(int period, int[] others)
    {
        double sum = 0;
        foreach (int other in others)
        {
            sum += Gap(period, other);
        }

        return sum / others.Length;
    }

    private double Gap(int period, int other) => variogram[Math.Min(Math.Abs(period - other), variogram.Length - 1)];

    /// <param name="MeanGap">The mean of g over all pairs of its periods.</param>
    private sealed record Baseline(int[] Periods, double Scale, double MeanGap);

    /// <param name="Ratio">A hidden error's square over its plug-in variance.</param>
    private sealed record Trial(int Unit, int Class, double Ratio);
}
