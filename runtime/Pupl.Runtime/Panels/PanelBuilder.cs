using Pupl.Data;
using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Panels;

/// <param name="Clusters">Each unit's cluster, by name, if the plan names a column of them.</param>
internal sealed record BuiltPanel(Panel Panel, PanelCalendar Calendar, StudyDesign Design, Dictionary<string, string>? Clusters)
{
    /// <summary>A unit whose treatment ends within the panel; null if there is none.</summary>
    public Adoption? Switcher { get; init; }

    public Spending? Spending { get; init; }

    /// <summary>The panel before <c>pool treated</c>, whose cells are those of the data; null without it.</summary>
    public BuiltPanel? Unpooled { get; init; }
}

/// <summary>Lays one group's rows out as a panel, on a calendar trimmed to the group's own range.</summary>
internal sealed class PanelBuilder
{
    private const int GapsNamed = 6;

    private readonly Observations data;
    private readonly ModelPlan model;
    private readonly List<Member> members;
    private readonly List<Diagnostic> warnings;

    private PanelBuilder(Observations data, ModelPlan model, List<Member> members, List<Diagnostic> warnings) =>
        (this.data, this.model, this.members, this.warnings) = (data, model, members, warnings);

    /// <exception cref="PanelException">The rows do not make a panel that the plan can use.</exception>
    public static BuiltPanel Build(Observations data, Group group, AnalysisPlan plan, List<Diagnostic> warnings)
    {
        var roster = new Roster(data, group, mayPlan: plan.Checks.Any(check => check.Entry.PlansAhead), warnings);
        var builder = new PanelBuilder(data, plan.Model, roster.Members, warnings);
        if (roster.Members.TrueForAll(member => member.LastObserved < 0))
        {
            throw PanelFaults.NoOutcome(data.Outcome.Span, data.Outcome.Name, data.File);
        }

        builder.RequireControls(roster.Members.Count + roster.LeftOut.Count < group.Units.Count);
        var built = builder.Build(builder.Calendar(), roster.LeftOut);
        return PanelPools.Apply(built, data, roster.Members, plan, warnings);
    }

    private BuiltPanel Build(PanelCalendar calendar, List<string> leftOut)
    {
        var periods = new string[calendar.Count];
        for (int t = 0; t < periods.Length; t++)
        {
            periods[t] = calendar.Label(t);
        }

        var names = new string[members.Count];
        var spells = new Spell[members.Count][];
        List<TreatedUnit> treated = [];
        List<string> controls = [];
        for (int i = 0; i < members.Count; i++)
        {
            names[i] = members[i].Name;
            spells[i] = members[i].Adoption.On(calendar);
            if (spells[i] is [var first, ..])
            {
                treated.Add(new TreatedUnit(names[i], first.Start, calendar.Label(first.Start)));
            }
            else
            {
                controls.Add(names[i]);
            }
        }

        if (data.Search is null && treated.Count == 0)
        {
            throw PanelFaults.NoneTreated(data.Treatment.Span, data.File);
        }

        var timing = new TreatmentTiming(spells, calendar.Count);
        var whole = new PeriodWindow(0, calendar.Count - 1);
        var outcomes = Spread(data.Outcome, calendar, whole);
        NameGaps(outcomes, calendar);

        List<Covariate> covariates = [];
        int lastStart = treated.Count > 0 ? treated.Max(unit => unit.Adoption) : calendar.Count;
        var before = new PeriodWindow(0, Math.Clamp(lastStart, 1, calendar.Count) - 1);
        for (int j = 0; j < data.Covariates.Length; j++)
        {
            var (variable, range) = (data.Covariates[j], model.Covariates[j].Window);
            var window = range is not null ? calendar.Window(range, 0, before.Last, "the periods before treatment", warnings)
                : model.HasPredictors ? before
                : whole;
            string name = range is null ? variable.Name
                : $"{variable.Name} {(range.First.Text == range.Last.Text ? "at" : "over")} {PanelCalendar.Spelling(range)}";
            var covariate = new Covariate(name, Spread(variable, calendar, window));
            covariates.AddRange(Dummies.Expand(covariate, variable, timing, model.HasPredictors, warnings));
        }

        var design = new StudyDesign(calendar.Axis.Calendar, calendar.Axis.IsNumeric, periods, treated, controls, leftOut);
        var switcher = members.Where((_, i) => timing.SpellsOf(i) is [{ End: not TreatmentTiming.Never }, ..]).FirstOrDefault();
        var panel = new Panel(names, periods, outcomes, timing, [.. covariates],
            CellWeights.Of(data, members, calendar, warnings));
        panel = CellSubgroups.AddTo(panel, data, members, calendar);
        return new BuiltPanel(panel, calendar, design, UnitClusters.Of(data, members)) { Switcher = switcher?.Adoption };
    }

    private void RequireControls(bool anyExcluded)
    {
        if (model.On != Sample.Controls || members.Exists(member => !member.IsTreated))
        {
            return;
        }

        throw data.Plan.Unit is null
            ? PanelFaults.NoControls(model.Span, model.Call.Name, "a series has one unit", "Use `ols` or `gls` with covariates.")
            : anyExcluded
            ? PanelFaults.NoControls(data.Plan.Controls!.Span, model.Call.Name, "this statement leaves none", "Widen the pool.")
            : members.Count == 1
            ? PanelFaults.NoControls(model.Span, model.Call.Name, $"{members[0].Name} is the only usable unit of {data.File}",
                "Add untreated units, or use `series by` and `ols` with covariates.")
            : PanelFaults.NoControls(
                model.Span, model.Call.Name, $"every usable unit of {data.File} is treated at some time",
                "`did`, `ife` and `mc` can learn `on untreated`, from units that are treated later.");
    }

    /// <summary>From the first period that has all that the model needs to the last that has an outcome.</summary>
    private PanelCalendar Calendar()
    {
        var axis = data.Index.Axis;
        var periods = axis.RowPeriods.Span;
        int firstRow = int.MaxValue, lastRow = 0, first = int.MaxValue, last = 0, step = 0;
        int anchor = members.Find(member => member.FirstObserved >= 0)!.FirstObserved;
        Variable? undefined = null;
        foreach (var member in members)
        {
            var rows = data.Kept(member.Rows);
            (firstRow, lastRow) = (Math.Min(firstRow, periods[rows[0]]), Math.Max(lastRow, periods[rows[^1]]));
            last = Math.Max(last, member.LastObserved);
            foreach (int row in rows)
            {
                var leading = LeadingIn(row);
                undefined ??= leading;
                if (leading is null && periods[row] >= member.FirstObserved)
                {
                    first = Math.Min(first, periods[row]);
                    break;
                }
            }

            for (int i = 0; i < rows.Length && step != 1; i++)
            {
                step = CommonDivisor(step, Math.Abs(periods[rows[i]] - anchor));
            }
        }

        if (first > last)
        {
            throw PanelFaults.NoOutcome((undefined ?? data.Outcome).Span, (undefined ?? data.Outcome).Name, data.File);
        }

        step = Math.Max(step, 1);
        var calendar = new PanelCalendar(axis, first, step, ((last - first) / step) + 1);
        if ((long)calendar.Count * members.Count > DataLimits.PanelCells)
        {
            throw PanelFaults.TooLarge(data.Plan.Time.Span, data.Plan.Time.Text, members.Count, calendar.Count);
        }

        NameTrimmed(calendar, calendar.AtOrAfter(firstRow), calendar.AtOrAfter(lastRow), undefined);
        return calendar;
    }

    private Variable? LeadingIn(int row) => data.Outcome.IsLeading(row) ? data.Outcome
        : model.HasPredictors ? null
        : Array.Find(data.Covariates, covariate => covariate.IsLeading(row));

    private void NameTrimmed(PanelCalendar calendar, int firstRow, int lastRow, Variable? undefined)
    {
        if (calendar.Step > 1)
        {
            warnings.Add(PanelFaults.WiderStep(data.Plan.Time.Span, calendar.Step, calendar.Label(0), calendar.Label(1)));
        }

        List<string> ends = [];
        if (firstRow < 0 && undefined is not null)
        {
            warnings.Add(
                PanelFaults.LeadingPeriods(undefined.Span, undefined.Name, calendar.Between(firstRow, -1), calendar.Label(0)));
        }
        else if (firstRow < 0)
        {
            ends.Add(calendar.Between(firstRow, -1));
        }

        if (lastRow >= calendar.Count)
        {
            ends.Add(calendar.Between(calendar.Count, lastRow));
        }

        if (ends.Count > 0)
        {
            warnings.Add(PanelFaults.EmptyEnds(data.Outcome.Span, data.File, ends, calendar.Range));
        }
    }

    /// <summary>
    /// A row for each member and a column for each period. Only cells inside the window are needed, and filled.
    /// </summary>
    private Matrix Spread(Variable variable, PanelCalendar calendar, PeriodWindow window)
    {
        var matrix = Matrix.Filled(members.Count, calendar.Count, double.NaN);
        var values = variable.Column.Values.Span;
        var periods = calendar.Axis.RowPeriods.Span;
        int origin = calendar.First, step = calendar.Step, from = origin + (window.First * step),
            to = origin + (window.Last * step);
        var faults = new FaultTally();
        var range = default(ValueRange);
        for (int i = 0; i < members.Count; i++)
        {
            var path = matrix.Row(i);
            foreach (int row in data.Kept(members[i].Rows))
            {
                int period = periods[row];
                if (period < from || period > to)
                {
                    continue;
                }

                double value = path[step == 1 ? period - origin : (period - origin) / step] = values[row];
                if (double.IsNaN(value))
                {
                    faults.Add(variable, row);
                }
                else
                {
                    range.Add(value, row);
                }
            }
        }

        faults.ThrowIfAny();
        range.Check(variable, data.Index, warnings);
        return matrix;
    }

    /// <summary>Periods that every unit lacks are named once, apart from the cells that single units lack.</summary>
    private void NameGaps(Matrix outcomes, PanelCalendar calendar)
    {
        if (!Vectors.HasNaN(outcomes.Data))
        {
            return;
        }

        var observed = new bool[calendar.Count];
        for (int cell = 0; cell < outcomes.Data.Length; cell++)
        {
            observed[cell % calendar.Count] |= !double.IsNaN(outcomes.Data[cell]);
        }

        if (Runs(calendar, t => !observed[t]) is { Count: > 0 } empty)
        {
            bool areMany = empty.Count > 1 && 10 * observed.AsSpan().Count(false) > calendar.Count;
            warnings.Add(PanelFaults.EmptyPeriods(data.Outcome.Span, data.File, empty, areMany));
        }

        List<string> gaps = [], placed = [];
        long cells = 0;
        int units = 0;
        for (int i = 0; i < members.Count; i++)
        {
            int unit = i, lacking = 0;
            for (int t = 0; t < calendar.Count; t++)
            {
                lacking += observed[t] && double.IsNaN(outcomes[i, t]) ? 1 : 0;
            }

            cells += lacking;
            if (lacking > 0 && units++ < GapsNamed)
            {
                var runs = Runs(calendar, t => observed[t] && double.IsNaN(outcomes[unit, t]));
                gaps.Add($"{members[i].Name} in {Notice.List(runs, 4)}");
                placed.Add($"{gaps[^1]} ({Where(members[i], calendar, observed)})");
            }
        }

        if (cells > 0)
        {
            Diagnostic Naming(List<string> named) =>
                PanelFaults.MissingOutcomes(data.Outcome.Span, data.Outcome.Name, data.File, cells, named, units);
            warnings.Add(Naming(placed) with { WithoutLines = Naming(gaps).Message });
        }
    }

    private string Where(Member member, PanelCalendar calendar, bool[] observed)
    {
        foreach (int row in data.Kept(member.Rows))
        {
            int t = calendar.AtOrAfter(calendar.Axis.RowPeriods.Span[row]);
            if (t >= 0 && t < calendar.Count && observed[t] && double.IsNaN(data.Outcome.Column.Values.Span[row]))
            {
                return data.Index.Table.PlaceOf(row);
            }
        }

        return "no row";
    }

    private static List<string> Runs(PanelCalendar calendar, Func<int, bool> isIn)
    {
        List<string> runs = [];
        for (int t = 0; t < calendar.Count; t++)
        {
            int start = t;
            while (t < calendar.Count && isIn(t))
            {
                t++;
            }

            if (t > start)
            {
                runs.Add(calendar.Between(start, t - 1));
            }
        }

        return runs;
    }

    private static int CommonDivisor(int a, int b) => b == 0 ? a : CommonDivisor(b, a % b);
}
