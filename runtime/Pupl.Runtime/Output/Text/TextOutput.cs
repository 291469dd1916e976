using System.Text;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Output;

/// <summary>
/// Lays a write-up out as plain text. It does not depend on the terminal's size, so the same run gives the same bytes.
/// </summary>
internal sealed class TextOutput(TextWriter writer, bool colour)
{
    private const int LineWidth = 100;
    private const string Gap = "  ";

    public static void Write(RunResult run, TextWriter writer, bool colour = false)
    {
        var blocks = WriteUp.Of(run);
        var output = new TextOutput(writer, colour);
        output.Write(blocks);
        if (WriteUp.IsAbridged(DesignResult.Without(run)) || blocks.OfType<Table>().Any(IsPartial))
        {
            writer.Write("\nThis is a summary: --format csv gives every effect, and --format json everything.\n");
        }
    }

    public void Write(IReadOnlyList<Block> blocks)
    {
        Block? previous = null;
        foreach (var block in blocks)
        {
            if (previous is not null
                && (block is Heading || previous is Table || (block is Table && previous is not Heading { Level: 2 })))
            {
                writer.Write('\n');
            }

            switch (block)
            {
                case Heading heading:
                    string title = Printable.Escape(heading.Text);
                    Line(title, bold: true);
                    if (heading.Level == 1)
                    {
                        Line(new string('=', Math.Min(LineWidth, Printable.Width(title))));
                    }

                    break;
                case Paragraph paragraph:
                    Wrap(Printable.Escape(paragraph.Text), paragraph.IsFinding);
                    break;
                case Listing listing:
                    writer.Write('\n');
                    listing.Lines.ToList().ForEach(line => Line(Gap + Printable.Escape(line)));
                    break;
                case Table table:
                    Write(table);
                    break;
            }

            previous = block;
        }
    }

    private static bool IsPartial(Table table) => table.ShownRows < table.Rows.Count || table.Id == "horizons";

    private void Write(Table table)
    {
        var columns = table.Columns;
        var lines = new string[table.ShownRows + 1][];
        lines[0] = [.. columns.Select(column => Printable.Escape(column.Header))];
        for (int i = 1; i < lines.Length; i++)
        {
            lines[i] = Array.ConvertAll(table.Rows[i - 1], cell => Printable.Escape(cell.Text));
        }

        var widths = new int[columns.Count];
        foreach (var line in lines)
        {
            for (int j = 0; j < widths.Length; j++)
            {
                widths[j] = Math.Max(widths[j], Printable.Width(line[j]));
            }
        }

        if (columns.Any(column => column.Over is not null))
        {
            Line(SharedHeaders(columns, widths));
        }

        foreach (var line in lines)
        {
            var text = new StringBuilder();
            for (int j = 0; j < widths.Length; j++)
            {
                int padding = widths[j] - Printable.Width(line[j]);
                text.Append(Gap).Append(' ', columns[j].IsText ? 0 : padding).Append(line[j])
                    .Append(' ', columns[j].IsText ? padding : 0);
            }

            Line(text.ToString());
        }

        if (table.ShownRows < table.Rows.Count)
        {
            Line($"{Gap}... and {Digits.Count(table.Rows.Count - table.ShownRows, "more row")}");
        }
    }

    /// <summary>Rules each shared header over its columns, widening the first where the header needs the room.</summary>
    private static string SharedHeaders(IReadOnlyList<Column> columns, int[] widths)
    {
        var text = new StringBuilder();
        for (int start = 0, end; start < columns.Count; start = end)
        {
            int width = widths[start];
            for (end = start + 1; end < columns.Count && columns[end].Over == columns[start].Over; end++)
            {
                width += Gap.Length + widths[end];
            }

            if (columns[start].Over is not { } over)
            {
                text.Append(' ', Gap.Length + width);
                continue;
            }

            string label = $" {Printable.Escape(over)} ";
            int rule = Math.Max(2, width - Printable.Width(label));
            widths[start] += rule + Printable.Width(label) - width;
            text.Append(Gap).Append('-', rule / 2).Append(label).Append('-', rule - (rule / 2));
        }

        return text.ToString();
    }

    private void Wrap(string text, bool isFinding)
    {
        while (text.Length > LineWidth && BreakIn(text, isFinding) is > 0 and int space)
        {
            Line(text[..space], bold: isFinding);
            text = text[(space + 1)..];
        }

        Line(text, bold: isFinding);
    }

    /// <summary>
    /// Between sentences or clauses if one ends late enough in the line, so that a figure stays with its words.
    /// </summary>
    private static int BreakIn(string text, bool isFinding)
    {
        foreach (string pause in (string[])[". ", isFinding ? " (" : "; ", ", "])
        {
            if (text.LastIndexOf(pause, LineWidth, StringComparison.Ordinal) is > LineWidth / 2 and int found)
            {
                return found + pause.IndexOf(' ', StringComparison.Ordinal);
            }
        }

        return text.LastIndexOf(' ', LineWidth);
    }

    private void Line(string text, bool bold = false) =>
        writer.Write(bold && colour ? $"\e[1m{text}\e[0m\n" : text.TrimEnd() + "\n");
}
