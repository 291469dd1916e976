namespace Pupl.Data.Periods;

/// <summary>A column's distinct texts read as periods, all by one order of day and month.</summary>
/// <param name="Periods">Null if a text is not a period or the order is in doubt.</param>
/// <param name="Order">Null if no text needed one.</param>
internal sealed record PeriodList(Period[]? Periods, string? Order)
{
    /// <summary>Another order that fits every text too, and reads some otherwise.</summary>
    public string? Rival { get; init; }

    /// <summary>Whether day was taken to come first only because the dates are written with points.</summary>
    public bool IsByCustom { get; init; }

    public static PeriodList Read(IReadOnlyList<string> texts, string? given)
    {
        if (ReadAll(texts, null, out var stop) is { } plain)
        {
            return new PeriodList(given is null ? plain : ReadAll(texts, given, out _), null);
        }

        if (given is not null || !PeriodText.NeedsOrder(texts[stop]))
        {
            return new PeriodList(given is null ? null : ReadAll(texts, given, out _), given);
        }

        var example = texts[stop];
        PeriodList? found = null;
        foreach (var order in (string[])["dmy", "mdy", "ymd"])
        {
            // A two-digit year comes first only between hyphens, or where nothing else fits.
            if ((order == "ymd" && found is not null && !example.Contains('-'))
                || ReadAll(texts, order, out _) is not { } periods)
            {
                continue;
            }

            if (found is not null && !periods.AsSpan().SequenceEqual(found.Periods))
            {
                return found.Order == "dmy" && example.Count('.') >= 2
                    ? found with { IsByCustom = true }
                    : new PeriodList(null, found.Order) { Rival = order };
            }

            found ??= new PeriodList(periods, order);
        }

        // The order that fits most cells is the one by which the others are at fault.
        int Fitting(string order) => texts.Count(text => PeriodText.Parse(text, order) is not null);
        return found ?? new PeriodList(null, Fitting("mdy") > Fitting("dmy") ? "mdy" : "dmy");
    }

    private static Period[]? ReadAll(IReadOnlyList<string> texts, string? order, out int stop)
    {
        var periods = new List<Period>();
        for (stop = 0; stop < texts.Count; stop++)
        {
            if (PeriodText.Parse(texts[stop], order) is not { } period)
            {
                return null;
            }

            periods.Add(period);
        }

        return [.. periods];
    }
}
