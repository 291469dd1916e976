namespace Pupl.Data.Formats;

internal enum RType
{
    Other = 0,
    Symbol = 1,
    Pairs = 2,
    Logical = 10,
    Integer = 13,
    Real = 14,
    Strings = 16,
    List = 19,
}

/// <summary>An R object, as far as it is data. Of code and environments nothing is kept.</summary>
internal sealed record RValue(RType Type)
{
    public static RValue Nothing { get; } = new(RType.Other);

    public long Length { get; init; }

    /// <summary>NaN for NA. A function, since 1:n is stored as its ends.</summary>
    public Func<int, double> Number { get; init; } = _ => double.NaN;

    /// <summary>Null for NA.</summary>
    public Func<int, string?> Text { get; init; } = _ => null;

    public IReadOnlyList<RValue> Items { get; init; } = [];

    /// <summary>For a list of pairs, each item's name.</summary>
    public IReadOnlyList<string?> Tags { get; init; } = [];

    public RValue? Attributes { get; init; }

    /// <summary>The first of its texts, if it has any.</summary>
    public string? First => Length > 0 ? Text(0) : null;

    public RValue Attribute(string name) =>
        Attributes?.Items.Where((_, i) => Attributes.Tags.ElementAtOrDefault(i) == name).FirstOrDefault() ?? Nothing;

    public bool Is(string kind) =>
        Attribute("class") is var kinds && Enumerable.Range(0, (int)Math.Min(kinds.Length, 32)).Any(i => kinds.Text(i) == kind);
}
