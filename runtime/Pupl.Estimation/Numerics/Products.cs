using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Pupl.Estimation.Numerics;

/// <summary>
/// Matrix products, packed and tiled as by Goto and van de Geijn (2008). Each entry is summed in an
/// order that depends on the shapes alone, so threads change no bit. Where the processor has no
/// 256-bit vectors the runtime splits each in two, with the same result. MathNet's managed product
/// doubles the time of a run on a large panel.
/// </summary>
internal static class Products
{
    /// <summary>Below this many multiplications, compiling the tiled kernel would cost a short run more than it saves.</summary>
    private const long TiledFrom = 1 << 20;

    private const int TileRows = 4, TileColumns = 8, BandRows = 64, Depth = 256;

    /// <summary>A A': the inner products of the rows.</summary>
    public static Matrix RowGram(Matrix a, Work work)
    {
        if ((long)a.Rows * a.Rows * a.Columns >= 2 * TiledFrom)
        {
            return TiledGram(Operand.Of(a), Operand.Of(a).Transposed, work);
        }

        var gram = new Matrix(a.Rows, a.Rows);
        for (int i = 0; i < a.Rows; i++)
        {
            var row = a.Row(i);
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = gram[j, i] = Vectors.Dot(row, a.Row(j));
            }
        }

        return gram;
    }

    /// <summary>A' A: the inner products of the columns.</summary>
    public static Matrix ColumnGram(Matrix a, Work work) =>
        (long)a.Columns * a.Columns * a.Rows >= 2 * TiledFrom
            ? TiledGram(Operand.Of(a).Transposed, Operand.Of(a), work)
            : RowGram(a.Transpose(), work);

    /// <summary>A B': the inner product of each row of one with each row of the other.</summary>
    public static Matrix Cross(Matrix a, Matrix b, Work work)
    {
        var product = new Matrix(a.Rows, b.Rows);
        if (IsLarge(a.Rows, a.Columns, b.Rows))
        {
            Tiled(product, 1, Operand.Of(a), Operand.Of(b).Transposed, lowerOnly: false, work);
            return product;
        }

        var products = new RowProducts(b, vectors: a.Rows);
        for (int i = 0; i < a.Rows; i++)
        {
            products.Fill(a.Row(i), product.Row(i));
        }

        return product;
    }

    /// <summary>A B.</summary>
    public static Matrix Multiply(Matrix a, Matrix b, Work work)
    {
        var product = new Matrix(a.Rows, b.Columns);
        Add(product, 1, a, b, work);
        return product;
    }

    /// <summary>target += factor A B.</summary>
    public static void Add(Matrix target, double factor, Matrix a, Matrix b, Work work)
    {
        if (IsLarge(a.Rows, a.Columns, b.Columns))
        {
            Tiled(target, factor, Operand.Of(a), Operand.Of(b), lowerOnly: false, work);
            return;
        }

        for (int i = 0; i < a.Rows; i++)
        {
            RowSums.Add(target.Row(i), factor, a.Row(i), b);
        }
    }

    /// <summary>A thin product reuses too little to repay the packing.</summary>
    private static bool IsLarge(int rows, int depth, int columns) =>
        (long)rows * depth * columns >= TiledFrom
            && Math.Min(rows, Math.Min(depth, columns)) >= TileColumns;

    private static Matrix TiledGram(Operand left, Operand right, Work work)
    {
        var gram = new Matrix(left.Rows, left.Rows);
        Tiled(gram, 1, left, right, lowerOnly: true, work);
        for (int i = 0; i < gram.Rows; i++)
        {
            for (int j = 0; j < i; j++)
            {
                gram[j, i] = gram[i, j];
            }
        }

        return gram;
    }

    private static void Tiled(
        Matrix target, double factor, Operand left, Operand right, bool lowerOnly, Work work)
    {
        int bands = (target.Rows + BandRows - 1) / BandRows;

        // The widest bands of a triangle go first, so that the threads finish together.
        work.For(bands, band =>
        {
            int top = (bands - 1 - band) * BandRows;
            Band(target, factor, left, right.Transposed, top, lowerOnly);
        });
    }

    private static void Band(
        Matrix target, double factor, Operand left, Operand right, int top, bool lowerOnly)
    {
        int rows = Math.Min(BandRows, target.Rows - top);
        int columns = lowerOnly ? top + rows : target.Columns;
        double[] buffer = ArrayPool<double>.Shared.Rent((BandRows + TileColumns) * Depth);
        Span<double> tile = stackalloc double[TileRows * TileColumns];
        for (int start = 0; start < left.Columns; start += Depth)
        {
            int depth = Math.Min(Depth, left.Columns - start);
            for (int i = 0; i < rows; i += TileRows)
            {
                Pack(left, top + i, TileRows, start, buffer.AsSpan(i * depth, TileRows * depth));
            }

            var panel = buffer.AsSpan(BandRows * Depth, TileColumns * depth);
            for (int j = 0; j < columns; j += TileColumns)
            {
                int width = Math.Min(TileColumns, columns - j);
                Pack(right, j, TileColumns, start, panel);
                for (int i = 0; i < rows; i += TileRows)
                {
                    Tile(buffer.AsSpan(i * depth, TileRows * depth), panel, tile);
                    for (int row = 0; row < Math.Min(TileRows, rows - i); row++)
                    {
                        var entries = target.Row(top + i + row).Slice(j, width);
                        Vectors.AddScaled(entries, factor, tile[(row * TileColumns)..]);
                    }
                }
            }
        }

        ArrayPool<double>.Shared.Return(buffer);
    }

    /// <summary>Interleaves a few rows, padded with zeros past the last, so that the kernel reads straight through.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(
        Operand source, int firstRow, int width, int firstColumn, Span<double> packed)
    {
        var (data, rows, _, rowStep, columnStep) = source;
        int present = Math.Min(width, rows - firstRow);
        int from = (firstRow * rowStep) + (firstColumn * columnStep);
        if (present < width)
        {
            packed.Clear();
        }

        int row = 0;
        for (; row + 4 <= present; row += 4)
        {
            int at = from + (row * rowStep);
            for (int to = row; to < packed.Length; to += width, at += columnStep)
            {
                var four = rowStep == 1
                    ? Vector256.Create(data, at)
                    : Vector256.Create(data[at], data[at + rowStep], data[at + (2 * rowStep)], data[at + (3 * rowStep)]);
                four.CopyTo(packed[to..]);
            }
        }

        for (; row < present; row++)
        {
            int at = from + (row * rowStep);
            for (int to = row; to < packed.Length; to += width, at += columnStep)
            {
                packed[to] = data[at];
            }
        }
    }

    /// <summary>
    /// Four rows by eight columns, held in registers. ReadyToRun leaves 256-bit code to the JIT, hence the attribute.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tile(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> tile)
    {
        ref double x = ref MemoryMarshal.GetReference(left);
        ref double y = ref MemoryMarshal.GetReference(right[..(2 * left.Length)]);
        Vector256<double> a0 = default, a1 = default, b0 = default, b1 = default;
        Vector256<double> c0 = default, c1 = default, d0 = default, d1 = default;
        for (nuint k = 0; k < (nuint)left.Length; k += TileRows)
        {
            var low = Vector256.LoadUnsafe(ref y, 2 * k);
            var high = Vector256.LoadUnsafe(ref y, (2 * k) + 4);
            var entry = Vector256.Create(Unsafe.Add(ref x, k));
            a0 += entry * low;
            a1 += entry * high;
            entry = Vector256.Create(Unsafe.Add(ref x, k + 1));
            b0 += entry * low;
            b1 += entry * high;
            entry = Vector256.Create(Unsafe.Add(ref x, k + 2));
            c0 += entry * low;
            c1 += entry * high;
            entry = Vector256.Create(Unsafe.Add(ref x, k + 3));
            d0 += entry * low;
            d1 += entry * high;
        }

        ref double result = ref MemoryMarshal.GetReference(tile[..(TileRows * TileColumns)]);
        a0.StoreUnsafe(ref result, 0);
        a1.StoreUnsafe(ref result, 4);
        b0.StoreUnsafe(ref result, 8);
        b1.StoreUnsafe(ref result, 12);
        c0.StoreUnsafe(ref result, 16);
        c1.StoreUnsafe(ref result, 20);
        d0.StoreUnsafe(ref result, 24);
        d1.StoreUnsafe(ref result, 28);
    }

    /// <summary>A matrix or its transpose, without a copy.</summary>
    private sealed record Operand(double[] Data, int Rows, int Columns, int RowStep, int ColumnStep)
    {
        public Operand Transposed => new(Data, Columns, Rows, ColumnStep, RowStep);

        public static Operand Of(Matrix matrix) =>
            new(matrix.Data, matrix.Rows, matrix.Columns, matrix.Columns, 1);
    }
}
