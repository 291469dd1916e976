using Pupl.Estimation.Inference;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// The power of one cell's test (Bloom 1995). The estimate is the effect plus a normal error, and
/// is significant beyond a threshold:
/// <code>
/// power(d) = P(|d + error| > threshold)
/// </code>
/// </summary>
/// <param name="Threshold">The test's own, or what holds its level against this error if that is more.</param>
/// <param name="FalseAlarms">How often the test's own threshold is passed with no effect.</param>
internal sealed record PowerLaw(double Error, double Threshold, double FalseAlarms, bool IsTwoSided)
{
    /// <summary>A set's own held-out windows count against the other finalists' as against so many.</summary>
    private const double Others = 4;

    /// <summary>All held-out windows count against the intervals' own claim as against so many.</summary>
    private const double Claim = 2;

    /// <summary>
    /// A law for each cell of each trial. A few windows say little of one set, and the set that did
    /// best in them was lucky. So each error is shrunk towards what its interval claims, times the
    /// factor by which the finalists' held-out errors pass their claims (Efron and Morris 1975).
    /// </summary>
    /// <param name="heldOut">How many periods the search did not read.</param>
    public static PowerLaw[][] Of(List<Trial> trials, DesignRequest request, int heldOut)
    {
        double z = NormalInference.Critical(request.TwoSidedLevel);
        double Claimed(CellTrial cell) => Math.Pow(cell.Threshold / z, 2);
        double Windows(Trial trial) => (double)heldOut / trial.Set.Assignment.Horizon;
        double excess = trials.SelectMany(trial => trial.Cells).Average(cell => cell.MeanSquare / Claimed(cell));
        double windows = trials.Average(Windows);
        excess = ((windows * excess) + Claim) / (windows + Claim);

        PowerLaw Law(Trial trial, CellTrial cell)
        {
            double own = Windows(trial);
            double error = Math.Sqrt(((own * cell.MeanSquare) + (Others * excess * Claimed(cell))) / (own + Others));
            double alarms = (request.Side == 0 ? 2 : 1) * NormalInference.Cdf(-cell.Threshold / error);
            return new(error, Math.Max(cell.Threshold, z * error), alarms, request.Side == 0);
        }

        return [.. trials.Select(trial => Array.ConvertAll(trial.Cells, cell => Law(trial, cell)))];
    }

    /// <param name="effect">Its size, in the direction that is tested.</param>
    public double Power(double effect) => NormalInference.Cdf((effect - Threshold) / Error)
        + (IsTwoSided ? NormalInference.Cdf((-effect - Threshold) / Error) : 0);

    /// <param name="target">Above one half.</param>
    public double Detectable(double target) => Threshold + (NormalInference.Critical((2 * target) - 1) * Error);
}
