using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// A sum of did's effects with weights w is linear in the untreated outcomes (Borusyak, Jaravel and
/// Spiess 2024, Supplementary Proposition A3), with the weights
/// <code>
/// v = -W Z0 (Z0'W Z0)^-1 Z1'w
/// </code>
/// where Z0 and Z1 hold the dummies and covariates of the untreated and the treated cells, and W
/// the weights of the fit.
/// </summary>
internal sealed class TwoWayInfluence(PanelSample sample, int[][] training)
{
    /// <summary>
    /// For each unit of the panel, the sum of v times the residual over its untreated cells.
    /// </summary>
    /// <param name="weights">A row for each treated unit. Overwritten.</param>
    public double[] Scores(Matrix weights)
    {
        var panel = sample.Panel;
        var regression = sample.Regression;
        var byPeriod = new double[sample.Periods.Length];
        var bySlope = new double[panel.Covariates.Length];
        foreach (int unit in panel.Treated)
        {
            // A unit's own effect is a mean over its training periods, and its residuals add up to
            // zero.
            double total = Vectors.Mean(weights.Row(unit)) * weights.Columns;
            double ofTraining = sample.IsWeighted
                ? training[unit].Sum(t => panel.Weight(unit, t))
                : training[unit].Length;
            foreach (int t in training[unit])
            {
                weights[unit, t] -= total * sample.Weight(unit, t) / ofTraining;
            }

            for (int column = 0; column < byPeriod.Length; column++)
            {
                int t = sample.Periods[column];
                double weight = weights[unit, t];
                byPeriod[column] += weight;
                if (weight == 0)
                {
                    continue;
                }

                for (int k = 0; k < bySlope.Length; k++)
                {
                    double value = panel.Covariates[k].Values[unit, t];
                    bySlope[k] += weight * (value - regression.PeriodEffectsOf(k)[column]);
                }
            }
        }

        double[] periodWeights = regression.SolveForPeriods(byPeriod);
        double[] directionWeights = Array.ConvertAll(
            Indices.Range(regression.Covariates.Rank),
            k => Vectors.Dot(regression.Covariates.Inverse.Row(k), bySlope));
        var scores = new double[panel.Units.Length];
        for (int row = 0; row < sample.Units.Length; row++)
        {
            var residuals = regression.Residuals.Row(row);
            double score = Vectors.Dot(periodWeights, regression.WeightedResiduals.Row(row));
            for (int k = 0; k < directionWeights.Length; k++)
            {
                score += directionWeights[k] * Vectors.Dot(regression.Direction(k, row), residuals);
            }

            scores[sample.Units[row]] = -score;
        }

        return scores;
    }
}
