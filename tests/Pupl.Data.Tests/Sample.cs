using System.Globalization;
using System.Text;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data.Tests;

/// <summary>Reads bytes as a spec with <c>panel state by year</c> would.</summary>
internal sealed record Sample(byte[] Bytes)
{
    public Sample(string text) : this(Encoding.UTF8.GetBytes(text))
    {
    }

    /// <summary>Written as name=value, with spaces between.</summary>
    public string Options { get; init; } = "";

    public string[] Labels { get; init; } = ["state", "year"];

    public string[]? Columns { get; init; }

    public string? WideBy { get; init; }

    public Func<TableRequest, TableRequest> Adjust { get; init; } = request => request;

    public static string FixturePath(string name) => Repository.PathOf($"tests/Pupl.Data.Tests/Fixtures/{name}");

    public static Sample Fixture(string name) => new(File.ReadAllBytes(FixturePath(name)));

    /// <summary>Each row as unit, period and sales, in order of their text.</summary>
    public static string[] Rows(ITable table, string unit = "state", string outcome = "sales")
    {
        var axis = table.TimeAxis("year", default).Axis!;
        var (units, values) = (Texts(table, unit), table.Column(outcome).Values.ToArray());
        return [.. units.Select((name, row) =>
            FormattableString.Invariant($"{name} {axis.Label(axis.RowPeriods.Span[row])} {values[row]}"))
            .Order(StringComparer.Ordinal)];
    }

    public static string[] Texts(ITable table, string column) => table.Column(column).Labels is var labels
        ? [.. labels.Codes.ToArray().Select(code => code < 0 ? "(missing)" : labels.Distinct[code])]
        : [];

    /// <summary>Each row's period, by a column or by several.</summary>
    public static string[] Periods(ITable table, params string[] columns)
    {
        var time = columns is [var only] ? table.TimeAxis(only, default)
            : table.TimeAxis("period", [.. columns.Select(name => (name, table.Column(name)))], default);
        Assert.True(time.Axis is not null, string.Join('\n', time.Diagnostics.Select(Show)));
        return [.. time.Axis.RowPeriods.ToArray().Select(period => period < 0 ? "(none)" : time.Axis.Label(period))];
    }

    public static string Show(Diagnostic diagnostic) => $"{diagnostic.Code} {diagnostic.Message} {diagnostic.Help}";

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public TableResult Open()
    {
        var options = Options.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(option => option.Split('=', 2))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        var request = new TableRequest(null, options, default) { Columns = Columns, LabelColumns = Labels, WideBy = WideBy };
        return new FileTableSource("", "-", () => new MemoryStream(Bytes)).Open(Adjust(request));
    }

    public ITable Table()
    {
        var result = Open();
        Assert.True(result.Table is not null, string.Join('\n', result.Diagnostics.Select(Show)));
        return result.Table;
    }

    public string Messages() => string.Join('\n', Open().Diagnostics.Select(Show));

    /// <summary>The one error of reading the file, or failing that of reading its periods.</summary>
    public string Refusal()
    {
        var result = Open();
        var error = Assert.Single(result.Table is null ? result.Diagnostics : result.Table.TimeAxis("year", default).Diagnostics);
        Assert.Equal(Severity.Error, error.Severity);
        return Show(error);
    }
}
