namespace Pupl.Runtime.Documents;

/// <summary>A piece of a write-up, apart from any layout. Its text is raw: each format escapes it in its own way.</summary>
internal abstract record Block;

/// <param name="Level">1 for a variant or group, 2 for a section of one.</param>
internal sealed record Heading(string Text, int Level) : Block;

/// <param name="IsFinding">Whether it states the main result.</param>
internal sealed record Paragraph(string Text, bool IsFinding = false) : Block;

/// <summary>Lines of a spec, which no layout may wrap.</summary>
internal sealed record Listing(IReadOnlyList<string> Lines) : Block;

/// <param name="Id">A stable name, fit for a file: "effects", "tests".</param>
/// <param name="Rows">All of them. A layout that has no room shows the first, so the order puts what matters on top.</param>
internal sealed record Table(string Id, IReadOnlyList<Column> Columns, IReadOnlyList<Cell[]> Rows) : Block
{
    /// <summary>How many rows a reader of a summary wants to see.</summary>
    public int Preview { get; init; } = 24;

    /// <summary>The preview, or all rows if that would leave out only a few.</summary>
    public int ShownRows => Rows.Count <= Preview + (Preview / 4) ? Rows.Count : Preview;
}

/// <param name="Over">A header that adjacent columns share.</param>
internal sealed record Column(string Header, bool IsText = false, string? Over = null);

/// <param name="Text">Rounded for reading.</param>
/// <param name="Number">The same at full precision, if the cell is a number.</param>
internal sealed record Cell(string Text, double? Number = null)
{
    public static implicit operator Cell(string text) => new(text);

    public static implicit operator Cell(int count) => new(Digits.Count(count), count);

    /// <summary>A number with no rounded text, for CSV.</summary>
    public static Cell Exact(double value) => new("", value);
}
