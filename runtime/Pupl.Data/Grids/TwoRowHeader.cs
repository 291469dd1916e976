using System.Globalization;
using Pupl.Data.Periods;
using Pupl.Data.Text;

namespace Pupl.Data.Grids;

/// <summary>
/// Joins a header of two rows: groups above their members, years above their quarters, or names above units of measure.
/// </summary>
internal static class TwoRowHeader
{
    /// <param name="at">The row that was taken for the header.</param>
    /// <returns>The joined names, and the index of the lower row; null if the header is that one row.</returns>
    public static (GridRow Names, int Lower)? Find(List<GridRow> rows, int at, Reading reading)
    {
        foreach (var lower in (int[])[at, at + 1])
        {
            if (lower < 1 || lower + 1 >= rows.Count || rows[lower - 1].Filled == 0 || rows[lower].Filled == 0)
            {
                continue;
            }

            var (above, below) = (rows[lower - 1], rows[lower]);
            var body = rows.Skip(lower + 1).Where(row => row.Filled > 1 && row.HasValue).Take(20).ToList();
            var groups = Groups(above, below);
            if (body.Count == 0 || above[0].StartsWith('#'))
            {
                continue;
            }

            if (OfPeriods(groups, below) is { } periods)
            {
                return (new GridRow(above.Line, periods), lower);
            }

            if (lower == at ? CompletesNames(above, below, groups, body) : Describes(above, below, body, reading))
            {
                return (new GridRow(above.Line, Names(groups, below, reading)), lower);
            }
        }

        return null;
    }

    /// <summary>The upper name of each column. A merged cell is saved in the first of its columns only.</summary>
    private static string[] Groups(GridRow above, GridRow below)
    {
        var groups = new string[Math.Max(above.Used, below.Used)];
        for (var i = 0; i < groups.Length; i++)
        {
            groups[i] = above[i].Length == 0 && i > 0 && below[i].Length > 0 && below[i - 1].Length > 0
                ? groups[i - 1]
                : above[i];
        }

        return groups;
    }

    private static string[]? OfPeriods(string[] groups, GridRow below)
    {
        static bool IsYear(string group) => group.Length == 4 && group.All(char.IsAsciiDigit);
        if (!Array.Exists(groups, IsYear))
        {
            return null;
        }

        var dated = Enumerable.Range(0, groups.Length).Where(i => IsYear(groups[i])).ToList();
        var parts = YearParts.Finest([.. dated.Select(i => below[i]).Distinct()]);
        if (parts.Count == 0 || dated.Count(i => parts.Contains(below[i])) <= dated.Select(i => groups[i]).Distinct().Count())
        {
            return null;
        }

        var letter = parts[0].Any(char.IsLetter) ? "" : parts.Count == 4 ? "Q" : "M";
        string Name(string group, int i) => dated.Contains(i) && parts.Contains(below[i])
            && YearParts.In(int.Parse(group, CultureInfo.InvariantCulture), letter + below[i]) is { } period
                ? Scale.OfKind(period.Kind).Label(Scale.OfKind(period.Kind).Of(period))
                : dated.Contains(i) || below[i].Length == 0 ? Join(group, below[i]) : below[i];
        return [.. groups.Select(Name)];
    }

    /// <summary>
    /// Whether the names lack something that the row above them has. A title has neither their places nor their number.
    /// </summary>
    private static bool CompletesNames(GridRow above, GridRow below, string[] groups, List<GridRow> body)
    {
        var columns = Enumerable.Range(0, groups.Length).ToList();
        var filled = columns.FindAll(i => below[i].Length > 0);
        var fillsGap = above.Used > 2 && !above.HasValue
            && columns.Exists(i => below[i].Length == 0 && above[i].Length > 0 && body.Exists(row => row[i].Length > 0));
        var partsTwins = above.Used > 1 && filled.Select(i => below[i]).Distinct().Count() < filled.Count
            && filled.Select(i => (groups[i], below[i])).Distinct().Count() == filled.Count;
        var namesMeasures = above.Filled >= below.Filled
            && 2 * filled.Count(i => below[i] is ['(' or '[', .., ')' or ']']) > filled.Count;
        return (fillsGap && !below.HasValue) || partsTwins || namesMeasures;
    }

    /// <summary>Whether the row below the names has words over columns of numbers, and so cannot be data.</summary>
    private static bool Describes(GridRow above, GridRow below, List<GridRow> body, Reading reading)
    {
        bool IsWord(string cell) => !NumberText.IsMissing(cell, reading.Options.Missing) && FlaggedNumber.Of(cell) is null;
        bool HasNumbers(int i) =>
            body.Exists(row => NumberText.IsNumber(row[i])) && body.TrueForAll(row => !IsWord(row[i]) || Grid.IsValue(row[i]));
        return !below.HasValue && !above.HasValue && !below.Cells.AsSpan().SequenceEqual(above.Cells)
            && Enumerable.Range(0, below.Used).Any(i => IsWord(below[i]) && HasNumbers(i));
    }

    /// <summary>Both names, or the one that the spec uses if no other column has it.</summary>
    private static string[] Names(string[] groups, GridRow below, Reading reading)
    {
        string Name(string group, int i) =>
            reading.Mentions(Join(group, below[i])) ? Join(group, below[i])
            : PeriodSpelling.NamesYear(group) && groups.Count(other => other == group) == 1 ? group
            : reading.Mentions(below[i]) && below.Cells.Count(cell => cell == below[i]) == 1 ? below[i]
            : reading.Mentions(group) && groups.Count(other => other == group) == 1 ? group
            : below[i].Length == 0 && reading.Mentions($"column{i + 1}") ? ""
            : Join(group, below[i]);
        return [.. groups.Select(Name)];
    }

    private static string Join(string upper, string lower) => upper == lower ? upper : $"{upper} {lower}".Trim();
}
