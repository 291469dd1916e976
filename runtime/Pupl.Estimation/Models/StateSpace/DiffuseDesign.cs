using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// A state-space model's regressors on given periods. The constant and the free ones are replaced
/// by an orthonormal basis, so that neither their units nor their collinearity reach the filter.
/// </summary>
internal sealed class DiffuseDesign
{
    private readonly LeastSquares solver;

    public DiffuseDesign(StateSpaceRegressors regressors, int season, int[] periods)
    {
        var free = regressors.Free;
        Season = season;
        Periods = periods;
        solver = new LeastSquares(free.TakeColumns(periods), intercept: true);
        FreeCount = solver.Rank + 1;

        var centred = free.Clone();
        for (int j = 0; j < centred.Rows; j++)
        {
            Vectors.Shift(centred.Row(j), -solver.Means[j]);
        }

        var basis = Products.Multiply(solver.Inverse.FirstRows(solver.Rank), centred, Work.Serial);
        Rows = new Matrix(
            FreeCount + regressors.Shrunk.Rows,
            free.Columns,
            [.. Constant(free), .. basis.Data, .. regressors.Shrunk.Data]);
    }

    public int Season { get; }

    public int[] Periods { get; }

    /// <summary>
    /// The constant, the basis, and the shrunk regressors, over all periods. The constant is NaN
    /// where a free regressor is missing, or the periods do not identify the path.
    /// </summary>
    public Matrix Rows { get; }

    /// <summary>The rank of the constant and the free regressors.</summary>
    public int FreeCount { get; }

    public int Freedom => Periods.Length - FreeCount;

    /// <summary>log det X'X, for the constant and the free regressors in their own units.</summary>
    public double LogDeterminant => Math.Log(Periods.Length) + solver.LogDeterminant();

    /// <summary>The free regressors whose coefficients are not identified.</summary>
    public int[] Collinear() => solver.IsFullRank ? [] : solver.Collinear();

    /// <summary>The free regressors' coefficients, from those of <see cref="Rows"/>.</summary>
    public double[] FreeSlopes(double[] coefficients)
    {
        var slopes = new double[solver.Means.Length];
        for (int i = 0; i < solver.Rank; i++)
        {
            Vectors.AddScaled(slopes, coefficients[i + 1], solver.Inverse.Row(i));
        }

        return slopes;
    }

    /// <summary>What least squares on the free regressors leaves; zero in other periods.</summary>
    public double[] Residuals(ReadOnlySpan<double> outcome)
    {
        double[] observed = UnitByUnit.At(outcome, Periods);
        solver.Residualize(observed);
        var residuals = new double[outcome.Length];
        for (int i = 0; i < observed.Length; i++)
        {
            residuals[Periods[i]] = observed[i];
        }

        return residuals;
    }

    private double[] Constant(Matrix free)
    {
        var points = free.Transpose();
        var constant = new double[points.Rows];
        for (int t = 0; t < constant.Length; t++)
        {
            bool isKnown = !Vectors.HasNaN(points.Row(t)) && solver.Identifies(points.Row(t));
            constant[t] = isKnown ? 1 / Math.Sqrt(Periods.Length) : double.NaN;
        }

        return constant;
    }
}
