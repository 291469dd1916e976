using System.Globalization;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>A panel with the way back to its rows, so that a warning can name a cell and spell the line that mends it.</summary>
internal sealed class ScreenedPanel(Observations data, Group group, BuiltPanel built)
{
    private const int MostSpelt = 12;
    private Dictionary<string, UnitRows>? rowsByName;

    public Observations Data => data;

    public Panel Panel => built.Panel;

    public PanelCalendar Calendar => built.Calendar;

    /// <summary>The unit's kept rows, in order of time. None for a unit that the file does not have, such as a pool.</summary>
    /// <param name="withDropped">Whether to add those that <c>keep</c> drops.</param>
    public ReadOnlySpan<int> Rows(int unit, bool withDropped = false)
    {
        rowsByName ??= group.Units.ToDictionary(data.NameOf);
        return !rowsByName.TryGetValue(Panel.Units[unit], out var rows) ? []
            : withDropped ? data.Index.Rows(rows)
            : data.Kept(rows);
    }

    public int PeriodOf(int row) => Calendar.AtOrAfter(Calendar.Axis.RowPeriods.Span[row]);

    public int? RowOf(int unit, int period)
    {
        foreach (int row in Rows(unit))
        {
            if (PeriodOf(row) == period)
            {
                return row;
            }
        }

        return null;
    }

    /// <summary>"Utah in 1980", and with its line "Utah in 1980 (sales.csv, line 12)".</summary>
    public string Cell(int unit, int period, bool withLine)
    {
        string cell = data.Plan.Unit is null ? Panel.Periods[period] : $"{Panel.Units[unit]} in {Panel.Periods[period]}";
        return withLine && RowOf(unit, period) is int row ? $"{cell} ({data.Index.Place(row)})" : cell;
    }

    /// <summary>Advice to take units out of the donor pool, with the edit that does it.</summary>
    public Diagnostic Excluding(Diagnostic warning, IReadOnlyList<string> units, string otherwise)
    {
        string all = string.Join(", ", units.Select(Literals.Quoted));
        string shown = string.Join(", ", units.Take(MostSpelt).Select(Literals.Quoted))
            + (units.Count > MostSpelt ? ", ..." : "");
        if (data.Plan.Controls is { Except: false } listed)
        {
            return warning with { Span = listed.Span, Help = $"Remove {shown} from `controls`{otherwise}." };
        }

        var above = new TextSpan((data.Plan.Controls?.Span ?? data.Treatment.Span).Start, 0);
        return warning with
        {
            Help = $"Add `controls except {shown}`{otherwise}.",
            Fixes = [new Fix("Leave them out of the controls", above, $"controls except {all}\n")],
        };
    }

    public static string Keep(string? test) => test is null ? "keep" : $"keep {{ {test} }}";

    /// <summary>
    /// Offers a further <c>keep</c>. It goes beside any other, since a variant's own would replace the shared ones.
    /// </summary>
    public Diagnostic Keeping(Diagnostic warning, string? test, string title)
    {
        if (test is null || data.Plan.Collapse is not null)
        {
            return warning;
        }

        var fix = data.Plan.Keeps is [var first, ..]
            ? new Fix(title, new TextSpan(first.Span.Start, 0), $"{test} }}\nkeep {{ ")
            : new Fix(title, new TextSpan(data.Treatment.Span.Start, 0), Keep(test) + "\n");
        return warning with { Fixes = [fix] };
    }

    /// <summary>
    /// A condition that drops one period, or one unit's cell in it; null if braces cannot tell it from others.
    /// </summary>
    public string? Dropping(int unit, int period, bool ofAllUnits)
    {
        // A joined row stands for several, which may have other dates.
        if (RowOf(unit, period) is not int row
            || (data.Plan.Collapse is not null && data.Plan.TimeParts.Count == 1 && !Calendar.Axis.IsNumeric))
        {
            return null;
        }

        List<ColumnName> names = [.. ofAllUnits || data.Plan.Unit is null ? [] : (ColumnName[])[data.Plan.Unit],
            .. data.Plan.TimeParts];
        List<string> tests = [];
        foreach (var name in names)
        {
            if (!data.Index.Table.ColumnNames.Contains(name.Text)
                || Literal(data.Index.Table.Column(name.Text), row) is not { } value)
            {
                return null;
            }

            tests.Add($"{ExpressionScanner.Spell(name.Text)} != {value}");
        }

        return string.Join(" || ", tests);
    }

    private static string? Literal(IColumn column, int row)
    {
        string text = column.Labels.Distinct[column.Labels.Codes.Span[row]];
        if (column.Type != ColumnType.Date)
        {
            return column.Type == ColumnType.Text ? ExpressionScanner.Literal(text) : Literals.Number(column.Values.Span[row]);
        }

        // Between braces a moment is only its day.
        var date = DateOnly.FromDayNumber((int)column.Values.Span[row]);
        return text.Contains(':')
            ? null
            : string.Create(CultureInfo.InvariantCulture, $"Date({date.Year}, {date.Month}, {date.Day})");
    }
}
