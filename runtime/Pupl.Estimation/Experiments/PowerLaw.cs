using Pupl.Estimation.Inference;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// The power of one cell's test (Bloom 1995). The estimate is the effect plus a normal error, and
/// is significant beyond a threshold:
/// <code>
/// power(d) = P(|d + error| > threshold)
/// </code>
/// </summary>
/// <param name="Error">That of the estimate, with the threshold's own from one window to another.</param>
/// <param name="Threshold">The test's own or, if that is more, what would hold its level.</param>
/// <param name="FalseAlarms">How often the test as it stands would reject with no effect.</param>
internal sealed record PowerLaw(double Error, double Threshold, double FalseAlarms, bool IsTwoSided)
{
    /// <summary>A set's own held-out windows count against the other finalists' as against so many.</summary>
    private const double Others = 16;

    /// <summary>
    /// A law for each cell of each trial. A few windows say little of one set, and the set that did
    /// best in them was lucky. So each error is shrunk towards its error in the search, times the
    /// factor by which all finalists did worse when held out (Efron and Morris 1975). Their
    /// intervals count as one more window.
    /// </summary>
    public static PowerLaw[][] Of(List<Trial> trials, DesignRequest request)
    {
        double z = NormalInference.Critical(request.TwoSidedLevel);
        double Mean(Func<Trial, CellTrial, double> value) =>
            trials.Average(trial => trial.Cells.Average(cell => value(trial, cell)));
        static double Searched(Trial trial) => Math.Max(trial.Set.Error * trial.Set.Error, 1e-200);
        double optimism = Mean((trial, cell) =>
            ((trial.Windows * cell.MeanSquare) + Math.Pow(cell.Threshold / z, 2)) / (trial.Windows + 1) / Searched(trial));
        double Variance(Trial trial, CellTrial cell) =>
            ((trial.Windows * cell.MeanSquare) + (Others * optimism * Searched(trial))) / (trial.Windows + Others);

        PowerLaw Law(Trial trial, CellTrial cell)
        {
            double error = Math.Sqrt(Variance(trial, cell));
            double alarms = (request.Side == 0 ? 2 : 1) * NormalInference.Cdf(-cell.Threshold / error);
            double spread = Math.Sqrt((error * error) + cell.ThresholdVariance);
            return new(spread, Math.Max(cell.Threshold, z * error), alarms, request.Side == 0);
        }

        return [.. trials.Select(trial => Array.ConvertAll(trial.Cells, cell => Law(trial, cell)))];
    }

    /// <param name="effect">Its size, in the direction that is tested.</param>
    public double Power(double effect) => NormalInference.Cdf((effect - Threshold) / Error)
        + (IsTwoSided ? NormalInference.Cdf((-effect - Threshold) / Error) : 0);

    /// <param name="target">Above one half.</param>
    public double Detectable(double target) => Threshold + (NormalInference.Critical((2 * target) - 1) * Error);
}
