using Pupl.Data.Text;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>One read of one file: what was asked for, and what has been found so far.</summary>
internal sealed class Reading(string name, TableRequest request)
{
    private readonly HashSet<string>? wanted = request.Columns is null ? null
        : new(request.Columns, StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> labels = new(request.LabelColumns, StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> sought = new(request.Sought ?? [], StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> spare = new(request.SpareColumns, StringComparer.OrdinalIgnoreCase);

    public string Name => name;

    public TableRequest Request => request;

    public ReadOptions Options { get; } = ReadOptions.From(request.Options);

    public List<DataMessage> Messages { get; } = [];

    public List<KeyValuePair<string, string>> Layout { get; } = [];

    /// <summary>Where the first release read this file wrongly, and how it is read now.</summary>
    public List<string> Corrections { get; } = [];

    /// <summary>The names that were made up for columns without one.</summary>
    public HashSet<string> Unnamed { get; } = [];

    /// <summary>What places in the file are called: "line" in text, "row" elsewhere.</summary>
    public string RowWord { get; set; } = "row";

    /// <summary>Whether the workbook counts its days from 1904.</summary>
    public bool CountsFrom1904 { get; set; }

    /// <summary>The separator of a text file, which hints at its decimal mark.</summary>
    public char? Separator { get; set; }

    public string Place(int line) => $"{RowWord} {line} of {name}";

    public string Place(int line, string column) => $"{Place(line)}, column {Quote(column)}";

    public void Detected(string option, string value) => Layout.Add(new(option, value));

    /// <summary>The zone that the spec gives, or else the one that the file records for a column; null if neither does.</summary>
    public Zone? ZoneOf(string column, string? recorded)
    {
        var zone = Options.Zone ?? (string.IsNullOrEmpty(recorded) ? null : Zone.Named(recorded));
        return zone is null && !string.IsNullOrEmpty(recorded) && IsUsed(column)
            ? throw new DataFault(DataCode.UnknownFormat,
                $"Column {Quote(column)} of {name} is in the time zone {Quote(recorded)}, which this machine does not know.",
                "Give its largest offset from UTC, as in data \"...\" (zone=\"+02:00\").")
            : zone;
    }

    public void Corrected(string how)
    {
        if (!Corrections.Contains(how))
        {
            Corrections.Add(how);
        }
    }

    public void Note(DataCode code, string text, string? help = null) => Messages.Add(new(code, Severity.Note, text, help));

    /// <param name="once">Whether an earlier warning with this code stands for this one too.</param>
    public void Warn(DataCode code, string text, string? help = null, bool once = false)
    {
        if (!once || !Messages.Exists(message => message.Code == code && message.Severity == Severity.Warning))
        {
            Messages.Add(new(code, Severity.Warning, text, help));
        }
    }

    public bool IsLabel(string column) =>
        request.WideBy is null ? labels.Contains(column) : column.Equals(request.WideBy, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the spec has this name for a column or, in wide data, for a unit.</summary>
    public bool Mentions(string name) =>
        name.Length > 0 && (labels.Contains(name) || sought.Contains(name) || request.NamedUnits.Contains(name));

    public bool IsText(string column) => request.TextColumns.Contains(column, StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether the spec uses the column, so that a doubt about it must stop the run.</summary>
    public bool IsUsed(string column) => request.WideBy is not null || IsLabel(column) || wanted?.Contains(column) == true;

    /// <summary>The positions of the columns to keep. A null name is a column that was skipped.</summary>
    public int[] Keep(IReadOnlyList<string?> names)
    {
        var kept = new List<int>();
        var seen = new Dictionary<string, int>(StringComparer.Ordinal);
        for (var i = 0; i < names.Count; i++)
        {
            if (names[i] is not { } column || !(wanted is null || IsUsed(column) || spare.Contains(column)))
            {
                continue;
            }

            if (seen.TryAdd(column, i))
            {
                kept.Add(i);
                continue;
            }

            if (wanted is not null && !IsUsed(column))
            {
                continue;
            }

            var text = $"Columns {seen[column] + 1} and {i + 1} of {name} are both named {Quote(column)}.";
            Warn(DataCode.DuplicateColumn, IsUsed(column)
                ? throw new DataFault(DataCode.DuplicateColumn, text, "Rename or remove one of them.")
                : text + " Only the first is read.");
        }

        return [.. kept];
    }
}
