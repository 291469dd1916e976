namespace Pupl.Estimation.Models;

/// <summary>The sources of variation in a structural time series.</summary>
internal enum Component
{
    Irregular,
    Level,
    Slope,
    Season,

    /// <summary>The coefficients that are shrunk, as draws from one normal law.</summary>
    Coefficients,
}

/// <summary>A variance for each component, up to a common factor.</summary>
internal sealed class Variances
{
    private readonly double[] values;

    private Variances(double[] values) => this.values = values;

    public static Variances NoiseAlone { get; } = new([1, 0, 0, 0, 0]);

    public double this[Component component] => values[(int)component];

    public Variances With(Component component, double value)
    {
        double[] changed = [.. values];
        changed[(int)component] = value;
        return new Variances(changed);
    }

    public Variances Times(double factor) => new(Array.ConvertAll(values, value => factor * value));
}
