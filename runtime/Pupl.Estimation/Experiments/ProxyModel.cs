using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// A stand-in for the analysis, cheap enough to score a million sets: the ridge regression of a
/// set's total on all other units, cross-validated by blocks of periods. With P the inverse of the
/// penalised covariance outside a block, the error of the set S in period t is
/// <code>
/// e[t] = a' u[S,t],    a = inverse(P[S,S]) 1,    u[.,t] = P (y[.,t] - mean y)
/// </code>
/// by the partitioned inverse (Rasmussen and Williams 2006, A.3). So the mean square of the error
/// over windows of a test's length is a' Q[S,S] a, and no set needs a regression of its own.
/// </summary>
internal sealed class ProxyModel
{
    private const int MostFolds = 5;

    /// <summary>So much noise makes a unit useless as a control, and leaves its own error alone.</summary>
    private const double Drowned = 1e4;

    /// <summary>For each fold, u over the periods of its block.</summary>
    private readonly Matrix[] scores;

    /// <param name="periods">How many of the markets' first periods it may read.</param>
    /// <param name="isStiff">
    /// Whether the weights stay near equal and sum to one, as a synthetic control's do. Such a model
    /// cannot reach units that are larger or livelier than all others.
    /// </param>
    public ProxyModel(Markets markets, int periods, int longest, bool isStiff, Work work)
    {
        Periods = periods;
        int folds = Math.Clamp(periods / longest, 2, MostFolds);
        Precisions = new Matrix[folds];
        scores = new Matrix[folds];
        work.For(folds, fold =>
        {
            bool IsHeld(int t) => t >= fold * periods / folds && t < (fold + 1) * periods / folds;
            var training = markets.Outcomes.TakeColumns(Indices.Where(periods, t => !IsHeld(t)));
            var held = markets.Outcomes.TakeColumns(Indices.Where(periods, IsHeld));
            for (int i = 0; i < markets.Count; i++)
            {
                Vectors.Shift(held.Row(i), -Vectors.Center(training.Row(i)));
            }

            Precisions[fold] = Inverse(Penalised(training, markets, isStiff));
            scores[fold] = Products.Multiply(Precisions[fold], held, Work.Serial);
        });
    }

    public int Periods { get; }

    /// <summary>P, for each fold.</summary>
    public Matrix[] Precisions { get; }

    /// <summary>
    /// How far to trust the few windows of a test's length, beside the many single periods.
    /// </summary>
    public static double TrustInWindows(int periods, int horizon) => periods / (periods + (6.0 * horizon));

    /// <summary>The means over overlapping windows of each row, or over the whole of a shorter one.</summary>
    public static Matrix WindowMeans(Matrix values, int horizon)
    {
        int length = Math.Min(horizon, values.Columns), stride = Math.Max(1, length / 4);
        var means = new Matrix(values.Rows, 1 + ((values.Columns - length) / stride));
        for (int i = 0; i < means.Rows; i++)
        {
            for (int k = 0; k < means.Columns; k++)
            {
                means[i, k] = Vectors.Mean(values.Row(i).Slice(k * stride, length));
            }
        }

        return means;
    }

    /// <summary>
    /// Q for each fold. It is shrunk towards the errors of single periods, scaled as is usual for
    /// this panel, since a search would otherwise pick the sets whose few windows happened to cancel.
    /// </summary>
    public Matrix[] Losses(int horizon)
    {
        var windows = Array.ConvertAll(scores, block => MeanProducts(WindowMeans(block, horizon)));
        var singles = Array.ConvertAll(scores, MeanProducts);
        double usual = Indices.Range(windows[0].Rows)
            .Select(i => windows.Sum(fold => fold[i, i]) / singles.Sum(fold => fold[i, i]))
            .Where(double.IsFinite).DefaultIfEmpty(1).Average();
        double trust = TrustInWindows(Periods, horizon);
        foreach (var (loss, single) in windows.Zip(singles))
        {
            Vectors.Scale(loss.Data, trust / scores.Length);
            Vectors.AddScaled(loss.Data, (1 - trust) * usual / scores.Length, single.Data);
        }

        return windows;
    }

    private static Matrix MeanProducts(Matrix rows)
    {
        var products = Products.RowGram(rows, Work.Serial);
        Vectors.Scale(products.Data, 1.0 / rows.Columns);
        return products;
    }

    private static Matrix Penalised(Matrix centred, Markets markets, bool isStiff)
    {
        var covariance = MeanProducts(centred);
        int count = covariance.Rows;
        double[] variances = Array.ConvertAll(Indices.Range(count), i => covariance[i, i]);
        double typical = Math.Max(variances.Order().ElementAt(count / 2), 1e-9 * variances.Max());
        typical = typical > 0 ? typical : 1;
        double[] own = OwnVariances(covariance);
        double crowding = Math.Max(0.25, (double)count / centred.Columns);
        if (isStiff)
        {
            // A factor that all units share, and so large that it must cancel.
            Vectors.Shift(covariance.Data, 100 * count * typical);
        }

        for (int i = 0; i < count; i++)
        {
            double penalty = isStiff ? count * typical / 4 : (crowding * own[i]) + (1e-6 * (variances[i] + typical));
            covariance[i, i] += markets.IsControl(markets.Name(i)) ? penalty : Drowned * (variances[i] + penalty);
        }

        return covariance;
    }

    /// <summary>What a regression on the total of the units leaves of each.</summary>
    private static double[] OwnVariances(Matrix covariance)
    {
        double[] withMean = Array.ConvertAll(Indices.Range(covariance.Rows), i => Vectors.Mean(covariance.Row(i)));
        double ofMean = Vectors.Mean(withMean);
        return Array.ConvertAll(Indices.Range(covariance.Rows), i =>
            Math.Max(0, covariance[i, i] - (ofMean > 0 ? withMean[i] * withMean[i] / ofMean : 0)));
    }

    private static Matrix Inverse(Matrix symmetric)
    {
        var factor = Cholesky.TryFactor(symmetric, 0)
            ?? throw DesignNotices.NoSet($"The outcomes are too unlike in size to compare. Rescale them, or take logarithms.");
        var inverse = Matrix.Identity(symmetric.Rows);
        for (int i = 0; i < inverse.Rows; i++)
        {
            factor.Solve(inverse.Row(i));
        }

        return inverse;
    }
}
