using System.Globalization;
using Pupl.Data.Periods;
using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

internal sealed record PeriodPart(string Name, Labels Cells);

/// <summary>
/// Joins a period that is spread over columns: a year and its part, a year, month and day, or a day and its hour.
/// </summary>
internal static class CompositePeriods
{
    private const string Forms = "Give the largest part first: a year and its month, quarter or week; year, month and day; "
        + "or a day and its hour.";

    /// <summary>Each row's period in ISO form. A row for a whole year among its parts has none.</summary>
    /// <param name="place">A row's line and file.</param>
    public static Labels Join(IReadOnlyList<PeriodPart> parts, Func<int, string> place, string file)
    {
        // "by month, year" is plain enough.
        var ordered = parts.OrderByDescending(part => part.Cells.Distinct.All(text => Year(text) is not null)).ToList();
        var letter = Letter(ordered[1]);
        var (texts, codes) = (new LabelSet(), new int[ordered[0].Cells.Codes.Length]);
        var known = new Dictionary<Int128, int>();
        for (var row = 0; row < codes.Length; row++)
        {
            Int128 key = 0;
            foreach (var part in ordered)
            {
                key = (key * (part.Cells.Distinct.Count + 1)) + part.Cells.Codes.Span[row] + 1;
            }

            if (!known.TryGetValue(key, out codes[row]))
            {
                var at = row;
                var cells = ordered.ConvertAll(
                    part => part.Cells.Codes.Span[at] is >= 0 and var code ? part.Cells.Distinct[code] : "");
                known[key] = codes[row] = cells is [var year, var whole] && Year(year) is not null
                    && YearParts.IsWholeYear(whole) ? -1
                    : texts.CodeOf(Text(cells, letter) ?? throw Unreadable(cells, ordered, place(row), row));
            }
        }

        return texts.Texts.Count > 0 ? LabelSet.Sort([.. texts.Texts], codes)
            : throw new DataFault(DataCode.NotAPeriod,
                $"Every row of {file} is for a whole year.", "Name the column of years alone.");
    }

    private static DataFault Unreadable(List<string> cells, List<PeriodPart> parts, string place, int row) => new(
        DataCode.NotAPeriod,
        $"{List(parts.Select((part, i) => $"{Quote(cells[i])}{(part.Name.Length > 0 ? $" in {Code(part.Name)}" : "")}"), "and")} "
            + $"at {place} do not make a period.",
        cells.Contains("")
            ? "Give every row its period. A year that is written once for several rows must stand in each."
            : Forms)
    {
        Row = row,
    };

    private static int? Whole(string text) =>
        double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
            && double.IsInteger(number) && number < 10_000 ? (int)number : null;

    private static int? Year(string text) =>
        Whole(text.StartsWith("FY", StringComparison.Ordinal) ? text[2..] : text) is >= 1000 and var year ? year : null;

    /// <summary>What plain numbers count: by the column's name, or else by how far they go.</summary>
    private static char Letter(PeriodPart part) => YearParts.LetterOf(part.Name) ?? part.Cells.Distinct.Max(Whole) switch
    {
        <= 2 => 'H',
        <= 4 => 'Q',
        <= 13 => 'M',
        <= 53 => 'W',
        _ => 'D',
    };

    private static string? Text(List<string> cells, char letter)
    {
        if (Year(cells[0]) is not { } year)
        {
            return cells is [{ Length: > 4 } date, var hour] ? WithClock(date, hour) : null;
        }

        if (cells.Count == 2 && letter == 'D' && Whole(cells[1]) is { } ordinal)
        {
            return ordinal >= 1 && ordinal <= new DateOnly(year, 12, 31).DayOfYear
                ? $"{new DateOnly(year, 1, 1).AddDays(ordinal - 1):O}"
                : null;
        }

        var part = YearParts.In(year,
            Whole(cells[1]) is { } number ? $"{(cells.Count > 2 ? 'M' : letter)}{Count(number)}" : cells[1]);
        if (part is null || cells.Count == 2)
        {
            return part is null ? null : Scale.OfKind(part.Kind).Label(Scale.OfKind(part.Kind).Of(part));
        }

        var day = part.Kind == PeriodKind.Month && Whole(cells[2]) is { } nth ? Period.OfDate(year, part.Date.Month, nth) : null;
        return day is null || cells.Count > 4 ? null : cells.Count == 3 ? $"{day.Date:O}" : WithClock($"{day.Date:O}", cells[3]);
    }

    private static string? WithClock(string date, string clock)
    {
        if (Whole(clock) == 24 && PeriodText.Parse(date, null) is { Kind: PeriodKind.Day, Date.Year: < 9999 } day)
        {
            return $"{day.Date.AddDays(1):O} 00:00";
        }

        return Whole(clock) is { } hour ? hour < 24 ? $"{date} {Count(hour)}:00" : null
            : clock.Contains(':') ? $"{date} {clock}" : null;
    }
}
