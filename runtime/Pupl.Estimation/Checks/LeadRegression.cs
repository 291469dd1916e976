using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The pre-trend regression of Borusyak, Jaravel and Spiess (2024, test 1), on untreated cells alone:
/// <code>
/// Y[i,t] = a[i] + b[t] + x[i,t] beta + sum_h lead[h] 1{t is at h before i's entry} + e[i,t]
/// </code>
/// Earlier periods and the controls are the reference. The covariance is clustered, with the usual
/// factor G / (G - 1) (n - 1) / (n - K), where K counts the slopes and the period effects.
/// </summary>
internal sealed class LeadRegression
{
    private readonly List<ClusterSums> sums;
    private readonly double factor;

    /// <exception cref="EstimationException">The leads are not identified.</exception>
    public LeadRegression(Panel panel, int leads, Clusters clusters)
    {
        var indicators = Indicators(panel, leads);
        int[] units = Indices.Range(panel.Units.Length);
        var sample = PanelSample.Of(panel.WithCovariates(indicators), units, panel.Timing, 0, isWeighted: true)!;
        var regression = sample.Regression;
        int first = panel.Covariates.Length;
        double[] Axis(int k) => Array.ConvertAll(Indices.Range(first + leads), j => j == first + k ? 1.0 : 0);
        if (!Array.TrueForAll(Indices.Range(leads), k => regression.Covariates.Identifies(Axis(k))))
        {
            throw CheckNotices.Unsupported(
                $"{leads} leads leave no earlier period, or no other unit, to compare them with. Ask for fewer.");
        }

        Estimates = regression.Alone().Slopes[first..];
        Cells = Array.ConvertAll(indicators, lead => sample.Units.Sum(unit => sample.Periods.Count(t =>
            lead.Values[unit, t] > 0 && Design.IsComplete(panel, unit, t) && sample.Weight(unit, t) > 0)));
        var loadings = regression.Covariates.Inverse.TakeColumns([.. Enumerable.Range(first, leads)]);
        sums = [.. Indices.Range(sample.Units.Length)
            .GroupBy(row => clusters.Of[sample.Units[row]])
            .Select(rows => SumsOf(regression, loadings, rows))];

        double cells = regression.Pattern.Known;
        double parameters = regression.Covariates.Rank + sample.Periods.Length;
        factor = ClusterCount / (ClusterCount - 1.0) * (cells - 1) / (cells - parameters);
        Covariance = new Matrix(leads, leads);
        sums.ForEach(cluster => AddOuter(Covariance, factor, cluster.Score));
    }

    /// <summary>The earliest first.</summary>
    public double[] Estimates { get; }

    public int[] Cells { get; }

    public Matrix Covariance { get; }

    public int ClusterCount => sums.Count;

    /// <summary>That all leads are zero; NaN if their covariance is singular.</summary>
    public double Wald()
    {
        if (Cholesky.TryFactor(Covariance, 1e-10) is not { } root)
        {
            return double.NaN;
        }

        double[] whitened = [.. Estimates];
        root.SolveLower(whitened);
        return Vectors.SumOfSquares(whitened);
    }

    /// <summary>
    /// For some of the leads: the true covariance over this one's expectation, and the degrees of
    /// freedom of a Wishart law that is as noisy. Both are for errors of equal variance (Bell and
    /// McCaffrey 2002; Pustejovsky and Tipton 2018).
    /// </summary>
    public (double Bias, double Freedom) SmallSample(int[] chosen)
    {
        var (truth, expected) = Expectations;
        var total = Total(expected).Take(chosen, chosen);
        if (Inverse(total) is not { } inverse)
        {
            return (double.NaN, 0);
        }

        double noise = 0;
        foreach (var cluster in expected)
        {
            var share = Times(inverse, cluster.Take(chosen, chosen));
            noise += Trace(Times(share, share)) + Math.Pow(Trace(share), 2);
        }

        int size = chosen.Length;
        double bias = Trace(Times(inverse, truth.Take(chosen, chosen))) / size / factor;
        return (bias, Math.Min(ClusterCount, size * (size + 1) / noise) - 1);
    }

    /// <summary>
    /// The leads' covariance S, and for each cluster that of its score, which is
    /// S_g - M S_g - S_g M' + M S M' for its leverage M on the leads. Period effects take its share.
    /// </summary>
    private (Matrix Truth, List<Matrix> Expected) Expectations
    {
        get
        {
            if (field.Truth is not null)
            {
                return field;
            }

            var truth = Total(sums.ConvertAll(cluster => cluster.Variance));
            var inverse = Inverse(Total(sums.ConvertAll(cluster => cluster.Gram)))!;
            Matrix Expected(ClusterSums cluster)
            {
                var leverage = Times(cluster.Gram, inverse);
                var lost = Times(leverage, cluster.Variance);
                var expected = Times(Times(leverage, truth), leverage.Transpose());
                Vectors.AddScaled(expected.Data, 1, cluster.Variance.Data);
                Vectors.AddScaled(expected.Data, -1, lost.Data);
                Vectors.AddScaled(expected.Data, -1, lost.Transpose().Data);
                Vectors.Scale(expected.Data, 1 - cluster.Share);
                return expected;
            }

            return field = (truth, sums.ConvertAll(Expected));
        }
    }

    private static Covariate[] Indicators(Panel panel, int leads)
    {
        var indicators = Array.ConvertAll(
            Indices.Range(leads), _ => new Covariate("lead", new Matrix(panel.Units.Length, panel.PeriodCount)));
        foreach (int unit in panel.Treated)
        {
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                if (Spells.SinceEntry(panel.Timing.SpellsOf(unit), t) is int h && h <= 0 && h > -leads)
                {
                    indicators[h + leads - 1].Values[unit, t] = 1;
                }
            }
        }

        return indicators;
    }

    /// <param name="loadings">What each lead takes of each vector of the regressors' basis.</param>
    private static ClusterSums SumsOf(TwoWayRegression regression, Matrix loadings, IEnumerable<int> rows)
    {
        int leads = loadings.Columns;
        var score = new double[leads];
        var gram = new Matrix(leads, leads);
        var variance = regression.Weights is null ? gram : new Matrix(leads, leads);
        var influence = new double[leads];
        double share = 0;
        foreach (int row in rows)
        {
            share += regression.ShareOf(row);
            foreach (int column in regression.Pattern.KnownColumns(row))
            {
                Array.Clear(influence);
                for (int k = 0; k < loadings.Rows; k++)
                {
                    Vectors.AddScaled(influence, regression.Direction(k, row)[column], loadings.Row(k));
                }

                Vectors.AddScaled(score, regression.Residuals[row, column], influence);
                AddOuter(gram, 1, influence);
                if (regression.Weights is { } weights)
                {
                    AddOuter(variance, weights[row, column], influence);
                }
            }
        }

        return new ClusterSums(score, gram, variance, share);
    }

    private static void AddOuter(Matrix target, double weight, double[] values)
    {
        for (int k = 0; k < values.Length; k++)
        {
            Vectors.AddScaled(target.Row(k), weight * values[k], values);
        }
    }

    private static Matrix Total(List<Matrix> terms)
    {
        var total = new Matrix(terms[0].Rows, terms[0].Columns);
        terms.ForEach(term => Vectors.AddScaled(total.Data, 1, term.Data));
        return total;
    }

    private static Matrix? Inverse(Matrix symmetric)
    {
        var root = Cholesky.TryFactor(symmetric);
        var inverse = new Matrix(symmetric.Rows, symmetric.Rows);
        for (int k = 0; k < inverse.Rows; k++)
        {
            inverse[k, k] = 1;
            root?.Solve(inverse.Row(k));
        }

        return root is null ? null : inverse;
    }

    private static Matrix Times(Matrix left, Matrix right) => Products.Multiply(left, right, Work.Serial);

    private static double Trace(Matrix square) => Enumerable.Range(0, square.Rows).Sum(k => square[k, k]);

    /// <summary>Over a cluster's cells, with c the leads' weights on each: c e, c c' and c c' w.</summary>
    /// <param name="Share">Of the weight of all units.</param>
    private sealed record ClusterSums(double[] Score, Matrix Gram, Matrix Variance, double Share);
}
