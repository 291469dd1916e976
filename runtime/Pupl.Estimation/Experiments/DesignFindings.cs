namespace Pupl.Estimation.Experiments;

/// <summary>What a search for units to treat found. Plain data, so that a shard can store it.</summary>
/// <param name="Candidates">Best first, and at least one.</param>
/// <param name="Sets">How many sets of units were scored.</param>
/// <param name="HeldOutFrom">The first period that the search did not see.</param>
/// <param name="IsRelative">Whether lifts are fractions of the counterfactual, and not amounts.</param>
/// <param name="Side">1 for a test of a rise, -1 for one of a fall, and 0 for a two-sided one.</param>
internal sealed record DesignFindings(
    IReadOnlyList<DesignCandidate> Candidates,
    long Sets,
    int HeldOutFrom,
    double Target,
    bool IsRelative,
    int Side);

/// <summary>Units to treat, and for how long. With several cells its power is that of the weakest.</summary>
public sealed record DesignCandidate
{
    /// <summary>All the units to treat, by name.</summary>
    public required IReadOnlyList<string> Units { get; init; }

    /// <summary>How many periods the test runs.</summary>
    public required int Horizon { get; init; }

    /// <summary>
    /// The smallest lift that is found with the target's power, as a fraction of the
    /// counterfactual. NaN if the outcome is not positive.
    /// </summary>
    public required double Detectable { get; init; }

    /// <summary>The same as a mean effect for each unit and period, on the outcome's scale.</summary>
    public required double DetectableEffect { get; init; }

    /// <summary>The units' share of the total outcome. NaN if the outcome is not positive.</summary>
    public required double Share { get; init; }

    /// <summary>What the detectable lift would cost in all cells. NaN without a price.</summary>
    public required double Cost { get; init; }

    /// <summary>The root mean squared error of the lift, on periods that the search did not see.</summary>
    public required double HeldOutError { get; init; }

    /// <summary>The same as the search saw it, which flatters the sets that it chose.</summary>
    public required double SearchError { get; init; }

    /// <summary>How often the test would reject with no effect, by its errors on those periods.</summary>
    public required double FalseAlarms { get; init; }

    /// <summary>The sets of units that each get their own treatment.</summary>
    public required IReadOnlyList<DesignCell> Cells { get; init; }

    /// <summary>The chance of finding each of a range of lifts.</summary>
    public required IReadOnlyList<DesignPower> Curve { get; init; }
}

/// <summary>Units that get the same treatment.</summary>
/// <param name="Units">By name.</param>
/// <param name="Detectable">The smallest lift found in this cell, as the candidate gives it.</param>
public sealed record DesignCell(IReadOnlyList<string> Units, double Detectable);

/// <summary>A point of a power curve.</summary>
/// <param name="Lift">A fraction of the counterfactual or, if that is not positive, a mean effect.</param>
/// <param name="Power">The chance that the test rejects.</param>
public sealed record DesignPower(double Lift, double Power);
