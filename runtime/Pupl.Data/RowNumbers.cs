using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>Gives a series without a column of periods one that counts its rows from 1.</summary>
internal static class RowNumbers
{
    public static Table Add(Table table, Reading reading)
    {
        if (table.ColumnNames.Contains(TableRequest.RowColumn))
        {
            throw new DataFault(DataCode.DuplicateColumn,
                $"{table.Name} has a column {Quote(TableRequest.RowColumn)} of its own.",
                $"Write `series by {TableRequest.RowColumn}`, or rename it.");
        }

        if (table.ColumnNames.FirstOrDefault(IsNamedLikeTime) is { } dated)
        {
            reading.Warn(DataCode.RowsAsPeriods,
                $"The rows of {table.Name} were taken for periods in their order, although it has a column {Quote(dated)}.",
                "If that holds the periods, name it after `series by`, so that gaps and the order of rows cannot mislead.");
        }

        // A file with a blank line after every row has no gaps.
        var steps = Enumerable.Range(1, table.RowCount - 1).Select(row => table.LineOf(row) - table.LineOf(row - 1)).ToList();
        if (steps.Count > 0 && steps.Min() is var usual && steps.FindIndex(step => step > usual) is >= 0 and var gap)
        {
            reading.Warn(DataCode.RowsAsPeriods,
                $"A blank row after {reading.Place(table.LineOf(gap))} was not counted as a period.",
                "If it is a period without values, write NA in its cells.");
        }

        var numbers = Column.OfNumbers(TableRequest.RowColumn,
            Enumerable.Range(1, table.RowCount).Select(row => (double)row).ToArray());
        return new Table(reading, [.. table.ColumnNames, numbers.Name], [.. table.Kept, numbers], table.RowCount, table.LineOf);
    }

    private static bool IsNamedLikeTime(string name) =>
        name.ToUpperInvariant() is "DATE" or "TIME" or "YEAR" or "PERIOD" or "TIMESTAMP" or "DATETIME" or "DS"
        || (name.Length > 3 && !name.AsSpan().ContainsAny(' ', '_') && YearParts.LetterOf(name) is not null);
}
