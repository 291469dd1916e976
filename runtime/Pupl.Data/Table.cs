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

    public IColumn Column(string name) => byName[name];

    public int LineOf(int row) => lineOf(row);

    public string PlaceOf(int row) => $"{reading.RowWord} {lineOf(row)}";

    public TimeAxisResult TimeAxis(string column, TextSpan span)
    {
        lock (axes)
        {
            if (!axes.TryGetValue(column, out var outcome))
            {
                var time = new TimeColumn(byName[column], reading, lineOf);
                try
                {
                    outcome = new AxisOutcome(time.ToAxis(), time.Notes);
                }
                catch (DataFault fault)
                {
                    outcome = new AxisOutcome(null, [fault.Finding], fault.Row);
                }

                axes[column] = outcome;
            }

            return new TimeAxisResult(outcome.Axis, outcome.Messages.ConvertAll(message => message.At(span)))
            {
                FaultyRow = outcome.FaultyRow,
            };
        }
    }

    private sealed record AxisOutcome(ITimeAxis? Axis, List<DataMessage> Messages, int? FaultyRow = null);
}
