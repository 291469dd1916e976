using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>An expression that has been typed and found safe. It holds nothing of Roslyn's.</summary>
/// <param name="Text">What stands between the braces, trimmed.</param>
internal abstract record BoundExpression(string Text, TextSpan Span, ColumnType Type)
{
    /// <summary>Computes every row. A row that has no value for a reason of its own, such as a log of zero, is a fault.</summary>
    public abstract Evaluation Evaluate(IRows rows);
}

/// <summary>The rows that an expression is computed on.</summary>
internal interface IRows
{
    int Count { get; }

    /// <summary>A column of the data, or the evaluation of an earlier <c>let</c>.</summary>
    Evaluation Column(string name);

    /// <summary>For each row, that of the same unit so many calendar periods earlier, or -1.</summary>
    int[] Earlier(int periods);

    /// <summary>The unit, period, file and line, in words.</summary>
    string Describe(int row);
}

/// <param name="Faults">The column is missing in these rows. A fault counts only if its row survives <c>keep</c>.</param>
internal sealed record Evaluation(IColumn Column, IReadOnlyList<RowFault> Faults);

internal sealed record RowFault(int Row, Func<Diagnostic> Describe);
