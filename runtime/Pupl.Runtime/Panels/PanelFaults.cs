using System.ComponentModel;
using Pupl.Data;
using Pupl.Estimation;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Text;
using static Pupl.Runtime.Documents.Digits;

namespace Pupl.Runtime.Panels;

internal enum PanelCode
{
    [Description("A unit has two rows for one period.")]
    DuplicateRow = 2501,

    [Description("A row has no unit or no period.")]
    UnlabelledRow = 2502,

    [Description("No row is left after `keep`, or none has an outcome.")]
    NoRows = 2503,

    [Description("The panel has more units times periods than the limit.")]
    TooLarge = 2504,

    [Description("No two units share a period, as when a row number is taken for time.")]
    NoSharedPeriod = 2505,

    [Description("A value that the model needs is too large to compute with, or all of a column's are too small.")]
    OutOfScale = 2506,

    [Description("`keep` removes every row of a unit that the spec names.")]
    UnitNotKept = 2507,

    [Description("A unit's treatment switches off again, and the model needs it to stay on.")]
    TreatmentSwitchesOff = 2510,

    [Description("A unit's treatment status is missing where its other rows do not settle it.")]
    StatusUnknown = 2511,

    [Description("A treatment column holds something other than 0 and 1, true and false, or yes and no.")]
    NotAStatus = 2512,

    [Description("A column of adoption periods holds something that is not a period.")]
    NotAnAdoption = 2513,

    [Description("A unit has two different adoption periods.")]
    AdoptionVaries = 2514,

    [Description("No unit is treated.")]
    NoneTreated = 2515,

    [Description("Treatment starts after the data ends, and the spec does not ask for `power`.")]
    TreatedAfterData = 2516,

    [Description("No treated unit has an outcome both before and under treatment.")]
    NoTreatedLeft = 2517,

    [Description("The model learns from controls, and there are none.")]
    NoControls = 2520,

    [Description("A treated unit is named as a control.")]
    TreatedControl = 2521,

    [Description("The correction names a unit that is not among the controls.")]
    NotAControl = 2522,

    [Description("A period in the spec lies where the panel cannot use it.")]
    PeriodOutside = 2530,

    [Description("A unit has no value in the column of clusters, or more than one.")]
    NoSingleCluster = 2540,

    [Description("Units that are treated throughout were left out.")]
    TreatedThroughout = 2601,

    [Description("Units that lack the outcomes to take part were left out.")]
    NoOutcomes = 2602,

    [Description("Some units have no outcome in some periods.")]
    MissingOutcomes = 2603,

    [Description("No unit has an outcome in some periods.")]
    EmptyPeriods = 2604,

    [Description("A missing treatment status was settled by the unit's other rows.")]
    StatusImplied = 2606,

    [Description("Rows were left out because a `keep` condition or the `each` column is missing in them.")]
    RowsUndecided = 2607,

    [Description("`controls except` names a treated unit, which changes nothing.")]
    ExceptTreated = 2608,

    [Description("A window runs past the panel's periods, and was cut short.")]
    WindowCut = 2609,

    [Description("A column's only negative value is one such as -999, which often stands for a missing value.")]
    LooksMissing = 2610,

    [Description("An adoption period in the data falls between two periods, and the later one is taken.")]
    AdoptionBetween = 2611,

    [Description("An adoption period of 0 or Inf, which cannot be one of the calendar, was read as never.")]
    NeverCoded = 2612,

    [Description("Leading periods that `Lag` or `Diff` leave undefined were dropped.")]
    LeadingPeriods = 2701,

    [Description("Units that adopt after the last period count as never treated.")]
    NotYetTreated = 2702,

    [Description("The rows that are kept lie several periods apart, and that distance is the panel's step.")]
    WiderStep = 2703,
}

/// <summary>Ends one job with a fault in its data.</summary>
internal sealed class PanelException(Diagnostic fault) : Exception(fault.Message)
{
    public Diagnostic Fault { get; } = fault;
}

/// <summary>What can be wrong between a table and a panel. A <c>cell</c> names its unit, period, file and line.</summary>
internal static class PanelFaults
{
    private const string ZeroIsNotNever = "If an adoption period of 0 means never, leave those cells blank, or write "
        + "`let start = { adopted == 0 ? Missing : adopted }` and `treat from start`.";

    public static PanelException DuplicateRow(TextSpan span, string cell, string lines, bool beforeKeep, bool isSeries) => Error(
        PanelCode.DuplicateRow, span, $"There are two rows for {cell}: {lines}.",
        beforeKeep && isSeries ? "Lag and Diff read the rows before `keep` applies. Part the units with `each COLUMN` as well."
            : beforeKeep ? "Lag and Diff read the rows before `keep` applies, so remove one of them from the file."
            : isSeries ? "Remove one of them, or join them with `collapse sum` or `collapse mean`. "
                + "If the file has several units, write `panel UNIT by TIME`."
            : "Remove one of them, or join them with `collapse sum` or `collapse mean`. If another column tells them apart, "
                + "choose rows with `keep` or split them with `each`; if it is the month or quarter, name it after `by` too.");

    public static PanelException UnlabelledRow(TextSpan span, string place, string column) => Error(
        PanelCode.UnlabelledRow, span, $"`{column}` is blank in {place}.",
        "Fill it in, or remove the row. A name that is written once for several rows, as in merged cells, must stand in each.");

    public static PanelException NothingKept(TextSpan span, string file) =>
        Error(PanelCode.NoRows, span, $"No row of {file} is left to analyse.", "Loosen the condition.");

    public static PanelException NoOutcome(TextSpan span, string outcome, string file) =>
        Error(PanelCode.NoRows, span, $"`{outcome}` is missing in every row of {file} that the analysis could use.", null);

    public static PanelException TooLarge(TextSpan span, string time, int units, long periods) => Error(
        PanelCode.TooLarge, span,
        $"The panel would have {Count(units, "unit")} by {Count(periods, "period")}, "
            + $"past the limit of {Count(DataLimits.PanelCells, "cell")}.",
        $"Check that `{time}` holds periods, and not row numbers or a mistyped date.");

    public static PanelException NoSharedPeriod(TextSpan span, string time, string file) => Error(
        PanelCode.NoSharedPeriod, span, $"No two units share a period: `{time}` differs in every row of {file}.",
        "It looks like a row number. Name the column of periods after `by`.");

    public static PanelException OutOfScale(TextSpan span, string name, double size, string cell) => Error(
        PanelCode.OutOfScale, span,
        $"`{name}` reaches a size of {Literals.Number(size)} for {cell}, and its largest must lie between "
            + $"{Literals.Number(ValueRange.Smallest)} and {Literals.Number(ValueRange.Largest)}.",
        "Mend the cell, or change the column's unit of measure.");

    public static PanelException UnitNotKept(TextSpan span, string unit) =>
        Error(PanelCode.UnitNotKept, span, $"No row of {unit} is left after `keep`.",
            "Loosen the condition, or do not name this unit.");

    public static PanelException TreatmentSwitchesOff(TextSpan span, string exit, string model) => Error(
        PanelCode.TreatmentSwitchesOff, span, $"Treatment switches off for {exit}, and `model {model}` needs it to stay on.",
        $"The models that can take this design are {SwitchingNotices.Models}. Otherwise drop the later rows with `keep`, "
            + "or give each start with `treat ... from`.");

    public static PanelException StatusUnknown(TextSpan span, string name, string cell) => Error(
        PanelCode.StatusUnknown, span, $"`{name}` is missing for {cell}, so it is not known whether that period is treated.",
        "Fill it in (0 for untreated), or drop the row with `keep`. In a condition, `!IsMissing(x) && ...` counts a blank as "
            + "untreated.");

    public static PanelException NotAStatus(TextSpan span, string name, string value, string cell) => Error(
        PanelCode.NotAStatus, span, $"`{name}` is {Printable.Quote(value)} for {cell}, which says neither treated nor untreated.",
        "Use 0 and 1, true and false or yes and no, or write a condition in braces.");

    public static PanelException NotAnAdoption(TextSpan span, string name, string value, string cell, string example) => Error(
        PanelCode.NotAnAdoption, span,
        $"`{name}` is {Printable.Quote(value)} for {cell}, which is not a period such as {example}.",
        "Give the first treated period, or leave the cell blank for a unit that is never treated.");

    public static PanelException AdoptionVaries(
        TextSpan span, string name, string value, string cell, string earlier, string place) =>
        Error(
            PanelCode.AdoptionVaries, span, $"`{name}` is {value} for {cell}, but {earlier} in {place}.",
            "A unit has one first treated period. Give the same in all its rows.");

    public static PanelException ClusterVaries(
        TextSpan span, string name, string value, string cell, string earlier, string place) =>
        Error(
            PanelCode.NoSingleCluster, span, $"`{name}` is {value} for {cell}, but {earlier} in {place}.",
            "A cluster is a set of whole units. Name a column that is the same in all of a unit's rows.");

    public static PanelException NoCluster(TextSpan span, string name, string cell) => Error(
        PanelCode.NoSingleCluster, span, $"`{name}` is missing for {cell}, and in all other rows of that unit.",
        "Give every unit a cluster, or leave this one out with `keep`.");

    public static PanelException NoneTreated(TextSpan span, string file) =>
        Error(PanelCode.NoneTreated, span, $"No unit is treated in the rows of {file} that the analysis uses.", null);

    public static PanelException TreatedAfterData(TextSpan span, string unit, string from, string last, bool hasPower) => Error(
        PanelCode.TreatedAfterData, span, $"{unit} is treated from {from}, but the last period with an outcome is {last}.",
        hasPower ? "Plan its test in an analysis of its own." : "To plan a test that has not started yet, add `power`.");

    public static PanelException NoPrePeriod(TextSpan span, List<string> units, bool zeroAdoption) => Error(
        PanelCode.NoTreatedLeft, span,
        $"{Notice.List(units)} {Has(units)} 0 periods with an outcome before treatment, so there is nothing to impute from.",
        zeroAdoption ? ZeroIsNotNever : "Check when treatment starts, and that the data reaches further back.");

    public static PanelException NoPostPeriod(TextSpan span, List<string> units) => Error(
        PanelCode.NoTreatedLeft, span,
        $"{Notice.List(units)} {Has(units)} no outcome under treatment, so there is no effect to estimate.",
        null);

    public static PanelException NoControls(TextSpan span, string model, string reason, string help) =>
        Error(PanelCode.NoControls, span, $"There are no controls for `{model}` to learn from: {reason}.", help);

    public static PanelException TreatedControl(TextSpan span, string unit, string from) => Error(
        PanelCode.TreatedControl, span, $"{unit} is treated from {from}, so it cannot be a control.",
        "Remove it from this list.");

    public static PanelException NotAControl(TextSpan span, string unit) => Error(
        PanelCode.NotAControl, span, $"{unit} is not among the controls, so the correction cannot use its residuals.",
        "Name a never-treated unit that `controls` and `keep` leave in.");

    public static PanelException PeriodOutside(TextSpan span, string period, string wanted, string range) =>
        Error(PanelCode.PeriodOutside, span, $"{period} lies outside {wanted}, {range}.", null);

    public static PanelException NotAPeriod(TextSpan span, string period, string example) =>
        Error(PanelCode.PeriodOutside, span, $"{Printable.Quote(period)} is not a period such as {example}.", null);

    public static Diagnostic TreatedThroughout(TextSpan span, List<string> units, bool zeroAdoption) => Warning(
        PanelCode.TreatedThroughout, span,
        $"{Notice.List(units)} {Is(units)} treated throughout, with no earlier outcome to impute from, and {Is(units)} left out.",
        zeroAdoption ? ZeroIsNotNever : null);

    public static Diagnostic NoOutcomes(TextSpan span, List<string> units, bool underTreatment) => Warning(
        PanelCode.NoOutcomes, span,
        $"{Notice.List(units)} {Has(units)} no outcome {(underTreatment ? "under treatment" : "in any period")}, "
            + $"and {Is(units)} left out.",
        null);

    public static Diagnostic MissingOutcomes(
        TextSpan span, string outcome, string file, long cells, List<string> gaps, int units) => Warning(
        PanelCode.MissingOutcomes, span,
        $"`{outcome}` is missing in {Count(cells, "cell")} of {file}: {string.Join("; ", gaps)}"
            + (units > gaps.Count ? $"; and others in {Count(units - gaps.Count, "more unit")}." : "."),
        "Nothing is filled in. Lags follow the calendar, and no effect is estimated for a treated period without an outcome.");

    public static Diagnostic EmptyPeriods(TextSpan span, string file, List<string> periods, bool areMany) => Warning(
        PanelCode.EmptyPeriods, span, $"No unit of {file} has an outcome in {Notice.List(periods, 8)}.",
        "Lags and horizons follow the calendar across a gap."
            + (areMany ? " If the periods that occur are consecutive, add (calendar=observed) to the data statement." : ""));

    public static Diagnostic LooksMissing(TextSpan span, string name, double code, string cell) => Warning(
        PanelCode.LooksMissing, span,
        $"`{name}` is {Literals.Number(code)} for {cell}, and has no other negative value. It was taken as a number.",
        $"If it marks a missing value, add (missing=\"{Literals.Number(code)}\") to the data statement.");

    public static Diagnostic AdoptionBetween(TextSpan span, string name, string value, string cell, string start) => Warning(
        PanelCode.AdoptionBetween, span,
        $"`{name}` is {value} for {cell}, which falls between two periods, so the start is taken to be {start}.",
        "The same goes for any other such unit. If the period before is partly treated, give that one.");

    public static Diagnostic NeverCoded(TextSpan span, string name, string value, string cell) => Warning(
        PanelCode.NeverCoded, span, $"`{name}` is {value} for {cell}. Every unit with that value counts as never treated.",
        "A blank says so too. For a unit that is treated throughout, give the first period.");

    public static Diagnostic EmptyEnds(TextSpan span, string file, List<string> periods, string range) => Warning(
        PanelCode.EmptyPeriods, span, $"No unit of {file} has an outcome in {Notice.List(periods)}, so the panel covers {range}.",
        null);

    public static Diagnostic StatusImplied(TextSpan span, string name, int rows, string cell) => Warning(
        PanelCode.StatusImplied, span, $"`{name}` is missing for {cell}{AndMore(rows - 1)}.",
        "Treatment never switches off, so a row before an untreated one is untreated, and one after a treated one is treated.");

    public static Diagnostic RowsUndecided(TextSpan span, string name, int rows, string cell) => Warning(
        PanelCode.RowsUndecided, span,
        $"`{name}` is missing for {cell}{AndMore(rows - 1)}, so {(rows == 1 ? "that row is" : "those rows are")} left out.",
        null);

    public static Diagnostic ExceptTreated(TextSpan span, string unit) => Warning(
        PanelCode.ExceptTreated, span, $"{unit} is treated, so it was no control, and it stays among the treated units.",
        "To leave it out altogether, use `keep`.");

    public static Diagnostic WindowCut(TextSpan span, string window, string range) =>
        Warning(PanelCode.WindowCut, span, $"{window} runs past the panel's periods, {range}, and is cut short.", null);

    public static Diagnostic LeadingPeriods(TextSpan span, string name, string periods, string first) => Note(
        PanelCode.LeadingPeriods, span, $"`{name}` looks back and is undefined in {periods}, so the panel starts in {first}.");

    public static Diagnostic LeadingRows(TextSpan span, string name, int rows) => Note(
        PanelCode.LeadingPeriods, span,
        $"`{name}` looks back and is undefined at each unit's start, "
            + $"so {Count(rows, "row")} {(rows == 1 ? "drops" : "drop")} out.");

    public static Diagnostic NotYetTreated(TextSpan span, List<string> units, string last) => Note(
        PanelCode.NotYetTreated, span, $"{Notice.List(units)} {Is(units)} still untreated in {last}, the last period, and so "
            + $"{(units.Count == 1 ? "counts" : "count")} as never treated.");

    public static Diagnostic WiderStep(TextSpan span, int step, string first, string second) => Note(
        PanelCode.WiderStep, span,
        $"The rows in use lie {Count(step, "period")} apart ({first}, {second} and so on), "
            + "so lags and horizons count in such steps.");

    /// <summary>The first of several faults of one expression stands for them all.</summary>
    public static PanelException InExpression(Diagnostic first, int rows) =>
        new(rows == 1 ? first : first with { Message = $"{first.Message} The same goes for {Count(rows - 1, "more row")}." });

    private static string AndMore(int rows) => rows == 0 ? "" : $" and in {Count(rows, "more row")}";

    private static string Is(List<string> units) => units.Count == 1 ? "is" : "are";

    private static string Has(List<string> units) => units.Count == 1 ? "has" : "have";

    private static PanelException Error(PanelCode code, TextSpan span, string message, string? help) =>
        new(new Diagnostic(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help });

    private static Diagnostic Warning(PanelCode code, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), Severity.Warning, message, span) { Help = help };

    private static Diagnostic Note(PanelCode code, TextSpan span, string message) =>
        new(Diagnostic.CodeText((int)code), Severity.Note, message, span);
}
