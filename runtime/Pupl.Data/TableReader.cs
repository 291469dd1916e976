using Pupl.Data.Columns;
using Pupl.Data.Delimited;
using Pupl.Data.Formats;

namespace Pupl.Data;

/// <summary>Takes a file's bytes through the stages: unpacks them, reads their format, and types the columns.</summary>
internal static class TableReader
{
    public static Table Read(Content content, Reading reading)
    {
        var name = reading.Name;
        var packed = content.Read(0, 2) is [0x1F, 0x8B];
        content = packed ? content.Gunzip(name) : content;
        var format = reading.Options.Format ?? FormatOf(content.Read(0, 128), name);
        reading.Detected("format", format);
        if (packed)
        {
            reading.Detected("compression", "gzip");
        }

        if (reading.Options.Sheet is not null && format != "xlsx")
        {
            reading.Note(DataCode.Sheet, $"{name} is not a workbook, so the option sheet has no effect.");
        }

        var raw = content.Length == 0 ? throw DataFault.Empty(name) : format switch
        {
            "xlsx" => ExcelFile.Read(content, reading),
            "parquet" => ParquetFile.Read([("", content)], reading),
            "stata" => StataFile.Read(content, reading),
            _ => DelimitedFile.Read(content, reading),
        };
        return Typed(raw, reading);
    }

    /// <summary>Reads the parts of a folder, each by its path within it, as one table.</summary>
    public static Table Read(List<(string Path, Content Content)> parts, Reading reading)
    {
        reading.Detected("format", "parquet");
        return Typed(ParquetFile.Read(parts, reading), reading);
    }

    private static Table Typed(RawTable raw, Reading reading)
    {
        var name = reading.Name;
        if (raw.RowCount == 0)
        {
            throw DataFault.HeaderOnly(name);
        }

        if (raw.Names is [var only] && reading.Separator is not null)
        {
            throw new DataFault(DataCode.OneColumn, $"{name} has only one column, {Quote(only)}.",
                reading.Options.Separator is null && only.AsSpan().ContainsAny(",;\t|")
                    ? "Its lines look quoted as a whole. Split them into columns, and save the file again."
                    : "Name the mark between its cells, as in (separator=\";\").")
            {
                Option = "separator",
            };
        }

        var table = new Table(reading, raw.Names, ColumnTyping.Type(raw, reading), raw.RowCount, raw.Lines.Of);
        return reading.Request.WideBy is { } time ? WideLayout.Lengthen(table, time, reading) : table;
    }

    private static string FormatOf(ReadOnlySpan<byte> start, string name) => start switch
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
