namespace Pupl.Runtime.Panels;

/// <summary>
/// Finds sums over more or fewer rows than is usual, such as a week that lacks a day. Where counts vary throughout, as
/// those of sales receipts do, they are the data themselves and nothing is found.
/// </summary>
internal static class UnevenCells
{
    /// <summary>Months differ in length by less, and a week that lacks a day by more.</summary>
    private const double CalendarShare = 0.11;

    /// <param name="units">The cells of each unit of one group.</param>
    public static List<(Cell Cell, int Usual)> Of(List<Cell[]> units)
    {
        var ofPeriod = units.SelectMany(cells => cells).GroupBy(cell => cell.Period).ToDictionary(cells => cells.Key, Median);

        // Where one row is usual, the few cells with more are what the user means to join.
        var joined = units.FindAll(cells => cells.Length > 0 && Median(cells) > 1);
        List<(Cell, int)> uneven = [];
        foreach (var cells in joined)
        {
            int ofUnit = Median(cells);
            foreach (var cell in cells.Where(cell => cell.Rows != ofUnit))
            {
                bool isCalendar = Math.Abs(ofPeriod[cell.Period] - ofUnit) <= CalendarShare * ofUnit;
                int usual = isCalendar ? ofPeriod[cell.Period] : ofUnit;
                uneven.AddRange(cell.Rows != usual ? [(cell, usual)] : []);
            }
        }

        return 2 * uneven.Count < joined.Sum(cells => cells.Length) ? uneven : [];
    }

    private static int Median(IEnumerable<Cell> cells)
    {
        int[] counts = [.. cells.Select(cell => cell.Rows).Order()];
        return counts[counts.Length / 2];
    }

    /// <param name="FirstRow">In the file.</param>
    public sealed record Cell(int FirstRow, int Period, int Rows);
}
