using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Averaging;

/// <summary>
/// Moves the slopes of two-way effects to their generalised least squares under the pooled
/// covariance (Aitken 1936). Where errors wander, slopes that are fitted in levels are largely
/// chance, and their error would pass into every imputation.
/// </summary>
internal sealed class PooledSlopes
{
    private const int MostPatterns = 200;

    private readonly PanelSample sample;

    /// <summary>The covariates' independent combinations, net of period effects, shaped like the panel.</summary>
    private readonly Matrix[] directions;

    private readonly double[] steps;

    /// <summary>Rows whose products add up to the covariance of the steps, clustered by unit.</summary>
    private readonly Matrix spreads;

    /// <param name="errors">The residuals of two-way effects, with the units' levels left in.</param>
    public PooledSlopes(PanelSample sample, Matrix errors, Variogram variogram)
    {
        this.sample = sample;
        directions = Array.ConvertAll(Indices.Range(sample.Regression.Covariates.Rank), Direction);
        steps = new double[directions.Length];
        spreads = new Matrix(0, directions.Length);
        var units = directions.Length > 0 ? Whitened(errors, variogram) : [];
        int size = directions.Length;
        var normal = new Matrix(size, size);
        foreach (var (regressors, response) in units)
        {
            Vectors.AddScaled(normal.Data, 1, Products.RowGram(regressors, Work.Serial).Data);
            Vectors.AddScaled(steps, 1, Scores(regressors, response));
        }

        if (units.Count < 2 || Cholesky.TryFactor(normal, 1e-10) is not { } factor)
        {
            Array.Clear(steps);
            return;
        }

        factor.Solve(steps);
        var influences = new Matrix(units.Count, size);
        foreach (var (i, (regressors, response)) in units.Index())
        {
            for (int k = 0; k < size; k++)
            {
                Vectors.AddScaled(response, -steps[k], regressors.Row(k));
            }

            Scores(regressors, response).CopyTo(influences.Row(i));
            factor.Solve(influences.Row(i));
        }

        var covariance = Products.ColumnGram(influences, Work.Serial);
        (double[] variances, spreads) = SymmetricEigen.Of(covariance);
        for (int k = 0; k < size; k++)
        {
            Vectors.Scale(spreads.Row(k), Math.Sqrt(Math.Max(0, variances[k])));
        }
    }

    /// <summary>Adds the change in the covariates' part, times a sign, to the first rows of a panel.</summary>
    public void AddTo(Matrix values, int sign)
    {
        foreach (var (k, direction) in directions.Index())
        {
            Vectors.AddScaled(values.Data, sign * steps[k], direction.Data);
        }
    }

    public double[] Moved(double[] slopes)
    {
        double[] moved = [.. slopes];
        for (int k = 0; k < steps.Length; k++)
        {
            Vectors.AddScaled(moved, steps[k], sample.Regression.Covariates.Inverse.Row(k));
        }

        return moved;
    }

    /// <summary>
    /// For each independent error of the slopes, what it does to the treated cells: the part of the
    /// covariates there that a unit's own past does not foretell.
    /// </summary>
    public Matrix[] Errors(PooledImputer imputer, int treated) => Array.ConvertAll(Indices.Range(spreads.Rows), e =>
    {
        var moved = new Matrix(treated, sample.Panel.PeriodCount);
        foreach (var (k, direction) in directions.Index())
        {
            Vectors.AddScaled(moved.Data, spreads[e, k], direction.Data);
        }

        for (int unit = 0; unit < treated; unit++)
        {
            double[] series = moved.Row(unit).ToArray();
            foreach (var block in imputer.Of(unit).Select(average => average.Block))
            {
                var innovations = new double[block.Kriging.Changes];
                var forecasts = new double[block.Wanted.Length];
                Gaps.Fill(series, block.Known);
                block.Kriging.Innovations(series, innovations);
                block.Kriging.Forecast(series, innovations, forecasts);
                foreach (var (h, t) in block.Wanted.Index())
                {
                    moved[unit, t] -= forecasts[h];
                }
            }
        }

        return moved;
    });

    private static double[] Scores(Matrix regressors, double[] response) =>
        Array.ConvertAll(Indices.Range(regressors.Rows), k => Vectors.Dot(regressors.Row(k), response));

    private Matrix Direction(int k)
    {
        var panel = sample.Panel;
        var direction = new Matrix(panel.Units.Length, panel.PeriodCount);
        var common = new double[panel.PeriodCount];
        foreach (var (j, covariate) in panel.Covariates.Index())
        {
            double weight = sample.Regression.Covariates.Inverse[k, j];
            Vectors.AddScaled(direction.Data, weight, covariate.Values.Data);
            foreach (var (column, t) in sample.Periods.Index())
            {
                common[t] += weight * sample.Regression.PeriodEffectsOf(j)[column];
            }
        }

        for (int unit = 0; unit < direction.Rows; unit++)
        {
            Vectors.AddScaled(direction.Row(unit), -1, common);
        }

        return direction;
    }

    /// <summary>Each unit's innovations, over its scale.</summary>
    private List<(Matrix Regressors, double[] Response)> Whitened(Matrix errors, Variogram variogram)
    {
        int[] Known(int unit) =>
            [.. Indices.Where(errors.Columns, t => !double.IsNaN(errors[unit, t])).TakeLast(BlockPlanner.MostKnown)];
        var patterns = Indices.Range(errors.Rows)
            .GroupBy(Known, Indices.Comparer)
            .Where(pattern => pattern.Key.Length > 1)
            .OrderByDescending(pattern => pattern.Count() * pattern.Key.Length)
            .Take(MostPatterns);
        List<(Matrix Regressors, double[] Response)> units = [];
        foreach (var pattern in patterns)
        {
            var kriging = new Kriging(variogram, pattern.Key, []);
            foreach (int unit in pattern)
            {
                units.Add((new Matrix(directions.Length, kriging.Changes), new double[kriging.Changes]));
                kriging.Innovations(errors.Row(unit), units[^1].Response);
                for (int k = 0; k < directions.Length; k++)
                {
                    kriging.Innovations(directions[k].Row(unit), units[^1].Regressors.Row(k));
                }
            }
        }

        var scales = new UnitScales(
            [.. units.Select(unit => UnitScales.MeanSquare(unit.Response))],
            units.Sum(unit => unit.Response.Length) / (double)units.Count);
        foreach (var (regressors, response) in units)
        {
            double scale = scales.Scale(response);
            Vectors.Scale(regressors.Data, 1 / scale);
            Vectors.Scale(response, 1 / scale);
        }

        return units;
    }
}
