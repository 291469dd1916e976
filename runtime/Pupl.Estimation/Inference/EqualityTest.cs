namespace Pupl.Estimation.Inference;

/// <summary>The test that all subgroups have the same effect. What is undefined is NaN.</summary>
public sealed record EqualityTest
{
    /// <summary>The test whose rows are compared.</summary>
    public required Test Test { get; init; }

    /// <summary>The treated unit, for hypothesis C.</summary>
    public string? Unit { get; init; }

    /// <summary>Periods since adoption, for hypothesis D.</summary>
    public int? Horizon { get; init; }

    /// <summary>Those that are compared, at least two.</summary>
    public required IReadOnlyList<string> Subgroups { get; init; }

    /// <summary>Of two subgroups, the second one's effect less the first one's.</summary>
    public double Difference { get; init; } = double.NaN;

    /// <summary>The standard error of that difference.</summary>
    public double StandardError { get; init; } = double.NaN;

    /// <summary>The lower end of its interval.</summary>
    public double Lower { get; init; } = double.NaN;

    /// <summary>The upper end of its interval.</summary>
    public double Upper { get; init; } = double.NaN;

    /// <summary>The Wald statistic.</summary>
    public double Statistic { get; init; } = double.NaN;

    /// <summary>The p-value.</summary>
    public double P { get; init; } = double.NaN;

    /// <summary>For hypothesis E on a positive outcome, the p-value that the lifts are equal.</summary>
    public double RelativeP { get; init; } = double.NaN;

    /// <summary>Of two subgroups, the second one's lift less the first one's.</summary>
    public double RelativeDifference { get; init; } = double.NaN;

    /// <summary>The lower end of its interval.</summary>
    public double RelativeLower { get; init; } = double.NaN;

    /// <summary>The upper end of its interval.</summary>
    public double RelativeUpper { get; init; } = double.NaN;
}
