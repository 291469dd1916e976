using Pupl.Data.Columns;
using Pupl.Data.Delimited;
using Pupl.Data.Formats;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>One read of one file: what was asked for, and what has been found so far.</summary>
internal sealed class Reading(string name, TableRequest request)
{
    private readonly HashSet<string>? wanted = request.Columns is null ? null
        : new(request.Columns, StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> labels = new(request.LabelColumns, StringComparer.OrdinalIgnoreCase);

    public string Name => name;

    public TableRequest Request => request;

    public ReadOptions Options { get; } = ReadOptions.From(request.Options);

    public List<DataMessage> Messages { get; } = [];

    public List<KeyValuePair<string, string>> Layout { get; } = [];

    /// <summary>The names that were made up for columns without one.</summary>
    public HashSet<string> Unnamed { get; } = [];

    /// <summary>What places in the file are called: "line" in text, "row" elsewhere.</summary>
    public string RowWord { get; set; } = "row";

    /// <summary>The separator of a text file, which hints at its decimal mark.</summary>
    public char? Separator { get; set; }

    public string Place(int line) => $"{RowWord} {line} of {name}";

    public string Place(int line, string column) => $"{Place(line)}, column {Quote(column)}";

    public void Detected(string option, string value) => Layout.Add(new(option, value));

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

    /// <summary>Whether the spec uses the column, so that a doubt about it must stop the run.</summary>
    public bool IsUsed(string column) => request.WideBy is not null || IsLabel(column) || wanted?.Contains(column) == true;

    /// <summary>The positions of the columns to keep. A null name is a column that was skipped.</summary>
    public int[] Keep(IReadOnlyList<string?> names)
    {
        var kept = new List<int>();
        var seen = new Dictionary<string, int>(StringComparer.Ordinal);
        for (var i = 0; i < names.Count; i++)
        {
            if (names[i] is not { } column || !(wanted is null || IsUsed(column)))
            {
                continue;
            }

            if (seen.TryAdd(column, i))
            {
                kept.Add(i);
                continue;
            }

            var text = $"Columns {seen[column] + 1} and {i + 1} of {name} are both named {Quote(column)}.";
            Warn(DataCode.DuplicateColumn, IsUsed(column)
                ? throw new DataFault(DataCode.DuplicateColumn, text, "Rename or remove one of them.")
                : text + " Only the first is read.");
        }

        return [.. kept];
    }

    public Table Read(Content content)
    {
        var packed = content.Read(0, 2) is [0x1F, 0x8B];
        content = packed ? content.Gunzip(name) : content;
        var format = Options.Format ?? FormatOf(content.Read(0, 128));
        Detected("format", format);
        if (packed)
        {
            Detected("compression", "gzip");
        }

        if (Options.Sheet is not null && format != "xlsx")
        {
            Note(DataCode.Sheet, $"{name} is not a workbook, so the option sheet has no effect.");
        }

        var raw = content.Length == 0 ? throw DataFault.Empty(name) : format switch
        {
            "xlsx" => ExcelFile.Read(content, this),
            "parquet" => ParquetFile.Read(content, this),
            "stata" => StataFile.Read(content, this),
            _ => DelimitedFile.Read(content, this),
        };
        if (raw.RowCount == 0)
        {
            throw DataFault.HeaderOnly(name);
        }

        if (raw.Names is [var only] && Separator is not null)
        {
            throw new DataFault(DataCode.OneColumn, $"{name} has only one column, {Quote(only)}.",
                Options.Separator is null && only.AsSpan().ContainsAny(",;\t|")
                    ? "Its lines look quoted as a whole. Split them into columns, and save the file again."
                    : "Name the mark between its cells, as in (separator=\";\").")
            {
                Option = "separator",
            };
        }

        var table = new Table(this, raw.Names, ColumnTyping.Type(raw, this), raw.RowCount, raw.Lines.Of);
        return request.WideBy is null ? table : WideLayout.Lengthen(table, request.WideBy, this);
    }

    private string FormatOf(ReadOnlySpan<byte> start) => start switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => "xlsx",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not (9 or 10 or 13), ..] => "parquet",
        [>= 102 and <= 115, 1 or 2, 1, ..] => "stata",
        _ when start.StartsWith("<stata_dta>"u8) => "stata",
        _ when Foreign(start) is { } kind => throw new DataFault(DataCode.UnknownFormat,
            $"{name} is {kind}, which pupl does not read.", "Save it as CSV, xlsx, Parquet or Stata .dta."),
        _ => "csv",
    };

    private static string? Foreign(ReadOnlySpan<byte> start) =>
        start.StartsWith("RDX2\n"u8) || start.StartsWith("RDX3\n"u8) || start.StartsWith("X\n\0\0"u8) ? "an R data file"
        : start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8) ? "an SPSS file"
        : start.StartsWith("ARROW1"u8) ? "an Arrow file"
        : start.StartsWith("%PDF"u8) ? "a PDF document"
        : start.StartsWith("BZh9"u8) || start is [0xFD, (byte)'7', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] ? "packed, but not by gzip"
        : start.StartsWith("<!"u8) || start.StartsWith("<html"u8) || start.StartsWith("<?xml"u8) ? "a web page or XML"
        : start.StartsWith("[{"u8) || start.StartsWith("{\""u8) || start.StartsWith("{\n"u8) || start.StartsWith("[\n"u8) ? "JSON"
        : start.StartsWith("version https://git-lfs"u8) ? "a Git LFS pointer (run git lfs pull)"
        : null;
}
