using Pupl.Language.Diagnostics;

namespace Pupl.Data.Periods;

/// <summary>Spark and most databases store 1 January in Berlin as 23:00 on 31 December, and forget the zone.</summary>
internal static class LocalMidnights
{
    private const int Hour = 3600;

    /// <summary>Null unless all times are in UTC, and are one hour of the evening but for summer time.</summary>
    public static DataMessage? Doubt(IReadOnlyList<string> texts, Period[] periods, string subject)
    {
        if (!Array.TrueForAll(periods, period => period.Offset == 0 && period.Seconds % 900 == 0) || periods.Length < 2)
        {
            return null;
        }

        // In a British winter, midnight is midnight in UTC too.
        static int Clock(Period period) => period.Seconds == 0 ? 24 * Hour : period.Seconds;
        int earliest = periods.Min(Clock), latest = periods.Max(Clock);
        var example = texts[Array.FindIndex(periods, period => Clock(period) == earliest)];
        var isUtc = example.EndsWith('Z') || example.EndsWith("UTC", StringComparison.Ordinal)
            || example.EndsWith("+00:00", StringComparison.Ordinal) || example.EndsWith("+00", StringComparison.Ordinal);
        if (!isUtc || earliest is < 11 * Hour or 24 * Hour || latest - earliest > Hour
            || (earliest, latest) is (12 * Hour, 12 * Hour))
        {
            return null;
        }

        var offset = TimeSpan.FromSeconds((24 * Hour) - earliest);
        return new DataMessage(DataCode.LocalMidnights, Severity.Warning,
            $"The times in column {subject}, such as {Quote(example)}, look like midnights east of UTC. "
                + "They were read in UTC, where each falls on the day before, and so perhaps in the period before.",
            $"Add the zone to the data statement, as in (zone=\"+{offset:hh\\:mm}\"), or (zone=\"UTC\") if they are right.");
    }
}
