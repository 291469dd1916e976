using System.Runtime.InteropServices;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Runtime.Panels;

/// <summary>
/// A table with one row for each group, unit and period. Its columns are those of the file and the <c>let</c>s, and each is
/// joined when it is first asked for.
/// </summary>
internal sealed class CollapsedTable : ITable, ITimeAxis
{
    private readonly Observations data;
    private readonly bool sums;
    private readonly Dictionary<string, IColumn> columns = [];

    /// <summary>The file's rows in order of their cells, and where each cell begins among them.</summary>
    private readonly List<int> rows = [], starts = [];

    /// <param name="data">The file's rows, after <c>let</c> and <c>keep</c>.</param>
    public CollapsedTable(Observations data, bool sums)
    {
        (this.data, this.sums) = (data, sums);
        var periods = data.Index.Axis.RowPeriods.Span;
        List<int> unitStarts = [];
        foreach (var unit in data.Groups.SelectMany(group => group.Units))
        {
            unitStarts.Add(starts.Count);
            int previous = int.MinValue;
            foreach (int row in data.Kept(unit))
            {
                starts.AddRange(periods[row] == previous ? [] : [rows.Count]);
                previous = periods[row];
                rows.Add(row);
            }
        }

        RowCount = starts.Count;
        starts.Add(rows.Count);
        RowPeriods = Enumerable.Range(0, RowCount).Select(cell => data.Index.Axis.RowPeriods.Span[First(cell)]).ToArray();
        if (sums)
        {
            WarnOfUnevenCells([.. unitStarts, RowCount]);
        }
    }

    /// <summary>Values that are known by a name of their own, and in which a cell's rows must agree.</summary>
    public Dictionary<string, Variable> Agreed { get; } = [];

    /// <summary>Numbers that place a row, and so are not joined: the first row's stands for the cell.</summary>
    public HashSet<string> Keys { get; } = [];

    public List<Diagnostic> Warnings { get; } = [];

    public string Name => data.File;

    public int RowCount { get; }

    public int RowsJoined => rows.Count;

    public int MostRows => Enumerable.Range(0, RowCount).Max(cell => starts[cell + 1] - starts[cell]);

    public int FewestRows => Enumerable.Range(0, RowCount).Min(cell => starts[cell + 1] - starts[cell]);

    public IReadOnlyList<string> ColumnNames => data.Index.Table.ColumnNames;

    public IReadOnlyList<KeyValuePair<string, string>> Layout => data.Index.Table.Layout;

    public ReadOnlyMemory<int> RowPeriods { get; }

    string ITimeAxis.Calendar => data.Index.Axis.Calendar;

    int ITimeAxis.Count => data.Index.Axis.Count;

    bool ITimeAxis.IsNumeric => data.Index.Axis.IsNumeric;

    string ITimeAxis.Label(int period) => data.Index.Axis.Label(period);

    PeriodMatch? ITimeAxis.Locate(string text) => data.Index.Axis.Locate(text);

    public TimeAxisResult TimeAxis(string column, TextSpan span) => new(this, []);

    public int LineOf(int row) => data.Index.Table.LineOf(First(row));

    public string PlaceOf(int row) => data.Index.Table.PlaceOf(First(row)) + (RowsOf(row).Length > 1 ? " and others" : "");

    public IColumn Column(string name)
    {
        lock (columns)
        {
            return columns.TryGetValue(name, out var known) ? known
                : columns[name] = new JoinedColumn(this, name,
                    Agreed.GetValueOrDefault(name) ?? data.Values.Of(new ColumnName(name, Span)));
        }
    }

    private TextSpan Span => data.Plan.Collapse!.Span;

    private int First(int cell) => rows[starts[cell]];

    private ReadOnlySpan<int> RowsOf(int cell) => CollectionsMarshal.AsSpan(rows)[starts[cell]..starts[cell + 1]];

    /// <param name="unitStarts">Each unit's first cell, group by group, and then the end.</param>
    private void WarnOfUnevenCells(int[] unitStarts)
    {
        UnevenCells.Cell[] CellsOf(int unit) => [.. Enumerable.Range(unitStarts[unit], unitStarts[unit + 1] - unitStarts[unit])
            .Select(cell => new UnevenCells.Cell(First(cell), RowPeriods.Span[cell], RowsOf(cell).Length))];
        List<(UnevenCells.Cell Cell, int Usual)> uneven = [];
        int first = 0;
        foreach (int count in data.Groups.Select(group => group.Units.Count))
        {
            uneven.AddRange(UnevenCells.Of([.. Enumerable.Range(first, count).Select(CellsOf)]));
            first += count;
        }

        if (uneven.Count > 0)
        {
            Warnings.Add(CollapseFaults.Uneven(Span, uneven, data.Index));
        }
    }

    /// <summary>The values are added in order of size, so that the order of rows cannot change a digit.</summary>
    private double[] Join(Variable variable)
    {
        var values = variable.Column.Values.Span;
        var joined = new double[RowCount];
        var faults = new FaultTally();
        List<double> own = [];
        int partial = 0, firstPartial = 0;
        for (int cell = 0; cell < joined.Length; cell++)
        {
            own.Clear();
            foreach (int row in RowsOf(cell))
            {
                faults.Add(variable, row);
                own.AddRange(double.IsNaN(values[row]) ? [] : [values[row]]);
            }

            own.Sort();
            joined[cell] = own.Count == 0 ? double.NaN : sums ? own.Sum() : own[0] == own[^1] ? own[0] : own.Average();
            firstPartial = own.Count > 0 && own.Count < RowsOf(cell).Length && partial++ == 0 ? cell : firstPartial;
        }

        faults.ThrowIfAny();
        if (partial > 0)
        {
            Warnings.Add(CollapseFaults.PartlyMissing(Span, variable.Name, partial,
                data.Index.UnitAndPeriod(First(firstPartial)), sums));
        }

        return joined;
    }

    /// <summary>For each cell a row that has a value, if any does. Its other rows must have the same, or none.</summary>
    private int[] Representatives(string name, Variable variable)
    {
        var labels = variable.Column.Labels;
        var codes = labels.Codes.Span;
        var chosen = new int[RowCount];
        var faults = new FaultTally();
        for (int cell = 0; cell < chosen.Length; cell++)
        {
            int held = First(cell);
            foreach (int row in RowsOf(cell))
            {
                faults.Add(variable, row);
                if (codes[row] >= 0 && codes[held] >= 0 && codes[row] != codes[held] && !Keys.Contains(name))
                {
                    throw CollapseFaults.Disagree(
                        Span, variable.Name, data.Index.Describe(held), labels.Distinct[codes[held]], labels.Distinct[codes[row]],
                        data.Index.Table.PlaceOf(row));
                }

                held = codes[row] >= 0 && (codes[held] < 0 || codes[row] < codes[held]) ? row : held;
            }

            chosen[cell] = held;
        }

        faults.ThrowIfAny();
        return chosen;
    }

    /// <summary>
    /// As numbers it is the cells' sums or means. As labels, which group rows, it is what each cell's rows agree on.
    /// </summary>
    private sealed class JoinedColumn : IColumn
    {
        private readonly Lazy<double[]> values;
        private readonly Lazy<Labels> labels;

        public JoinedColumn(CollapsedTable table, string name, Variable source)
        {
            var column = source.Column;
            var rows = new Lazy<int[]>(() => table.Representatives(name, source));
            bool isAmount = !table.Agreed.ContainsKey(name) && !table.Keys.Contains(name)
                && column.Type is ColumnType.Number or ColumnType.Condition;
            (Name, Type) = (name, column.Type);
            labels =
                new(() => new Labels(column.Labels.Distinct, Array.ConvertAll(rows.Value, row => column.Labels.Codes.Span[row])));
            values = new(() => Type == ColumnType.Text ? []
                : isAmount ? table.Join(source)
                : Array.ConvertAll(rows.Value, row => column.Values.Span[row]));
        }

        public string Name { get; }

        public ColumnType Type { get; }

        public int MissingCount => Type == ColumnType.Text ? Labels.Codes.Span.Count(-1) : values.Value.Count(double.IsNaN);

        public ReadOnlyMemory<double> Values => values.Value;

        public Labels Labels => labels.Value;

        public Cell? FirstNonNumber => null;
    }
}
