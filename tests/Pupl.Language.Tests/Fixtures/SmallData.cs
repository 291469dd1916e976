using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Tests.Fixtures;

/// <summary>
/// Tables in memory. Like the real reader, they keep only the columns asked for and throw if another is wanted.
/// </summary>
internal sealed class SmallData : ITableSource
{
    private static readonly string[] States = ["California", "Côte d'Ivoire", "Nevada", "New York", "Utah"];

    private static readonly Dictionary<string, string[][]> Files = new()
    {
        ["states.csv"] = Rows("state|year|sales|price|GDP per head|law|adopted|region|gdp|GDP|income|urban",
            from unit in Enumerable.Range(0, 5)
            from year in Enumerable.Range(1980, 16)
            select $"{States[unit]}|{year}|{year % 7 + unit}|{year % 5}|{unit}|{(unit == 0 && year >= 1989 ? "yes" : "no")}|"
                + $"{(unit == 0 ? "1989" : "")}|{(unit < 3 ? "west" : "east")}|1|2|"
                + $"{(unit == 2 && year == 1983 ? "n.a." : "7")}|true"),
        ["defaults.csv"] = Rows("Unit|time|outcome|treated",
            from unit in new[] { "01001", "01003", "02001" }
            from time in Enumerable.Range(0, 10)
            select $"{unit}|{1960 + (4 * time)}|{time}|{(unit == "01001" && time > 6 ? 1 : 0)}"),
        ["wide.csv"] =
            Rows("unit|year|outcome", from unit in States from year in Enumerable.Range(1980, 16) select $"{unit}|{year}|1"),
    };

    public List<TableRequest> Requests { get; } = [];

    public TableResult Open(TableRequest request)
    {
        Requests.Add(request);
        var name = request.Path ?? "defaults.csv";
        return Files.TryGetValue(name, out var rows) && (request.WideBy is null || rows[0].Contains(request.WideBy))
            ? new(new Table(name, rows, request), [])
            : new(null, [new Diagnostic("PUPL2000", Severity.Error, "The file cannot be read.", request.Span)]);
    }

    private static string[][] Rows(string header, IEnumerable<string> lines) =>
        [.. lines.Prepend(header).Select(line => line.Split('|'))];

    private static double Parse(string cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    private sealed class Table(string name, string[][] rows, TableRequest request) : ITable
    {
        private readonly Dictionary<string, IColumn> columns = [];

        public string Name => name;

        public int RowCount => rows.Length - 1;

        public IReadOnlyList<string> ColumnNames => rows[0];

        public IReadOnlyList<KeyValuePair<string, string>> Layout => [];

        public IColumn Column(string column)
        {
            var index = Array.IndexOf(rows[0], column);
            return index >= 0 && request.Columns!.Contains(column, StringComparer.OrdinalIgnoreCase)
                ? columns.GetValueOrDefault(column)
                    ?? (columns[column] = new Cells(column, [.. rows.Skip(1).Select(row => row[index])]))
                : throw new KeyNotFoundException($"The column {column} was not asked for.");
        }

        public TimeAxisResult TimeAxis(string column, TextSpan span)
        {
            var values = Column(column).Values.ToArray();
            if (values.Distinct().Order().ToArray() is not [var first, var second, ..] || double.IsNaN(first))
            {
                return new(null, [new Diagnostic("PUPL2001", Severity.Error, "These are not periods.", span)]);
            }

            return new(new Years(first, second - first,
                values.Select(value => (int)((value - first) / (second - first))).ToArray()), []);
        }

        public int LineOf(int row) => row + 2;
    }

    private sealed class Cells(string name, string[] cells) : IColumn
    {
        public string Name => name;

        public ColumnType Type =>
            cells[0] == "true" ? ColumnType.Condition : FirstNonNumber is null ? ColumnType.Number : ColumnType.Text;

        public int MissingCount => cells.Count(cell => cell.Length == 0);

        public ReadOnlyMemory<double> Values =>
            Type == ColumnType.Text ? [] : cells.Select(cell => cell == "true" ? 1 : Parse(cell)).ToArray();

        public Labels Labels { get; } = LabelsOf(cells);

        public Cell? FirstNonNumber { get; } =
            cells.Select((cell, row) => new Cell(row, cell))
                .FirstOrDefault(cell => cell.Text.Length > 0 && double.IsNaN(Parse(cell.Text)));

        private static Labels LabelsOf(string[] cells)
        {
            List<string> distinct = [.. cells.Where(cell => cell.Length > 0).Distinct().Order(StringComparer.Ordinal)];
            return new(distinct, cells.Select(cell => distinct.IndexOf(cell)).ToArray());
        }
    }

    private sealed class Years(double first, double step, int[] rowPeriods) : ITimeAxis
    {
        public string Calendar => step == 1 ? "years" : $"steps of {step}";

        public int Count { get; } = rowPeriods.Max() + 1;

        public bool IsNumeric => true;

        public ReadOnlyMemory<int> RowPeriods => rowPeriods;

        public string Label(int period) => (first + (step * period)).ToString(CultureInfo.InvariantCulture);

        public PeriodMatch? Locate(string text) => (Parse(text) - first) / step is > -1e6 and < 1e6 and var place
            ? new((int)Math.Ceiling(place), place == Math.Ceiling(place))
            : null;
    }
}
