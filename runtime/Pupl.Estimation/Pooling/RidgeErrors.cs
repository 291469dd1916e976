using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

/// <summary>
/// The errors of a <see cref="RidgePath"/> for each donor j when it is left out: (P y)[j] / P[j,j]
/// (Rasmussen and Williams 2006, section 5.4.2).
/// </summary>
internal sealed class RidgeErrors
{
    private readonly RidgePath ridge;
    private readonly Matrix misses;

    public RidgeErrors(Block block, RidgePath ridge, Matrix misses)
    {
        this.ridge = ridge;
        this.misses = misses;
        Diagonals = new Matrix(block.Count, ridge.Penalties.Length);
        MeanErrors = new Matrix(block.Count, ridge.Penalties.Length);
        LeaveOut(block);
    }

    /// <summary>P[j,j], by donor and penalty.</summary>
    public Matrix Diagonals { get; }

    /// <summary>The left-out error of the mean over the wanted periods, by donor and penalty.</summary>
    public Matrix MeanErrors { get; }

    /// <summary>Adds a donor's left-out errors, with a share for each penalty.</summary>
    public void AddErrors(int donor, ReadOnlySpan<double> shares, Span<double> errors)
    {
        Span<double> coefficients = ridge.Rank <= 256 ? stackalloc double[ridge.Rank] : new double[ridge.Rank];
        double direct = 0;
        for (int p = 0; p < ridge.Penalties.Length; p++)
        {
            double share = shares[p] / Diagonals[donor, p];
            Vectors.AddScaled(coefficients, share, ridge.Inverses.Row(p));
            direct += share / ridge.Penalties[p];
        }

        Vectors.AddScaled(errors, direct, misses.Row(donor));
        for (int k = 0; k < ridge.Rank; k++)
        {
            Vectors.AddScaled(errors, ridge.Basis[donor, k] * (coefficients[k] - direct), ridge.Projected.Row(k));
        }
    }

    private void LeaveOut(Block block)
    {
        double[] means = RidgePath.RowMeans(misses);
        double[] projectedMeans = RidgePath.RowMeans(ridge.Projected);
        var squares = new double[ridge.Rank];
        var products = new double[ridge.Rank];
        for (int j = 0; j < block.Count; j++)
        {
            double outside = 1 - (block.Constant[j] * block.Constant[j]);
            double missOutside = means[j];
            for (int k = 0; k < ridge.Rank; k++)
            {
                squares[k] = ridge.Basis[j, k] * ridge.Basis[j, k];
                products[k] = ridge.Basis[j, k] * projectedMeans[k];
                outside -= squares[k];
                missOutside -= products[k];
            }

            for (int p = 0; p < ridge.Penalties.Length; p++)
            {
                var inverses = ridge.Inverses.Row(p);
                double penalty = ridge.Penalties[p];
                Diagonals[j, p] = Vectors.Dot(squares, inverses) + (Math.Max(0, outside) / penalty);
                MeanErrors[j, p] = (Vectors.Dot(products, inverses) + (missOutside / penalty)) / Diagonals[j, p];
            }
        }
    }
}
