using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// A block with its predictors and their weights. Under <c>model auto</c> a predictor's weight is
/// <code>
/// prior / (L_donors sqrt(L_earlier L_treated))
/// </code>
/// where each L is a mean squared error out of sample, of the mean over the wanted periods: of the
/// donors at the real date, and of the donors and the treated units at an earlier one.
/// </summary>
internal sealed class BlockAverage
{
    /// <summary>How often the constructor reports progress.</summary>
    public const int Steps = 3;

    /// <summary>The treated units' error is joined by so many donors', since it rests on one date.</summary>
    private const double PriorUnits = 3;

    /// <summary>An earlier date needs so many known periods.</summary>
    private const int FewestToBackdate = 5;

    private static readonly double[] Priors = [0.4, 0.4, 0.2];

    private readonly Lazy<RidgeControl> ridge;

    /// <summary>The donors' at the earlier date; empty without one.</summary>
    private readonly double[] earlierLosses = [];

    /// <param name="isAverage">False keeps to the pooled predictor.</param>
    /// <param name="backdates">Whether to judge the predictors at an earlier date too.</param>
    public BlockAverage(
        Matrix errors, BlockPlan plan, Variogram pooled, bool isAverage, bool backdates, Work work, Action? advance = null)
    {
        Block = new Block(errors, plan, pooled);
        Targets = plan.Targets;
        ridge = new(() => new RidgeControl(Block, work));
        var blup = new PooledBlup(Block, work);
        Predictors = !isAverage || Block.Count == 0 ? [blup]
            : SimplexControl.Suits(Block) ? [blup, Ridge, new SimplexControl(Block, work)]
            : [blup, Ridge];
        DonorLosses = Array.ConvertAll(Predictors, predictor => MeanLoss(predictor.Errors));
        advance?.Invoke();

        var backdated = backdates && Predictors.Length > 1 && Earlier(plan) is { } earlier
            ? new BlockAverage(errors, earlier, pooled, isAverage, backdates: false, work)
            : null;
        advance?.Invoke();

        if (backdated is not null)
        {
            earlierLosses = backdated.DonorLosses;
            TreatedLosses = backdated.LossesOfTargets(errors, work);
        }

        Weights = Array.ConvertAll(Indices.Range(Predictors.Length), LogWeight);
        Shares.FromLogs(Weights);
        Errors = new Matrix(Block.Count, Block.Wanted.Length);
        foreach (var (k, predictor) in Predictors.Index())
        {
            Vectors.AddScaled(Errors.Data, Weights[k], predictor.Errors.Data);
        }

        advance?.Invoke();
    }

    /// <summary>As results name the predictors, in their order.</summary>
    public static string[] Names { get; } = ["did + pooled", "ridge sc", "sc + ar(1)"];

    public Block Block { get; }

    public int[] Targets { get; }

    public IPredictor[] Predictors { get; }

    public double[] Weights { get; }

    /// <summary>The donors' left-out errors of the weighted average.</summary>
    public Matrix Errors { get; }

    /// <summary>For each predictor, in the donors' scales.</summary>
    public double[] DonorLosses { get; }

    /// <summary>The same at the earlier date, in the treated units' scales; empty without one.</summary>
    public double[] TreatedLosses { get; } = [];

    /// <summary>An interval needs it even where it is not among the predictors.</summary>
    public RidgeControl Ridge => ridge.Value;

    /// <summary>One for each predictor.</summary>
    /// <param name="series">From <see cref="Block.Centred"/>.</param>
    public Prediction[] Predict(double[] series, bool withWeights = false) =>
        Array.ConvertAll(Predictors, predictor =>
        {
            var prediction = new Prediction(Block, withWeights);
            predictor.Predict(series, prediction);
            return prediction;
        });

    public Prediction Average(Prediction[] predictions)
    {
        var average = new Prediction(Block, predictions[0].Weights.Length > 0);
        foreach (var (k, prediction) in predictions.Index())
        {
            average.Add(Weights[k], prediction);
        }

        return average;
    }

    /// <summary>The scale of a unit with this centred series.</summary>
    public double ScaleOf(double[] series)
    {
        var innovations = new double[Block.Kriging.Changes];
        Block.Kriging.Innovations(series, innovations);
        return Block.UnitScales.Scale(innovations);
    }

    private static double MeanLoss(Matrix errors) => errors.Data.Length == 0
        ? double.NaN
        : Indices.Range(errors.Rows).Average(j => Math.Pow(Vectors.Mean(errors.Row(j)), 2));

    /// <summary>The last known periods become the wanted ones: as many, up to a third.</summary>
    private static BlockPlan? Earlier(BlockPlan plan)
    {
        int count = Math.Min(plan.Wanted.Length, plan.Known.Length / 3);
        return count > 0 && plan.Known.Length >= FewestToBackdate
            ? plan with { Known = plan.Known[..^count], Wanted = plan.Known[^count..] }
            : null;
    }

    private double LogWeight(int k)
    {
        double weight = Math.Log(Priors[k]) - (DonorLosses[k] >= 0 ? Shares.Log(DonorLosses[k]) : 0);
        if (earlierLosses.Length == 0)
        {
            return weight;
        }

        double earlier = earlierLosses[k];
        double treated = TreatedLosses[k] >= 0 ? Targets.Length * TreatedLosses[k] : 0;
        return weight - ((Shares.Log(earlier) + Shares.Log(treated + (PriorUnits * earlier))) / 2);
    }

    /// <summary>NaN if no target was seen in both the known and the wanted periods.</summary>
    private double[] LossesOfTargets(Matrix errors, Work work)
    {
        var squares = new double[]?[Targets.Length];
        work.For(Targets.Length, i =>
        {
            double[] series = Block.Centred(errors.Row(Targets[i]));
            int[] seen = Indices.Where(Block.Wanted.Length, h => !double.IsNaN(series[Block.Wanted[h]]));
            if (seen.Length > 0 && !double.IsNaN(series[Block.Known[0]]))
            {
                double scale = ScaleOf(series);
                squares[i] = Array.ConvertAll(Predict(series), prediction =>
                    Math.Pow(seen.Average(h => series[Block.Wanted[h]] - prediction.Values[h]) / scale, 2));
            }
        });
        return Array.ConvertAll(Indices.Range(Predictors.Length), k =>
            squares.OfType<double[]>().Select(own => own[k]).DefaultIfEmpty(double.NaN).Average());
    }
}
