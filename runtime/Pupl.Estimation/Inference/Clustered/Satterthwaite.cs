namespace Pupl.Estimation.Inference;

/// <summary>
/// A sum of variances V_k, with the degrees of freedom of Satterthwaite (1946): (sum V_k)^2 /
/// Noise, where Noise = sum V_k^2 / df_k.
/// </summary>
internal readonly record struct Satterthwaite(double Total, double Noise)
{
    public double Freedom => Noise > 0 ? Total * Total / Noise : 0;

    public Satterthwaite Plus(double variance, double freedom) =>
        variance == 0 ? this : new(Total + variance, Noise + (variance * variance / freedom));

    /// <summary>
    /// Adds an estimate that comes from the same units, and so errs with the others.
    /// </summary>
    public Satterthwaite Along(double variance, double freedom)
    {
        double rootNoise = Math.Sqrt(Noise) + (variance / Math.Sqrt(freedom));
        return new(Total + variance, Math.Pow(rootNoise, 2));
    }

    public Satterthwaite Times(double factor) => new(factor * Total, factor * factor * Noise);
}
