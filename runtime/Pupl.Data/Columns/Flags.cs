using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

/// <summary>Takes the flags off the numbers of one file, and says once what they were.</summary>
internal sealed class Flags(RawTable table, Reading reading)
{
    private readonly SortedDictionary<string, int> counts = new(StringComparer.Ordinal);
    private readonly bool isEurostat = table.Names.Any(name => name.Contains('\\'));
    private string? example;
    private int blanks;

    /// <summary>The same labels, unless all are numbers but for their flags.</summary>
    public Labels Strip(string column, Labels labels)
    {
        var texts = labels.Distinct;
        var cells = new FlaggedNumber?[texts.Count];
        bool anyFlag = false, anyPlain = false;
        for (var i = 0; i < cells.Length; i++)
        {
            var isPlain = NumberText.IsNumber(texts[i]);
            if (!isPlain && (cells[i] = FlaggedNumber.Of(texts[i])) is null)
            {
                return labels;
            }

            (anyFlag, anyPlain) = (anyFlag || !isPlain, anyPlain || isPlain);
        }

        // Where every cell has such letters, they may be its unit of measure.
        var areFlags = isEurostat || anyPlain || Array.Exists(cells, cell => cell?.IsPlainlyFlag == true);
        if (!anyFlag || !areFlags || reading.IsText(column))
        {
            return labels;
        }

        var codes = labels.Codes.ToArray();
        for (var row = 0; row < codes.Length; row++)
        {
            if (codes[row] >= 0 && cells[codes[row]] is { } cell)
            {
                Tally(cell, texts[codes[row]]);
            }
        }

        return LabelSet.Sort([.. texts.Select((text, i) => cells[i] is { } cell ? cell.Number : text)], codes);
    }

    public void Report()
    {
        List<string> findings = [];
        if (example is not null)
        {
            var kinds = counts.Select(kind => $"{kind.Key} in {Count(kind.Value)}");
            findings.Add($"Flags after numbers in {reading.Name} were set aside, so {example}. "
                + $"Cells by flag: {List(kinds, "and", 8)}.");
        }

        if (blanks > 0)
        {
            findings.Add($"\":\" was read as missing in {Count(blanks)} of the cells of {reading.Name}.");
        }

        if (findings.Count > 0)
        {
            reading.Note(DataCode.Flags, string.Join(' ', findings), counts.Keys.Any(flags => flags.Contains('b'))
                ? "The flag b marks a break in a series, which a model may take for an effect."
                : null);
        }
    }

    private void Tally(FlaggedNumber cell, string text)
    {
        if (cell.Number is null)
        {
            blanks++;
            return;
        }

        counts[cell.Flags] = counts.GetValueOrDefault(cell.Flags) + 1;
        var reads = $"{Quote(text)} is {cell.Number}";
        example = example is null || string.CompareOrdinal(reads, example) < 0 ? reads : example;
    }
}
