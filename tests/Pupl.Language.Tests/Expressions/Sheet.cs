using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Tests.Expressions;

/// <summary>A small panel in memory, whose first two columns are the unit and the year. Empty cells are missing.</summary>
internal sealed class Sheet : ITable, IRows
{
    private readonly string[][] rows;
    private readonly Dictionary<string, Evaluation> lets = [];

    public Sheet(string csv)
    {
        var lines = csv.Split('\n').Select(line => line.Split(',', StringSplitOptions.TrimEntries)).ToArray();
        (ColumnNames, rows) = (lines[0], lines[1..]);
    }

    public string Name => "panel.csv";

    public int RowCount => rows.Length;

    public int Count => rows.Length;

    public IReadOnlyList<string> ColumnNames { get; }

    public IReadOnlyList<KeyValuePair<string, string>> Layout => [];

    public IColumn Column(string name) => new Cells(name, [.. rows.Select(row => row[ColumnNames.ToList().IndexOf(name)])]);

    Evaluation IRows.Column(string name) => lets.GetValueOrDefault(name) ?? new(Column(name), []);

    public TimeAxisResult TimeAxis(string column, TextSpan span) => throw new NotSupportedException();

    public int LineOf(int row) => row + 2;

    public string Describe(int row) => $"{rows[row][0]} in {rows[row][1]}";

    public int[] Earlier(int periods) => Array.ConvertAll(rows, row =>
        rows.Any(other => other[0] == row[0] && Year(other) <= Year(row) - periods)
            ? Array.FindIndex(rows, other => other[0] == row[0] && Year(other) == Year(row) - periods)
            : EarlierRow.BeforeStart);

    /// <summary>
    /// Each line is "name := expression", "number: expression", "condition: expression" or an expression alone.
    /// </summary>
    public static List<ExpressionSource> Sources(string lines)
    {
        var (sources, start) = (new List<ExpressionSource>(), 0);
        foreach (var line in lines.Split('\n'))
        {
            var let = line.Split(" := ") is [var name, _] ? name : null;
            var wanted = Enum.TryParse<ColumnType>(line.Split(": ")[0], true, out var type) && char.IsLetter(line[0])
                ? type
                : (ColumnType?)null;
            var skip = let is not null ? let.Length + 4 : wanted is not null ? $"{wanted}: ".Length : 0;
            sources.Add(new(line[skip..], new(start + skip, line.Length - skip), wanted, let));
            start += line.Length + 1;
        }

        return sources;
    }

    /// <summary>Evaluates the last line, after the lets.</summary>
    public Evaluation Evaluate(string lines)
    {
        var sources = Sources(lines);
        var compiled = ExpressionCompiler.Compile(sources, this);
        Assert.Empty(compiled.Diagnostics.Select(diagnostic => diagnostic.Message));
        foreach (var index in compiled.LetOrder)
        {
            lets[sources[index].LetName!] = compiled.Expressions[index]!.Evaluate(this);
        }

        return compiled.Expressions[^1]!.Evaluate(this);
    }

    /// <summary>The rows' values, with "." for missing, "^" for a leading row and "!" for a fault.</summary>
    public string Show(string lines)
    {
        var result = Evaluate(lines);
        var labels = result.Column.Labels;
        return string.Join(' ', labels.Codes.ToArray().Select((code, row) =>
            code >= 0 ? labels.Distinct[code] : result.Faults.Any(fault => fault.Row == row) ? "!"
                : result.LeadingRows.Contains(row) ? "^" : "."));
    }

    public IReadOnlyList<Diagnostic> Check(string lines) => ExpressionCompiler.Compile(Sources(lines), this).Diagnostics;

    private static int Year(string[] row) => int.Parse(row[1], CultureInfo.InvariantCulture);

    private sealed class Cells(string name, string[] cells) : IColumn
    {
        public string Name => name;

        public ColumnType Type => new[] { ColumnType.Number, ColumnType.Date, ColumnType.Condition, ColumnType.Text }
            .First(type => type == ColumnType.Text || cells.All(cell => Read(cell, type) is not null));

        public int MissingCount => cells.Count(cell => cell == "");

        public ReadOnlyMemory<double> Values =>
            Type == ColumnType.Text ? default : cells.Select(cell => Read(cell, Type)!.Value).ToArray();

        public Labels Labels
        {
            get
            {
                var distinct = cells.Where(cell => cell != "").Distinct().Order(StringComparer.Ordinal).ToList();
                return new(distinct, cells.Select(cell => distinct.IndexOf(cell)).ToArray());
            }
        }

        public Cell? FirstNonNumber =>
            Array.FindIndex(cells, cell => Read(cell, ColumnType.Number) is null) is >= 0 and var row
                ? new(row, cells[row])
                : null;

        private static double? Read(string cell, ColumnType type) => type switch
        {
            _ when cell == "" => double.NaN,
            ColumnType.Number when double.TryParse(cell, CultureInfo.InvariantCulture, out var number) => number,
            ColumnType.Date when DateOnly.TryParseExact(cell, "yyyy-MM-dd", out var date) => date.DayNumber,
            ColumnType.Condition when bool.TryParse(cell, out var flag) => flag ? 1 : 0,
            _ => null,
        };
    }
}
