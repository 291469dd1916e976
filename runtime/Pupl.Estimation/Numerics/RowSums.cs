using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Pupl.Estimation.Numerics;

/// <summary>
/// x'A, with the bits of one <see cref="Vectors.AddScaled"/> for each row. Short rows would spend more on those
/// calls than on arithmetic, so a few columns at a time keep their sums in registers.
/// </summary>
internal static class RowSums
{
    /// <summary>Longer rows repay a call for each.</summary>
    private const int LongestRow = 48;

    /// <summary>target += sum of (factor weights[k]) rows[k], in the order of the rows.</summary>
    public static void Add(Span<double> target, double factor, ReadOnlySpan<double> weights, Matrix rows)
    {
        int width = rows.Columns;
        target = target[..width];
        weights = weights[..rows.Rows];
        if (width > LongestRow || weights.IsEmpty)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                Vectors.AddScaled(target, factor * weights[k], rows.Row(k));
            }

            return;
        }

        int column = 0;
        for (; column + 8 <= width; column += 8)
        {
            AddEight(ref target[column], factor, weights, ref rows.Data[column], (nuint)width);
        }

        for (; column + 2 <= width; column += 2)
        {
            AddTwo(ref target[column], factor, weights, ref rows.Data[column], (nuint)width);
        }

        if (column < width)
        {
            AddOne(ref target[column], factor, weights, ref rows.Data[column], (nuint)width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddEight(
        ref double target, double factor, ReadOnlySpan<double> weights, ref double source, nuint stride)
    {
        var a = Vector128.LoadUnsafe(ref target, 0);
        var b = Vector128.LoadUnsafe(ref target, 2);
        var c = Vector128.LoadUnsafe(ref target, 4);
        var d = Vector128.LoadUnsafe(ref target, 6);
        nuint at = 0;
        foreach (double weight in weights)
        {
            var scaled = Vector128.Create(factor * weight);
            a += scaled * Vector128.LoadUnsafe(ref source, at);
            b += scaled * Vector128.LoadUnsafe(ref source, at + 2);
            c += scaled * Vector128.LoadUnsafe(ref source, at + 4);
            d += scaled * Vector128.LoadUnsafe(ref source, at + 6);
            at += stride;
        }

        a.StoreUnsafe(ref target, 0);
        b.StoreUnsafe(ref target, 2);
        c.StoreUnsafe(ref target, 4);
        d.StoreUnsafe(ref target, 6);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTwo(
        ref double target, double factor, ReadOnlySpan<double> weights, ref double source, nuint stride)
    {
        var sums = Vector128.LoadUnsafe(ref target);
        nuint at = 0;
        foreach (double weight in weights)
        {
            sums += Vector128.Create(factor * weight) * Vector128.LoadUnsafe(ref source, at);
            at += stride;
        }

        sums.StoreUnsafe(ref target);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddOne(
        ref double target, double factor, ReadOnlySpan<double> weights, ref double source, nuint stride)
    {
        double sum = target;
        nuint at = 0;
        foreach (double weight in weights)
        {
            sum += factor * weight * Unsafe.Add(ref source, at);
            at += stride;
        }

        target = sum;
    }
}
