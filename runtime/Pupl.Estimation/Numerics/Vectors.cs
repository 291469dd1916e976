using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Pupl.Estimation.Numerics;

/// <summary>Vector arithmetic whose order of summation is fixed, so that alignment and processor change no bit.</summary>
internal static class Vectors
{
    /// <summary>
    /// From this length 256-bit vectors repay a call, and their compilation. They give the same bits. A method that
    /// asked whether the processor has them could not be precompiled; where it does not, the runtime splits each in two.
    /// </summary>
    private const int WideFrom = 96;

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        if (left.Length == 0)
        {
            return 0;
        }

        ref double x = ref Start(left, left.Length), y = ref Start(right, left.Length);
        nuint i = 0, length = (nuint)left.Length;
        if (length >= WideFrom)
        {
            return WideDot(ref x, ref y, length);
        }

        Vector128<double> a = default, b = default, c = default, d = default;
        for (; i + 8 <= length; i += 8)
        {
            a += Vector128.LoadUnsafe(ref x, i) * Vector128.LoadUnsafe(ref y, i);
            b += Vector128.LoadUnsafe(ref x, i + 2) * Vector128.LoadUnsafe(ref y, i + 2);
            c += Vector128.LoadUnsafe(ref x, i + 4) * Vector128.LoadUnsafe(ref y, i + 4);
            d += Vector128.LoadUnsafe(ref x, i + 6) * Vector128.LoadUnsafe(ref y, i + 6);
        }

        return FinishDot(ref x, ref y, length, a, b, c + d);
    }

    /// <summary>target += factor * source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        if (target.Length == 0)
        {
            return;
        }

        ref double x = ref Start(source, target.Length), y = ref target[0];
        nuint i = 0, length = (nuint)target.Length;
        if (length >= WideFrom)
        {
            WideAddScaled(ref y, factor, ref x, length);
            return;
        }

        var factors = Vector128.Create(factor);
        for (; i + 2 <= length; i += 2)
        {
            var sum = Vector128.LoadUnsafe(ref y, i) + (factors * Vector128.LoadUnsafe(ref x, i));
            sum.StoreUnsafe(ref y, i);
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

    public static double Norm(ReadOnlySpan<double> values) => Math.Sqrt(Dot(values, values));

    /// <summary>Scales to unit length, unless all are zero, and returns the former length.</summary>
    public static double Normalize(Span<double> values)
    {
        double length = Norm(values);
        Scale(values, length > 0 ? 1 / length : 0);
        return length;
    }

    public static bool HasNaN(ReadOnlySpan<double> values) => double.IsNaN(Dot(values, values));

    public static bool AreFinite(ReadOnlySpan<double> values) =>
        !HasNaN(values) && double.IsFinite(MaxAbs(values));

    public static double MaxAbs(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            if (Math.Abs(value) > largest)
            {
                largest = Math.Abs(value);
            }
        }

        return largest;
    }

    public static void Shift(Span<double> values, double amount)
    {
        foreach (ref double value in values)
        {
            value += amount;
        }
    }

    /// <summary>Subtracts the mean and returns it. The first value goes first, so a constant leaves exact zeros.</summary>
    public static double Center(Span<double> values)
    {
        double first = values[0];
        Shift(values, -first);
        double rest = Mean(values);
        Shift(values, -rest);
        return first + rest;
    }

    /// <summary>(x, y) becomes (cos x + sin y, cos y - sin x).</summary>
    public static void Rotate(Span<double> first, Span<double> second, double cos, double sin)
    {
        second = second[..first.Length];
        int i = first.Length >= WideFrom ? first.Length & ~3 : 0;
        if (i > 0)
        {
            WideRotate(ref first[0], ref second[0], (nuint)i, cos, sin);
        }

        for (; i < first.Length; i++)
        {
            double x = first[i], y = second[i];
            first[i] = (cos * x) + (sin * y);
            second[i] = (cos * y) - (sin * x);
        }
    }

    public static double Mean(ReadOnlySpan<double> values) => Sum(values) / values.Length;

    public static double Sum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    public static void Gather(ReadOnlySpan<double> source, ReadOnlySpan<int> indices, Span<double> target)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            target[i] = source[indices[i]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WideDot(ref double x, ref double y, nuint length)
    {
        Vector256<double> low = default, high = default;
        for (nuint i = 0; i + 8 <= length; i += 8)
        {
            low += Vector256.LoadUnsafe(ref x, i) * Vector256.LoadUnsafe(ref y, i);
            high += Vector256.LoadUnsafe(ref x, i + 4) * Vector256.LoadUnsafe(ref y, i + 4);
        }

        return FinishDot(ref x, ref y, length, low.GetLower(), low.GetUpper(), high.GetLower() + high.GetUpper());
    }

    /// <summary>Adds the products past the last multiple of eight to the partial sums, and totals them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double FinishDot(
        ref double x, ref double y, nuint length, Vector128<double> a, Vector128<double> b, Vector128<double> rest)
    {
        nuint i = length & ~(nuint)7;
        for (; i + 2 <= length; i += 2)
        {
            a += Vector128.LoadUnsafe(ref x, i) * Vector128.LoadUnsafe(ref y, i);
        }

        var total = a + b + rest;
        double sum = total.ToScalar() + total.GetElement(1);
        return i < length ? sum + (Unsafe.Add(ref x, i) * Unsafe.Add(ref y, i)) : sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WideAddScaled(ref double y, double factor, ref double x, nuint length)
    {
        var factors = Vector256.Create(factor);
        nuint i = 0;
        for (; i + 8 <= length; i += 8)
        {
            var low = Vector256.LoadUnsafe(ref y, i) + (factors * Vector256.LoadUnsafe(ref x, i));
            var high = Vector256.LoadUnsafe(ref y, i + 4) + (factors * Vector256.LoadUnsafe(ref x, i + 4));
            low.StoreUnsafe(ref y, i);
            high.StoreUnsafe(ref y, i + 4);
        }

        for (; i < length; i++)
        {
            Unsafe.Add(ref y, i) += factor * Unsafe.Add(ref x, i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WideRotate(ref double first, ref double second, nuint length, double cos, double sin)
    {
        for (nuint i = 0; i < length; i += 4)
        {
            var x = Vector256.LoadUnsafe(ref first, i);
            var y = Vector256.LoadUnsafe(ref second, i);
            ((cos * x) + (sin * y)).StoreUnsafe(ref first, i);
            ((cos * y) - (sin * x)).StoreUnsafe(ref second, i);
        }
    }

    /// <summary>
    /// The first of at least so many values. ReadyToRun inlines an indexer, whereas MemoryMarshal's
    /// helper would be an unoptimised call for the whole of a short run.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Start(ReadOnlySpan<double> values, int length)
    {
        _ = values[length - 1];
        return ref Unsafe.AsRef(in values[0]);
    }

    /// <summary>The mean of the values that are not missing.</summary>
    public static double MeanOfPresent(ReadOnlySpan<double> values)
    {
        double sum = 0;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return sum / count;
    }
}
