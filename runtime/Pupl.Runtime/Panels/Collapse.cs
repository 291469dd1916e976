using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using static Pupl.Runtime.Documents.Digits;

namespace Pupl.Runtime.Panels;

/// <summary>Joins the rows of each unit and period. It comes after <c>let</c>, <c>keep</c> and <c>treat</c>, and before <c>outcome</c>.</summary>
internal static class Collapse
{
    /// <exception cref="PanelException">The rows cannot be joined.</exception>
    public static Observations Of(DataPlan plan, AnalysisPlan analysis, ITable file, ITimeAxis axis)
    {
        var collapse = plan.Collapse!;

        // The outcome and the weights are left for later, when they may look back.
        var rows = new Observations(plan with { Outcome = new ColumnValue(plan.TimeParts[0]), Weights = null }, analysis, file, axis);
        var table = new CollapsedTable(rows, collapse.Sums);
        table.Keys.UnionWith(plan.TimeParts.Append(plan.Unit).Append(plan.Each).OfType<ColumnName>().Select(name => name.Text));

        // Treatment is settled on the file's rows, and a unit is either treated in a period or not.
        ColumnName Agreed(ValuePlan value)
        {
            var variable = rows.Values.Of(value);
            table.Agreed[variable.Name] = variable;
            return new ColumnName(variable.Name, variable.Span);
        }

        var joined = plan with
        {
            Keeps = [],
            Treatments =
            [
                .. plan.Treatments.Select(treat => treat switch
                {
                    TreatWhen marked => marked with { Condition = new ColumnValue(Agreed(marked.Condition)) },
                    TreatFromColumn adopted => adopted with { Column = Agreed(new ColumnValue(adopted.Column)) },
                    _ => treat,
                }),
            ],
        };
        var data = new Observations(joined, analysis, table, table);

        // Joined now, so that their faults and warnings come before the jobs share the table.
        _ = data.Covariates.Concat([data.Outcome, data.Weights, data.Cost]).OfType<Variable>().Sum(variable => variable.Column.Values.Length);
        if (rows.Values.AnyLookedBack && table.MostRows > 1)
        {
            throw CollapseFaults.LooksBack(collapse.Span);
        }

        data.Warnings.AddRange([.. rows.Warnings, CollapseFaults.Joined(collapse, table, plan.Outcome), .. table.Warnings]);
        if (collapse.Sums && table.MostRows > 1 && plan.Outcome is ColumnValue outcome
            && plan.Lets.FirstOrDefault(let => let.Name.Text == outcome.Column.Text) is { } summed && IsLog(summed.Expression))
        {
            data.Warnings.Add(CollapseFaults.SumsLogs(outcome.Column.Span, summed));
        }

        return data;
    }

    private static bool IsLog(BoundExpression expression) =>
        ExpressionScanner.Calls(expression.Text).Any(name => name.StartsWith("Log", StringComparison.Ordinal) || name == "Asinh");
}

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

    [Description("`collapse` joined rows.")]
    Joined = 2799,
}

internal static class CollapseFaults
{
    public static PanelException Disagree(TextSpan span, string name, string cell, string value, string other, string place) => new(Of(
        CollapseCode.Disagree, Severity.Error, span,
        $"{Printable.Code(name)} is {Printable.Quote(value)} for {cell}, but {Printable.Quote(other)} in {place}, so those rows cannot be joined.",
        "Only amounts are added up. Make it the same within each unit and period, or choose rows with `keep`."));

    public static PanelException LooksBack(TextSpan span) => new(Of(
        CollapseCode.LooksBack, Severity.Error, span,
        "`let`, `keep` and `treat` apply before `collapse`, where a period has several rows, so they cannot use Lag or Diff.",
        "Use them in `outcome { ... }`, which is computed from the joined rows."));

    public static Diagnostic PartlyMissing(TextSpan span, string name, int cells, string first, bool sums) => Of(
        CollapseCode.PartlyMissing, sums ? Severity.Warning : Severity.Note, span,
        $"{Printable.Code(name)} is missing in some of the rows for {first}{(cells > 1 ? $" and {Count(cells - 1, "more cell")}" : "")}, "
            + $"so the {(sums ? "sum" : "mean")} is of the others.",
        sums ? "A sum that lacks a part is too low. Fill the rows in, or leave those periods out with `keep`." : null);

    public static Diagnostic SumsLogs(TextSpan span, LetPlan let) => Of(
        CollapseCode.SumsLogs, Severity.Warning, span,
        $"{Printable.Code(let.Name.Text)} is computed on each row, so the outcome is a sum of logs.",
        $"For the log of the sum, write `outcome {{ {let.Expression.Text} }}`.");

    public static Diagnostic Joined(CollapsePlan plan, CollapsedTable table, ValuePlan outcome) => Of(
        CollapseCode.Joined, Severity.Note, plan.Span,
        $"{Count(table.RowsJoined, "row")} became {Count(table.RowCount)}, with the {(plan.Sums ? "sum" : "mean")} of "
            + $"{(table.FewestRows < table.MostRows ? $"{Count(table.FewestRows)} to " : "")}{Count(table.MostRows, "row")} "
            + "for each unit and period.",
        outcome is ExpressionValue ? "The outcome is computed from the joined rows. To compute it on each row, name it with `let`." : null);

    private static Diagnostic Of(CollapseCode code, Severity severity, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), severity, message, span) { Help = help };
}
