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
    /// <param name="noise">For each unit, its errors' variance relative to the others'.</param>
    /// <exception cref="EstimationException">The leads are not identified.</exception>
    public LeadRegression(Panel panel, int leads, Clusters clusters, double[] noise)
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
        Sums = [.. Indices.Range(sample.Units.Length)
            .GroupBy(row => clusters.Of[sample.Units[row]])
            .Select(rows => SumsOf(regression, loadings, rows, row => noise[sample.Units[row]]))];

        double cells = regression.Pattern.Known;
        double parameters = regression.Covariates.Rank + sample.Periods.Length;
        Factor = ClusterCount / (ClusterCount - 1.0) * (cells - 1) / (cells - parameters);
        Covariance = new Matrix(leads, leads);
        Sums.ForEach(cluster => LeadLaw.AddOuter(Covariance, Factor, cluster.Score));
    }

    /// <summary>The earliest first.</summary>
    public double[] Estimates { get; }

    public int[] Cells { get; }

    public Matrix Covariance { get; }

    public List<ClusterSums> Sums { get; }

    /// <summary>What the sum of the scores' squares was multiplied by.</summary>
    public double Factor { get; }

    public int ClusterCount => Sums.Count;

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
    private static ClusterSums SumsOf(
        TwoWayRegression regression, Matrix loadings, IEnumerable<int> rows, Func<int, double> noise)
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
                LeadLaw.AddOuter(gram, 1, influence);
                if (regression.Weights is { } weights)
                {
                    LeadLaw.AddOuter(variance, weights[row, column] * noise(row), influence);
                }
            }
        }

        return new ClusterSums(score, gram, variance, share);
    }
}
