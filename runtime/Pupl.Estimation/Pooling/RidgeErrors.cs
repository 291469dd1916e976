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
        Span<double> scaled = stackalloc double[ridge.Penalties.Length];
        double direct = 0;
        for (int p = 0; p < scaled.Length; p++)
        {
            scaled[p] = shares[p] / Diagonals[donor, p];
            direct += scaled[p] / ridge.Penalties[p];
        }

        RowSums.Add(coefficients, 1, scaled, ridge.Inverses);
        var basis = ridge.Basis.Row(donor);
        for (int k = 0; k < coefficients.Length; k++)
        {
            coefficients[k] = basis[k] * (coefficients[k] - direct);
        }

        Vectors.AddScaled(errors, direct, misses.Row(donor));
        RowSums.Add(errors, 1, coefficients, ridge.Projected);
    }

    private void LeaveOut(Block block)
    {
        double[] means = RidgePath.RowMeans(misses);
        double[] projectedMeans = RidgePath.RowMeans(ridge.Projected);
        var squares = new double[ridge.Rank];
        var products = new double[ridge.Rank];
        var inverses = new RowProducts(ridge.Inverses, vectors: block.Count);
        for (int j = 0; j < block.Count; j++)
        {
            double outside = 1 - (block.Constant[j] * block.Constant[j]);
            double missOutside = means[j];
            var basis = ridge.Basis.Row(j);
            for (int k = 0; k < basis.Length; k++)
            {
                squares[k] = basis[k] * basis[k];
                products[k] = basis[k] * projectedMeans[k];
                outside -= squares[k];
                missOutside -= products[k];
            }

            outside = Math.Max(0, outside);
            var diagonals = Diagonals.Row(j);
            var errors = MeanErrors.Row(j);
            inverses.Fill(squares, diagonals);
            inverses.Fill(products, errors);
            for (int p = 0; p < diagonals.Length; p++)
            {
                diagonals[p] += outside / ridge.Penalties[p];
                errors[p] = (errors[p] + (missOutside / ridge.Penalties[p])) / diagonals[p];
            }
        }
    }
}
