using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Tables;

namespace Pupl.Runtime.Panels;

/// <summary>
/// Joins the rows of each unit and period. It comes after <c>let</c>, <c>keep</c> and <c>treat</c>, and before
/// <c>outcome</c>.
/// </summary>
internal static class Collapse
{
    /// <exception cref="PanelException">The rows cannot be joined.</exception>
    public static Observations Of(DataPlan plan, AnalysisPlan analysis, ITable file, ITimeAxis axis)
    {
        var collapse = plan.Collapse!;

        // The outcome and the weights are left for later, when they may look back.
        var rows = new Observations(plan with { Outcome = new ColumnValue(plan.TimeParts[0]), Weights = null },
            analysis, file, axis);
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
        _ = data.Covariates.Concat([data.Outcome, data.Weights, data.Cost]).OfType<Variable>()
            .Sum(variable => variable.Column.Values.Length);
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
