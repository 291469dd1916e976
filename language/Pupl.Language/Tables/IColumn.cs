namespace Pupl.Language.Tables;

/// <summary>A column of true and false is a condition; one of yes and no is text.</summary>
internal enum ColumnType
{
    Number,
    Text,
    Date,
    Condition,
}

internal interface IColumn
{
    string Name { get; }

    ColumnType Type { get; }

    int MissingCount { get; }

    /// <summary>Numbers, 0 or 1 for conditions, and day numbers for dates; NaN where missing. Empty for text.</summary>
    ReadOnlyMemory<double> Values { get; }

    /// <summary>The cells as text. A label column keeps "01001" and "NA", and only its blank cells are missing.</summary>
    Labels Labels { get; }

    /// <summary>For a text column, the first cell that keeps it from being numbers.</summary>
    Cell? FirstNonNumber { get; }

    /// <summary>The one number that a text stands for: a value label from Stata, or a code such as 01001.</summary>
    double? NumberLabelled(string label) => null;
}

/// <param name="Distinct">In ordinal order, composed (NFC).</param>
/// <param name="Codes">For each row an index into <paramref name="Distinct"/>, or -1 where missing.</param>
internal sealed record Labels(IReadOnlyList<string> Distinct, ReadOnlyMemory<int> Codes);

internal sealed record Cell(int Row, string Text)
{
    /// <summary>What would make the cell readable, where the reader knows.</summary>
    public string? Help { get; init; }
}
