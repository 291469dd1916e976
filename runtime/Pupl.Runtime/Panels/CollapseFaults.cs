using System.ComponentModel;
using Pupl.Estimation;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Text;
using static Pupl.Runtime.Documents.Digits;

namespace Pupl.Runtime.Panels;

internal enum CollapseCode
{
    [Description("Rows that `collapse` joins differ in something that must be the same in them, such as their treatment.")]
    Disagree = 2599,

    [Description("`Lag` or `Diff` is used on rows that `collapse` has not yet joined.")]
    LooksBack = 2598,

    [Description("Some of the rows that `collapse` joins have no value, so the sum or mean is of the others.")]
    PartlyMissing = 2699,

    [Description("`collapse sum` adds up logs, which is seldom meant.")]
    SumsLogs = 2698,

    [Description("`collapse sum` adds up more or fewer rows for some cells than is usual.")]
    Uneven = 2697,

    [Description("`collapse` joined rows.")]
    Joined = 2799,
}

internal static class CollapseFaults
{
    public static PanelException Disagree(TextSpan span, string name, string cell, string value, string other, string place) =>
        new(Of(
        CollapseCode.Disagree, Severity.Error, span,
        $"{Printable.Code(name)} is {Printable.Quote(value)} for {cell}, but {Printable.Quote(other)} in {place}, "
            + "so those rows cannot be joined.",
        "Only amounts are added up. Make it the same within each unit and period, or choose rows with `keep`."));

    public static PanelException LooksBack(TextSpan span) => new(Of(
        CollapseCode.LooksBack, Severity.Error, span,
        "`let`, `keep` and `treat` apply before `collapse`, where a period has several rows, so they cannot use Lag or Diff.",
        "Use them in `outcome { ... }`, which is computed from the joined rows."));

    public static Diagnostic PartlyMissing(TextSpan span, string name, int cells, string first, bool sums) => Of(
        CollapseCode.PartlyMissing, sums ? Severity.Warning : Severity.Note, span,
        $"{Printable.Code(name)} is missing in some of the rows "
            + $"for {first}{(cells > 1 ? $" and {Count(cells - 1, "more cell")}" : "")}, "
            + $"so the {(sums ? "sum" : "mean")} is of the others.",
        sums ? "A sum that lacks a part is too low. Fill the rows in, or leave those periods out with `keep`." : null);

    public static Diagnostic Uneven(TextSpan span, List<(UnevenCells.Cell Cell, int Usual)> cells, RowIndex index)
    {
        var named = cells.Select(each => $"{index.UnitAndPeriod(each.Cell.FirstRow)} ({each.Cell.Rows} for {each.Usual})");
        return Of(
            CollapseCode.Uneven, Severity.Warning, span,
            $"Some sums are of more or fewer rows than usual: {Notice.List(named, 4)}.",
            "A change in the number of rows passes for an effect. Fill the rows in, leave those periods out with `keep`, "
                + "or use `collapse mean`.");
    }

    public static Diagnostic SumsLogs(TextSpan span, LetPlan let) => Of(
        CollapseCode.SumsLogs, Severity.Warning, span,
        $"{Printable.Code(let.Name.Text)} is computed on each row, so the outcome is a sum of logs.",
        $"For the log of the sum, write `outcome {{ {let.Expression.Text} }}`.");

    public static Diagnostic Joined(CollapsePlan plan, CollapsedTable table, ValuePlan outcome) => Of(
        CollapseCode.Joined, Severity.Note, plan.Span,
        $"{Count(table.RowsJoined, "row")} became {Count(table.RowCount)}, with the {(plan.Sums ? "sum" : "mean")} of "
            + $"{(table.FewestRows < table.MostRows ? $"{Count(table.FewestRows)} to " : "")}{Count(table.MostRows, "row")} "
            + "for each unit and period.",
        outcome is ExpressionValue ? "The outcome is computed from the joined rows. To compute it on each row, "
            + "name it with `let`." : null);

    private static Diagnostic Of(CollapseCode code, Severity severity, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), severity, message, span) { Help = help };
}
