using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Pupl.Estimation.Solvers;

/// <summary>Vector arithmetic whose order of summation is fixed, so that alignment and processor change no bit.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        right = right[..left.Length];
        ref double x = ref MemoryMarshal.GetReference(left), y = ref MemoryMarshal.GetReference(right);
        Vector128<double> a = default, b = default, c = default, d = default;
        nuint i = 0, length = (nuint)left.Length;
        for (; i + 8 <= length; i += 8)
        {
            a += Vector128.LoadUnsafe(ref x, i) * Vector128.LoadUnsafe(ref y, i);
            b += Vector128.LoadUnsafe(ref x, i + 2) * Vector128.LoadUnsafe(ref y, i + 2);
            c += Vector128.LoadUnsafe(ref x, i + 4) * Vector128.LoadUnsafe(ref y, i + 4);
            d += Vector128.LoadUnsafe(ref x, i + 6) * Vector128.LoadUnsafe(ref y, i + 6);
        }

        for (; i + 2 <= length; i += 2)
        {
            a += Vector128.LoadUnsafe(ref x, i) * Vector128.LoadUnsafe(ref y, i);
        }

        var total = a + b + (c + d);
        double sum = total[0] + total[1];
        return i < length ? sum + (Unsafe.Add(ref x, i) * Unsafe.Add(ref y, i)) : sum;
    }

    /// <summary>target += factor * source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        source = source[..target.Length];
        ref double x = ref MemoryMarshal.GetReference(source), y = ref MemoryMarshal.GetReference(target);
        var factors = Vector128.Create(factor);
        nuint i = 0, length = (nuint)target.Length;
        for (; i + 2 <= length; i += 2)
        {
            (Vector128.LoadUnsafe(ref y, i) + (factors * Vector128.LoadUnsafe(ref x, i))).StoreUnsafe(ref y, i);
        }

        if (i < length)
        {
            Unsafe.Add(ref y, i) += factor * Unsafe.Add(ref x, i);
        }
    }

    public static void Scale(Span<double> values, double factor)
    {
        foreach (ref double value in values)
        {
            value *= factor;
        }
    }

    public static double SumOfSquares(ReadOnlySpan<double> values) => Dot(values, values);

    public static double Mean(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    public static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> indices, Span<double> target)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            target[i] = source[indices[i]];
        }
    }
}
