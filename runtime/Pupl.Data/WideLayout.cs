using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>
/// Turns a column per unit, per period or per month of the year into the long table of period, "unit" and "outcome". Columns of
/// labels are repeated beside them.
/// </summary>
internal sealed class WideLayout(Table wide, string time, Reading reading)
{
    private TableRequest Request => reading.Request;

    public static bool NamesPeriod(string name) => PeriodSpelling.NamesYear(name)
        || PeriodText.Parse(name, "dmy") is not null || PeriodText.Parse(name, "mdy") is not null;

    /// <summary>Units with numeric codes above a misspelt time column must not be taken for periods.</summary>
    public static bool PeriodsDown(ITable wide, string first) =>
        wide.Column(first) is var column && (column.Type == ColumnType.Date || (column.Type == ColumnType.Number
            && column.Values.ToArray().All(value => value is >= 1800 and <= 2200)));

    /// <summary>Whether most columns are periods, or at least two are years or dates beyond doubt.</summary>
    public static bool HasPeriodsAcross(Table wide)
    {
        var names = wide.Kept.Select(column => column.Name).ToLookup(NamesPeriod);
        var dated = names[true].Count(
            name => PeriodText.Parse(name, "dmy") is not { Kind: PeriodKind.Number, Number: < 1800 or > 2200 });
        return names[false].Any() && (names[true].Count() > names[false].Count() || dated > 1)
            && !(names[false].First() == wide.Kept[0].Name && PeriodsDown(wide, wide.Kept[0].Name)
                && dated < names[true].Count());
    }

    public Table Lengthen()
    {
        if (time is "unit" or "outcome")
        {
            throw NotWide();
        }

        return Find(wide.Kept, time) is not { } periods ? PeriodsAcross()
            : Request.IsSeries || Request.WideUnit is not null ? SeasonsAcross(periods)
            : UnitsAcross(periods);
    }

    private static Column? Find(IReadOnlyList<Column> columns, string name) =>
        columns.FirstOrDefault(column => column.Name == name)
        ?? columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private Table UnitsAcross(Column periods)
    {
        bool IsLabel(Column column) => Request.LabelColumns.Contains(column.Name, StringComparer.OrdinalIgnoreCase)
            ? !column.Name.Equals("unit", StringComparison.OrdinalIgnoreCase)
            : column.Type == ColumnType.Text && reading.Mentions(column.Name) && column.Name is not ("unit" or "outcome");
        var others = wide.Kept.Where(column => column != periods).ToLookup(IsLabel);
        List<Column> across = [.. others[false]];
        if (across.Find(column => reading.Unnamed.Contains(column.Name)) is { } unnamed)
        {
            reading.Warn(DataCode.NotWide, $"A column of {wide.Name} has no name, and was read as the unit " +
                $"{Quote(unnamed.Name)}.", "Name it, or if it is no unit, remove it.", once: true);
        }

        var stack = new ColumnStack(wide, across.Count > 0 ? across : throw NotWide(), reading);
        var units = stack.Headings();
        WarnOfSeasons(units, periods.Name);
        reading.Detected("layout", "a column per unit");
        var column = ColumnTyping.OfPeriods(periods.Name, stack.Repeat(periods.Labels), reading);
        column.Coding = periods.Coding;
        return stack.Table(column, units, others[true]);
    }

    private Table PeriodsAcross()
    {
        if (!HasPeriodsAcross(wide))
        {
            throw new DataFault(DataCode.NotWide, $"{wide.Name} has no column {Quote(time)}.",
                Nearest.Name(time, wide.ColumnNames) is { } near ? $"Did you mean {Quote(near)}?"
                : $"Its columns are {DataMessage.Names(wide.ColumnNames)}.");
        }

        var stack = new ColumnStack(wide, [.. wide.Kept.Where(column => NamesPeriod(column.Name))], reading);
        var labels = JoinedKeys.Split(wide.Kept.Where(column => !NamesPeriod(column.Name)));
        var seasons = Request.IsSeries || Request.WideUnit is not null
            ? labels.Find(column => column.Name != Request.WideUnit && YearParts.AreNamed(column.Spelling.Distinct))
            : null;
        labels.Remove(seasons!);
        var periods = seasons is null ? stack.Headings()
            : CompositePeriods.Join([new(time, stack.Headings()), new(seasons.Name, stack.Repeat(seasons.Spelling))],
                stack.Place, reading.Name);
        var unit = Request.IsSeries ? null : UnitAmong(labels);
        if (unit is not null && Request.WideUnit is null)
        {
            List<string> others = [.. labels.Where(column => column != unit).Select(column => column.Name)];
            WarnOfSeasons(unit.Spelling, time);
            reading.Note(DataCode.Skipped,
                $"{wide.Name} has a column for each period, and its units were taken from {Quote(unit.Name)}."
                    + (others.Count > 0 ? $" `keep` and `each` can use {DataMessage.Names(others)}." : ""),
                others.Count > 0 ? $"To name the column of units, write `panel COLUMN wide by {time}`." : null);
        }

        reading.Detected("layout", "a column per period");
        return stack.Table(ColumnTyping.OfPeriods(time, periods, reading),
            unit is null ? null : stack.Repeat(unit.Spelling), labels,
            leavesOutYears: seasons is not null);
    }

    /// <summary>A row for each year, with its months or quarters side by side.</summary>
    private Table SeasonsAcross(Column years)
    {
        var names = YearParts.Finest([.. wide.Kept.Where(column => column != years).Select(column => column.Name)]);
        if (names.Count == 0)
        {
            throw new DataFault(DataCode.NotWide,
                $"{wide.Name} has a column {Quote(years.Name)}, but no columns for the months or quarters of each year.",
                $"For a column for each unit, write `panel wide by {time}`. If the columns are periods, "
                    + "give time a name of its own.");
        }

        var stack = new ColumnStack(wide, [.. wide.Kept.Where(column => names.Contains(column.Name))], reading);
        List<Column> labels = [.. wide.Kept.Where(column => column != years && !names.Contains(column.Name))];
        var unit = Request.IsSeries ? null : UnitAmong(labels);
        if (labels.FindAll(column => column != unit && !reading.Mentions(column.Name)) is [_, ..] unread)
        {
            reading.Note(DataCode.Skipped,
                $"Not read as periods of {wide.Name}: {DataMessage.Names(unread.Select(column => column.Name))}.");
        }

        reading.Detected("layout", "a column per part of the year");
        var periods = CompositePeriods.Join([new(years.Name, stack.Repeat(years.Labels)), new("", stack.Headings())],
            stack.Place, reading.Name);
        return stack.Table(ColumnTyping.OfPeriods(years.Name, periods, reading),
            unit is null ? null : stack.Repeat(unit.Spelling), labels);
    }

    /// <summary>The column that the spec names, or else the first that has the units which it names, or else the first.</summary>
    private Column UnitAmong(List<Column> labels)
    {
        if (Request.WideUnit is { } name)
        {
            return Find(labels, name) ?? throw new DataFault(DataCode.NotWide,
                $"{wide.Name} has no column of labels {Quote(name)}.",
                "Beside the periods it "
                    + $"has {(labels.Count == 0 ? "none" : DataMessage.Names(labels.Select(column => column.Name)))}.");
        }

        int Found(Column column) => Request.NamedUnits.Count(unit => column.Spelling.Distinct.Contains(unit)
            || (long.TryParse(unit, out var code)
                && column.Spelling.Distinct.Any(text => long.TryParse(text, out var own) && own == code)));

        // A misspelt name should be answered from the column that it resembles.
        int Near(Column column) =>
            Request.NamedUnits.Take(3).Count(unit => Nearest.Name(unit, column.Spelling.Distinct) is not null);
        return labels.Max(Found) > 0 ? labels.MaxBy(Found)! : labels.MaxBy(Near)!;
    }

    private void WarnOfSeasons(Labels units, string years)
    {
        if (YearParts.AreNamed(units.Distinct))
        {
            reading.Warn(DataCode.SeasonsAsUnits,
                $"{string.Join(", ", YearParts.Finest(units.Distinct).Take(3).Select(Quote))} and the rest were read as "
                    + $"units of {wide.Name}, "
                    + "but they look like the parts of each year in one series.",
                $"To read that series, write `series wide by {Literals.Column(years)}` in place of `panel`.");
        }
    }

    private DataFault NotWide() => new(DataCode.NotWide, $"{wide.Name} needs a column of periods and a column for each unit.");
}
