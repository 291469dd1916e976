using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Pupl.Estimation.Numerics;

/// <summary>
/// A x for one matrix and any number of vectors, with the bits of <see cref="Vectors.Dot"/>. A short row cannot fill
/// a register, so many short rows are interleaved, and four are summed side by side. Safe to share between threads.
/// </summary>
internal sealed class RowProducts
{
    private const int Lanes = 4;

    /// <summary>Longer rows fill the registers themselves.</summary>
    private const int LongestRow = 32;

    /// <summary>Fewer products do not repay the kernel's compilation.</summary>
    private const int FewestProducts = 256;

    private readonly Matrix matrix;

    /// <summary>Each whole set of four rows, column by column; empty where that does not pay.</summary>
    private readonly double[] interleaved = [];

    /// <param name="matrix">It must not change from here on.</param>
    /// <param name="vectors">How many it is sure to meet.</param>
    public RowProducts(Matrix matrix, int vectors = 1)
    {
        this.matrix = matrix;
        if (matrix.Columns > LongestRow || (long)matrix.Rows * vectors < FewestProducts)
        {
            return;
        }

        int rows = matrix.Rows - (matrix.Rows % Lanes);
        interleaved = new double[rows * matrix.Columns];
        for (int i = 0; i < rows; i++)
        {
            int at = ((i - (i % Lanes)) * matrix.Columns) + (i % Lanes);
            foreach (double value in matrix.Row(i))
            {
                interleaved[at] = value;
                at += Lanes;
            }
        }
    }

    /// <summary>Whether the products cost little more than copying them would.</summary>
    public bool IsQuick => interleaved.Length > 0;

    public double[] With(ReadOnlySpan<double> vector)
    {
        var products = new double[matrix.Rows];
        Fill(vector, products);
        return products;
    }

    public void Fill(ReadOnlySpan<double> vector, Span<double> products)
    {
        vector = vector[..matrix.Columns];
        int done = IsQuick ? interleaved.Length / matrix.Columns : 0;
        if (done > 0)
        {
            FourAtOnce(interleaved, vector, products[..done]);
        }

        for (int i = done; i < matrix.Rows; i++)
        {
            products[i] = Vectors.Dot(vector, matrix.Row(i));
        }
    }

    /// <summary>The eight partial sums are the lanes of a dot product, and are totalled in its order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FourAtOnce(double[] rows, ReadOnlySpan<double> vector, Span<double> products)
    {
        ref double x = ref MemoryMarshal.GetReference(vector);
        nuint length = (nuint)vector.Length;
        for (int first = 0; first < products.Length; first += Lanes)
        {
            ref double y = ref rows[first * vector.Length];
            Vector256<double> s0 = default, s1 = default, s2 = default, s3 = default;
            Vector256<double> s4 = default, s5 = default, s6 = default, s7 = default;
            nuint k = 0;
            for (; k + 8 <= length; k += 8)
            {
                s0 += Term(ref x, ref y, k);
                s1 += Term(ref x, ref y, k + 1);
                s2 += Term(ref x, ref y, k + 2);
                s3 += Term(ref x, ref y, k + 3);
                s4 += Term(ref x, ref y, k + 4);
                s5 += Term(ref x, ref y, k + 5);
                s6 += Term(ref x, ref y, k + 6);
                s7 += Term(ref x, ref y, k + 7);
            }

            for (; k + 2 <= length; k += 2)
            {
                s0 += Term(ref x, ref y, k);
                s1 += Term(ref x, ref y, k + 1);
            }

            var sum = s0 + s2 + (s4 + s6) + (s1 + s3 + (s5 + s7));
            if (k < length)
            {
                sum += Term(ref x, ref y, k);
            }

            sum.CopyTo(products[first..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Term(ref double x, ref double y, nuint column) =>
        Vector256.Create(Unsafe.Add(ref x, column)) * Vector256.LoadUnsafe(ref y, Lanes * column);
}
