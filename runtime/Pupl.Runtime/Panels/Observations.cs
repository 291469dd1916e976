using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Tables;

namespace Pupl.Runtime.Panels;

/// <summary>The units that one value of the <c>each</c> column has, or all of them.</summary>
internal sealed record Group(string? Name, List<UnitRows> Units);

/// <summary>A variant's rows after <c>let</c> and <c>keep</c>, divided into groups. Once built, threads may share it.</summary>
internal sealed class Observations
{
    private readonly Labels? units;
    private readonly bool lookedBack;
    private bool[]? dropped;

    /// <exception cref="PanelException">A fault that concerns every group.</exception>
    public Observations(DataPlan plan, AnalysisPlan analysis, ITable table, ITimeAxis axis)
    {
        Plan = plan;
        var variables = Values = new Variables(table, table is CollapsedTable ? [] : plan.Lets);
        units = LabelsOf(plan.Unit);
        var groups = LabelsOf(plan.Each);
        variables.Index = Index = new RowIndex(table, axis, units, groups);

        Outcome = variables.Of(plan.Outcome);
        Covariates = [.. analysis.Model.Covariates.Select(covariate => Dummies.Read(covariate, variables, axis))];
        Cluster = analysis.Cluster is { } cluster ? variables.Of(cluster) : null;
        Weights = plan.Weights is { } weights ? variables.Of(weights) : null;
        Subgroups = [.. analysis.Tests.Select(test => test.By).OfType<SubgroupPlan>().Where(by => !by.IsCohort)
            .DistinctBy(by => by.Name.Text).Select(by => variables.Of(by.Name))];
        PoolBy = analysis is { Design: null, Pool.By: { } cells } ? variables.Of(cells) : null;
        Cost = analysis is { Design: null, Cost.Column: { } spend } ? variables.Of(spend) : null;
        Search = analysis.Design;
        Treatment = new Treatment(this, variables);
        Keep([.. plan.Keeps.Select(variables.Of)]);
        lookedBack = variables.AnyLookedBack;
        if (plan.Lets.Count > 0)
        {
            Warnings.AddRange(variables.EmptyTexts());
        }

        Groups = Divide(groups);
        RequireNamedUnits();
        Warnings.AddRange(EachHint.Of(this) is { } hint ? [hint] : []);

        Labels? LabelsOf(ColumnName? name)
        {
            if (name is not null && variables.IsLet(name.Text))
            {
                variables.Index = new RowIndex(table, axis, units, null);
            }

            return name is null ? null : variables.Of(name).Column.Labels;
        }
    }

    public DataPlan Plan { get; }

    public RowIndex Index { get; }

    /// <summary>Computes further columns. It is not for threads to share.</summary>
    public Variables Values { get; }

    public Variable Outcome { get; }

    public Variable[] Covariates { get; }

    /// <summary>The column of <c>infer clustered by</c>.</summary>
    public Variable? Cluster { get; }

    public Variable? Weights { get; }

    /// <summary>The columns that tests are taken <c>by</c>.</summary>
    public Variable[] Subgroups { get; }

    /// <summary>The column of <c>pool treated by</c>.</summary>
    public Variable? PoolBy { get; }

    /// <summary>The column of <c>cost</c>.</summary>
    public Variable? Cost { get; }

    /// <summary>Null unless the units to treat are yet to be chosen.</summary>
    public SearchPlan? Search { get; }

    public Treatment Treatment { get; }

    /// <summary>In the order of their values.</summary>
    public List<Group> Groups { get; }

    /// <summary>Those that concern every group.</summary>
    public List<Diagnostic> Warnings { get; } = [];

    public string File => Index.Table.Name;

    /// <summary>A series is named after its outcome.</summary>
    public string NameOf(UnitRows unit) => units is null ? Outcome.Name : units.Distinct[unit.Unit];

    /// <summary>The unit's rows that survive <c>keep</c>, in order of time.</summary>
    public ReadOnlySpan<int> Kept(UnitRows unit)
    {
        var rows = Index.Rows(unit);
        if (dropped is null)
        {
            return rows;
        }

        var kept = new int[rows.Length];
        int count = 0;
        foreach (int row in rows)
        {
            kept[count] = row;
            count += dropped[row] ? 0 : 1;
        }

        return kept.AsSpan(0, count);
    }

    /// <summary>Refuses a row without a unit or period, and two rows with the same.</summary>
    public void RequireOneRowEach(UnitRows unit)
    {
        var periods = Index.Axis.RowPeriods.Span;
        var rows = Kept(unit);
        if (unit.Unit < 0 || periods[rows[0]] < 0)
        {
            var column = unit.Unit < 0 ? Plan.Unit! : Plan.Time;
            throw PanelFaults.UnlabelledRow(column.Span, Index.Place(rows[0]), column.Text);
        }

        RequireDistinctPeriods(rows, beforeKeep: false);
        if (lookedBack && dropped is not null)
        {
            RequireDistinctPeriods(Index.Rows(unit), beforeKeep: true);
        }
    }

    private void RequireDistinctPeriods(ReadOnlySpan<int> rows, bool beforeKeep)
    {
        var periods = Index.Axis.RowPeriods.Span;
        for (int i = 1; i < rows.Length; i++)
        {
            if (periods[rows[i]] == periods[rows[i - 1]])
            {
                string lines = $"{Index.Place(rows[i - 1])} and {Index.Table.PlaceOf(rows[i])}";
                throw PanelFaults.DuplicateRow(
                    (Plan.Unit ?? Plan.Time).Span, Index.UnitAndPeriod(rows[i]), lines, beforeKeep, isSeries: units is null);
            }
        }
    }

    /// <summary>A condition that is false settles a row, whatever is missing or faulty in the others.</summary>
    private void Keep(Variable[] conditions)
    {
        if (conditions.Length == 0)
        {
            return;
        }

        dropped = new bool[Index.Table.RowCount];
        foreach (var condition in conditions)
        {
            var holds = condition.Column.Values.Span;
            for (int row = 0; row < holds.Length; row++)
            {
                dropped[row] |= holds[row] == 0;
            }
        }

        foreach (var condition in conditions)
        {
            DropUndecided(condition, dropped);
        }
    }

    private void DropUndecided(Variable condition, bool[] isDropped)
    {
        var holds = condition.Column.Values.Span;
        var faults = new FaultTally();
        int missing = 0, leading = 0, first = 0;
        foreach (var unit in Index.Units)
        {
            foreach (int row in Index.Rows(unit))
            {
                if (!isDropped[row] && double.IsNaN(holds[row]))
                {
                    isDropped[row] = true;
                    faults.Add(condition, row);
                    leading += condition.IsLeading(row) ? 1 : 0;
                    first = !condition.IsLeading(row) && missing++ == 0 ? row : first;
                }
            }
        }

        faults.ThrowIfAny();
        if (leading > 0)
        {
            Warnings.Add(PanelFaults.LeadingRows(condition.Span, condition.Name, leading));
        }

        if (missing > 0)
        {
            Warnings.Add(Index.Cite(first, cell => PanelFaults.RowsUndecided(condition.Span, condition.Name, missing, cell)));
        }
    }

    private List<Group> Divide(Labels? labels)
    {
        List<Group> groups = [];
        int current = -1, ungrouped = 0, firstUngrouped = 0;
        foreach (var unit in Index.Units)
        {
            var rows = Kept(unit);
            if (rows.IsEmpty)
            {
                continue;
            }

            if (unit.Group < 0)
            {
                firstUngrouped = ungrouped == 0 ? rows[0] : firstUngrouped;
                ungrouped += rows.Length;
                continue;
            }

            if (unit.Group != current)
            {
                current = unit.Group;
                groups.Add(new Group(labels?.Distinct[current], []));
            }

            groups[^1].Units.Add(unit);
        }

        if (ungrouped > 0)
        {
            Warnings.Add(Index.Cite(firstUngrouped, cell =>
                PanelFaults.RowsUndecided(Plan.Each!.Span, Plan.Each.Text, ungrouped, cell)));
        }

        if (groups.Count == 0)
        {
            throw PanelFaults.NothingKept(Plan.Keeps.Count > 0 ? Plan.Keeps[0].Span : (Plan.Each ?? Plan.Time).Span, File);
        }

        return labels is not null && groups.TrueForAll(group => !double.IsNaN(Number(group)))
            ? [.. groups.OrderBy(Number)]
            : groups;

        static double Number(Group group) =>
            double.TryParse(group.Name, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
    }

    /// <summary>A named unit may be absent from some groups, but not from all.</summary>
    private void RequireNamedUnits()
    {
        if (dropped is null)
        {
            return;
        }

        HashSet<string> present = [.. Groups.SelectMany(group => group.Units).Where(unit => unit.Unit >= 0).Select(NameOf)];
        var named = Plan.Treatments.OfType<TreatUnits>().SelectMany(treat => treat.Units)
            .Concat(Plan.Controls is { Except: false } controls ? controls.Units : []);
        if (named.FirstOrDefault(unit => !present.Contains(unit.Text)) is { } absent)
        {
            throw PanelFaults.UnitNotKept(absent.Span, absent.Text);
        }
    }
}
