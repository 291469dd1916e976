using System.Globalization;

namespace Pupl.Data.Text;

/// <summary>A time zone, in which a moment that is stored in UTC falls on its proper day.</summary>
internal sealed class Zone(Func<DateTime, TimeSpan> offsetAt, bool isUtc = false)
{
    public static Zone Utc { get; } = new(_ => TimeSpan.Zero, isUtc: true);

    public bool IsUtc => isUtc;

    /// <summary>
    /// From a name such as "Europe/Berlin" or an offset such as "+09:00"; null if this machine does not know it.
    /// </summary>
    public static Zone? Named(string name)
    {
        if (name.ToUpperInvariant() is "UTC" or "Z" or "GMT" or "ETC/UTC" or "+00:00")
        {
            return Utc;
        }

        if (name is ['+' or '-', .. var clock]
            && TimeSpan.TryParseExact(clock, [@"hh\:mm", "hhmm", "hh"], CultureInfo.InvariantCulture, out var offset)
            && offset.TotalHours <= 14)
        {
            return new Zone(_ => name[0] == '-' ? -offset : offset);
        }

        // The name comes from a data file, and is looked up as a path.
        var isName = name is [not '/', ..]
            && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '_' or '-' or '+' or ' ');
        return isName && TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? new Zone(zone.GetUtcOffset) : null;
    }

    /// <summary>A moment by this zone's clock, in ISO form. Midnight in UTC is just its date.</summary>
    public string Text(DateTime utc)
    {
        // The ends of the calendar stand for "always" and "never".
        var offset = utc.Year is 1 or 9999 ? TimeSpan.Zero : offsetAt(DateTime.SpecifyKind(utc, DateTimeKind.Utc));
        var format = offset != TimeSpan.Zero ? $"yyyy-MM-ddTHH:mm:ss'{(offset < TimeSpan.Zero ? '-' : '+')}{offset:hh\\:mm}'"
            : utc.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd"
            : "yyyy-MM-ddTHH:mm:ss'Z'";
        return (utc + offset).ToString(format, CultureInfo.InvariantCulture);
    }
}
