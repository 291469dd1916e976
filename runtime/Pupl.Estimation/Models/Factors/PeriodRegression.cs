using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// The part that treated units play in a fit on every untreated cell. With the loadings z held
/// fixed, a period's effect and factors are the regression of its untreated cells on z = (1,
/// loadings), with a ridge on the factors under a nuclear norm. So treated units pull the fit
/// towards their own errors: n of N units leave (1 - n/N) of their mean error in the residuals.
/// </summary>
internal sealed class PeriodRegression
{
    private const int MostSteps = 100;

    /// <summary>
    /// A draw's error needs few digits: this is the residual's square, relative to the first.
    /// </summary>
    private const double Tolerance = 1e-8;

    private readonly PanelSample sample;
    private readonly Panel panel;
    private readonly LowRankFit fit;
    private readonly double ridge;

    /// <summary>
    /// z, with a row for each unit of the panel. It is zero for a unit outside the sample.
    /// </summary>
    private readonly Matrix loadings;

    public PeriodRegression(PanelSample sample, LowRankFit fit, double ridge)
    {
        this.sample = sample;
        this.fit = fit;
        this.ridge = ridge;
        panel = sample.Panel;
        loadings = new Matrix(panel.Units.Length, fit.Factors.Rows + 1);
        for (int row = 0; row < sample.Units.Length; row++)
        {
            loadings[sample.Units[row], 0] = 1;
            for (int j = 0; j < fit.Factors.Rows; j++)
            {
                double root = Math.Sqrt(fit.SingularValues[j]);
                loadings[sample.Units[row], j + 1] = root > 0 ? fit.Loadings[row, j] / root : 0;
            }
        }
    }

    private int Size => loadings.Columns;

    /// <summary>
    /// How each unit's fitted path moves when the periods are fitted on reference units alone: the
    /// controls and, only if those are too few to identify the fit, the last cohorts.
    /// </summary>
    /// <returns>A row for each of the units that it is asked for.</returns>
    public Func<int[], Matrix> ShiftToReference()
    {
        int[] reference = Reference();
        var moves = new Matrix(panel.PeriodCount, Size);
        var residuals = new double[panel.PeriodCount];
        foreach (int unit in reference)
        {
            sample.Residuals(fit, unit, residuals);
            foreach (int t in sample.CellsOf(unit))
            {
                double weighted = sample.Weight(unit, t) * residuals[t];
                for (int j = 0; j < Size; j++)
                {
                    moves[t, j] += weighted * loadings[unit, j];
                }
            }
        }

        Matrix[] grams = Grams(reference);
        for (int column = 0; column < sample.Periods.Length; column++)
        {
            int t = sample.Periods[column];
            for (int j = 0; j < fit.Factors.Rows; j++)
            {
                moves[t, j + 1] -= ridge * fit.Factors[j, column] * Math.Sqrt(fit.SingularValues[j]);
            }

            Factor(grams[t]).Solve(moves.Row(t));
        }

        return units => Products.Cross(loadings.TakeRows(units), moves, Work.Serial);
    }

    /// <summary>
    /// A refit in which the treated units' outcomes move the periods' effects and factors too, as
    /// they did on the data.
    /// </summary>
    /// <param name="regressions">
    /// The treated units on the periods as the reference units fit them.
    /// </param>
    public Refit Joint(UnitRegressions regressions, int[][] training)
    {
        var refit = regressions.Prepare(training);
        var withoutOffsets = regressions with { Offsets = ZeroWhereKnown(regressions.Offsets!) };
        var project = withoutOffsets.Prepare(training);
        Matrix[] ofControls = Grams(panel.Controls);
        Cholesky[] ofAll = Array.ConvertAll(Grams(sample.Units), Factor);
        var treated = loadings.FirstRows(panel.Treated.Length);
        Matrix Shift(Matrix moves) => Products.Cross(treated, moves, Work.Serial);

        // For each period, the sum over treated units of z times the residual.
        Matrix Scores(Refit by, Matrix outcomes)
        {
            var paths = new Matrix(outcomes.Rows, outcomes.Columns);
            var scores = new Matrix(panel.PeriodCount, Size);
            by(outcomes, paths);
            for (int unit = 0; unit < training.Length; unit++)
            {
                foreach (int t in training[unit])
                {
                    double residual = outcomes[unit, t] - paths[unit, t];
                    Vectors.AddScaled(scores.Row(t), sample.Weight(unit, t) * residual, treated.Row(unit));
                }
            }

            return scores;
        }

        Matrix Normal(Matrix moves)
        {
            var image = Scores(project, Shift(moves));
            for (int t = 0; t < image.Rows; t++)
            {
                for (int j = 0; j < Size; j++)
                {
                    image[t, j] += Vectors.Dot(ofControls[t].Row(j), moves.Row(t));
                }
            }

            return image;
        }

        return (outcomes, paths) =>
        {
            var moves = Solve(Normal, ofAll, Scores(refit, outcomes));
            var shift = Shift(moves);
            var net = outcomes.Clone();
            Vectors.AddScaled(net.Data, -1, shift.Data);
            refit(net, paths);
            Vectors.AddScaled(paths.Data, 1, shift.Data);
        };
    }

    /// <summary>
    /// Conjugate gradients, preconditioned by each period's own regression. One cohort takes one
    /// step.
    /// </summary>
    private static Matrix Solve(Func<Matrix, Matrix> normal, Cholesky[] periods, Matrix residual)
    {
        var solution = new Matrix(residual.Rows, residual.Columns);
        var direction = new Matrix(residual.Rows, residual.Columns);
        double first = 0;
        double previous = 0;
        for (int step = 0; step < MostSteps; step++)
        {
            var scaled = residual.Clone();
            for (int t = 0; t < periods.Length; t++)
            {
                periods[t].Solve(scaled.Row(t));
            }

            double square = Vectors.Dot(residual.Data, scaled.Data);
            first = step == 0 ? square : first;
            if (!(square > Tolerance * first))
            {
                break;
            }

            Vectors.Scale(direction.Data, step == 0 ? 0 : square / previous);
            Vectors.AddScaled(direction.Data, 1, scaled.Data);
            var image = normal(direction);
            double curvature = Vectors.Dot(direction.Data, image.Data);
            if (!(curvature > 0))
            {
                break;
            }

            Vectors.AddScaled(solution.Data, square / curvature, direction.Data);
            Vectors.AddScaled(residual.Data, -square / curvature, image.Data);
            previous = square;
        }

        return solution;
    }

    private static Matrix ZeroWhereKnown(Matrix offsets)
    {
        var zeros = offsets.Clone();
        Vectors.Scale(zeros.Data, 0);
        return zeros;
    }

    /// <summary>
    /// A period with too few units gets the solution of least norm, in the limit of this jitter.
    /// </summary>
    private static Cholesky Factor(Matrix gram)
    {
        if (Cholesky.TryFactor(gram, 1e-10) is { } exact)
        {
            return exact;
        }

        var padded = gram.Clone();
        for (int j = 0; j < gram.Rows; j++)
        {
            padded[j, j] = gram[j, j] > 0 ? gram[j, j] * (1 + 1e-10) : 1;
        }

        return Cholesky.TryFactor(padded)
            ?? throw new InvalidOperationException("A Gram matrix is not positive.");
    }

    private int[] Reference()
    {
        int needed = Math.Min(ridge > 0 ? 1 : Size, sample.Units.Length);
        int earliest = panel.Timing.Adoption(sample.Units[^needed]);
        return Indices.Where(sample.Units, unit => panel.Timing.Adoption(unit) >= earliest);
    }

    /// <summary>
    /// For each period, Z'Z plus the ridge, over those of the units that are untreated in it.
    /// </summary>
    private Matrix[] Grams(int[] units)
    {
        var grams = new Matrix[panel.PeriodCount];
        for (int t = 0; t < grams.Length; t++)
        {
            grams[t] = new Matrix(Size, Size);
            for (int j = 1; j < Size; j++)
            {
                grams[t][j, j] = ridge;
            }
        }

        foreach (int unit in units)
        {
            foreach (int t in sample.CellsOf(unit))
            {
                for (int j = 0; j < Size; j++)
                {
                    double weighted = sample.Weight(unit, t) * loadings[unit, j];
                    for (int k = 0; k < Size; k++)
                    {
                        grams[t][j, k] += weighted * loadings[unit, k];
                    }
                }
            }
        }

        return grams;
    }
}
