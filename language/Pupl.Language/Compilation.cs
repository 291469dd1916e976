using Pupl.Language.Binding;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language;

/// <summary>A spec, parsed and checked against its data. The command line and the language server both start here.</summary>
/// <param name="Plan">Null when there are errors.</param>
/// <param name="Diagnostics">In source order.</param>
/// <param name="Scopes">One for each analysis, errors or not.</param>
internal sealed record Compilation(
    SyntaxTree Syntax, Plan? Plan, IReadOnlyList<Diagnostic> Diagnostics, IReadOnlyList<AnalysisScope> Scopes)
{
    public SourceText Source => Syntax.Source;

    public bool HasErrors => Plan is null;

    /// <param name="tables">Without it, all is checked that does not depend on the data.</param>
    public static Compilation Of(SourceText source, ITableSource? tables = null) => Binder.Bind(SyntaxTree.Parse(source), tables);

    /// <summary>Above the first <c>analysis</c>, it is that one's scope.</summary>
    public AnalysisScope ScopeAt(int offset) => Scopes.LastOrDefault(scope => scope.Start <= offset) ?? Scopes[0];

    public AnalysisScope ScopeOf(AnalysisPlan analysis) => Scopes.First(scope => scope.Name == analysis.Name);
}

/// <summary>What one analysis can name, as far as it could be worked out.</summary>
/// <param name="Start">Where its <c>analysis</c> statement is.</param>
/// <param name="Statements">Those that it inherits and its own, in source order.</param>
internal sealed record AnalysisScope(string Name, int Start, IReadOnlyList<Statement> Statements)
{
    /// <summary>Null if the <c>data</c> statement has an error.</summary>
    public TableRequest? Request { get; init; }

    public ITable? Table { get; init; }

    public ITimeAxis? Axis { get; init; }

    /// <summary>As the table spells it; null for a series.</summary>
    public string? UnitColumn { get; init; }

    public string? TimeColumn { get; init; }

    public IReadOnlyList<LetSymbol> Lets { get; init; } = [];
}

/// <param name="Span">Of its name where it is defined.</param>
/// <param name="Type">Null without data, and where its expression has an error.</param>
internal sealed record LetSymbol(string Name, TextSpan Span, ColumnType? Type);
