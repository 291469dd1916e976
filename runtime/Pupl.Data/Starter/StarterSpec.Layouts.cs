using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Language.Lexing;
using Pupl.Language.Tables;

namespace Pupl.Data.Starter;

/// <summary>The layouts other than a row for each unit and period.</summary>
internal sealed partial class StarterSpec
{
    private const string TimeName = "time";

    /// <summary>A column for each period, beside columns of labels.</summary>
    private bool WritePeriodsAcross(Table table)
    {
        if (table.Kept.Count(column => WideLayout.NamesPeriod(column.Name)) < 3 || !WideLayout.HasPeriodsAcross(table))
        {
            return false;
        }

        var time = table.ColumnNames.Contains(TimeName, StringComparer.OrdinalIgnoreCase) ? "period" : TimeName;
        var labels = JoinedKeys.Split(table.Kept.Where(column => !WideLayout.NamesPeriod(column.Name)));
        var seasons = labels.Find(column => YearParts.AreNamed(column.Spelling.Distinct));
        List<Column> keys =
            [.. labels.Where(column => column != seasons && !JoinedKeys.IsJoined(column) && Roles.IsLabel(column))];
        var choice = new SeriesChoice(keys, table.RowCount, seasons?.Spelling.Codes ?? default);
        return WriteWide(time, choice, isFirst: choice.Unit == labels[0] && seasons is null);
    }

    /// <summary>A row for each year, and a column for each of its months or quarters.</summary>
    private bool WriteSeasonsAcross(Table table)
    {
        var parts = YearParts.Finest(table.ColumnNames);
        var years = table.Kept.FirstOrDefault(
            column => !parts.Contains(column.Name) && column.Type == ColumnType.Number && Roles.IsDated(column));
        if (parts.Count is not (4 or 12) || years is null)
        {
            return false;
        }

        List<Column> keys = [.. table.Kept.Where(column => column != years && !parts.Contains(column.Name)
            && (column.Type == ColumnType.Text || (Roles.IsLabel(column) && years.Labels.Distinct.Count < table.RowCount)))];
        var isSeries = years.Labels.Distinct.Count == table.RowCount;
        return WriteWide(years.Name, new SeriesChoice(isSeries ? [] : keys, table.RowCount, years.Labels.Codes), isFirst: false);
    }

    /// <param name="isFirst">Whether the units are in the column that is taken if none is named.</param>
    private bool WriteWide(string time, SeriesChoice choice, bool isFirst)
    {
        var request = Request([]) with { WideBy = time, WideUnit = choice.Unit?.Name, IsSeries = choice.Unit is null };
        if (Open(request) is not { } table || Axis(request, table, [time]) is not { } axis)
        {
            return true;
        }

        var by = $"wide by {Literals.Column(time)}";
        var units = choice.Unit is null ? [] : choice.Units;
        lines.Add(choice.Unit is null ? $"# One unit, {Describe(axis)}." : $"# {units.Count} units, {Describe(axis)}.");
        lines.Add(choice.Unit is null ? $"series {by}" : isFirst ? $"panel {by}" : $"panel {Named(choice.Unit)} {by}");
        lines.AddRange(choice.Lines(name => ColumnStack.NameOf(name, time)));
        LeaveOutEmptyEnds(table, time, axis);
        if (choice is { Unit: not null, IsComplete: false })
        {
            lines.Add("# FILL IN: some units have several rows. Choose with keep { ... }, or join them with collapse sum.");
        }

        AskTreatment(units.FirstOrDefault(), axis);
        WriteModel();
        return true;
    }

    /// <summary>Exports have a column for every year of the database, whether or not this series has it.</summary>
    private void LeaveOutEmptyEnds(Table table, string time, ITimeAxis axis)
    {
        var values = table.Column("outcome").Values;
        var seen = Enumerable.Range(0, table.RowCount).Where(row => !double.IsNaN(values.Span[row]))
            .Select(row => axis.RowPeriods.Span[row]).Where(period => period >= 0).ToHashSet();
        if (seen.Count > 0 && (seen.Min() > 0 || seen.Max() < axis.Count - 1))
        {
            lines.Add($"# Only {axis.Label(seen.Min())} to {axis.Label(seen.Max())} have values.");
            observed = (seen.Min(), seen.Max());
            if (table.Column(time).Type == ColumnType.Number && axis.IsNumeric)
            {
                var name = ExpressionScanner.Spell(time);
                lines.Add($"keep {{ {name} >= {axis.Label(seen.Min())} && {name} <= {axis.Label(seen.Max())} }}");
            }
        }
    }

    /// <summary>A column for each unit, beside the periods.</summary>
    private void WriteUnitsAcross(string[] times)
    {
        var request = Request(times) with { WideBy = times[0] };
        if (Open(request) is { } table && Axis(request, table, times) is { } axis)
        {
            var units = table.Column("unit").Labels.Distinct;
            lines.Add($"# {units.Count} units, {Describe(axis)}.");
            lines.Add($"# If the columns are variables of one unit, write: series by {By(times)}");
            lines.Add($"panel wide by {By(times)}");
            AskTreatment(units[0], axis);
            WriteModel();
        }
    }

    /// <summary>
    /// Columns of numbers and nothing to order them by, as CausalImpact takes its data: the outcome comes first.
    /// </summary>
    private bool WriteRowsInOrder(Table table)
    {
        if (table.RowCount < 8 || table.Kept.Any(column => column.Type is ColumnType.Text or ColumnType.Date)
            || new Roles(table).WhyNoTime().Any()
            || Open(Request([]) with { NumbersRows = true }) is not { } numbered)
        {
            return false;
        }

        lines.Add("# No column holds the periods, so the rows in order are taken for them.");
        WriteLong(numbered, null, (Column)numbered.Column(TableRequest.RowColumn), [], null);
        return true;
    }

    /// <summary>The columns that together give the period, largest first; null if there are not several.</summary>
    private static string[]? TimeParts(Table table)
    {
        bool IsPart(Column column) => column.MissingCount == 0 && (column.Type == ColumnType.Text
            ? column.Labels.Distinct.All(text => YearParts.In(2020, text) is not null || YearParts.IsWholeYear(text))
            : column.Type == ColumnType.Number && column.Labels.Distinct.Count > 1 && Roles.IsLabel(column)
                && column.Values.ToArray().All(value => value is >= 1 and <= 53)
                && (YearParts.LetterOf(column.Name) is not (null or 'D') || Roles.Mentions(column, "period")));
        var hour = table.Kept.FirstOrDefault(column => column.Type != ColumnType.Date && column.Labels.Distinct.Count > 1
            && (Roles.Mentions(column, "hour hr hh stunde heure hora")
                || column.Labels.Distinct.All(text => text is [_, ':', ..] or [_, _, ':', ..])));

        // A date says all that a year and a month would.
        if (table.Kept.FirstOrDefault(
            column => column is { Type: ColumnType.Date, MissingCount: 0, Labels.Distinct.Count: > 1 }) is { } date)
        {
            return hour is null || date.Labels.Distinct[0].Contains(':') ? null : [date.Name, hour.Name];
        }

        var year =
            table.Kept.Where(column => column.Type == ColumnType.Number && column.MissingCount == 0 && Roles.IsDated(column))
            .OrderByDescending(column => Roles.Mentions(column, "year yr jahr annee année ano año anno")).FirstOrDefault();
        var part = table.Kept.Where(column => column != year && IsPart(column)).MaxBy(column => column.Labels.Distinct.Count);
        var day = table.Kept.FirstOrDefault(column => column.Type == ColumnType.Number && YearParts.LetterOf(column.Name) == 'D'
            && Roles.IsLabel(column) && column.Labels.Distinct.Count is > 7 and <= 31);
        return year is null || part is null || part.Labels.Distinct.Count < 2 ? null
            : day is null || part.Labels.Distinct.Count > 12 ? [year.Name, part.Name]
            : hour is null ? [year.Name, part.Name, day.Name]
            : [year.Name, part.Name, day.Name, hour.Name];
    }

    /// <summary>The table with one column of periods in place of its parts; null if they make no calendar.</summary>
    private static Table? Joined(Table table, string[] parts)
    {
        var name = string.Join(", ", parts);
        if (table.TimeAxis(name, [.. parts.Select(part => (part, table.Column(part)))], default).Axis is not { } axis)
        {
            return null;
        }

        var periods = LabelSet.Sort([.. Enumerable.Range(0, axis.Count).Select(axis.Label)], axis.RowPeriods.ToArray());
        var days = periods.Distinct.Select(text => (double)(PeriodText.Parse(text, null)?.Day ?? 0)).ToArray();
        return table.With(Column.OfLabels(name, ColumnType.Date, periods, days), without: parts);
    }
}
