using System.Runtime.CompilerServices;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions.Checking;
using Pupl.Language.Lexing;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>One pair of braces.</summary>
/// <param name="Text">Exactly the characters of <paramref name="Span"/>: what stands between the braces, trimmed or not.</param>
/// <param name="Wanted">
/// A number for <c>outcome</c>, a condition for <c>keep</c> and <c>treat when</c>, null for <c>let</c>.
/// </param>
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
        sources.Count switch
        {
            0 => new([], [], []),
            <= ExpressionLimits.MostInAnAnalysis => CompileSome(sources, table),
            _ => new(new BoundExpression?[sources.Count], [],
                [ExpressionErrors.TooMany(sources[ExpressionLimits.MostInAnAnalysis].Span, sources.Count)]),
        };

    // Kept apart, so that compiling the caller does not load Roslyn.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static CompiledExpressions CompileSome(IReadOnlyList<ExpressionSource> sources, ITable? table)
    {
        var diagnostics = new List<Diagnostic>();
        var scope = new NameScope(sources, table);
        var texts = new CSharpText?[sources.Count];
        for (var i = 0; i < texts.Length; i++)
        {
            if (ExpressionLimits.Check(sources[i]) is { } refusal)
            {
                diagnostics.Add(refusal);
            }
            else
            {
                texts[i] = new CSharpText(sources[i], scope, scope.LetAt(i));
            }
        }

        var order = LetOrder.Sort(texts, diagnostics);
        var expressions = new BoundExpression?[sources.Count];
        RoslynBinder.Bind([.. order.Select(index => texts[index]!)], scope, diagnostics,
            (place, bound) => expressions[order[place]] = bound);
        return new(expressions, order.FindAll(index => sources[index].LetName is not null && expressions[index] is not null),
            diagnostics);
    }
}
