using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// A synthetic control by generalised ridge regression, which suits itself to each treated unit:
/// <code>
/// y = a + sum_j w[j] Y[j] + e,    sum_j w[j] = 1,    e ~ sigma^2 V,    w ~ sigma^2 I / lambda
/// </code>
/// The prediction adds the forecast of e. It is averaged over covariances V, memories and penalties.
/// Each counts by the likelihood of the unit's own record, which is the product of its one-step
/// forecasts' densities at every date, and by the donors' errors when they are left out.
/// </summary>
internal sealed class RidgeControl : IPredictor
{
    /// <summary>The power of the unit's likelihood. It is below 1 since every model is wrong.</summary>
    private const double OwnPower = 0.5;

    /// <summary>The power of the donors' mean squared error, if they are many.</summary>
    private const double DonorPower = 15;

    /// <summary>With more donors the pooled covariance is well known, and few others are tried.</summary>
    private const int ManyDonors = 5000;

    private static readonly double[] Penalties = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100];

    /// <summary>Weights on the components of <see cref="Variogram"/>, from noise to a smooth trend.</summary>
    private static readonly double[][] Alternatives =
    [
        [1],
        [0, 0, 0, 1],
        [0, 1],
        [0, 0, 1],
        [0.95, 0, 0, 0.05],
        [0.7, 0, 0, 0.3],
        [0, 0, 0, 0.5, 0.5],
        [0, 0, 0, 0.2, 0.5, 0.3],
        [0.5, 0, 0, 0.4, 0, 0.1],
    ];

    private readonly Block block;
    private readonly Family[] families;
    private readonly double donorPower;

    /// <summary>The sum of the donors' squared errors, by family and penalty.</summary>
    private readonly Matrix losses;

    private readonly double[] priors;

    public RidgeControl(Block block, Work work)
    {
        this.block = block;
        bool isLight = block.Count > ManyDonors;
        Krigings = new Kriging[1 + (isLight ? 2 : Alternatives.Length)];
        var byCovariance = new (Family Family, RidgeErrors Errors)[Krigings.Length][];
        work.For(Krigings.Length, k => byCovariance[k] = Families(k, isLight));
        families = [.. byCovariance.SelectMany(some => some).Select(each => each.Family)];
        RidgeErrors[] leftOut = [.. byCovariance.SelectMany(some => some).Select(each => each.Errors)];
        donorPower = Math.Min(DonorPower, block.Count / 2.0);
        losses = new Matrix(families.Length, Penalties.Length);
        for (int f = 0; f < families.Length; f++)
        {
            double[] errors = leftOut[f].MeanErrors.Data;
            for (int cell = 0; cell < errors.Length; cell++)
            {
                losses[f, cell % Penalties.Length] += errors[cell] * errors[cell];
            }
        }

        priors = Array.ConvertAll(losses.Data, loss => -donorPower * Shares.Log(loss));
        Errors = new Matrix(block.Count, block.Wanted.Length);
        Records = new Matrix(block.Count, Krigings.Length);
        work.For(block.Count, donor => LeaveOut(donor, leftOut));
    }

    public Matrix Errors { get; }

    /// <summary>One for each covariance, the pooled one first.</summary>
    public Kriging[] Krigings { get; }

    /// <summary>What <see cref="Run"/> gives for each donor, over its squared scale.</summary>
    public Matrix Records { get; }

    public void Predict(double[] series, Prediction prediction) => Run(series, prediction);

    /// <summary>
    /// The covariance that a unit's own record gives its errors, as a multiple of each kriging's.
    /// </summary>
    /// <param name="prediction">Added to, if given.</param>
    public double[] Run(double[] series, Prediction? prediction)
    {
        var innovations = new Matrix(Krigings.Length, block.Kriging.Changes);
        for (int k = 0; k < Krigings.Length; k++)
        {
            Krigings[k].Innovations(series, innovations.Row(k));
        }

        var shares = new Matrix(families.Length, Penalties.Length);
        var squares = new Matrix(families.Length, Penalties.Length);
        var likelihoods = new Matrix(families.Length, Penalties.Length);
        var links = new double[families.Length][];
        foreach (var (f, family) in families.Index())
        {
            double[] features = family.Map.Of(innovations.Row(family.Covariance), 1);
            double whole = Vectors.SumOfSquares(features);
            links[f] = family.Ridge.Links(features);
            for (int p = 0; p < Penalties.Length; p++)
            {
                squares[f, p] = Math.Max(0, whole - family.Ridge.Explained(links[f], p));
                likelihoods[f, p] = family.LogLikelihood(family.Ridge.LogDeterminants[p], squares[f, p]);
                shares[f, p] = (OwnPower * likelihoods[f, p]) + priors[(f * Penalties.Length) + p];
            }
        }

        Shares.FromLogs(shares.Data);
        var serial = new double[block.Wanted.Length];
        foreach (var (f, family) in families.Index())
        {
            double share = Vectors.Mean(shares.Row(f)) * Penalties.Length;
            if (share > 0 && prediction is not null)
            {
                Krigings[family.Covariance].Forecast(series, innovations.Row(family.Covariance), serial);
                Vectors.AddScaled(prediction.Values, share, serial);
                family.Ridge.AddPrediction(links[f], shares.Row(f), 1, prediction);
            }
        }

        return Record(likelihoods, squares);
    }

    /// <summary>
    /// By the unit's likelihood alone, so that a unit unlike the donors gets errors unlike theirs.
    /// </summary>
    private double[] Record(Matrix likelihoods, Matrix squares)
    {
        var record = new double[Krigings.Length];
        Shares.FromLogs(likelihoods.Data);
        foreach (var (f, family) in families.Index())
        {
            record[family.Covariance] += family.Variance(likelihoods.Row(f), squares.Row(f));
        }

        return record;
    }

    /// <summary>What <see cref="Run"/> would do for a donor without it, in closed form.</summary>
    private void LeaveOut(int donor, RidgeErrors[] leftOut)
    {
        var shares = new Matrix(families.Length, Penalties.Length);
        var squares = new Matrix(families.Length, Penalties.Length);
        var likelihoods = new Matrix(families.Length, Penalties.Length);
        double others = 1 - (block.Constant[donor] * block.Constant[donor]);
        foreach (var (f, family) in families.Index())
        {
            var ridge = family.Ridge;
            for (int p = 0; p < Penalties.Length; p++)
            {
                double diagonal = leftOut[f].Diagonals[donor, p];
                double error = leftOut[f].MeanErrors[donor, p];
                double determinant = ridge.LogDeterminants[p] + Math.Log(Penalties[p] * diagonal / others);
                squares[f, p] = Math.Max(0, (1 / diagonal) - (Penalties[p] / others));
                likelihoods[f, p] = family.LogLikelihood(determinant, squares[f, p]);
                shares[f, p] = (OwnPower * likelihoods[f, p])
                    - (donorPower * Shares.Log(losses[f, p] - (error * error)));
            }
        }

        Record(likelihoods, squares).CopyTo(Records.Row(donor));
        Shares.FromLogs(shares.Data);
        foreach (var (f, family) in families.Index())
        {
            if (Vectors.MaxAbs(shares.Row(f)) > 0)
            {
                leftOut[f].AddErrors(donor, shares.Row(f), Errors.Row(donor));
            }
        }
    }

    private (Family, RidgeErrors)[] Families(int covariance, bool isLight)
    {
        const double Whole = double.PositiveInfinity;
        var kriging = Krigings[covariance] = covariance == 0
            ? block.Kriging
            : new(new Variogram(Alternatives[covariance - 1], 0, block.Centre.Length), block.Known, block.Wanted);
        var innovations = block.Innovations(kriging);
        var misses = block.Misses(kriging, innovations);
        int horizon = block.Wanted.Length;
        double ofMean = kriging.Variance(Indices.Range(horizon), Matrix.Filled(1, horizon, 1.0 / horizon).Data);
        double[] memories = isLight ? [Whole] : covariance == 0 ? [Whole, 0.5, 0.15] : [Whole, 0.3];
        return Array.ConvertAll(memories, memory =>
        {
            var map = new FeatureMap(block, innovations, memory, isLocal: false, out var features);
            var ridge = new RidgePath(block, features, misses, Penalties);
            var family = new Family(covariance, kriging, block.Recency(memory), map, ridge, ofMean);
            return (family, new RidgeErrors(block, ridge, misses));
        });
    }

    /// <summary>One covariance and one memory.</summary>
    /// <param name="ofMean">The kriging's variance for the mean of the wanted periods.</param>
    private sealed class Family(
        int covariance, Kriging kriging, double[] recency, FeatureMap map, RidgePath ridge, double ofMean)
    {
        private readonly double jacobian = kriging.LogDeterminant
            - (2 * recency.Sum(Math.Log))
            + (2 * recency.Length * Math.Log(map.Size));

        private readonly double periods = Vectors.SumOfSquares(recency);

        public int Covariance => covariance;

        public FeatureMap Map => map;

        public RidgePath Ridge => ridge;

        /// <summary>Of a unit's changes, with sigma solved out.</summary>
        public double LogLikelihood(double logDeterminant, double squares) =>
            -(logDeterminant + jacobian + (recency.Length * Shares.Log(squares))) / 2;

        /// <summary>sigma^2, raised by the doubt about the weights, summed over the penalties.</summary>
        public double Variance(ReadOnlySpan<double> shares, ReadOnlySpan<double> squares)
        {
            double sum = 0;
            for (int p = 0; p < shares.Length && periods > 0; p++)
            {
                double doubt = ofMean > 0 ? ridge.MissSquares[p] / ofMean : 0;
                sum += shares[p] * squares[p] * ((map.Size * map.Size) + doubt) / periods;
            }

            return sum;
        }
    }
}
