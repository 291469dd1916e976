using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Schema;
using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Language.Tables;

namespace Pupl.Data.Formats;

/// <summary>Reads the flat columns of a Parquet file. Those that the spec does not use are never unpacked.</summary>
internal static class ParquetFile
{
    public static RawTable Read(Content content, Reading reading)
    {
        if (content.Length < 12
            || content.Read(content.Length - 8, 8) is not [_, _, _, _, (byte)'P', (byte)'A', (byte)'R', (byte)'1'] end
            || BinaryPrimitives.ReadUInt32LittleEndian(end) > content.Length - 12)
        {
            throw DataFault.Damaged(reading.Name, "it does not end as a Parquet file does");
        }

        try
        {
            return Task.Run(() => ReadAsync(content, reading)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not DataFault)
        {
            // The library reports damage by whatever exception it happens to cause.
            throw DataFault.Damaged(reading.Name, "it cannot be read as Parquet");
        }
    }

    private static async Task<RawTable> ReadAsync(Content content, Reading reading)
    {
        await using var stream = content.Open();
        await using var file = await ParquetReader.CreateAsync(stream);
        var fields = file.Schema.Fields.Select(field => field is DataField { MaxRepetitionLevel: 0 } flat ? flat : null).ToList();
        var names = fields.ConvertAll(field => field is null ? null : ComposedText.Of(field.Name.Trim()));
        if (reading.Request.WideBy is not null && reading.Request.WideBy != "__index_level_0__"
            && names.IndexOf("__index_level_0__") is >= 0 and var index)
        {
            names[index] = null;
        }

        var skipped = file.Schema.Fields.Where((_, i) => names[i] is null).Select(field => field.Name).ToList();
        if (skipped.Count > 0)
        {
            reading.Note(DataCode.Skipped,
                $"Skipped {DataMessage.Names(skipped)} of {reading.Name}: lists, records and row numbers are not read.");
        }

        var kept = reading.Keep(names);
        var groups = file.Metadata!.RowGroups;
        if (groups.Any(group => group.NumRows < 0) || groups.Sum(group => group.NumRows) != file.Metadata.NumRows)
        {
            throw DataFault.Damaged(reading.Name, "its counts of rows disagree");
        }

        DataLimits.CheckShape(reading.Name, file.Metadata.NumRows, names.Count, kept.Length);
        var columns = Array.ConvertAll(kept, position => new RawColumn(names[position]!, (int)file.Metadata.NumRows));
        var first = 0;
        for (var g = 0; g < groups.Count; g++)
        {
            using var group = file.OpenRowGroupReader(g);
            for (var i = 0; i < kept.Length && group.RowCount > 0; i++)
            {
                var chunk = group.GetMetadata(fields[kept[i]]!)!.MetaData!;
                if (chunk.TotalUncompressedSize > DataLimits.UnpackedBytes)
                {
                    throw DataLimits.Unpacked($"Unpacked, column {Quote(columns[i].Name)} of {reading.Name}");
                }

                if (chunk.NumValues != group.RowCount)
                {
                    throw DataFault.Damaged(reading.Name, "its counts of rows disagree");
                }

                await new Chunk(group, fields[kept[i]]!, columns[i], first, reading).ReadAsync();
            }

            first += (int)group.RowCount;
        }

        return new RawTable([.. names.OfType<string>()], columns, first, LineMap.Counting());
    }

    /// <summary>One column of one group of rows.</summary>
    private sealed class Chunk(ParquetRowGroupReader group, DataField field, RawColumn column, int first, Reading reading)
    {
        public Task ReadAsync() => field.ClrType switch
        {
            var type when field.SchemaElement?.LogicalType?.TIMESTAMP is { } stamp && type == typeof(long) =>
                Each<long>((row, ticks) =>
                column.Set(row, Period.Text(DateTime.UnixEpoch.AddTicks(stamp.Unit.NANOS is not null ? ticks / 100
                    : ticks * (stamp.Unit.MICROS is null ? 10_000 : 10))))),
            var type when type == typeof(double) => Each<double>(column.Set),
            var type when type == typeof(float) =>
                Each<float>((row, value) => column.SetSingle(row, value, reading.IsLabel(column.Name))),
            var type when type == typeof(decimal) => Each<decimal>((row, value) =>
                column.Set(row, double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))),
            var type when type == typeof(long) => Whole<long>(),
            var type when type == typeof(int) => Whole<int>(),
            var type when type == typeof(short) => Whole<short>(),
            var type when type == typeof(sbyte) => Whole<sbyte>(),
            var type when type == typeof(ulong) => Whole<ulong>(),
            var type when type == typeof(uint) => Whole<uint>(),
            var type when type == typeof(ushort) => Whole<ushort>(),
            var type when type == typeof(byte) => Whole<byte>(),
            var type when type == typeof(bool) => Each<bool>((row, value) => column.Set(row, value ? "true" : "false")),
            var type when type == typeof(DateTime) => Each<DateTime>(column.Set),
            var type when type == typeof(DateOnly) => Each<DateOnly>((row, value) => column.Set(row, value.ToDateTime(default))),
            var type when type == typeof(Guid) => Each<Guid>((row, value) => column.Set(row, value.ToString())),
            var type when type == typeof(string) || type == typeof(ReadOnlyMemory<char>) =>
                Each<ReadOnlyMemory<char>>((row, value) => column.Set(row, value.Span)),
            var type when type == typeof(byte[]) || type == typeof(ReadOnlyMemory<byte>) =>
                Each<ReadOnlyMemory<byte>>((row, value) => column.Set(row, System.Text.Encoding.UTF8.GetString(value.Span))),
            _ => Unreadable(),
        };

        private Task Unreadable()
        {
            var text = $"Column {Quote(column.Name)} of {reading.Name} holds neither numbers, text nor dates.";
            reading.Warn(DataCode.UnknownFormat, reading.IsUsed(column.Name) ? throw new DataFault(DataCode.UnknownFormat, text)
                : text, once: true);
            return Task.CompletedTask;
        }

        // Two long codes for units may round to one double, so labels are spelled from the integer.
        private Task Whole<T>() where T : struct, IBinaryInteger<T>
        {
            var isLabel = reading.IsLabel(column.Name);
            return Each<T>((row, value) =>
            {
                var number = double.CreateTruncating(value);
                if (isLabel && Math.Abs(number) >= 1e15)
                {
                    column.Set(row, value.ToString(null, CultureInfo.InvariantCulture));
                }
                else
                {
                    column.Set(row, number);
                }
            });
        }

        private async Task Each<T>(Action<int, T> set) where T : struct
        {
            var values = new T[group.RowCount];
            var levels = field.MaxDefinitionLevel > 0 ? new int[values.Length] : null;
            await group.ReadRawAsync<T>(field, values, levels is null ? default(Memory<int>?) : levels.AsMemory(), null);
            for (int row = 0, next = 0; row < values.Length; row++)
            {
                if (levels is null || levels[row] == field.MaxDefinitionLevel)
                {
                    set(first + row, values[next++]);
                }
            }
        }
    }
}
