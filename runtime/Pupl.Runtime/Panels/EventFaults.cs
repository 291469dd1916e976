using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;
using static Pupl.Runtime.Documents.Digits;

namespace Pupl.Runtime.Panels;

internal enum EventPanelCode
{
    [Description("A treated cell has no value in the column that a test is taken `by`, or the column has too many values.")]
    NoSubgroup = 2541,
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

    private static PanelException Error(EventPanelCode code, TextSpan span, string message, string? help) =>
        new(Fault(code, Severity.Error, span, message, help));

    private static Diagnostic Fault(EventPanelCode code, Severity severity, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), severity, message, span) { Help = help };
}
