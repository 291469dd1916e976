using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>An expression that has been typed and found safe. It holds nothing of Roslyn's.</summary>
/// <param name="Text">What stands between the braces, trimmed.</param>
internal abstract record BoundExpression(string Text, TextSpan Span, ColumnType Type)
{
    /// <summary>The columns and <c>let</c>s that it reads directly, by their exact names.</summary>
    public IReadOnlyList<string> Reads { get; init; } = [];

    /// <summary>Computes every row. A row that has no value for a reason of its own, such as a log of zero, is a fault.</summary>
    public abstract Evaluation Evaluate(IRows rows);
}

/// <summary>The rows that an expression is computed on.</summary>
internal interface IRows
{
    int Count { get; }

    /// <summary>A column of the data, or the evaluation of an earlier <c>let</c>.</summary>
    Evaluation Column(string name);

    /// <summary>
    /// For each row, that of the same unit so many calendar periods earlier. Where there is none it is
    /// <see cref="EarlierRow.BeforeStart"/> or <see cref="EarlierRow.Gap"/>.
    /// </summary>
    int[] Earlier(int periods);

    /// <summary>The unit, period, file and line, in words.</summary>
    string Describe(int row);
}

/// <summary>Why a row has no earlier row.</summary>
internal static class EarlierRow
{
    /// <summary>The period lies within the unit's span, but the data has no row for it.</summary>
    public const int Gap = -1;

    /// <summary>The period lies before the unit's first row.</summary>
    public const int BeforeStart = -2;
}

/// <param name="Faults">
/// In row order, and including those inherited from <c>let</c>s. The column is missing in these rows. A fault counts only if
/// its row survives <c>keep</c>.
/// </param>
internal sealed record Evaluation(IColumn Column, IReadOnlyList<RowFault> Faults)
{
    /// <summary>In order, the rows that are missing because <c>Lag</c> or <c>Diff</c> looked before the unit's start.</summary>
    public IReadOnlyList<int> LeadingRows { get; init; } = [];

    /// <summary>In order, the rows that are missing because their text is empty.</summary>
    public IReadOnlyList<int> EmptyRows { get; init; } = [];
}

internal sealed record RowFault(int Row, Func<Diagnostic> Describe);
