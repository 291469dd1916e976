using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>Period effects, and factors scaled by the roots of their singular values.</summary>
/// <param name="Residual">The larger of ADMM's two residuals, relative to the errors of a two-way fit.</param>
internal sealed record WeightedFit(double[] PeriodEffects, Matrix Factors, double Residual);

/// <summary>
/// With weights w[i,t] = u[i] v[t] on the known cells, minimises
/// <code>
/// sum w (y - a[i] - b[t] - L)^2 + lambda |L|_*
/// </code>
/// by ADMM (Boyd, Parikh, Chu, Peleato and Eckstein 2011). One step fits the cells, and the other
/// shrinks the singular values of the doubly centred matrix.
/// </summary>
internal sealed class WeightedCompletion
{
    private const int MostSweeps = 500;

    private readonly Matrix weights;

    /// <summary>Of the two-way fit; zero in the cells that are not known.</summary>
    private readonly Matrix residuals;

    private readonly double[] periodEffects;

    // The state of ADMM, which the next penalty starts from.
    private readonly Matrix fitted;
    private readonly Matrix dual;
    private double step = double.NaN;

    /// <param name="values">NaN where not known.</param>
    public WeightedCompletion(Matrix values, double[] unitWeights, double[] periodWeights)
    {
        weights = new Matrix(values.Rows, values.Columns);
        residuals = new Matrix(values.Rows, values.Columns);
        for (int cell = 0; cell < values.Data.Length; cell++)
        {
            bool isKnown = !double.IsNaN(values.Data[cell]);
            var (i, t) = Math.DivRem(cell, values.Columns);
            weights.Data[cell] = isKnown ? unitWeights[i] * periodWeights[t] : 0;
            residuals.Data[cell] = isKnown ? values.Data[cell] : 0;
        }

        periodEffects = RemoveEffects(residuals);
        fitted = new Matrix(values.Rows, values.Columns);
        dual = new Matrix(values.Rows, values.Columns);
    }

    /// <summary>The fit with no low-rank part.</summary>
    public WeightedFit TwoWay => new(periodEffects, new Matrix(0, periodEffects.Length), 0);

    /// <summary>The smallest penalty that leaves L at zero.</summary>
    public double LargestPenalty()
    {
        var gradient = residuals.Clone();
        for (int cell = 0; cell < gradient.Data.Length; cell++)
        {
            gradient.Data[cell] *= 2 * weights.Data[cell];
        }

        return TruncatedSvd.Of(gradient, 1, 0, Work.Serial).Values.FirstOrDefault();
    }

    public WeightedFit Solve(double penalty, double tolerance, int mostSteps, Work work)
    {
        double scale = Vectors.Norm(residuals.Data);
        if (!(penalty < LargestPenalty()))
        {
            return TwoWay;
        }

        step = double.IsNaN(step) ? 2 * penalty / scale : step;
        var factors = TwoWay.Factors;
        var scratch = new Scratch(fitted.Clone(), fitted.Clone(), fitted.Clone());
        double residual = double.PositiveInfinity;
        for (int round = 1; round <= mostSteps && residual > tolerance; round++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            (factors, double primal, double change) = Step(penalty, scratch, work);
            residual = Math.Max(primal, change) / scale;

            // The step is moved to balance the residuals, and then left alone so that ADMM converges.
            double factor = primal > 4 * change ? 2 : change > 4 * primal ? 0.5 : 1;
            if (round % 5 == 0 && round <= 300)
            {
                step *= factor;
                Vectors.Scale(dual.Data, 1 / factor);
            }
        }

        var lowRank = fitted.Clone();
        double[] effects = TwoWayEffects.DoubleDemean(lowRank);
        Vectors.AddScaled(effects, 1, periodEffects);
        return new WeightedFit(effects, factors, residual);
    }

    private (Matrix Factors, double Primal, double Change) Step(double penalty, Scratch scratch, Work work)
    {
        var (cells, centred, next) = scratch;
        FitCells(cells.Data);
        cells.Data.CopyTo(centred.Data, 0);
        Vectors.AddScaled(centred.Data, 1, dual.Data);
        centred.Data.CopyTo(next.Data, 0);
        TwoWayEffects.DoubleDemean(centred);
        Vectors.AddScaled(next.Data, -1, centred.Data);
        double threshold = penalty / step;
        var (values, factors, _, _) = TruncatedSvd.Of(centred, int.MaxValue, threshold, work);
        var loadings = Products.Cross(centred, factors, work);
        for (int j = 0; j < values.Length; j++)
        {
            double root = Math.Sqrt(Math.Max(values[j] - threshold, 0));
            Vectors.Scale(factors.Row(j), root);
            double share = root / values[j];
            for (int i = 0; i < loadings.Rows; i++)
            {
                loadings[i, j] *= share;
            }
        }

        Products.Add(next, 1, loadings, factors, work);
        Vectors.AddScaled(cells.Data, -1, next.Data);
        Vectors.AddScaled(dual.Data, 1, cells.Data);
        Vectors.AddScaled(fitted.Data, -1, next.Data);
        double change = Vectors.Norm(fitted.Data);
        next.Data.CopyTo(fitted.Data, 0);
        return (factors, Vectors.Norm(cells.Data), change);
    }

    /// <summary>Each cell's weighted mean of its data and of where the other step would have it.</summary>
    private void FitCells(double[] cells)
    {
        double[] w = weights.Data, y = residuals.Data, z = fitted.Data, u = dual.Data;
        double rho = step;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            double weight = 2 * w[cell];
            cells[cell] = ((weight * y[cell]) + (rho * (z[cell] - u[cell]))) / (weight + rho);
        }
    }

    /// <summary>By alternating weighted means, which take few sweeps since the weights are a product.</summary>
    private double[] RemoveEffects(Matrix values)
    {
        var effects = new double[values.Columns];
        double first = 0;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            var sums = new double[values.Columns];
            var totals = new double[values.Columns];
            for (int i = 0; i < values.Rows; i++)
            {
                var row = values.Row(i);
                var own = weights.Row(i);
                double total = Vectors.Mean(own) * own.Length;
                Vectors.Shift(row, total > 0 ? -Vectors.Dot(own, row) / total : 0);
                for (int t = 0; t < row.Length; t++)
                {
                    sums[t] += own[t] * row[t];
                    totals[t] += own[t];
                }
            }

            double[] means = [.. sums.Zip(totals, (sum, total) => total > 0 ? sum / total : 0)];
            Vectors.AddScaled(effects, 1, means);
            for (int i = 0; i < values.Rows; i++)
            {
                Vectors.AddScaled(values.Row(i), -1, means);
            }

            first = sweep == 0 ? Vectors.MaxAbs(values.Data) : first;
            if (sweep > 0 && Vectors.MaxAbs(means) <= 1e-13 * first)
            {
                break;
            }
        }

        for (int cell = 0; cell < values.Data.Length; cell++)
        {
            values.Data[cell] *= weights.Data[cell] > 0 ? 1 : 0;
        }

        return effects;
    }

    private sealed record Scratch(Matrix Cells, Matrix Centred, Matrix Next);
}
