using Pupl.Data.Text;
using Pupl.Language.Tables;

namespace Pupl.Data.Columns;

/// <summary>Settles the decimal mark of numbers that come as text, and reports their signs.</summary>
internal sealed partial class ColumnTyping
{
    private Column FromNumbers(string name, Labels labels, double[] values, bool isLabel, bool hasNumbers)
    {
        var texts = labels.Distinct;
        var traits = TraitsOf(texts);
        var proven = hasNumbers ? '.' : ProvenMark(traits, fileMarks, reading);
        var mark = proven ?? (reading.Separator == ';' && (traits & NumberTraits.DoubtfulPoint) == 0 ? ',' : '.');
        if ((traits & NumberTraits.Marks) == NumberTraits.Marks && proven is null)
        {
            mark = texts.Count(text => NumberText.TryParse(text, ',', out _, out _))
                > texts.Count(text => NumberText.TryParse(text, '.', out _, out _)) ? ',' : '.';
        }

        for (var i = 0; i < values.Length; i++)
        {
            if (!double.IsNaN(values[i]) && !NumberText.TryParse(texts[i], mark, out values[i], out _))
            {
                var cell = Column.FirstCell(labels, code =>
                    !IsMissing(texts[code]) && !NumberText.TryParse(texts[code], mark, out _, out _));
                var help = $"The column is read with the decimal mark \"{mark}\", which this cell does not follow.";
                return Column.OfText(name, labels, cell is null ? null : cell with { Help = help });
            }
        }

        if (proven is null && !isLabel
            && Column.FirstCell(labels, code => (TraitsOf([texts[code]]) & NumberTraits.Doubtful) != 0) is { } doubt)
        {
            var text = $"{Quote(doubt.Text)} at {reading.Place(table.Lines.Of(doubt.Row), name)} could have decimals " +
                "or thousands, and the file does not settle which.";
            if (!IsCustomary(traits & NumberTraits.Doubtful))
            {
                return reading.IsUsed(name)
                    ? throw new DataFault(DataCode.AmbiguousNumber, text, DecimalHelp)
                    : Column.OfText(name, labels, doubt with { Help = $"It could have decimals or thousands. {DecimalHelp}" });
            }

            var value = NumberText.Format(values[labels.Codes.Span[doubt.Row]]);
            reading.Warn(DataCode.AmbiguousNumber, $"{text} It was read as {value}.", DecimalHelp, once: true);
        }

        if (!isLabel)
        {
            BlankCodes(values, mark);
            Observe(name, traits, mark);
        }

        return Column.OfLabels(name, ColumnType.Number, labels, values, areCodes: (traits & NumberTraits.LeadingZero) != 0);
    }

    /// <summary>Semicolons go with decimal commas, and commas with decimal points. Tabs and bars go with either.</summary>
    private bool IsCustomary(NumberTraits doubts) => reading.Separator switch
    {
        ';' => doubts == NumberTraits.DoubtfulComma,
        ',' => doubts != NumberTraits.Doubtful,
        _ => doubts == NumberTraits.DoubtfulPoint,
    };

    private void Observe(string name, NumberTraits traits, char mark)
    {
        if ((traits & (NumberTraits.Marks | NumberTraits.Doubtful)) != 0)
        {
            sawPoint |= mark == '.';
            sawComma |= mark == ',';
        }

        var currencies = (int)(traits & NumberTraits.Currencies);
        var percent = (traits & NumberTraits.Percent) != 0;
        if ((currencies & (currencies - 1)) != 0 || (percent && (traits & NumberTraits.Bare) != 0))
        {
            reading.Warn(DataCode.MixedSigns, $"Column {Quote(name)} of {reading.Name} mixes " +
                (percent ? "percentages with plain numbers, and 12% was read as 12." : "currencies, which were not converted."),
                "Check that all its cells are in one unit.");
        }
        else if (percent)
        {
            percentages.Add(name);
        }
    }
}
