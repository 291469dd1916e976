using System.ComponentModel;
using Pupl.Estimation;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Text;
using static Pupl.Runtime.Documents.Digits;

namespace Pupl.Runtime.Panels;

internal enum EventPanelCode
{
    [Description("A treated cell has no value in the column that a test is taken `by`, or the column has too many values.")]
    NoSubgroup = 2541,

    [Description("A weight is missing or negative.")]
    BadWeight = 2542,

    [Description("Some cells or whole units have a weight of zero.")]
    ZeroWeights = 2613,

    [Description("`each` splits the controls too, where effects by subgroup were probably meant.")]
    EachSplitsControls = 2704,
}

/// <summary>What can be wrong with the subgroups, weights and spells of an event study.</summary>
internal static class EventFaults
{
    public static PanelException NoSubgroup(TextSpan span, string column, string cell) => Error(
        EventPanelCode.NoSubgroup, span, $"`{column}` is missing for {cell}, so that treated cell is in no subgroup.",
        "Fill it in, or leave the unit out with `keep`.");

    public static PanelException TooManySubgroups(TextSpan span, string column, int values, int most) => Error(
        EventPanelCode.NoSubgroup, span,
        $"`{column}` has {Count(values, "value")} in the treated cells, past the limit of {Count(most, "subgroup")}.",
        $"Cut it into a few classes, as in `let large = {{ {column} > 100 }}`. For each unit's effect use `test H_C`.");

    public static PanelException BadWeight(TextSpan span, string name, string value, string cell, int more) => Error(
        EventPanelCode.BadWeight, span,
        $"The weight `{name}` is {value} for "
            + $"{cell}{(more == 0 ? "" : $", and missing or negative in {Count(more, "more row")}")}.",
        "Every row with an outcome needs a weight of zero or more. Fill it in, or drop the row with `keep`.");

    public static PanelException NoWeight(TextSpan span, string name) => Error(
        EventPanelCode.BadWeight, span, $"The weight `{name}` is zero in every row of every treated unit.", null);

    public static Diagnostic ZeroWeights(TextSpan span, string name, string cell, int more) => Fault(
        EventPanelCode.ZeroWeights, Severity.Warning, span,
        $"The weight `{name}` is zero for {cell}{(more == 0 ? "" : $" and in {Count(more, "more row")}")}.",
        "Such a cell counts in no mean, nor in the fit of `did`.");

    public static Diagnostic Weightless(TextSpan span, string name, List<string> units) => Fault(
        EventPanelCode.ZeroWeights, Severity.Warning, span,
        $"The weight `{name}` is zero throughout for {Notice.List(units)}, which {(units.Count == 1 ? "is" : "are")} left out.",
            null);

    public static Diagnostic EachSplitsControls(TextSpan span, string column, string reason) => Fault(
        EventPanelCode.EachSplitsControls, Severity.Note, span,
        $"`each` runs a separate analysis for each value of `{column}`, with only that group's controls, and {reason}.",
        $"For effects by subgroup from one fit to all units, remove it and write `test H_E by {Literals.Column(column)}`.");

    private static PanelException Error(EventPanelCode code, TextSpan span, string message, string? help) =>
        new(Fault(code, Severity.Error, span, message, help));

    private static Diagnostic Fault(EventPanelCode code, Severity severity, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), severity, message, span) { Help = help };
}
