using System.Text.Json;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;

namespace Pupl.Data.Formats;

/// <summary>
/// What Parquet's own types cannot say, and Arrow and pandas note in a file's metadata: time zones and periods.
/// </summary>
internal sealed class ParquetTypes
{
    private readonly Dictionary<string, string> zones = [], frequencies = [];

    public ParquetTypes(IReadOnlyDictionary<string, string> metadata)
    {
        Try(ReadPandas, metadata.GetValueOrDefault("pandas"));
        Try(ReadArrow, metadata.GetValueOrDefault("ARROW:schema"));
    }

    public string? ZoneOf(string column) => zones.GetValueOrDefault(column);

    /// <summary>For a column of pandas periods, their frequency, such as "M" or "Q-DEC".</summary>
    public string? FrequencyOf(string column) => frequencies.GetValueOrDefault(column);

    /// <summary>Either note may use types that are newer than its reader, and the values are whole without it.</summary>
    private static void Try(Action<string> read, string? note)
    {
        try
        {
            if (note is not null)
            {
                read(note);
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
        }
    }

    private void ReadPandas(string json)
    {
        using var document = JsonDocument.Parse(json);
        foreach (var column in document.RootElement.GetProperty("columns").EnumerateArray())
        {
            var name = (column.TryGetProperty("field_name", out var field) ? field : column.GetProperty("name")).ToString();
            if (column.GetProperty("numpy_type").ToString().Split('[', ']') is ["period", var frequency, ""])
            {
                frequencies[name] = frequency;
            }

            if (column.GetProperty("metadata") is { ValueKind: JsonValueKind.Object } extra
                && extra.TryGetProperty("timezone", out var zone) && zone.ValueKind == JsonValueKind.String)
            {
                zones[name] = zone.ToString();
            }
        }
    }

    private void ReadArrow(string base64)
    {
        // The message states its own length, which the reader would allocate unseen.
        var bytes = Convert.FromBase64String(base64);
        if (BitConverter.ToUInt32(bytes, BitConverter.ToInt32(bytes) == -1 ? 4 : 0) > bytes.Length)
        {
            return;
        }

        using var reader = new ArrowStreamReader(bytes);
        foreach (var field in reader.Schema.FieldsList)
        {
            if (((field.DataType as DictionaryType)?.ValueType
                ?? field.DataType) is TimestampType { Timezone: { Length: > 0 } zone })
            {
                zones[field.Name] = zone;
            }

            if (field.Metadata?.GetValueOrDefault("ARROW:extension:name") == "pandas.period")
            {
                using var extension = JsonDocument.Parse(field.Metadata["ARROW:extension:metadata"]);
                frequencies[field.Name] = extension.RootElement.GetProperty("freq").ToString();
            }
        }
    }
}
