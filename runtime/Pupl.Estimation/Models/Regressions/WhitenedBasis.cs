using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// Least squares with AR(1) errors for many values of rho, from one QR factorisation. On an
/// orthonormal basis Q of the constant and the regressors, with rows q[t], the normal matrix over
/// consecutive periods is
/// <code>
/// (1 + rho^2) I - rho sum_t (q[t] q[t-1]' + q[t-1] q[t]')
/// </code>
/// but for a term at each end of a run. So each rho costs a Cholesky factor, and no pass over the
/// regressors' products.
/// </summary>
internal sealed class WhitenedBasis
{
    /// <summary>With fewer regressors a new QR factorisation is as quick.</summary>
    private const int FewestRegressors = 32;

    /// <summary>Beyond this the normal matrix loses digits that QR keeps.</summary>
    private const double LargestRho = 0.98;

    private readonly LeastSquares plain;
    private readonly int[] periods;

    /// <summary>Q, with a row for each period. The constant comes last.</summary>
    private readonly Matrix basis;

    private readonly Matrix lagged;

    private WhitenedBasis(LeastSquares plain, int[] periods)
    {
        this.plain = plain;
        this.periods = periods;
        double[] constant = Matrix.Filled(1, periods.Length, 1 / Math.Sqrt(periods.Length)).Data;
        var columns = new Matrix(plain.Rank + 1, periods.Length, [.. plain.Basis.Data, .. constant]);
        int[] pairs = Ar1.Pairs(periods);
        int[] before = Array.ConvertAll(pairs, i => i - 1);
        lagged = Products.Cross(columns.TakeColumns(pairs), columns.TakeColumns(before), Work.Serial);
        Vectors.AddScaled(lagged.Data, 1, lagged.Transpose().Data);
        basis = columns.Transpose();
    }

    /// <summary>Null where it would not pay, or the regressors are collinear.</summary>
    /// <param name="plain">Their factorisation with a constant, if it is at hand.</param>
    public static WhitenedBasis? For(Matrix regressors, int[] periods, LeastSquares? plain)
    {
        if (regressors.Rows < FewestRegressors || 2 * regressors.Rows > periods.Length)
        {
            return null;
        }

        plain ??= new LeastSquares(regressors.TakeColumns(periods), intercept: true);
        return plain.IsFullRank ? new WhitenedBasis(plain, periods) : null;
    }

    /// <summary>On the centred regressors. Null if QR must do it.</summary>
    public SerialEstimate? Regress(double[] outcomes, double rho, bool keepFirst)
    {
        if (Math.Abs(rho) > LargestRho)
        {
            return null;
        }

        int size = basis.Columns;
        var normal = new Matrix(size, size);
        Vectors.AddScaled(normal.Data, -rho, lagged.Data);
        for (int j = 0; j < size; j++)
        {
            normal[j, j] += 1 + (rho * rho);
        }

        // The whitening is bidiagonal: own[i] y[i] - carried[i] y[i-1].
        int count = periods.Length;
        var own = new double[count];
        var carried = new double[count + 1];
        own[0] = keepFirst ? Math.Sqrt(1 - (rho * rho)) : 0;
        for (int i = 1; i < count; i++)
        {
            double power = Math.Pow(rho, periods[i] - periods[i - 1]);
            own[i] = Follows(i) ? 1 : Math.Sqrt((1 - (rho * rho)) / (1 - (power * power)));
            carried[i] = own[i] * power;
        }

        double[] whitened = [.. outcomes, 0];
        Ar1.Whiten(whitened.AsSpan(0, count), periods, rho, keepFirst);
        var coordinates = new double[size];
        for (int i = 0; i < count; i++)
        {
            double weight = (own[i] * whitened[i]) - (carried[i + 1] * whitened[i + 1]);
            Vectors.AddScaled(coordinates, weight, basis.Row(i));
            if (!Follows(i) || !Follows(i + 1))
            {
                AddProduct(normal, i, i, (own[i] * own[i]) + (carried[i + 1] * carried[i + 1]) - 1 - (rho * rho));
            }

            if (i > 0 && !Follows(i))
            {
                AddProduct(normal, i, i - 1, -own[i] * carried[i]);
                AddProduct(normal, i - 1, i, -own[i] * carried[i]);
            }
        }

        if (!Cholesky.TryFactorInPlace(normal.Data, size, 1e-6))
        {
            return null;
        }

        Cholesky.SolveInPlace(normal.Data, size, coordinates);
        var slopes = new double[plain.Rank];
        for (int j = 0; j < slopes.Length; j++)
        {
            Vectors.AddScaled(slopes, coordinates[j], plain.Inverse.Row(j));
        }

        return new SerialEstimate(rho, [coordinates[^1] / Math.Sqrt(count)], slopes, 0, plain);
    }

    private bool Follows(int i) => i > 0 && i < periods.Length && periods[i] == periods[i - 1] + 1;

    /// <summary>Adds factor q[a] q[b]' to the lower triangle.</summary>
    private void AddProduct(Matrix normal, int a, int b, double factor)
    {
        for (int j = 0; j < normal.Rows; j++)
        {
            Vectors.AddScaled(normal.Row(j)[..(j + 1)], factor * basis[a, j], basis.Row(b));
        }
    }
}
