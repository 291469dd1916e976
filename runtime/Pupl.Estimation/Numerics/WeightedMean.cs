namespace Pupl.Estimation.Numerics;

/// <summary>A running mean that passes over NaN.</summary>
internal sealed class WeightedMean
{
    private double sum;
    private double total;

    public int Count { get; private set; }

    public double Value => sum / total;

    public void Add(double weight, double value)
    {
        if (!double.IsNaN(value))
        {
            sum += weight * value;
            total += weight;
            Count++;
        }
    }
}
