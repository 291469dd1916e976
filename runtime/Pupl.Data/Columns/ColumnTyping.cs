using Pupl.Data.Periods;
using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

/// <summary>Gives each column its type, by the same rules whatever format it came from.</summary>
internal sealed partial class ColumnTyping
{
    private const string DecimalHelp = "Say which it is, with data \"...\" (decimal=\".\") or (decimal=\",\").";
    private readonly RawTable table;
    private readonly Reading reading;
    private readonly NumberTraits fileMarks;
    private readonly List<string> percentages = [];
    private readonly Flags flags;
    private bool sawPoint, sawComma;

    private ColumnTyping(RawTable table, Reading reading)
    {
        (this.table, this.reading, fileMarks) = (table, reading, table.Marks);
        flags = new Flags(table, reading);
        foreach (var column in table.Columns)
        {
            fileMarks |= column.Traits & NumberTraits.Marks;
        }
    }

    public static List<Column> Type(RawTable table, Reading reading)
    {
        var typing = new ColumnTyping(table, reading);
        var columns = new List<Column>();
        foreach (var raw in table.Columns)
        {
            columns.Add(typing.Type(raw));
            columns[^1].Coding = raw.Coding;
        }

        typing.Report();
        return columns;
    }

    /// <summary>The mark that a column's own cells prove, or failing that the file's; null if neither settles it.</summary>
    public static char? ProvenMark(NumberTraits column, NumberTraits file, Reading reading) => reading.Options.DecimalMark
        ?? (((column & NumberTraits.Marks) != 0 ? column : file) & NumberTraits.Marks) switch
        {
            NumberTraits.Point => '.',
            NumberTraits.Comma => ',',
            _ => (column & NumberTraits.Doubtful) == NumberTraits.DoubtfulPoint && reading.Separator == ',' ? '.' : null,
        };

    /// <summary>What the texts that are numbers, by either mark, show together.</summary>
    public static NumberTraits TraitsOf(IEnumerable<string> texts)
    {
        var all = NumberTraits.None;
        foreach (var text in texts)
        {
            all |= NumberText.TryParse(text, '.', out _, out var traits)
                || NumberText.TryParse(text, ',', out _, out traits) ? traits : 0;
        }

        return all;
    }

    public static Column OfPeriods(string name, Labels labels, Reading reading) =>
        new ColumnTyping(new RawTable([], [], 0, LineMap.Counting()), reading).FromLabels(name, labels, isLabel: true);

    private Column Type(RawColumn raw)
    {
        var rows = table.RowCount;
        var isLabel = reading.IsLabel(raw.Name);
        raw.Extend(rows);
        if (raw.Numbers is not null && !isLabel)
        {
            BlankCodes(raw.Numbers.AsSpan(0, rows), raw.Mark);
        }

        if (raw.Codes is null && !isLabel)
        {
            Observe(raw.Name, raw.Traits, raw.Mark);
            return Column.OfNumbers(raw.Name, raw.Numbers.AsMemory(0, rows));
        }

        if (raw.Numbers is not null && !isLabel && !raw.IsLabelled && Merge(raw))
        {
            return Column.OfNumbers(raw.Name, raw.Numbers.AsMemory(0, rows));
        }

        var codes = (raw.Codes ?? [.. Enumerable.Repeat(-1, rows)]).AsMemory(0, rows);
        if (raw.Numbers is not null)
        {
            Column.Spell(raw.Numbers.AsSpan(0, rows), codes.Span, raw.Texts);
        }

        if (isLabel && raw.Texts.Texts.Count > DataLimits.Labels)
        {
            throw TooManyLabels(raw.Name, reading);
        }

        var spelling = reading.Request.WideBy is null || isLabel ? null : Clean(raw, codes.ToArray(), isLabel: true);
        var labels = Clean(raw, codes, isLabel);
        labels = isLabel || raw.IsLabelled ? labels : flags.Strip(raw.Name, labels);
        var column = raw.IsLabelled ? Column.OfNumbers(raw.Name, raw.Numbers.AsMemory(0, rows), labels)
            : FromLabels(raw.Name, labels, isLabel, hasNumbers: raw.Numbers is not null);
        column.Spelling = spelling ?? labels;
        return column;
    }

    public static DataFault TooManyLabels(string column, Reading reading) =>
        DataFault.PastLimit($"Column {Quote(column)} of {reading.Name}", DataLimits.Labels, "different units or periods",
            "It looks like a row number or a timestamp. Name the columns that hold the unit and the period.");

    private Labels Clean(RawColumn raw, Memory<int> codes, bool isLabel)
    {
        var texts = new string?[raw.Texts.Texts.Count];
        for (var i = 0; i < texts.Length; i++)
        {
            var text = raw.Texts.Texts[i].Trim();
            if (text.Length > DataLimits.CellLength)
            {
                throw DataLimits.LongCell(reading.Place(table.Lines.Of(codes.Span.IndexOf(i)), raw.Name));
            }

            var missing = isLabel ? text.Length == 0 : NumberText.IsMissing(text, reading.Options.Missing);
            texts[i] = missing ? null : InZone(ComposedText.Of(text));
        }

        if (reading.IsLabel(raw.Name))
        {
            LookAlikes.Join(texts, raw.Name, reading);
        }

        return LabelSet.Sort(texts, codes);
    }

    private string InZone(string text) =>
        reading.Options.Zone is { IsUtc: false } zone
            && PeriodText.Parse(text, reading.Options.Dates) is { Kind: PeriodKind.Instant, Offset: 0 } utc
            ? zone.Text(utc.Date.ToDateTime(default).AddSeconds(utc.Seconds))
            : text;

    /// <summary>A spreadsheet's column of numbers may hold some as text, and "NA" among them.</summary>
    private bool Merge(RawColumn raw)
    {
        var labels = Clean(raw, raw.Codes.AsSpan(0, table.RowCount).ToArray(), isLabel: false);
        var typed = FromLabels(raw.Name, labels, isLabel: false);
        if (typed.Type != ColumnType.Number)
        {
            return false;
        }

        var values = typed.Values.Span;
        for (var row = 0; row < values.Length; row++)
        {
            raw.Numbers![row] = raw.Codes![row] < 0 ? raw.Numbers[row] : values[row];
        }

        // A percentage typed as text is 12, but the spreadsheet's own is 0.12.
        if (percentages.Remove(raw.Name))
        {
            Observe(raw.Name, NumberTraits.Percent | NumberTraits.Bare, '.');
        }

        return true;
    }

    private void BlankCodes(Span<double> numbers, char mark)
    {
        foreach (var code in reading.Options.Missing)
        {
            if (NumberText.TryParse(code, '.', out var blank, out _) || NumberText.TryParse(code, mark, out blank, out _))
            {
                numbers.Replace(blank, double.NaN);
            }
        }
    }

    private Column FromLabels(string name, Labels labels, bool isLabel, bool hasNumbers = false)
    {
        var texts = labels.Distinct;
        var values = new double[texts.Count];
        var present = new List<string>();
        bool numbers = true, conditions = true;

        // PostgreSQL writes t and f, and R may write T and F. A column of F alone is more likely a sex.
        var byLetter = !isLabel && !reading.IsText(name) && texts.Count <= 4 && texts.Any(text => text is "t" or "T");
        bool Says(string text, string word) =>
            text.Equals(byLetter && text.Length == 1 ? word[..1] : word, StringComparison.OrdinalIgnoreCase);
        for (var i = 0; i < texts.Count; i++)
        {
            values[i] = double.NaN;
            if (!IsMissing(texts[i]))
            {
                present.Add(texts[i]);
                values[i] = Says(texts[i], "true") ? 1 : 0;
                conditions = conditions && (values[i] == 1 || Says(texts[i], "false"));
                numbers = numbers && NumberText.IsNumber(texts[i]);
            }
        }

        if (numbers && (present.Count > 0 || !isLabel))
        {
            return FromNumbers(name, labels, values, isLabel, hasNumbers);
        }

        if (conditions && present.Count > 0)
        {
            return Column.OfLabels(name, ColumnType.Condition, labels, values);
        }

        // Such a column was text to the first release, and a spec that treats it so keeps running.
        var staysText = reading.IsText(name) && present.Exists(text => text.Contains("9999", StringComparison.Ordinal));
        var spelled = PeriodSpelling.Find(present, reading.Options.Calendar)?.RewriteAll(present) ?? present;
        if (present.Count > 0 && !staysText && PeriodList.Read(spelled, reading.Options.Dates) is { Periods: { } periods } dates
            && Array.TrueForAll(periods, period => period.Kind != PeriodKind.Number))
        {
            for (int i = 0, next = 0; i < values.Length; i++)
            {
                values[i] = double.IsNaN(values[i]) ? double.NaN : periods[next++].Day;
            }

            if (dates.Order is not null && !reading.Layout.Exists(entry => entry.Key == "dates"))
            {
                reading.Detected("dates", dates.Order);
            }

            return Column.OfLabels(name, ColumnType.Date, labels, values);
        }

        var cell = Column.FirstCell(labels, code => !double.IsNaN(values[code]) && !NumberText.IsNumber(texts[code]));
        var help = cell?.Text.Length <= 12 && (cell.Text[0] == '#' || !cell.Text.Any(char.IsDigit))
            && present.Exists(text => NumberText.IsNumber(text))
            ? $"If it marks a missing value, add (missing={Quote(cell.Text)}) to the data statement."
            : null;
        return Column.OfText(name, labels, cell is null ? null : cell with { Help = help });
    }

    private bool IsMissing(string text) => NumberText.IsMissing(text, reading.Options.Missing);

    private void Report()
    {
        flags.Report();
        if (reading.Separator is not null || sawPoint || sawComma)
        {
            var usual = reading.Options.DecimalMark?.ToString() ?? ".";
            reading.Detected("decimal", sawPoint && sawComma ? ". or , by column" : sawComma ? "," : sawPoint ? "." : usual);
        }

        if (reading.Options.Missing.Length > 0)
        {
            reading.Detected("missing", string.Join(", ", reading.Options.Missing));
        }

        if (percentages.Count > 0)
        {
            reading.Note(DataCode.Percent,
                $"Percentages in {DataMessage.Names(percentages)} of {reading.Name} are read as written: 12% is 12.");
        }
    }
}
