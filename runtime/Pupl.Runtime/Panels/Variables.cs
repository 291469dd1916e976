using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Runtime.Panels;

/// <summary>A column or an expression, computed for every row of the table.</summary>
/// <param name="Span">Where the spec uses it.</param>
internal sealed record Variable(string Name, TextSpan Span, Evaluation Evaluation)
{
    private readonly Dictionary<int, RowFault>? faults = ByRow(Evaluation.Faults);
    private readonly int[] leading = [.. Evaluation.LeadingRows];

    public IColumn Column => Evaluation.Column;

    /// <summary>Why the row has no value, if the reason is not simply that an input is missing.</summary>
    public RowFault? FaultAt(int row) => faults?.GetValueOrDefault(row);

    /// <summary>Whether the row has no value because <c>Lag</c> or <c>Diff</c> looked before its unit's start.</summary>
    public bool IsLeading(int row) => leading.Length > 0 && Array.BinarySearch(leading, row) >= 0;

    private static Dictionary<int, RowFault>? ByRow(IReadOnlyList<RowFault> faults)
    {
        if (faults.Count == 0)
        {
            return null;
        }

        var byRow = new Dictionary<int, RowFault>();
        foreach (var fault in faults)
        {
            byRow.TryAdd(fault.Row, fault);
        }

        return byRow;
    }
}

/// <summary>Computes the values that a plan names. A <c>let</c> is computed once, and only if something uses it.</summary>
internal sealed class Variables(ITable table, IReadOnlyList<LetPlan> lets) : IRows
{
    private readonly Dictionary<string, Variable> computed = [];
    private readonly HashSet<string> readByExpressions = [];

    /// <summary>Null while the columns that make up the index are themselves being computed.</summary>
    public RowIndex? Index { get; set; }

    /// <summary>Whether any expression looked back, and so read rows that <c>keep</c> may drop.</summary>
    public bool AnyLookedBack { get; private set; }

    public int Count => table.RowCount;

    public Variable Of(ValuePlan value) =>
        value is ColumnValue named ? Of(named.Column) : Of(((ExpressionValue)value).Expression);

    public Variable Of(ColumnName name) => Named(name.Text) with { Span = name.Span };

    public Variable Of(BoundExpression expression) => new(expression.Text, expression.Span, expression.Evaluate(this));

    public bool IsLet(string name) => Let(name) is not null;

    /// <summary>An empty text is a value within one expression, but missing to the next.</summary>
    public IEnumerable<Diagnostic> EmptyTexts() =>
        from name in lets.Select(plan => plan.Name.Text).Where(readByExpressions.Contains)
        let rows = computed[name].Evaluation.EmptyRows
        where rows.Count > 0
        select ExpressionWarnings.EmptyIsMissing(computed[name].Span, name, rows.Count);

    Evaluation IRows.Column(string name)
    {
        readByExpressions.Add(name);
        return Named(name).Evaluation;
    }

    int[] IRows.Earlier(int periods)
    {
        AnyLookedBack = true;
        return Index!.Earlier(periods);
    }

    string IRows.Describe(int row) => Index!.Describe(row);

    private Variable Named(string name)
    {
        if (!computed.TryGetValue(name, out var variable))
        {
            computed[name] = variable = Let(name) is { } let
                ? Of(let.Expression) with { Name = name }
                : new Variable(name, default, new Evaluation(table.Column(name), []));
        }

        return variable;
    }

    private LetPlan? Let(string name) => lets.FirstOrDefault(let => let.Name.Text == name);
}

/// <summary>Counts the faults met in rows that are needed, so that one mistake gives one message.</summary>
internal sealed class FaultTally
{
    private RowFault? first;
    private int rows;

    public void Add(Variable variable, int row)
    {
        if (variable.FaultAt(row) is { } fault)
        {
            first ??= fault;
            rows++;
        }
    }

    public void ThrowIfAny()
    {
        if (first is not null)
        {
            throw PanelFaults.InExpression(first.Describe(), rows);
        }
    }
}
