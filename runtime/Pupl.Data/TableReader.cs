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
        var packing = Packing.Of(content.Read(0, 6));
        content = packing is null ? content : Packing.Unpack(content, packing, name);
        var format = reading.Options.Format ?? FormatOf(content.Read(0, 128), name);
        reading.Detected("format", format);
        if (packing is not null)
        {
            reading.Detected("compression", packing);
        }

        if (reading.Options.Sheet is not null && format != "xlsx")
        {
            reading.Note(DataCode.Sheet, $"{name} is not a workbook, so the option sheet has no effect.");
        }

        if (reading.Options.Table is not null && format is not ("csv" or "r"))
        {
            reading.Note(DataCode.WhichTable, $"{name} is neither text nor an R file, so the option table has no effect.");
        }

        var raw = content.Length == 0 ? throw DataFault.Empty(name) : format switch
        {
            "xlsx" => ExcelFile.Read(content, reading),
            "parquet" => ParquetFile.Read([("", content)], reading),
            "r" => RFile.Read(content, reading),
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

        if (raw.Names is [var only] && reading.Separator is not null
            && !(reading.Request.NumbersRows && !only.AsSpan().ContainsAny(",;\t|")))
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
        return reading.Request.WideBy is { } time ? new WideLayout(table, time, reading).Lengthen()
            : reading.Request.NumbersRows ? RowNumbers.Add(table, reading)
            : table;
    }

    private static string FormatOf(ReadOnlySpan<byte> start, string name) => start switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => "xlsx",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1' or (byte)'E', < 0x20 and not (9 or 10 or 13), ..] => "parquet",
        [>= 102 and <= 115, 1 or 2, 1, ..] => "stata",
        _ when start.StartsWith("<stata_dta>"u8) => "stata",
        _ when RFile.Starts(start) => "r",
        _ when Foreign(start) is { } kind => throw new DataFault(DataCode.UnknownFormat,
            $"{name} is {kind}, which pupl does not read.", "Save it as CSV, xlsx, Parquet, Stata .dta or R .rds."),
        _ => "csv",
    };

    private static string? Foreign(ReadOnlySpan<byte> start) =>
        start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8) ? "an SPSS file"
        : start.StartsWith("ARROW1"u8) ? "an Arrow file"
        : start.StartsWith("%PDF"u8) ? "a PDF document"
        : start is [0x28, 0xB5, 0x2F, 0xFD, ..] ? "packed by zstd"
        : start.StartsWith("<!"u8) || start.StartsWith("<html"u8) || start.StartsWith("<?xml"u8) ? "a web page or XML"
        : start.StartsWith("[{"u8) || start.StartsWith("{\""u8) || start.StartsWith("{\n"u8) || start.StartsWith("[\n"u8) ? "JSON"
        : start.StartsWith("version https://git-lfs"u8) ? "a Git LFS pointer (run git lfs pull)"
        : null;
}
