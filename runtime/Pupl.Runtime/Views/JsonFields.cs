using System.Globalization;
using System.Text.Json;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Views;

/// <summary>The conventions of the JSON: null for what is not finite, and periods as the calendar spells them.</summary>
internal static class JsonFields
{
    private const int FlushAt = 1 << 16;

    public static void Number(this Utf8JsonWriter json, string name, double value)
    {
        json.WritePropertyName(name);
        json.NumberValue(value);
    }

    public static void Integer(this Utf8JsonWriter json, string name, int? value)
    {
        if (value is int integer)
        {
            json.WriteNumber(name, integer);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static void Numbers(this Utf8JsonWriter json, string name, IReadOnlyList<double> values)
    {
        json.WriteStartArray(name);
        for (int i = 0; i < values.Count; i++)
        {
            json.NumberValue(values[i]);
        }

        json.WriteEndArray();
    }

    public static void Strings(this Utf8JsonWriter json, string name, IEnumerable<string> values)
    {
        json.WriteStartArray(name);
        foreach (string value in values)
        {
            json.WriteStringValue(value);
        }

        json.WriteEndArray();
    }

    public static void Period(this Utf8JsonWriter json, string name, StudyDesign design, int period)
    {
        json.WritePropertyName(name);
        json.PeriodValue(design, period);
    }

    public static void PeriodValue(this Utf8JsonWriter json, StudyDesign design, int period)
    {
        string? label = design.Label(period);
        if (label is not null && design.IsNumeric)
        {
            json.WriteNumberValue(decimal.Parse(label, NumberStyles.Float, CultureInfo.InvariantCulture));
        }
        else
        {
            json.WriteStringValue(label);
        }
    }

    /// <summary>An object, or null.</summary>
    public static void Object<T>(this Utf8JsonWriter json, string name, T? item, Action<T> fields)
        where T : class
    {
        if (item is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        fields(item);
        json.WriteEndObject();
    }

    /// <summary>An array of objects. It flushes as it goes, so that a large result is never held whole.</summary>
    public static void Objects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> fields)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            fields(item);
            json.WriteEndObject();
            if (json.BytesPending > FlushAt)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }

    private static void NumberValue(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumberValue(value + 0.0);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
