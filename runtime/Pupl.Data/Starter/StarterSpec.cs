using Pupl.Data.Columns;
using Pupl.Data.Periods;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Data.Starter;

/// <param name="Text">Null if the file cannot be read.</param>
internal sealed record StarterResult(string? Text, IReadOnlyList<Diagnostic> Diagnostics);

/// <summary>Writes a first spec for a data file. Lines that the data cannot settle are comments that begin "FILL IN".</summary>
internal sealed partial class StarterSpec
{
    private const int MostCovariates = 10;
    private readonly List<string> lines = [];
    private readonly List<Diagnostic> diagnostics = [];
    private readonly FileTableSource source;
    private readonly string path;
    private readonly Dictionary<string, string> options = [];

    /// <summary>The first and last period with a value, where the calendar is longer.</summary>
    private (int First, int Last)? observed;

    private StarterSpec(FileTableSource source, string path) => (this.source, this.path) = (source, path);

    public static StarterResult For(string dataPath, Func<Stream>? standardInput = null, string? workingFolder = null)
    {
        var starter = new StarterSpec(new FileTableSource("", dataPath, standardInput, workingFolder), dataPath);
        starter.Write();
        var failed = starter.diagnostics.Exists(diagnostic => diagnostic.Severity == Severity.Error);
        return new StarterResult(failed ? null
            : string.Join('\n', starter.lines.Select(Printable.Escape)) + "\n", starter.diagnostics);
    }

    private static string Named(IColumn column) => Literals.Column(column.Name);

    private static string InBraces(Column column) => ExpressionScanner.Spell(column.Name);

    private static string Names(IEnumerable<Column> columns) =>
        string.Join(", ", columns.Take(6).Select(Named)) + (columns.Count() > 6 ? ", ..." : "");

    private static string By(string[] times) => string.Join(", ", times.Select(Literals.Column));

    private static string Describe(ITimeAxis axis) =>
        $"{axis.Count} periods from {axis.Label(0)} to {axis.Label(axis.Count - 1)}";

    private TableRequest Request(string[] labels) => new(null, options, default) { LabelColumns = labels };

    private Table? Open(TableRequest request)
    {
        var result = source.Open(request with { Options = new Dictionary<string, string>(request.Options) });
        diagnostics.Clear();
        diagnostics.AddRange(result.Diagnostics);
        return (Table?)result.Table;
    }

    private void Write()
    {
        // A single column is refused unless it is asked for as a series.
        var table = Open(Request([]));
        var isOneColumn = diagnostics is [var only] && only.Code == Diagnostic.CodeText((int)DataCode.OneColumn);
        if ((table ?? (isOneColumn ? Open(Request([]) with { NumbersRows = true }) : null)) is not { } opened)
        {
            return;
        }

        WriteData(opened);
        if (table is null)
        {
            WriteLong(opened, null, (Column)opened.Column(TableRequest.RowColumn), [], null);
        }
        else if (!WriteSeasonsAcross(table) && !WritePeriodsAcross(table) && !WriteRows(table) && !WriteRowsInOrder(table))
        {
            lines.Add($"# FILL IN the columns of the unit and the period. The file has {Names(table.Kept)}.");
            lines.AddRange(new Roles(table).WhyNoTime().Select(fault => $"# {fault.Message} {fault.Help}"));
            lines.AddRange(["# panel UNIT by TIME", "# outcome COLUMN", "# treat \"UNIT\" from PERIOD"]);
            WriteModel();
        }
    }

    /// <summary>Where the file has several tables, the spec says which was looked at.</summary>
    private void WriteData(Table table)
    {
        var chosen = table.Layout.FirstOrDefault(fact => fact.Key == "table").Value;

        // The opening comment is a report's title.
        lines.Add(path == "-" ? "# A first study" : $"# A study of {Printable.Escape(Path.GetFileName(path))}");
        lines.Add("# Guessed from the data: check each line.");
        lines.Add(path == "-" ? "# Name the data here, as data \"file.csv\", or with --data."
            : $"data {Literals.Quoted(path.Replace('\\', '/'))}{(chosen is null ? "" : $" (table={Literals.Label(chosen)})")}");
        if (chosen is not null)
        {
            lines.AddRange(diagnostics.Where(
                found => found.Message.Contains(" tables. ") || found.Code == Diagnostic.CodeText((int)DataCode.WhichTable))
                .Select(found => $"# {found.Message}"));
            options["table"] = chosen;
        }
    }

    /// <summary>A row for each period, or for each unit and period.</summary>
    private bool WriteRows(Table table)
    {
        var parts = TimeParts(table);
        var joined = parts is null ? null : Joined(table, parts);
        var (time, unit) = joined is null ? default : Pair(joined, [joined.Kept[0]]);

        // A month of birth beside the year is no part of the period.
        if (time is null)
        {
            (joined, (time, unit)) = (null, Pair(table, new Roles(table).Times()));
        }

        if (time is null)
        {
            return false;
        }

        // As a label, "NA" is a unit's name.
        string[] times = joined is null ? [time.Name] : parts!;
        SeriesChoice? Choose(Table some) => unit is null || new Roles(some).Repeats(unit, time) == 0 ? null : new(
            [.. some.Kept.Where(column =>
                column != time && (column == unit || (column.Type == ColumnType.Text && !Roles.IsSpoilt(column))))],
            some.RowCount, time.Labels.Codes);
        var choice = Choose(joined ?? table) is { IsComplete: true, Keeps.Count: > 0 } complete ? complete : null;
        var name = (choice?.Unit ?? unit)?.Name;
        table = (name is null ? null : Open(Request([name, .. times]))) ?? table;
        table = joined is null ? table : Joined(table, times) ?? joined;
        WriteLong(table, name is null ? null : (Column)table.Column(name), (Column)table.Column(time.Name), times, choice);
        return true;
    }

    private static (Column? Time, Column? Unit) Pair(Table table, List<Column> times)
    {
        var roles = new Roles(table);
        bool IsSeries(Column time) => time.Labels.Distinct.Count == table.RowCount - time.MissingCount;

        // Months are not units, and two columns of counts that happen to take few values are no panel.
        bool IsPanel(Column unit, Column time) => !YearParts.AreNamed(unit.Labels.Distinct)
            && (Roles.IsPlainlyTime(time) || unit.Type == ColumnType.Text || roles.Repeats(unit, time) == 0);
        var pairs = times.Take(6)
            .Select(time => (Time: time, Unit: IsSeries(time) ? null : roles.Unit(time)))
            .Where(pair => pair.Unit is null ? IsSeries(pair.Time) : IsPanel(pair.Unit, pair.Time));

        // A row number also tells rows apart, so a series comes second to a panel unless its time is plainly dates.
        return pairs
            .OrderBy(pair =>
                pair.Unit is null ? Roles.IsDated(pair.Time) ? 0 : 1 : roles.Repeats(pair.Unit, pair.Time) == 0 ? 0 : 2)
            .FirstOrDefault();
    }

    /// <param name="times">The table's columns that give the period.</param>
    private ITimeAxis? Axis(TableRequest request, Table table, string[] times)
    {
        var result = times is [var only] ? table.TimeAxis(only, default)
            : table.TimeAxis(string.Join(", ", times), [.. times.Select(part => (part, table.Column(part)))], default);
        var dayFirst = new Dictionary<string, string>(options) { ["dates"] = "dmy" };
        if (result.Diagnostics is [{ Code: var code, Message: var message }]
            && code == Diagnostic.CodeText((int)DataCode.AmbiguousDates) && times is [var time]
            && Open(request with { Options = dayFirst })?.TimeAxis(time, default).Axis is { } assumed)
        {
            lines.Insert(1, "# FILL IN the order of day and month: add (dates=\"dmy\") or (dates=\"mdy\") to the next line.");
            diagnostics.Add(new DataMessage(DataCode.AmbiguousDates, Severity.Warning, message).At(default));
            return assumed;
        }

        diagnostics.AddRange(result.Diagnostics);
        return result.Axis;
    }

    /// <param name="times">The file's columns that give the period; none if its rows are counted.</param>
    /// <param name="choice">What picks one of several series.</param>
    private void WriteLong(Table table, Column? unit, Column time, string[] times, SeriesChoice? choice)
    {
        if (Axis(Request([time.Name]), table, [time.Name]) is not { } axis)
        {
            return;
        }

        var roles = new Roles(table);
        var outcomes = roles.Outcomes(unit, time, axis);

        // Several like columns with no mark of treatment among them are units, not variables.
        if (unit is null && times.Length > 0 && outcomes.Count == table.Kept.Count - 1 && outcomes.Count >= 4
            && !outcomes.Exists(Roles.IsIndicator) && !outcomes.Exists(column => column.Name is "outcome" or "y"))
        {
            WriteUnitsAcross(times);
            return;
        }

        var switches = roles.Switches(unit, time, axis);
        var adoption = unit is null || switches.Count > 0 ? null : roles.Adoption(unit, time, axis);
        if (unit is not null && switches.Count == 0 && adoption is null)
        {
            switches = roles.Spells(unit, time);
        }

        var dose = unit is null || switches.Count > 0 || adoption is not null ? null
            : outcomes.Skip(1).FirstOrDefault(column => Roles.IsDose(column, unit, axis, needsControls: true));
        outcomes.RemoveAll(column => switches.Contains(column) || column == adoption || column == dose);
        outcomes = [.. outcomes.OrderBy(column => switches.Count > 0 && Roles.IsIdleWithout(column, switches[0]))];
        var units = choice?.Units ?? unit?.Labels.Distinct;
        lines.Add(units is null ? $"# One unit, {Describe(axis)}." : $"# {units.Count} units, {Describe(axis)}.");
        lines.Add(times.Length == 0 ? "series" : unit is null ? $"series by {By(times)}" : $"panel {Named(unit)} by {By(times)}");
        lines.AddRange(choice?.Lines(name => name) ?? []);
        lines.AddRange(Doubts(table, choice is null ? unit : null, time));
        if (outcomes.Count != 1)
        {
            lines.Add(outcomes.Count == 0 ? "# FILL IN the outcome: no column is all numbers."
                : $"# Other numbers: {Names(outcomes[1..])}.");
        }

        lines.Add(outcomes.Count == 0 ? "# outcome COLUMN" : $"outcome {Named(outcomes[0])}");
        if (switches.Count > 1)
        {
            lines.Add($"# Other columns that may mark the treatment: {Names(switches[1..])}.");
        }

        if (switches.Count > 0 || adoption is not null)
        {
            lines.Add(adoption is null ? $"treat when {Named(switches[0])}" : TreatFrom(adoption));
        }
        else if (dose is not null)
        {
            lines.Add($"treat when {{ {InBraces(dose)} > 0 }}");
        }
        else
        {
            AskTreatment(units?[0], axis);
        }

        WriteModel(times.Length == 0 ? [.. outcomes.Skip(1).Take(MostCovariates).Select(Named)] : []);

        string TreatFrom(Column column) =>
            !column.Labels.Distinct.Contains("0") || time.Type != ColumnType.Number ? $"treat from {Named(column)}"
            : $"treat when {{ {InBraces(column)} > 0 && {InBraces(time)} >= {InBraces(column)} }}";
    }

    /// <summary>What would stop the spec from running, or has kept a column from being taken for the outcome.</summary>
    private static IEnumerable<string> Doubts(Table table, Column? unit, Column time)
    {
        if (unit is not null && new Roles(table).Repeats(unit, time) is > 0 and var repeats)
        {
            yield return $"# FILL IN: {repeats} of the rows repeat another's unit and period. " +
                "Join them with collapse sum, choose with keep { ... }, or split with each COLUMN.";
        }

        foreach (var column in table.Kept.Where(column => column != unit && column != time && Roles.IsSpoilt(column)).Take(6))
        {
            var cell = column.FirstNonNumber!;
            yield return $"# {Named(column)} is not read as numbers: {table.PlaceOf(cell.Row)} has {Quote(cell.Text)}. "
                + $"{cell.Help}"
                .TrimEnd();
        }
    }

    private void AskTreatment(string? unit, ITimeAxis axis)
    {
        var (first, last) = observed ?? (0, axis.Count - 1);
        var period = Literals.Label(axis.Label(first + ((last - first + 1) * 3 / 4)));
        lines.Add("# FILL IN the next line, and remove its #: no column marks the treatment.");
        lines.Add(unit is null ? $"# treat from {period}" : $"# treat {Literals.Quoted(unit)} from {period}");
    }

    private void WriteModel(params string[] covariates) => lines.AddRange(
    [
        "",
        "# Averages several models by their record on untreated data, and chooses its own interval.",
        covariates.Length == 0 ? "model auto" : $"model auto with {string.Join(", ", covariates)}",
    ]);
}
