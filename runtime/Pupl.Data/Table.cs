using Pupl.Data.Columns;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Data;

internal sealed class Table(
    Reading reading, IReadOnlyList<string> names, IReadOnlyList<Column> kept, int rows, Func<int, int> lineOf) : ITable
{
    private readonly Dictionary<string, AxisOutcome> axes = [];
    private readonly Dictionary<string, Column> byName = kept.ToDictionary(column => column.Name);

    public string Name => reading.Name;

    public int RowCount => rows;

    public IReadOnlyList<string> ColumnNames => names;

    public IReadOnlyList<Column> Kept => kept;

    public IReadOnlyList<KeyValuePair<string, string>> Layout => reading.Layout;

    public IReadOnlyList<string> Corrections => reading.Corrections;

    /// <summary>Whether a row without a period is one for a whole year, which the layout has left out.</summary>
    public bool LeavesOutYears { get; init; }

    public IColumn Column(string name) => byName[name];

    /// <summary>The same rows, with one column in place of some others.</summary>
    public Table With(Column column, string[] without)
    {
        List<Column> columns = [column, .. kept.Where(other => !without.Contains(other.Name))];
        return new Table(reading, columns.ConvertAll(each => each.Name), columns, rows, lineOf) { LeavesOutYears = true };
    }

    public int LineOf(int row) => lineOf(row);

    public string PlaceOf(int row) => $"{reading.RowWord} {lineOf(row)}";

    public TimeAxisResult TimeAxis(string column, TextSpan span)
    {
        lock (axes)
        {
            if (!axes.TryGetValue(column, out var outcome))
            {
                axes[column] = outcome = Read(() => byName[column], isJoined: false);
            }

            return outcome.At(span);
        }
    }

    public TimeAxisResult TimeAxis(string name, IReadOnlyList<(string Name, IColumn Column)> parts, TextSpan span)
    {
        Labels Cells() => parts is [var only] ? only.Column.Labels : CompositePeriods.Join(
            [.. parts.Select(part => new PeriodPart(part.Name, part.Column.Labels))], row => reading.Place(lineOf(row)), Name);
        lock (axes)
        {
            return Read(() => Columns.Column.OfText(name, Cells()), isJoined: parts.Count > 1).At(span);
        }
    }

    private AxisOutcome Read(Func<Column> column, bool isJoined)
    {
        try
        {
            var time = new TimeColumn(column(), reading, lineOf) { MayLeaveOut = isJoined || LeavesOutYears };
            return new AxisOutcome(time.ToAxis(), time.Notes);
        }
        catch (DataFault fault)
        {
            return new AxisOutcome(null, [fault.Finding], fault.Row);
        }
    }

    private sealed record AxisOutcome(ITimeAxis? Axis, List<DataMessage> Messages, int? FaultyRow = null)
    {
        public TimeAxisResult At(TextSpan span) =>
            new(Axis, Messages.ConvertAll(message => message.At(span))) { FaultyRow = FaultyRow };
    }
}
