namespace Pupl.Estimation;

/// <summary>The effect on one unit in one period.</summary>
public sealed record Effect
{
    /// <summary>The treated unit.</summary>
    public required string Unit { get; init; }

    /// <summary>The period's index in the panel.</summary>
    public required int Period { get; init; }

    /// <summary>Periods since adoption, from 1.</summary>
    public required int Horizon { get; init; }

    /// <summary>The outcome under treatment.</summary>
    public required double Observed { get; init; }

    /// <summary>The model's imputation.</summary>
    public required double Standard { get; init; }

    /// <summary>The forecast of the model's residual.</summary>
    public required double Correction { get; init; }

    /// <summary>The cell's weight in means.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The corrected imputation.</summary>
    public double Counterfactual => Standard + Correction;

    /// <summary>The observed outcome less the counterfactual.</summary>
    public double Estimate => Observed - Counterfactual;

    /// <summary>The standard error, where the method has one.</summary>
    public double StandardError { get; init; } = double.NaN;

    /// <summary>The lower end of the effect's interval.</summary>
    public double Lower { get; init; } = double.NaN;

    /// <summary>The upper end of the effect's interval.</summary>
    public double Upper { get; init; } = double.NaN;

    /// <summary>
    /// The lower edge of the band that covers the unit's whole post-period at once, where the
    /// method has one.
    /// </summary>
    public double BandLower { get; init; } = double.NaN;

    /// <summary>The upper edge of that band.</summary>
    public double BandUpper { get; init; } = double.NaN;
}
