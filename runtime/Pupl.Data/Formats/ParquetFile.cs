using System.Buffers.Binary;
using ParquetSharp;
using Pupl.Data.Columns;
using Pupl.Language.Tables;

namespace Pupl.Data.Formats;

/// <summary>
/// Reads the flat columns of a Parquet file, or of a folder's parts, with Apache Arrow's decoder. Columns that the spec does not
/// use are never unpacked.
/// </summary>
internal sealed class ParquetFile(Reading reading)
{
    private const string PandasIndex = "__index_level_0__";
    private readonly Dictionary<string, RawColumn> columns = [];
    private List<string>? names;
    private int rows;

    /// <param name="parts">Each with its path within the folder, which is empty for a single file.</param>
    public static RawTable Read(List<(string Path, Content Content)> parts, Reading reading)
    {
        var table = new ParquetFile(reading);
        foreach (var (path, content) in parts)
        {
            table.Add(path, content);
        }

        if (parts is not [{ Path: "" }])
        {
            reading.Detected("parts", Count(parts.Count));
        }

        var kept = table.names!.Where(table.columns.ContainsKey).Distinct().Select(name => table.columns[name]);
        return new RawTable(table.names!, [.. kept], table.rows, LineMap.Counting());
    }

    private void Add(string path, Content content)
    {
        var file = path.Length == 0 ? reading.Name : $"{reading.Name.TrimEnd('/')}/{Escape(path)}";
        var end = content.Length < 12 ? [] : content.Read(content.Length - 8, 8);
        if (end.AsSpan().EndsWith("PARE"u8))
        {
            throw new DataFault(DataCode.UnknownFormat, $"{file} is encrypted, which pupl does not read.", "Save a plain copy.");
        }

        if (!end.AsSpan().EndsWith("PAR1"u8) || BinaryPrimitives.ReadUInt32LittleEndian(end) > content.Length - 12)
        {
            throw DataFault.Damaged(file, "it does not end as a Parquet file does");
        }

        try
        {
            using var stream = content.Open();
            using var properties = ReaderProperties.GetDefaultReaderProperties();
            properties.EnablePageChecksumVerification();
            using var reader = new ParquetFileReader(stream, properties, leaveOpen: true);
            Add(reader, file, [.. ParquetFolder.Partitions(path)]);
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new DataFault(DataCode.CannotOpen, $"{file} is Parquet, whose library does not load on this machine.",
                "It needs x64 or Arm64, with Windows, macOS 15 (14 on Apple silicon) or Linux with glibc, which Alpine lacks. "
                + "Save the data as CSV.");
        }
        catch (Exception error) when (error is not (DataFault or OutOfMemoryException))
        {
            // The library reports damage by whatever exception it happens to cause.
            throw DataFault.Damaged(file, "it cannot be read as Parquet");
        }
    }

    private void Add(ParquetFileReader reader, string file, List<(string Name, string Value)> partitions)
    {
        var flat = FlatColumns(reader.FileMetaData.Schema);
        partitions.RemoveAll(partition => flat.Exists(column => column.Name == partition.Name));
        List<string> own = [.. flat.Select(column => column.Name), .. partitions.Select(partition => partition.Name)];
        if (names is not null && !names.ToHashSet().SetEquals(own))
        {
            var odd = names.Except(own).Concat(own.Except(names));
            throw new DataFault(DataCode.UnknownFormat,
                $"{file} does not have the columns of the parts before it: they differ in {DataMessage.Names(odd)}.",
                "A folder must hold the parts of one table. To read one file, name it.");
        }

        // Some writers leave the file's own count at zero.
        var count = (long)RowGroups(reader).Sum(group => group.MetaData.NumRows is >= 0 and var size ? size : -1e30);
        if (count is < 0 or > int.MaxValue * 1000L || (reader.FileMetaData.NumRows != 0 && reader.FileMetaData.NumRows != count))
        {
            throw DataFault.Damaged(file, "its counts of rows disagree");
        }

        var kept = reading.Keep(own);
        DataLimits.CheckShape(reading.Name, rows + count, own.Count, kept.Length);
        names ??= own;
        var types = new ParquetTypes(reader.FileMetaData.KeyValueMetadata);
        foreach (var at in kept)
        {
            if (!columns.TryGetValue(own[at], out var column))
            {
                // The count of rows is only a claim, so room is made as they come.
                columns[own[at]] = column = new RawColumn(own[at], (int)Math.Min(count, 1 << 20));
            }

            if (at < flat.Count)
            {
                ReadColumn(reader, flat[at].Index, column, types, file);
            }

            for (var row = 0; at >= flat.Count && row < count; row++)
            {
                column.Set(rows + row, partitions[at - flat.Count].Value);
            }
        }

        rows += (int)count;
    }

    private static IEnumerable<RowGroupReader> RowGroups(ParquetFileReader reader)
    {
        for (var i = 0; i < reader.FileMetaData.NumRowGroups; i++)
        {
            using var group = reader.RowGroup(i);
            yield return group;
        }
    }

    private List<(string Name, int Index)> FlatColumns(SchemaDescriptor schema)
    {
        List<(string, int)> flat = [];
        List<string> skipped = [];
        DataLimits.CheckShape(reading.Name, 0, schema.NumColumns, 0);
        for (var i = 0; i < schema.NumColumns; i++)
        {
            var column = schema.Column(i);
            using var path = column.Path;
            var steps = path.ToDotVector();
            var name = ComposedText.Of(steps[0].Trim());
            var isNested = steps.Length > 1 || column.MaxRepetitionLevel > 0;
            if (isNested && reading.Request.WideBy is null && reading.IsUsed(name))
            {
                throw new DataFault(DataCode.UnknownFormat,
                    $"Column {Quote(name)} of {reading.Name} "
                        + $"holds {(column.MaxRepetitionLevel > 0 ? "lists or maps" : "records")}, "
                        + "which pupl does not read.", "Save it as columns of single values.");
            }

            if (isNested || (name == PandasIndex && reading.Request.WideBy is not (null or PandasIndex)))
            {
                skipped.Add(name);
            }
            else
            {
                flat.Add((name, i));
            }
        }

        if (skipped.Count > 0 && names is null)
        {
            reading.Note(DataCode.Skipped,
                $"Skipped {DataMessage.Names(skipped.Distinct())} of {reading.Name}: lists, "
                    + "records and row numbers are not read.");
        }

        return flat;
    }

    private void ReadColumn(ParquetFileReader reader, int index, RawColumn column, ParquetTypes types, string file)
    {
        var values = new ParquetValues(reader.FileMetaData.Schema.Column(index), column, types, reading);
        var unsupported = values.Unsupported;
        var first = rows;
        foreach (var group in RowGroups(reader).TakeWhile(_ => unsupported is null).Where(group => group.MetaData.NumRows > 0))
        {
            using var chunk = group.MetaData.GetColumnChunkMetaData(index);
            if (chunk.TotalUncompressedSize > DataLimits.UnpackedBytes)
            {
                throw DataLimits.Unpacked($"Unpacked, column {Quote(column.Name)} of {file}");
            }

            var isDelta = chunk.Encodings.Contains(Encoding.DeltaBinaryPacked);
            var count = (int)group.MetaData.NumRows;
            if (isDelta)
            {
                reading.Corrected($"large whole numbers in column {Quote(column.Name)} of {reading.Name}, "
                    + "which is delta-encoded, "
                    + "could be read as other numbers.");
            }

            unsupported = chunk.Compression == Compression.Lzo ? "is packed with LZO"
                : TryRead(group, index, values, first, count) ? null
                : isDelta ? "is damaged, or has deltas wider than its integers, as DuckDB writes for large values"
                : reading.IsUsed(column.Name) ? throw DataFault.Damaged(file, $"column {Quote(column.Name)} cannot be decoded")
                : "is damaged";
            first += count;
        }

        var text = $"Column {Quote(column.Name)} of {file} {unsupported}, and cannot be read.";
        if (unsupported is not null && reading.IsUsed(column.Name))
        {
            throw new DataFault(DataCode.UnknownFormat, text,
                "Save it again as numbers, text or dates, with the writer's default encodings (in DuckDB, PARQUET_VERSION V1).");
        }

        if (unsupported is not null)
        {
            reading.Note(DataCode.Skipped, text);
            (column.Numbers, column.Codes) = (null, null);
        }
    }

    private static bool TryRead(RowGroupReader group, int index, ParquetValues values, int first, int count)
    {
        try
        {
            using var cells = group.Column(index);
            return values.Read(cells, first, count);
        }
        catch (ParquetException)
        {
            return false;
        }
    }
}
