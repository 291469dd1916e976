using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>One pair of braces.</summary>
/// <param name="Text">Exactly the characters of <paramref name="Span"/>: what stands between the braces, trimmed or not.</param>
/// <param name="Wanted">A number for <c>outcome</c>, a condition for <c>keep</c> and <c>treat when</c>, null for <c>let</c>.</param>
/// <param name="LetName">Without backticks. No two are the same, and none is the exact name of a column.</param>
internal sealed record ExpressionSource(string Text, TextSpan Span, ColumnType? Wanted, string? LetName = null);

/// <param name="Expressions">One for each source; null where it, or a <c>let</c> that it uses, has an error.</param>
/// <param name="LetOrder">The indexes of the <c>let</c>s that were bound, each after those that it uses.</param>
internal sealed record CompiledExpressions(
    IReadOnlyList<BoundExpression?> Expressions, IReadOnlyList<int> LetOrder, IReadOnlyList<Diagnostic> Diagnostics);

/// <summary>Types all the braces of an analysis. Roslyn is loaded only if there are some.</summary>
internal static class ExpressionCompiler
{
    /// <param name="table">
    /// It must have kept the columns that <see cref="ExpressionScanner.Names"/> lists. Without it, whatever does not depend on
    /// the columns is checked, and the expressions cannot be evaluated.
    /// </param>
    public static CompiledExpressions Compile(IReadOnlyList<ExpressionSource> sources, ITable? table) =>
        sources.Count == 0
            ? new([], [], [])
            : throw new NotSupportedException($"Expressions cannot be bound against {table?.Name ?? "no data"} yet.");
}
