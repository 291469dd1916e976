namespace Pupl.Estimation.Inference;

/// <summary>The five hypotheses of Gonçalves and Ng.</summary>
public enum Hypothesis
{
    /// <summary>One unit in one period.</summary>
    A,

    /// <summary>A unit's effects in every period, jointly.</summary>
    B,

    /// <summary>A unit's mean over time.</summary>
    C,

    /// <summary>The mean over treated units, for each period since adoption.</summary>
    D,

    /// <summary>The mean over all treated cells.</summary>
    E,
}

/// <summary>A hypothesis to test.</summary>
/// <param name="Hypothesis">Which effects it is about.</param>
public sealed record Test(Hypothesis Hypothesis)
{
    /// <summary>Whether the effects are summed instead of averaged.</summary>
    public bool Sum { get; init; }

    /// <summary>The index of the first period that counts; null starts at adoption.</summary>
    public int? FirstPeriod { get; init; }

    /// <summary>The index of the last period that counts; null runs to the end.</summary>
    public int? LastPeriod { get; init; }

    /// <summary>The first period since adoption that counts, from 1; null starts at 1.</summary>
    public int? FirstHorizon { get; init; }

    /// <summary>The last period since adoption that counts; null runs to the end.</summary>
    public int? LastHorizon { get; init; }

    /// <summary>Whether only units that are seen at all those horizons count.</summary>
    public bool Balanced { get; init; }

    /// <summary>
    /// For hypotheses C, D and E: the name of one of the panel's groupings, to get rows for each
    /// subgroup. Unless the panel has one of that name, "cohort" groups by the period of adoption.
    /// </summary>
    public string? By { get; init; }

    /// <summary>The value under the null hypothesis.</summary>
    public double Null { get; init; }

    /// <summary>Two-sided by default, as hypothesis B always is.</summary>
    public Alternative Alternative { get; init; }
}

/// <summary>One row of a test. What is undefined is NaN.</summary>
public sealed record TestResult
{
    /// <summary>The test that gave this row.</summary>
    public required Test Test { get; init; }

    /// <summary>The treated unit; null for hypotheses D and E.</summary>
    public string? Unit { get; init; }

    /// <summary>Periods since adoption, from 1, for hypotheses A and D.</summary>
    public int? Horizon { get; init; }

    /// <summary>The subgroup or cohort, if the test is by one.</summary>
    public string? Subgroup { get; init; }

    /// <summary>How many treated units counted; zero in a result stored by release 0.1.0.</summary>
    public int Units { get; init; }

    /// <summary>The index of the first period that counted.</summary>
    public int FirstPeriod { get; init; }

    /// <summary>The index of the last period that counted.</summary>
    public int LastPeriod { get; init; }

    /// <summary>How many treated cells counted.</summary>
    public int Cells { get; init; }

    /// <summary>The effect. Hypothesis B is joint, and has no estimate and no interval.</summary>
    public double Estimate { get; init; } = double.NaN;

    /// <summary>The effect without the correction.</summary>
    public double Uncorrected { get; init; } = double.NaN;

    /// <summary>The standard error, where the method has one.</summary>
    public double StandardError { get; init; } = double.NaN;

    /// <summary>The interval's lower end.</summary>
    public double Lower { get; init; } = double.NaN;

    /// <summary>The interval's upper end.</summary>
    public double Upper { get; init; } = double.NaN;

    /// <summary>The test statistic.</summary>
    public double Statistic { get; init; } = double.NaN;

    /// <summary>
    /// The p-value. It is at most 1 - level exactly when the interval excludes the null.
    /// </summary>
    public double P { get; init; } = double.NaN;

    /// <summary>The effect as a fraction of the counterfactual, if that is clearly positive.</summary>
    public double Relative { get; init; } = double.NaN;

    /// <summary>The lower end of its interval, which carries the counterfactual's error.</summary>
    public double RelativeLower { get; init; } = double.NaN;

    /// <summary>The upper end of that interval.</summary>
    public double RelativeUpper { get; init; } = double.NaN;

    /// <summary>Null unless a cost was given, and can be put down to this row's cells.</summary>
    public Payback? Payback { get; init; }
}
