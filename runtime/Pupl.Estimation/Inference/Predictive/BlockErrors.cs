using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Inference;

/// <summary>
/// The variance of a treated unit's error in one block. With e_j a donor's left-out error and s a
/// unit's scale,
/// <code>
/// V = s^2 R mean_j(e_j^2 / R_j),    R = 1 - a + a (own record's variance / the donors' mean one)
/// </code>
/// as Ferman and Pinto (2019) rescale placebos. The trust a grows with the known periods. For one
/// thread.
/// </summary>
internal sealed class BlockErrors
{
    /// <summary>A record of so many changes counts as much as the pooled covariance.</summary>
    private const double PriorChanges = 20;

    /// <summary>
    /// A lone unit may be unlike every donor, so up to this share of its variance comes from its
    /// record as it stands.
    /// </summary>
    private const double Uncalibrated = 0.3;

    /// <summary>What a record shows of a correlation, or of a lone unit, is halved at so many changes.</summary>
    private const double HalfTrusted = 10;

    private readonly BlockAverage average;
    private readonly Block block;
    private readonly ErrorPanel source;
    private readonly Dictionary<int, Target> targets = [];
    private readonly Benchmark?[] byCell;
    private Benchmark? latest;

    public BlockErrors(BlockAverage average, ErrorPanel source, int treated, Work work)
    {
        this.average = average;
        this.source = source;
        block = average.Block;
        byCell = new Benchmark?[block.Wanted.Length];
        var all = new Target[average.Targets.Length];
        work.For(all.Length, i => all[i] = Describe(average.Targets[i]));
        foreach (var (i, unit) in average.Targets.Index())
        {
            targets[unit] = all[i];
        }

        MeasureCorrelations(treated);
    }

    public int[] Donors => block.Donors;

    /// <summary>That of two units' errors which comes from their sharing the donors.</summary>
    public double Baseline => 1.0 / block.Count;

    /// <summary>What the treated units' record shows beyond that; NaN for a unit alone.</summary>
    public double Within { get; private set; } = double.NaN;

    /// <summary>The same for a unit of this block and a treated one outside it.</summary>
    public double Between { get; private set; } = double.NaN;

    public double TrustInCorrelation => Trust(HalfTrusted);

    public int Changes => block.Kriging.Changes;

    /// <summary>How many such pairs that was measured on.</summary>
    public double Pairs { get; private set; }

    /// <summary>The same array for all the blocks of a cohort.</summary>
    public int[] Targets => average.Targets;

    /// <summary>The part's weight on each wanted period; null if it has none there.</summary>
    public double[]? WeightsOf(ContrastPart part)
    {
        double[]? weights = null;
        foreach (var (i, t) in part.Periods.Index())
        {
            if (Array.BinarySearch(block.Wanted, t) is >= 0 and int place)
            {
                (weights ??= new double[block.Wanted.Length])[place] = part.Weights[i];
            }
        }

        return weights;
    }

    /// <param name="among">How many units the contrast has, whose oddities average out.</param>
    public double Variance(int unit, double[] weights, int among)
    {
        var (record, scale, gaps) = targets[unit];
        var benchmark = BenchmarkOf(weights, out double size);
        double own = Vectors.Dot(record, benchmark.Krigings);
        double calibrated = scale * scale * Relative(own / (scale * scale), benchmark.Usual) * benchmark.MeanSquare;
        double share = Uncalibrated * Trust(HalfTrusted) / among;
        double disagreement = 0;
        for (int k = 0; k < gaps.Rows; k++)
        {
            disagreement += average.Weights[k] * Math.Pow(Vectors.Dot(gaps.Row(k), weights), 2);
        }

        return (size * size * (((1 - share) * calibrated) + (share * own))) + (disagreement / among);
    }

    /// <summary>Each donor's standardised error for these weights, at unit length.</summary>
    public double[] Directions(double[] weights) => BenchmarkOf(weights, out _).Directions;

    private double Trust(double prior) => block.Kriging.Changes / (block.Kriging.Changes + prior);

    private double Relative(double own, double usual) =>
        usual > 0 ? 1 + (Trust(PriorChanges) * ((own / usual) - 1)) : 1;

    private double[] SeriesOf(int unit) => block.Centred(source.Errors.Row(unit));

    private Target Describe(int unit)
    {
        double[] series = SeriesOf(unit);
        var each = average.Predictors.Length > 1 ? average.Predict(series) : [];
        var gaps = new Matrix(each.Length, block.Wanted.Length);
        double[] mean = each.Length > 0 ? average.Average(each).Values : [];
        foreach (var (k, prediction) in each.Index())
        {
            prediction.Values.CopyTo(gaps.Row(k));
            Vectors.AddScaled(gaps.Row(k), -1, mean);
        }

        return new Target(average.Ridge.Run(series, null), average.ScaleOf(series), gaps);
    }

    /// <summary>
    /// A sum of treated units is a unit too, with a record of its own. Against theirs, that gives the
    /// mean correlation of their errors: within the block, and with the units of other cohorts.
    /// </summary>
    private void MeasureCorrelations(int treated)
    {
        double[] krigings = BenchmarkOf(Matrix.Filled(1, block.Wanted.Length, 1).Data, out _).Krigings;
        double VarianceOf(double[] series) => Vectors.Dot(average.Ridge.Run(series, null), krigings);
        double Excess(double correlation) => double.IsFinite(correlation) ? correlation - Baseline : double.NaN;

        double[] own = [.. targets.Values.Select(target => Vectors.Dot(target.Record, krigings))];
        double deviations = own.Sum(Math.Sqrt);
        var (total, scales) = Sum(average.Targets);
        double ofTotal = VarianceOf(total);
        Within = own.Length > 1 ? Excess((ofTotal - own.Sum()) / ((deviations * deviations) - own.Sum())) : double.NaN;

        // A donor would be fitted by itself.
        int[] others = Indices.Where(treated, unit =>
            !targets.ContainsKey(unit)
            && Array.BinarySearch(block.Donors, unit) < 0
            && Array.TrueForAll(block.Known, t => !double.IsNaN(source.Errors[unit, t])));
        if (others.Length == 0)
        {
            return;
        }

        // The two sums are brought to one size, and Var(a + b) - Var(a - b) = 4 Cov(a, b).
        var (rest, restScales) = Sum(others);
        double factor = Math.Sqrt(ofTotal / VarianceOf(rest));
        double With(int sign) => VarianceOf([.. total.Zip(rest, (a, b) => a + (sign * factor * b))]);
        double covariance = factor > 0 && double.IsFinite(factor) ? (With(1) - With(-1)) / (4 * factor) : double.NaN;
        Between = Excess(covariance / (deviations * deviations * restScales / scales));
        Pairs = (double)own.Length * others.Length;
    }

    private (double[] Series, double Scales) Sum(int[] units)
    {
        var total = new double[block.Centre.Length];
        double scales = 0;
        foreach (double[] series in units.Select(SeriesOf))
        {
            Vectors.AddScaled(total, 1, series);
            scales += average.ScaleOf(series);
        }

        return (total, scales);
    }

    /// <summary>Kept for each cell and for the latest weights, which the next unit mostly shares.</summary>
    /// <param name="size">The weights' multiple of the benchmark's.</param>
    private Benchmark BenchmarkOf(double[] weights, out double size)
    {
        int first = Array.FindIndex(weights, weight => weight != 0);
        size = first < 0 ? 0 : weights[first];
        if (first >= 0 && weights.AsSpan(first + 1).IndexOfAnyExcept(0) < 0)
        {
            return byCell[first] ??= Measure(weights, size);
        }

        bool isSame = latest is not null;
        for (int h = 0; isSame && h < weights.Length; h++)
        {
            isSame = Math.Abs(weights[h] - (size * latest!.Weights[h])) <= 1e-12 * Math.Abs(size);
        }

        return latest = isSame ? latest! : Measure(weights, size);
    }

    private Benchmark Measure(double[] given, double size)
    {
        double[] weights = Array.ConvertAll(given, weight => size == 0 ? 0 : weight / size);
        int[] places = Indices.Where(weights.Length, h => weights[h] != 0);
        double[] nonzero = Array.ConvertAll(places, h => weights[h]);
        double[] krigings = Array.ConvertAll(average.Ridge.Krigings, kriging => kriging.Variance(places, nonzero));
        var records = new double[block.Count];
        for (int j = 0; j < records.Length; j++)
        {
            records[j] = Vectors.Dot(average.Ridge.Records.Row(j), krigings);
        }

        double usual = Vectors.Mean(records);
        var errors = new double[block.Count];
        for (int j = 0; j < errors.Length; j++)
        {
            errors[j] = Vectors.Dot(average.Errors.Row(j), weights) / Math.Sqrt(Relative(records[j], usual));
        }

        double length = Vectors.Normalize(errors);
        return new Benchmark(weights, krigings, usual, length * length / errors.Length, errors);
    }

    /// <param name="Gaps">Each predictor's values less the average's.</param>
    private sealed record Target(double[] Record, double Scale, Matrix Gaps);

    /// <summary>What the donors show for one weighted sum of the wanted periods.</summary>
    /// <param name="Krigings">Its variance under each covariance.</param>
    /// <param name="Usual">The mean variance that the donors' records give it.</param>
    private sealed record Benchmark(
        double[] Weights, double[] Krigings, double Usual, double MeanSquare, double[] Directions);
}
