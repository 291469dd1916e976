using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Tables;

namespace Pupl.Language.Plans;

/// <summary>Reads the periods of a table: from one column, from several that each hold a part, or from a <c>let</c>.</summary>
internal static class PeriodSource
{
    public static TimeAxisResult Read(ITable table, DataPlan plan) => Read(table, plan.Time, plan.TimeParts, plan.Lets);

    /// <param name="parts">The columns after <c>by</c>. No <c>let</c> among them may look back.</param>
    public static TimeAxisResult Read(ITable table, ColumnName time, IReadOnlyList<ColumnName> parts, IReadOnlyList<LetPlan> lets)
    {
        if (parts is [var only] && !lets.Any(let => let.Name.Text == only.Text))
        {
            return table.TimeAxis(only.Text, only.Span);
        }

        var rows = new OwnRows(table, lets);
        var columns = parts.Select(part => rows.Column(part.Text)).ToList();
        return columns.SelectMany(column => column.Faults).FirstOrDefault() is { } fault
            ? new TimeAxisResult(null, (Diagnostic[])[fault.Describe()])
            : table.TimeAxis(time.Text, [.. parts.Zip(columns, (part, column) => (part.Text, column.Column))], time.Span);
    }

    /// <summary>Rows that are not yet in any order.</summary>
    private sealed class OwnRows(ITable table, IReadOnlyList<LetPlan> lets) : IRows
    {
        private readonly Dictionary<string, Evaluation> computed = [];

        public int Count => table.RowCount;

        public Evaluation Column(string name) => computed.TryGetValue(name, out var known) ? known
            : computed[name] = lets.FirstOrDefault(let => let.Name.Text == name)?.Expression.Evaluate(this)
                ?? new(table.Column(name), []);

        public int[] Earlier(int periods) => throw new InvalidOperationException("Periods cannot depend on earlier periods.");

        public string Describe(int row) => $"{table.PlaceOf(row)} of {table.Name}";
    }
}
