using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Language.Tables;

/// <summary>How the binder reaches data without touching files.</summary>
internal interface ITableSource
{
    /// <summary>No table and no diagnostic means that there is no data yet, and the spec is checked without it.</summary>
    TableResult Open(TableRequest request);
}

/// <param name="Path">As the spec spells it, or null if it has no data statement.</param>
/// <param name="Options">The options of the data statement that were written, by name.</param>
/// <param name="Span">Where the file's diagnostics point.</param>
internal sealed record TableRequest(string? Path, IReadOnlyDictionary<string, string> Options, TextSpan Span)
{
    /// <summary>The column of periods that <see cref="NumbersRows"/> adds.</summary>
    public const string RowColumn = "row";

    /// <summary>The columns to keep, matched ignoring case; null keeps all. Names that the file lacks are passed over.</summary>
    public IReadOnlyCollection<string>? Columns { get; init; }

    /// <summary>Further columns to keep, which the spec does not use, so that no doubt about them stops the run.</summary>
    public IReadOnlyCollection<string> SpareColumns { get; init; } = [];

    /// <summary>Columns that name units, periods or groups, whose spelling must survive.</summary>
    public IReadOnlyCollection<string> LabelColumns { get; init; } = [];

    /// <summary>For wide data, the column of periods. The table then comes back long: it, "unit" and "outcome".</summary>
    public string? WideBy { get; init; }

    /// <summary>For wide data with periods across, the column of units if the spec names it.</summary>
    public string? WideUnit { get; init; }

    /// <summary>Whether wide data is one series, which comes back without "unit".</summary>
    public bool IsSeries { get; init; }

    /// <summary>For wide data, the units that the spec names, which tell their column from other labels.</summary>
    public IReadOnlyCollection<string> NamedUnits { get; init; } = [];

    /// <summary>For wide data, the names of the spec's <c>let</c>s, to which columns of labels give way.</summary>
    public IReadOnlyCollection<string> Lets { get; init; } = [];

    /// <summary>Whether the rows in order are the periods.</summary>
    public bool NumbersRows { get; init; }

    /// <summary>Columns that braces use as text, and that therefore stay text where they could also be read otherwise.</summary>
    public IReadOnlyCollection<string> TextColumns { get; init; } = [];

    /// <summary>The columns that the spec mentions, by which a table or a header is chosen, even if all are kept.</summary>
    public IReadOnlyCollection<string>? Sought { get => field ?? Columns; init; }

    /// <summary>All that decides the table, but for its path, options and columns.</summary>
    public string Shape =>
        string.Join('\n', [WideBy, WideUnit, $"{IsSeries} {NumbersRows}", .. NamedUnits, "", .. Lets, "", .. TextColumns]);

    public bool MayKeep(string column) =>
        Columns is null || Columns.Concat(SpareColumns).Contains(column, StringComparer.OrdinalIgnoreCase);
}

internal sealed record TableResult(ITable? Table, IReadOnlyList<Diagnostic> Diagnostics)
{
    /// <summary>The option of the data statement that kept the file from being read.</summary>
    public string? FaultyOption { get; init; }
}

internal interface ITable
{
    /// <summary>The file as messages name it: never an absolute path that the user did not type.</summary>
    string Name { get; }

    int RowCount { get; }

    /// <summary>Every column of the file, kept or not.</summary>
    IReadOnlyList<string> ColumnNames { get; }

    /// <summary>What was detected or given (format, encoding, separator and so on), under the names of the options.</summary>
    IReadOnlyList<KeyValuePair<string, string>> Layout { get; }

    /// <summary>Where the first release read this file wrongly, and how it is read now.</summary>
    IReadOnlyList<string> Corrections => [];

    /// <summary>A kept column, by its exact name.</summary>
    IColumn Column(string name);

    /// <summary>Reads a column as periods on a calendar. Faults point at <paramref name="span"/>.</summary>
    TimeAxisResult TimeAxis(string column, TextSpan span);

    /// <summary>Likewise for a computed column, or for several that each hold a part of the period.</summary>
    TimeAxisResult TimeAxis(string name, IReadOnlyList<(string Name, IColumn Column)> parts, TextSpan span) =>
        throw new NotSupportedException("Only a file's periods can be computed.");

    /// <summary>The row's line in a text file, or its row in any other, counted from 1.</summary>
    int LineOf(int row);

    /// <summary>"line 1234" in a text file and "row 1234" in any other, without a separator so that it can be pasted.</summary>
    string PlaceOf(int row) => $"line {LineOf(row)}";
}

internal sealed record TimeAxisResult(ITimeAxis? Axis, IReadOnlyList<Diagnostic> Diagnostics)
{
    /// <summary>The row that has no period. It is often no row of data at all, so its other cells need no message.</summary>
    public int? FaultyRow { get; init; }
}
