using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using ParquetSharp;
using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Data.Text;

namespace Pupl.Data.Formats;

/// <summary>Gives the stored values of one Parquet column the meaning of its logical type.</summary>
internal sealed class ParquetValues
{
    private const int Batch = 4096, JulianDayOf1970 = 2_440_588;
    private readonly RawColumn column;
    private readonly LogicalTypeEnum kind;
    private readonly short present;
    private readonly int width, scale;
    private readonly bool isLabel, isUnsigned, isUtc;
    private readonly long perSecond = 1;
    private readonly Zone? zone;
    private readonly Dictionary<long, string> moments = [];
    private byte[] bytes = new byte[64];

    public ParquetValues(ColumnDescriptor descriptor, RawColumn column, ParquetTypes types, Reading reading)
    {
        (this.column, isLabel) = (column, reading.IsLabel(column.Name));
        (present, width) = (descriptor.MaxDefinitionLevel, descriptor.TypeLength);
        using var type = KnownType(descriptor);
        kind = type?.Type ?? LogicalTypeEnum.Undefined;
        isUnsigned = type is IntLogicalType { IsSigned: false };
        scale = (type as DecimalLogicalType)?.Scale ?? 0;
        if (((type as TimestampLogicalType)?.TimeUnit ?? (type as TimeLogicalType)?.TimeUnit) is { } unit)
        {
            perSecond = unit switch { TimeUnit.Millis => 1000, TimeUnit.Micros => 1_000_000, _ => 1_000_000_000 };
        }

        isUtc = type is TimestampLogicalType { IsAdjustedToUtc: true } || descriptor.PhysicalType == PhysicalType.Int96;
        zone = isUtc ? reading.ZoneOf(column.Name, types.ZoneOf(descriptor.Name)) : null;
        if (zone is { IsUtc: false })
        {
            reading.Corrected($"column {Quote(column.Name)} of {reading.Name} records its time zone, and was read in UTC.");
        }

        if (descriptor.PhysicalType == PhysicalType.Int64 && types.FrequencyOf(descriptor.Name) is { } frequency)
        {
            column.Coding = PandasPeriods.Of(frequency);
            Unsupported = column.Coding is null ? $"holds pandas periods of frequency {Quote(frequency)}" : null;
        }

        Unsupported ??= kind switch
        {
            LogicalTypeEnum.Undefined => "holds geometries or another type of its own",
            LogicalTypeEnum.Interval => "holds intervals of time",
            LogicalTypeEnum.Bson => "holds BSON documents",
            _ => null,
        };
    }

    /// <summary>What keeps the column from being read, as in "holds intervals of time".</summary>
    public string? Unsupported { get; }

    /// <returns>False if the chunk does not hold exactly that many rows.</returns>
    public bool Read(ColumnReader reader, int first, int count) => reader switch
    {
        ColumnReader<bool> cells => Each(cells, first, count, (row, value) => column.Set(row, value ? "true" : "false")),
        ColumnReader<int> cells => Each(cells, first, count, (row, value) => SetWhole(row, isUnsigned ? (uint)value : value)),
        ColumnReader<long> cells => Each(cells, first, count, SetWhole),
        ColumnReader<float> cells => Each(cells, first, count, (row, value) => column.SetSingle(row, value, isLabel)),
        ColumnReader<double> cells => Each(cells, first, count, column.Set),
        ColumnReader<Int96> cells => Each(cells, first, count, SetJulian),
        ColumnReader<ByteArray> cells => Each(cells, first, count, (row, value) => SetBytes(row, value.Pointer, value.Length)),
        _ => Each((ColumnReader<FixedLenByteArray>)reader, first, count, (row, value) => SetBytes(row, value.Pointer, width)),
    };

    /// <summary>Null for a type that is newer than the library's wrapper.</summary>
    private static LogicalType? KnownType(ColumnDescriptor descriptor)
    {
        try
        {
            return descriptor.LogicalType;
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    private bool Each<T>(ColumnReader<T> reader, int first, int count, Action<int, T> set)
        where T : unmanaged
    {
        var values = new T[Math.Min(Batch, count)];
        var levels = new short[values.Length];
        for (int row = first, end = first + count; row < end;)
        {
            var read = reader.ReadBatch(Math.Min(values.Length, end - row), levels, null, values, out var filled);
            if (read <= 0)
            {
                return false;
            }

            var next = 0;
            for (var i = 0; i < read; i++, row++)
            {
                if ((present == 0 || levels[i] == present) && next++ < filled)
                {
                    set(row, values[next - 1]);
                }
            }

            if (next != filled)
            {
                return false;
            }
        }

        return !reader.HasNext;
    }

    private void SetWhole(int row, long value)
    {
        switch (kind)
        {
            case LogicalTypeEnum.Date:
                SetMoment(row, value * 86_400);
                break;
            case LogicalTypeEnum.Timestamp:
                SetMoment(row, (value / perSecond) - (value % perSecond < 0 ? 1 : 0));
                break;
            case LogicalTypeEnum.Time:
                column.Set(row, TimeSpan.FromSeconds(value / perSecond % 86_400).ToString("c", CultureInfo.InvariantCulture));
                break;
            case var _ when scale != 0 || value is >= 1_000_000_000_000_000 or <= -1_000_000_000_000_000
                || (isUnsigned && value < 0):
                SetExact(row, isUnsigned ? (ulong)value : (BigInteger)value);
                break;
            default:
                column.Set(row, value);
                break;
        }
    }

    /// <summary>Rounds once. Two long codes for units may round to one double, so whole labels keep their digits.</summary>
    private void SetExact(int row, BigInteger digits)
    {
        if (isLabel && scale == 0)
        {
            column.Set(row, digits.ToString(CultureInfo.InvariantCulture));
            return;
        }

        column.Set(row, double.Parse(FormattableString.Invariant($"{digits}e{-scale}"), CultureInfo.InvariantCulture));
    }

    /// <summary>Spark's and Impala's timestamp: nanoseconds within the day, and then the Julian day.</summary>
    private void SetJulian(int row, Int96 value)
    {
        var nanoseconds = ((long)value.B << 32) | (uint)value.A;
        SetMoment(row, (((long)value.C - JulianDayOf1970) * 86_400) + (nanoseconds / 1_000_000_000));
    }

    private void SetMoment(int row, long seconds)
    {
        if (!moments.TryGetValue(seconds, out var text))
        {
            var moment = Period.After1970(seconds);
            moments[seconds] = text = zone?.Text(moment) ?? (isUtc ? Zone.Utc.Text(moment) : Period.Text(moment));
        }

        column.Set(row, text);
    }

    private void SetBytes(int row, nint pointer, int length)
    {
        // A character takes at most four bytes, so this much is enough for a long cell to be refused by name.
        length = Math.Min(length, 4 * (DataLimits.CellLength + 1));
        bytes = length > bytes.Length ? new byte[2 * length] : bytes;
        if (length > 0)
        {
            Marshal.Copy(pointer, bytes, 0, length);
        }

        var cell = bytes.AsSpan(0, length);
        switch (kind)
        {
            case LogicalTypeEnum.Decimal when length <= 64:
                SetExact(row, new BigInteger(cell, isBigEndian: true));
                break;
            case LogicalTypeEnum.Float16:
                column.SetSingle(row, (float)BitConverter.ToHalf(cell), isLabel);
                break;
            case LogicalTypeEnum.Uuid:
                column.Set(row, new Guid(cell, bigEndian: true).ToString());
                break;
            default:
                // Bytes that are not text must still tell units apart.
                column.Set(row, Utf8.IsValid(cell)
                    ? System.Text.Encoding.UTF8.GetString(cell)
                    : "0x" + Convert.ToHexString(cell));
                break;
        }
    }
}
