namespace Pupl.Language.Tables;

/// <summary>Every period from the data's first to its last at the calendar's step, those with no row included.</summary>
internal interface ITimeAxis
{
    /// <summary>In users' words: "years", "months", "steps of 4", "weekdays".</summary>
    string Calendar { get; }

    int Count { get; }

    /// <summary>Whether periods are plain numbers, which specs and JSON leave unquoted.</summary>
    bool IsNumeric { get; }

    /// <summary>Each row's period; -1 for a row that is left out, such as a year's average among its months.</summary>
    ReadOnlyMemory<int> RowPeriods { get; }

    /// <summary>The number, or the shortest ISO text. Defined beyond both ends too.</summary>
    string Label(int period);

    /// <summary>Reads a period as the data spells it or in ISO form; null if it is not a period of this kind.</summary>
    PeriodMatch? Locate(string text);
}

/// <param name="Period">The period named, or the next if the text falls between two. It may lie beyond either end.</param>
/// <param name="IsMidway">Whether the text is a date within that period, and the data has earlier dates in it.</param>
internal readonly record struct PeriodMatch(int Period, bool IsExact, bool IsMidway = false);
