using System.Buffers.Binary;
using Pupl.Data.Columns;

namespace Pupl.Data.Formats;

/// <summary>What a workbook's cells do not show by themselves.</summary>
internal static class WorkbookTraps
{
    private const string Recompute = "Open the workbook in Excel or LibreOffice and save it, which computes them.";

    /// <summary>Walks the first records of an .xls file, from the start of the workbook to its DATEMODE.</summary>
    public static bool XlsCountsFrom1904(Content content)
    {
        const int dateMode = 0x22, end = 0x0A;
        ReadOnlySpan<byte> bytes = content.Read(0, (int)Math.Min(content.Length, 1 << 26));
        var at = bytes.IndexOf((ReadOnlySpan<byte>)[0x09, 0x08, 0x10, 0x00, 0x00, 0x06, 0x05, 0x00]);
        for (; at >= 0 && at + 6 <= bytes.Length; at += 4 + BinaryPrimitives.ReadUInt16LittleEndian(bytes[(at + 2)..]))
        {
            if (BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]) is (dateMode or end) and var record)
            {
                return record == dateMode && bytes[at + 4] == 1;
            }
        }

        return false;
    }

    /// <summary>
    /// Formulas that were never computed read as blanks or zeros. Only a sheet that has such cells is searched.
    /// </summary>
    /// <param name="positions">Each column's place in the sheet.</param>
    public static void CheckFormulas(WorkbookParts parts, string sheet, RawColumn[] columns, int[] positions, int rows,
        Reading reading)
    {
        int Filled(RawColumn column)
        {
            column.Extend(rows);
            return Enumerable.Range(0, rows)
                .Count(row => column.Codes?[row] >= 0 || column.Numbers?[row] is not (null or double.NaN));
        }

        bool IsZero(RawColumn column) =>
            parts.AsksToBeComputed && column.Codes is null && !column.Numbers.AsSpan(0, rows).ContainsAnyExcept(0);
        if (rows > 0 && Array.TrueForAll(columns, column => Filled(column) == rows && !IsZero(column)))
        {
            return;
        }

        var formulas = parts.Formulas(sheet);
        foreach (var (column, position) in columns.Zip(positions))
        {
            var (all, unsaved, first) = formulas.GetValueOrDefault(position);
            var subject = $"Column {Quote(column.Name)} of {reading.Name} has formulas";
            if (unsaved > 0)
            {
                var text = $"{subject} that were saved without their values, "
                    + $"in {Count(unsaved)} of its cells from {Escape(first!)} on.";
                reading.Warn(DataCode.UnsavedFormulas,
                    Filled(column) == 0 && reading.Request.WideBy is null && reading.IsUsed(column.Name)
                    ? throw new DataFault(DataCode.UnsavedFormulas, text, Recompute)
                    : $"{text} They count as missing.", Recompute, once: true);
            }
            else if (all > 1 && Filled(column) == rows && IsZero(column))
            {
                reading.Warn(DataCode.UnsavedFormulas, $"{subject} whose saved values are all 0, as when a program writes them "
                    + "without computing them.", Recompute, once: true);
            }
        }
    }
}
