using System.Runtime.CompilerServices;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Experiments;

/// <summary>
/// The errors that a <see cref="ProxyModel"/> gives one set of units. It keeps the Cholesky factor
/// of P[S,S] row by row, so that another last unit costs the square of the set's size and not the
/// cube. For one thread.
/// </summary>
internal sealed class ProxyScore(Matrix[] precisions, Matrix[] losses, int size)
{
    private readonly double[][] factors = Array.ConvertAll(precisions, _ => new double[size * size]);
    private readonly double[][] blocks = Array.ConvertAll(precisions, _ => new double[size * size]);
    private readonly int[] units = new int[size];
    private readonly int[] cells = new int[size];
    private readonly double[] weights = new double[size];

    /// <summary>Puts a unit at a place. All later places must then be filled again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Put(int place, int unit, int cell)
    {
        units[place] = unit;
        cells[place] = cell;
        int row = place * size;
        for (int fold = 0; fold < factors.Length; fold++)
        {
            double[] lower = factors[fold];
            var precision = precisions[fold].Row(unit);
            var loss = losses[fold].Row(unit);
            for (int j = 0; j <= place; j++)
            {
                double rest = precision[units[j]];
                for (int k = 0; k < j; k++)
                {
                    rest -= lower[row + k] * lower[(j * size) + k];
                }

                // The diagonal holds its reciprocal.
                lower[row + j] = j < place ? rest * lower[(j * size) + j] : 1 / Math.Sqrt(rest);
                blocks[fold][row + j] = loss[units[j]];
            }
        }
    }

    /// <summary>The root mean squared error of a cell's total, for a period of the test.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Error(int cell)
    {
        double[] a = weights;
        double squares = 0;
        for (int fold = 0; fold < factors.Length; fold++)
        {
            double[] lower = factors[fold], loss = blocks[fold];
            for (int i = 0; i < a.Length; i++)
            {
                double rest = cells[i] == cell ? 1 : 0;
                for (int k = 0; k < i; k++)
                {
                    rest -= lower[(i * size) + k] * a[k];
                }

                a[i] = rest * lower[(i * size) + i];
            }

            for (int i = a.Length - 1; i >= 0; i--)
            {
                double own = a[i] *= lower[(i * size) + i];
                for (int k = 0; k < i; k++)
                {
                    a[k] -= lower[(i * size) + k] * own;
                }
            }

            for (int i = 0; i < a.Length; i++)
            {
                double cross = 0;
                for (int k = 0; k < i; k++)
                {
                    cross += loss[(i * size) + k] * a[k];
                }

                squares += a[i] * ((2 * cross) + (loss[(i * size) + i] * a[i]));
            }
        }

        return Math.Sqrt(Math.Max(0, squares));
    }
}
