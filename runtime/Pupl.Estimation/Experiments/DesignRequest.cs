using Pupl.Estimation.Inference;

namespace Pupl.Estimation.Experiments;

/// <summary>What a search for units to treat may choose, and the analysis that the test will get.</summary>
internal sealed record DesignRequest(Procedure Procedure)
{
    /// <summary>Units in each cell; null takes the usual range for the panel.</summary>
    public (int Least, int Most)? Size { get; init; }

    /// <summary>Null takes the usual length for the panel.</summary>
    public (int Least, int Most)? Horizon { get; init; }

    public int Cells { get; init; } = 1;

    /// <summary>Of the total outcome, for all treated units together.</summary>
    public (double Least, double Most) Share { get; init; } = (0, 1);

    public double Budget { get; init; } = double.PositiveInfinity;

    /// <summary>The cost of one more unit of the outcome, or NaN.</summary>
    public double Price { get; init; } = double.NaN;

    public double Target { get; init; } = 0.8;

    public int Top { get; init; } = 6;

    public IReadOnlyCollection<string> Include { get; init; } = [];

    public IReadOnlyCollection<string> Exclude { get; init; } = [];

    /// <summary>Units that may be treated, but not serve as controls.</summary>
    public IReadOnlyCollection<string> NoControls { get; init; } = [];

    /// <summary>1 for a test of a rise, -1 for one of a fall, and 0 for a two-sided one.</summary>
    public int Side { get; init; }

    public double? LogUnit => Procedure.LogUnit;

    /// <summary>The level of the two-sided interval whose end decides the test.</summary>
    public double TwoSidedLevel => Side == 0 ? Procedure.Level : OneSided.TwoSidedLevel(Procedure.Level);
}

/// <summary>Units to treat, and for how long.</summary>
/// <param name="Units">
/// Indices into <see cref="Markets"/>, cell after cell. Each cell is ascending, and the cells stand
/// in the order of their first units.
/// </param>
internal sealed record Assignment(int[] Units, int Cells, int Horizon)
{
    public int Size => Units.Length / Cells;

    public string Key => FormattableString.Invariant($"{Horizon}:{string.Join(' ', Units)}");

    public static Assignment Of(int[] units, int cells, int horizon)
    {
        var sorted = units.Chunk(units.Length / cells).ToArray();
        Array.ForEach(sorted, Array.Sort);
        Array.Sort(sorted, (left, right) => left[0] - right[0]);
        return new([.. sorted.SelectMany(cell => cell)], cells, horizon);
    }

    public int[] Cell(int cell) => Units.AsSpan(cell * Size, Size).ToArray();
}

/// <param name="Error">
/// The error of the mean effect in the worst cell, as far as the searched periods show it.
/// </param>
internal sealed record Scored(Assignment Assignment, double Error);
