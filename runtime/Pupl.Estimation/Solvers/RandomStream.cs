using System.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>What random numbers are for. Each purpose has streams of its own, so adding one changes no other.</summary>
internal enum RandomPurpose
{
    Bootstrap = 1,
    BiasCorrection = 2,
    CrossValidation = 3,
    Search = 4,
    Simulation = 5,
    Placebo = 6,
}

/// <summary>
/// Blackman and Vigna's xoshiro256**, keyed by seed, purpose and index. System.Random promises no stable sequence, and a
/// stream for each draw keeps threads and shards from changing results.
/// </summary>
internal sealed class RandomStream
{
    private ulong s0, s1, s2, s3;
    private double spareNormal = double.NaN;

    public RandomStream(long seed, RandomPurpose purpose, long index)
    {
        ulong key = Mix(Mix(Mix((ulong)seed) ^ (ulong)purpose) ^ (ulong)index);
        s0 = Mix(key);
        s1 = Mix(s0);
        s2 = Mix(s1);
        s3 = Mix(s2);
    }

    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s1 * 5, 7) * 9, shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double NextUniform() => (NextBits() >> 11) * (1.0 / (1L << 53));

    /// <summary>Uniform on 0 to count - 1.</summary>
    public int NextIndex(int count) => (int)(NextUniform() * count);

    /// <summary>Standard normal, by the polar method.</summary>
    public double NextNormal()
    {
        if (!double.IsNaN(spareNormal))
        {
            (double spare, spareNormal) = (spareNormal, double.NaN);
            return spare;
        }

        double u, v, radius;
        do
        {
            u = (2 * NextUniform()) - 1;
            v = (2 * NextUniform()) - 1;
            radius = (u * u) + (v * v);
        }
        while (radius is >= 1 or 0);

        double scale = Math.Sqrt(-2 * Math.Log(radius) / radius);
        spareNormal = v * scale;
        return u * scale;
    }

    private static ulong Mix(ulong value)
    {
        value += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
