using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Binding;

internal enum NameCode
{
    [Description("The data has no column of that name.")]
    UnknownColumn = 1301,

    [Description("Several columns differ from a name only in case.")]
    AmbiguousColumn = 1302,

    [Description("A `let` has the name of a column.")]
    LetHidesColumn = 1303,

    [Description("A column cannot serve as the units, the periods or the groups.")]
    WrongUse = 1304,

    [Description("A column that must hold numbers holds text or dates.")]
    NotNumeric = 1305,

    [Description("The column of `treat when` does not hold 0 and 1, true and false, or yes and no.")]
    NotAStatus = 1306,

    [Description("The column of `treat from` does not hold periods.")]
    NotAdoptions = 1307,

    [Description("The data has no unit of that name.")]
    UnknownUnit = 1320,

    [Description("A unit is named twice.")]
    RepeatedUnit = 1321,

    [Description("A unit that is used as a control is treated or left out.")]
    NotAControl = 1322,

    [Description("A period is not written like those of the data.")]
    NotAPeriod = 1340,

    [Description("The data has no such period.")]
    UnknownPeriod = 1341,

    [Description("A start falls between two periods, and the later one is taken; or within one, which is taken whole.")]
    BetweenPeriods = 1342,

    [Description("A range ends before it starts.")]
    Backwards = 1343,

    [Description("Treatment starts after the data ends, or no later than it begins.")]
    TreatmentOutside = 1344,

    [Description("A test covers periods before treatment.")]
    TestBeforeTreatment = 1345,

    [Description("A placebo start, or a predictor's window, does not lie before treatment.")]
    NotBeforeTreatment = 1346,

    [Description("A predictor's window runs into treatment, and only its earlier part counts.")]
    PredictorCut = 1347,
}

/// <summary>Columns, units and periods that the data does not bear out.</summary>
internal static class NameErrors
{
    public static Diagnostic UnknownColumn(string name, TextSpan span, ITable table, IReadOnlyList<string> near, bool isWide) =>
        Error(NameCode.UnknownColumn, span, $"{table.Name} has no column {Code(name)}.",
            (isWide ? "Wide data is read as `unit`, the periods and `outcome`, so it needs no `outcome` statement. " : "")
                + StructureErrors.ColumnsOf(table))
            .Suggest([.. near.Select(Literals.Column)]);

    public static Diagnostic AmbiguousColumn(string name, TextSpan span, IReadOnlyList<string> matches) =>
        Error(NameCode.AmbiguousColumn, span,
            $"{Code(name)} could be {List(matches.Select(Code), "or")}, which differ only in case.",
            "Name the column exactly.").Suggest(span.Length == 0 ? [] : [.. matches.Select(Literals.Column)]);

    public static Diagnostic LetHidesColumn(string name, TextSpan span, ITable table) =>
        Error(NameCode.LetHidesColumn, span, $"{table.Name} already has a column {Code(name)}.",
            "Give the new column another name.");

    public static Diagnostic LetAsLayout(ColumnName column) => Error(NameCode.WrongUse, column.Span,
        $"{Code(column.Text)} is a `let`, but units must be a column of the file, since `Lag` and `Diff` depend on them.");

    public static Diagnostic TwoUses(ColumnName column, string one, string other) => Error(NameCode.WrongUse, column.Span,
        $"{Code(column.Text)} cannot hold both {one} and {other}.",
        $"For a single unit write `series by {Escape(Literals.Column(column.Text))}`.");

    public static Diagnostic EachSplitsPanel(ColumnName column, bool isUnit) => Error(NameCode.WrongUse, column.Span,
        $"{Code(column.Text)} holds the {(isUnit ? "units" : "periods")}, so each group would have only one.",
        isUnit
            ? "To analyse every unit alone, keep this and replace `panel` with `series by TIME`."
            : "Name a column that groups whole units.");

    public static Diagnostic NotNumeric(string use, ColumnName column, ColumnType type) =>
        Error(NameCode.NotNumeric, column.Span,
            $"{use} must be a number, but {Code(column.Text)} holds {(type == ColumnType.Date ? "dates" : "text")}.",
            "A `let` can compute a number from it.");

    /// <param name="cells">The column's distinct cells, which tell a slip among numbers from a column of words.</param>
    public static Diagnostic TextInNumbers(string use, ColumnName column, Cell cell, string where, IReadOnlyList<string> cells)
    {
        var help = cells.Any(text => text.Any(char.IsAsciiDigit))
            ? cell.Text.Any(char.IsDigit) ? "Leave only the number in each cell, without units or flags."
                : $"Correct the cell, or if it marks a missing value add `(missing={Quote(cell.Text)})` to `data`."
            : $"It has no numbers at all. A condition counts as 0 and 1: `let x = {{ {Condition(column, Quote(cells[^1]))} }}`.";
        return Error(NameCode.NotNumeric, column.Span,
            $"{use} must be a number, but {Code(column.Text)} has {Quote(cell.Text)} on {where}.", cell.Help ?? help);
    }

    /// <param name="text">The first cell at fault; null for a column of dates.</param>
    /// <param name="keyword">Where <c>when</c> stands, if the column looks like one of periods.</param>
    public static Diagnostic NotAStatus(ColumnName column, string? text, string? where, TextSpan? keyword)
    {
        var error = Error(NameCode.NotAStatus, column.Span,
            $"{Code(column.Text)} must hold 0 and 1, true and false, or yes and no, but it "
            + $"{(text is null ? "holds dates" : $"has {Quote(text)} on {where}")}.",
            $"Write a condition, such as `treat when {{ {Condition(column, "...")} }}`.");
        return keyword is { } span ? error.Offer("If it holds the period of adoption, write `treat from`", "from", span) : error;
    }

    public static Diagnostic NotAdoptions(ColumnName column, TextSpan keyword) =>
        Error(NameCode.NotAdoptions, column.Span, $"{Code(column.Text)} holds a status, not periods of adoption.")
            .Offer("If it marks the treated rows, write `treat when`", "when", keyword);

    public static Diagnostic UnknownUnit(string name, TextSpan span, string column, IReadOnlyList<string> units,
        IReadOnlyList<string> near) =>
        Error(NameCode.UnknownUnit, span, $"There is no unit {Quote(name)} in the column {Code(column)}.",
            units.Count == 0
                ? "That column is blank in every row."
                : $"Its units are {List(units.Select(Quote), "and", most: 6)}.")
            .Suggest([.. near.Select(Literals.Quoted)]);

    public static Diagnostic RepeatedUnit(UnitName unit) =>
        Error(NameCode.RepeatedUnit, unit.Span, $"{Quote(unit.Text)} is named twice.", "Remove one.");

    public static Diagnostic NotAControl(UnitName unit, string reason) =>
        Error(NameCode.NotAControl, unit.Span, $"{Quote(unit.Text)} cannot serve as a control: {reason}.");

    public static Diagnostic NotAPeriod(Token period, ITimeAxis axis) =>
        Error(NameCode.NotAPeriod, period.Span, $"{Show(period)} is not a period of this data. {Extent(axis)}")
            .Suggest(StartOf(period.Value, axis) is { } start ? [Spell(axis, start)] : []);

    /// <param name="next">The period that it names, or the next one.</param>
    public static Diagnostic UnknownPeriod(Token period, ITimeAxis axis, int next)
    {
        var error = Error(NameCode.UnknownPeriod, period.Span, $"The data has no period {Show(period)}. {Extent(axis)}");
        return next <= 0 ? error.Suggest(Spell(axis, 0))
            : next >= axis.Count ? error.Suggest(Spell(axis, axis.Count - 1))
            : error.Suggest(Spell(axis, next - 1), Spell(axis, next));
    }

    public static Diagnostic BetweenPeriods(Token period, ITimeAxis axis, int next) =>
        Warning(NameCode.BetweenPeriods, period.Span,
            $"{Show(period)} falls between the periods {Spell(axis, next - 1)} and {Spell(axis, next)}, so the start is taken "
            + $"to be {Spell(axis, next)}.")
            .Suggest(Spell(axis, next), Spell(axis, next - 1));

    public static Diagnostic WithinPeriod(Token period, ITimeAxis axis, int own) =>
        Warning(NameCode.BetweenPeriods, period.Span,
            $"{Show(period)} falls within the period {Spell(axis, own)}, all of which is taken to come after the start.")
            .Suggest(Spell(axis, own), Spell(axis, own + 1));

    public static Diagnostic Backwards(RangeSyntax range) =>
        Error(NameCode.Backwards, range.Span, "This range ends before it starts.")
        .Offer("Swap its ends", $"{Literals.Label(range.Last.Value)}..{Literals.Label(range.First.Value)}");

    public static Diagnostic AfterTheData(Token period, ITimeAxis axis) => Error(NameCode.TreatmentOutside, period.Span,
        $"Treatment starts in {Show(period)}, after the data ends in {Spell(axis, axis.Count - 1)}.",
        "Name the first treated period, or for a test that is still being planned add `power`.");

    public static Diagnostic NoPrePeriod(Token period, ITimeAxis axis) => Error(NameCode.TreatmentOutside, period.Span,
        $"Treatment starts in {Show(period)}, which leaves no earlier period to learn from.", Extent(axis));

    public static Diagnostic TestBeforeTreatment(RangeSyntax window, ITimeAxis axis, int adoption, bool overlaps)
    {
        var error = Error(NameCode.TestBeforeTreatment, window.First.Span,
            $"There is no effect to test in {Show(window.First)}: treatment starts in {Spell(axis, adoption)}.",
            "To look for an effect before treatment, use `placebo from`.");
        return overlaps ? error.Suggest(Spell(axis, adoption)) : error;
    }

    public static Diagnostic PlaceboOutside(Token period, ITimeAxis axis, int? adoption) =>
        Error(NameCode.NotBeforeTreatment, period.Span,
            $"A placebo must start after the data's first period and before treatment, and {Show(period)} does not.",
            Extent(axis) + (adoption is { } start ? $" Treatment starts in {Spell(axis, start)}." : ""));

    public static Diagnostic PredictorUnderTreatment(RangeSyntax window, ITimeAxis axis, int adoption) =>
        Error(NameCode.NotBeforeTreatment, window.Span,
            $"A predictor must be measured before treatment, which starts in {Spell(axis, adoption)}.");

    public static Diagnostic PredictorCut(RangeSyntax window, ITimeAxis axis, int adoption) =>
        Warning(NameCode.PredictorCut, window.Last.Span,
            $"Treatment starts in {Spell(axis, adoption)}, and only the periods before it count for a predictor.")
            .Suggest(Spell(axis, adoption - 1));

    /// <summary>The first period of a year, month or quarter that holds several.</summary>
    private static int? StartOf(string text, ITimeAxis axis)
    {
        var day = text switch
        {
            [_, _, _, _] => $"{text}-01-01",
            [_, _, _, _, 'Q' or 'q', >= '1' and <= '4' and var quarter] => $"{text[..4]}-{(3 * (quarter - '1')) + 1}-01",
            [_, _, _, _, '-', ..] when axis.IsNumeric => text[..4],
            _ => $"{text}-01",
        };
        return axis.Locate(day) is { Period: >= 0 and var period } && period < axis.Count ? period : null;
    }

    private static string Condition(ColumnName column, string value) =>
        $"{Escape(ExpressionScanner.Spell(column.Text))} == {value}";

    private static string Extent(ITimeAxis axis) =>
        $"Its periods run from {Spell(axis, 0)} to {Spell(axis, axis.Count - 1)} ({axis.Calendar}).";

    private static string Spell(ITimeAxis axis, int period) => Literals.Label(axis.Label(period));

    private static string Show(Token period) =>
        period is { Kind: TokenKind.Number, Value.Length: < 30 } ? period.Value : Quote(period.Value);

    private static Diagnostic Warning(NameCode code, TextSpan span, string message) =>
        Error(code, span, message) with { Severity = Severity.Warning };

    private static Diagnostic Error(NameCode code, TextSpan span, string message, string? help = null) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help };
}
