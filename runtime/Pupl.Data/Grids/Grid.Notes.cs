namespace Pupl.Data.Grids;

/// <summary>Tells the notes below a table from its last rows.</summary>
internal static partial class Grid
{
    /// <summary>
    /// The index from which the file's last rows are notes. A row that may be data, however damaged, is never one.
    /// </summary>
    /// <param name="known">Rows of data, whose first cells a truncated row would begin like.</param>
    /// <param name="isClosed">Whether the last row is known to be whole.</param>
    public static int FindNotes(List<GridRow> last, List<GridRow> known, int width, bool isClosed)
    {
        var first = last.Count;
        for (var i = last.Count - 1; i >= 0; i--)
        {
            var row = last[i];
            if (row.Filled == 0)
            {
                continue;
            }

            var lead = Array.Find(row.Cells, cell => cell.Length > 0)!;
            var hasValue = row.HasValue;
            var mayBeData = hasValue && (row.Used >= width || row.Filled > 2) && !StartsNote(lead);
            mayBeData |= row.Used >= width && row.Filled > 2 && IsMissingCode(row[row.Used - 1]);
            if (mayBeData || IsValue(lead) || BeginsLike(lead, row, known) || BeginsLike(lead, row, last))
            {
                break;
            }

            var apart = i > 0 && last[i - 1].Filled == 0;
            var words = row.Text.Count(' ') + 1;
            var marked = StartsNote(lead) || lead.EndsWith(':') || lead.Contains(": ", StringComparison.Ordinal);
            var whole = isClosed || i < last.Count - 1;
            var isProse = hasValue ? lead.Count(' ') >= (apart ? 2 : 4) : apart || words >= (whole ? 3 : 5);
            if (marked || isProse || (!hasValue && lead is ['#' or '*', ..] or ['(', .., ')'] or "```"))
            {
                first = i;
            }
            else if (hasValue)
            {
                break;
            }
        }

        return first;
    }

    public static void Report(List<GridRow> skipped, string where, Reading reading)
    {
        var filled = skipped.FindAll(row => row.Filled > 0);
        if (filled.Count > 0)
        {
            var lines = filled.Count == 1 ? $"{reading.RowWord} {filled[0].Line}"
                : $"{reading.RowWord}s {filled[0].Line} to {filled[^1].Line}";
            reading.Note(DataCode.Skipped, $"Skipped {lines} of {reading.Name}, {where}: {Quote(filled[0].Text)}.");
        }
    }

    // A shop may be called "#12" and a firm "Source Ltd", so the space and the colon matter.
    private static bool StartsNote(string lead) => lead is ['#' or '*', ' ', ..] or ['†' or '©', ..]
        || lead.Split(':')[0].Trim().ToUpperInvariant() is "NOTE" or "NOTES" or "SOURCE" or "SOURCES" or "QUELLE" or "FUENTE";

    private static bool BeginsLike(string lead, GridRow self, List<GridRow> rows) => rows.Exists(row =>
        row.Line != self.Line && row.Filled > 1 && row[0].StartsWith(lead, StringComparison.Ordinal) && row.HasValue);
}
