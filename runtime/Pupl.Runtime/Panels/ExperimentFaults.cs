using System.ComponentModel;
using Pupl.Estimation;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;
using static Pupl.Runtime.Documents.Digits;

namespace Pupl.Runtime.Panels;

internal enum ExperimentPanelCode
{
    [Description("A text covariate has one value, or so many that its dummies would not fit in memory.")]
    Categories = 2580,

    [Description("A value of a text covariate occurs only under treatment, so its effect cannot be told from the treatment's.")]
    OnlyUnderTreatment = 2680,

    [Description("The residuals repeat with the calendar, so the model has missed a season.")]
    Season = 2681,

    [Description("A pool of treated units lacks the periods that any of its members lacks.")]
    PoolHasGaps = 2682,

    [Description("The units of one pool differ in a column that must be the same for all of them.")]
    PoolIsMixed = 2581,

    [Description("A treated unit has no value, or several, in the column of `pool treated by`.")]
    NoCell = 2582,

    [Description("Under `weight by`, a pool is a weighted mean, from which no sum or cost follows.")]
    WeightedPool = 2583,
}

internal static class ExperimentFaults
{
    public static Diagnostic OneCategory(Variable column) => Warning(
        ExperimentPanelCode.Categories, column.Span,
        $"{column.Name} has fewer than two values in the rows that are used, so it has no dummies and no effect.", null);

    public static PanelException TooManyDummies(Variable column, int values) => Error(
        ExperimentPanelCode.Categories, column.Span,
        $"{column.Name} has {Count(values, "value")}, and a dummy for each would be too large for this panel.",
        "Group its values with a `let`.");

    public static Diagnostic OnlyUnderTreatment(Variable column, IEnumerable<string> values) => Warning(
        ExperimentPanelCode.OnlyUnderTreatment, column.Span,
        $"{column.Name} is {Notice.List(values.Select(Printable.Quote))} only under treatment, "
            + "so whatever that adds to the outcome counts as an effect.",
        "Use more data before treatment, or group the values with a `let`.");

    public static Diagnostic Season(TextSpan span, string cycle, double share, string fix) => Warning(
        ExperimentPanelCode.Season, span,
        $"The residuals repeat every {cycle}: that cycle holds {Percent(share)} of their variance before treatment. "
            + "Its peaks and troughs count as effects, and widen the intervals.",
        fix);

    public static Diagnostic PoolHasGaps(TextSpan span, IEnumerable<string> cells) => Warning(
        ExperimentPanelCode.PoolHasGaps, span,
        $"A pool has no outcome where any of its units lacks one, so it loses the periods missing from {Notice.List(cells, 4)}.",
        "Fill those cells, or remove `pool treated`.");

    public static PanelException PoolIsMixed(TextSpan span, string column, string first, string second) => Error(
        ExperimentPanelCode.PoolIsMixed, span,
        $"{first} and {second} are pooled, but differ in {column}.",
        $"Write `pool treated by {column}`, which pools each of its values apart.");

    public static PanelException WeightedPool(TextSpan span) => Error(
        ExperimentPanelCode.WeightedPool, span,
        "With `weight by`, a pool is the weighted mean of its units, and the sum of their effects does not follow from that.",
        "Remove `weight by` or `pool treated`, or give the sum or the cost an analysis of its own.");

    public static PanelException NoCell(Variable column, string unit, List<string> values) => Error(
        ExperimentPanelCode.NoCell, column.Span,
        $"{column.Name} must have one value for each treated unit, but {unit} has "
            + $"{(values.Count == 0 ? "none" : Notice.List(values.Select(Printable.Quote), 4))}.",
        "Give each unit its cell in some of its rows, and leave the others blank.");

    private static PanelException Error(ExperimentPanelCode code, TextSpan span, string message, string? help) =>
        new(Warning(code, span, message, help) with { Severity = Severity.Error });

    private static Diagnostic Warning(ExperimentPanelCode code, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), Severity.Warning, message, span) { Help = help };
}
