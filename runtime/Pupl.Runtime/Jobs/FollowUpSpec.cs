using Pupl.Estimation.Experiments;
using Pupl.Language.Catalog;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Jobs;

/// <summary>Writes the spec that analyses a planned test: the design's own, with the chosen units in its place.</summary>
/// <param name="group">The value of the <c>each</c> column that was planned for, or null.</param>
internal sealed class FollowUpSpec(AnalysisPlan plan, Observations data, PanelCalendar calendar, string? group)
{
    /// <summary>What the spec would come to without these lines.</summary>
    private static readonly string[] Defaults = ["infer auto", "level 0.95", "seed 1"];

    private DataPlan Source => data.Plan;

    public List<string> For(DesignCandidate best)
    {
        var (start, end) = (Period(calendar.Count), Period(calendar.Count + best.Horizon - 1));
        var cell = best.Cells.Count > 1 ? new ColumnName(FreeName("cell"), default) : null;
        var test = plan with
        {
            Source = Source with
            {
                Request = Source.Request with { Path = Source.Request.Path ?? Path.GetFileName(data.File) },
                Keeps = [.. Source.Keeps.Where(keep => !CutsTheEnd(keep))],
                Treatments = [.. best.Cells.Select(own => new TreatUnits([.. own.Units.Select(Unit)], start, default))],
                Controls = ControlsWithout(best.Units),
                Each = null,
            },
            Design = null,
            Pool = new PoolPlan(cell, default),
            Tests = Tests(new PeriodRange(start, end), cell),
        };
        List<string> lines = [.. PlanPrinter.Statements(test).Where(line => !IsDefault(line))];
        List<string> added = [];
        added.AddRange(group is null ? [] : [$"keep {{ {Text(Source.Each!)} == {Quoted(group)} }}"]);
        added.AddRange(cell is null ? [] : [$"let {cell.Text} = {{ {Cells(best)} }}"]);
        lines.InsertRange(lines.FindIndex(line => line.StartsWith("outcome ", StringComparison.Ordinal)), added);
        return lines;
    }

    private bool IsDefault(string line) =>
        Defaults.Contains(line) || (plan.Correction.Span.Length == 0 && line.StartsWith("correct ", StringComparison.Ordinal));

    private static UnitName Unit(string name) => new(name, default);

    private static string Quoted(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    private PeriodName Period(int period) => new(calendar.Label(period), default);

    /// <summary>A condition on time alone, which set the later periods aside while planning, would hide the test.</summary>
    private bool CutsTheEnd(BoundExpression keep)
    {
        var axis = calendar.Axis;
        int lastRow = axis.RowPeriods.Span.IndexOf(axis.Count - 1);
        return keep.Reads is [var only] && only == Source.Time.Text && lastRow >= 0
            && keep.Evaluate(new Variables(data.Index.Table, []) { Index = data.Index }).Column.Values.Span[lastRow] == 0;
    }

    private ControlsPlan? ControlsWithout(IReadOnlyList<string> treated)
    {
        List<UnitName> rest = [.. (Source.Controls?.Units ?? []).Where(unit => !treated.Contains(unit.Text))];
        return rest.Count == 0 ? null : Source.Controls! with { Units = rest };
    }

    /// <summary>The spec's own, held to the test's periods unless they name others.</summary>
    private List<TestPlan> Tests(PeriodRange window, ColumnName? cell)
    {
        var mean = new TestPlan(HypothesisName.C, Sum: false, null, 0, default);
        var overall = mean with { Hypothesis = HypothesisName.E };
        var byCell = cell is null ? null : new SubgroupPlan(cell, IsCohort: false);
        List<TestPlan> tests = plan.Tests.Count > 0 ? [.. plan.Tests]
            : cell is null ? [mean, mean with { Sum = true }]
            : [overall];
        tests.AddRange(cell is null ? [] : [overall with { By = byCell }]);
        return tests.ConvertAll(test =>
            test is { Window: null, Horizons: null, Hypothesis: not HypothesisName.D } ? test with { Window = window } : test);
    }

    private string Cells(DesignCandidate best)
    {
        var arms = best.Cells.Select((own, k) => $"{string.Join(" or ", own.Units.Select(Quoted))} => \"{(char)('A' + k)}\"");
        return $"{Text(Source.Unit!)} switch {{ {string.Join(", ", arms)}, _ => \"control\" }}";
    }

    /// <summary>An expression for a column's labels.</summary>
    private string Text(ColumnName column)
    {
        var type = Source.Lets.FirstOrDefault(let => let.Name.Text == column.Text)?.Expression.Type
            ?? data.Index.Table.Column(column.Text).Type;
        string name = column.Text.Contains('.') ? $"`{column.Text}`" : Literals.Column(column.Text);
        return type == Language.Tables.ColumnType.Text ? name : $"{name}.ToString()";
    }

    private string FreeName(string name) =>
        data.Index.Table.ColumnNames.Concat(Source.Lets.Select(let => let.Name.Text))
            .Contains(name, StringComparer.OrdinalIgnoreCase)
            ? FreeName("test_" + name)
            : name;
}
