using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

internal static class Shares
{
    /// <summary>A share this far below the largest is dropped, which spares its computation.</summary>
    private const double Negligible = 1e-4;

    /// <summary>Replaces logs of weights by shares that add up to one.</summary>
    public static void FromLogs(Span<double> values)
    {
        double largest = double.NegativeInfinity;
        foreach (double value in values)
        {
            largest = Math.Max(largest, value);
        }

        double total = 0;
        foreach (ref double value in values)
        {
            // Subtracting keeps the shares continuous in the data.
            value = value < largest - 10 ? 0 : Math.Max(0, Math.Exp(value - largest) - Negligible);
            total += value;
        }

        Vectors.Scale(values, 1 / total);
    }

    /// <summary>The log of a sum of squares, which is finite even for a perfect fit.</summary>
    public static double Log(double squares) => Math.Log(Math.Max(squares, 1e-300));
}
