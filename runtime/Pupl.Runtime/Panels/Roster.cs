using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;

namespace Pupl.Runtime.Panels;

/// <summary>A unit that takes part in a panel.</summary>
/// <param name="FirstObserved">The first of the table's periods in which it has an outcome, or -1.</param>
internal sealed record Member(string Name, UnitRows Rows, Adoption Adoption, int FirstObserved, int LastObserved)
{
    public bool IsTreated => Adoption.IsTreated;
}

/// <summary>Sorts a group's units into treated ones, controls and those that cannot take part.</summary>
internal sealed class Roster
{
    private readonly Observations data;
    private readonly List<Diagnostic> warnings;

    /// <param name="mayPlan">Whether treatment may start after the data ends.</param>
    public Roster(Observations data, Group group, bool mayPlan, List<Diagnostic> warnings)
    {
        (this.data, this.warnings) = (data, warnings);
        group.Units.ForEach(data.RequireOneRowEach);
        var adoptions = data.Treatment.Of(group.Units, warnings);
        for (int i = 0; i < adoptions.Length; i++)
        {
            Members.Add(Observe(group.Units[i], adoptions[i]));
        }

        RequireSharedPeriods();
        int last = Members.Max(member => member.LastObserved);
        SettleLateAdopters(last, mayPlan);
        if (data.Search is { } search && last >= 0)
        {
            // A unit that is unfit to be a control is unfit to be treated too, unless the design insists on it.
            var unfit = data.Plan.Controls is { Except: true } controls ? controls.Units : [];
            HashSet<string> names = [.. unfit.Select(unit => unit.Text).Except(search.Include.Select(unit => unit.Text))];
            Members.RemoveAll(member => names.Contains(member.Name));
            return;
        }

        ChooseControls();
        if (last < 0)
        {
            throw PanelFaults.NoOutcome(data.Outcome.Span, data.Outcome.Name, data.File);
        }

        LeaveOutUnusable(last);
    }

    /// <summary>By name.</summary>
    public List<Member> Members { get; } = [];

    public List<string> LeftOut { get; } = [];

    private Member Observe(UnitRows unit, Adoption adoption)
    {
        var rows = data.Kept(unit);
        int first = 0, last = rows.Length - 1;
        while (first <= last && IsMissing(rows[first]))
        {
            first++;
        }

        while (first <= last && IsMissing(rows[last]))
        {
            last--;
        }

        var periods = data.Index.Axis.RowPeriods.Span;
        return first > last
            ? new Member(data.NameOf(unit), unit, adoption, -1, -1)
            : new Member(data.NameOf(unit), unit, adoption, periods[rows[first]], periods[rows[last]]);
    }

    /// <summary>A faulty outcome must not pass for a missing one: its row stays in the panel, whose builder refuses it.</summary>
    private bool IsMissing(int row) => double.IsNaN(data.Outcome.Column.Values.Span[row]) && data.Outcome.FaultAt(row) is null;

    private void RequireSharedPeriods()
    {
        var periods = data.Index.Axis.RowPeriods.Span;
        var seen = new HashSet<int>();
        foreach (var member in Members.Count > 2 ? Members : [])
        {
            foreach (int row in data.Kept(member.Rows))
            {
                if (!seen.Add(periods[row]))
                {
                    return;
                }
            }
        }

        if (seen.Count > 0)
        {
            throw PanelFaults.NoSharedPeriod(data.Plan.Time.Span, data.Plan.Time.Text, data.File);
        }
    }

    /// <summary>
    /// A column may record adoptions that the data does not reach. A period written in the spec is meant to be reached.
    /// </summary>
    private void SettleLateAdopters(int last, bool mayPlan)
    {
        var late = Members.FindAll(member => member.IsTreated && member.Adoption.Period > last);
        if (late.Count == 0 || last < 0)
        {
            return;
        }

        bool anyStarted = Members.Exists(member => member.Adoption.Period <= last);
        var axis = data.Index.Axis;
        if (mayPlan && !anyStarted)
        {
            return;
        }

        if (late.Find(member => member.Adoption.IsNamed || !anyStarted) is { } refused)
        {
            throw PanelFaults.TreatedAfterData(
                refused.Adoption.Span, refused.Name, axis.Label(refused.Adoption.Period), axis.Label(last), mayPlan);
        }

        warnings.Add(PanelFaults.NotYetTreated(late[0].Adoption.Span, Names(late), axis.Label(last)));
        for (int i = 0; i < Members.Count; i++)
        {
            Members[i] = Members[i].Adoption.Period > last ? Members[i] with { Adoption = Adoption.Never } : Members[i];
        }
    }

    private void ChooseControls()
    {
        if (!Members.Exists(member => member.IsTreated))
        {
            throw PanelFaults.NoneTreated(data.Treatment.Span, data.File);
        }

        if (data.Plan.Controls is not { } controls)
        {
            return;
        }

        var listed = new Dictionary<string, UnitName>();
        foreach (var unit in controls.Units)
        {
            listed.TryAdd(unit.Text, unit);
        }

        foreach (var member in Members)
        {
            if (member.IsTreated && listed.TryGetValue(member.Name, out var name))
            {
                warnings.Add(controls.Except
                    ? PanelFaults.ExceptTreated(name.Span, name.Text)
                    : throw PanelFaults.TreatedControl(name.Span, name.Text, data.Index.Axis.Label(member.Adoption.Period)));
            }
        }

        Members.RemoveAll(member => !member.IsTreated && listed.ContainsKey(member.Name) == controls.Except);
    }

    private void LeaveOutUnusable(int last)
    {
        var blank = Take(member => !member.IsTreated && member.FirstObserved < 0);
        LeaveOutWeightless();
        var throughout = Take(member => member.IsTreated && !IsSeenUntreated(member));
        var unseen = Take(member => member.Adoption.Period <= last && member.LastObserved < member.Adoption.Period);
        if (!Members.Exists(member => member.IsTreated))
        {
            throw unseen.Count > 0
                ? PanelFaults.NoPostPeriod(unseen[0].Adoption.Span, Names(unseen))
                : PanelFaults.NoPrePeriod(throughout[0].Adoption.Span, Names(throughout), HasZero(throughout));
        }

        if (throughout.Count > 0)
        {
            warnings.Add(PanelFaults.TreatedThroughout(throughout[0].Adoption.Span, Names(throughout), HasZero(throughout)));
        }

        if (blank.Count > 0)
        {
            warnings.Add(PanelFaults.NoOutcomes(data.Outcome.Span, Names(blank), underTreatment: false));
        }

        if (unseen.Count > 0)
        {
            warnings.Add(PanelFaults.NoOutcomes(data.Outcome.Span, Names(unseen), underTreatment: true));
        }

        LeftOut.Sort(StringComparer.Ordinal);
    }

    private void LeaveOutWeightless()
    {
        if (Take(member => CellWeights.AreAllZero(data, member)) is [_, ..] weightless)
        {
            warnings.Add(Members.Exists(member => member.IsTreated)
                ? EventFaults.Weightless(data.Weights!.Span, data.Weights.Name, Names(weightless))
                : throw EventFaults.NoWeight(data.Weights!.Span, data.Weights.Name));
        }
    }

    private bool IsSeenUntreated(Member member)
    {
        if (member.Adoption.Spells is not { } spells)
        {
            return member.FirstObserved >= 0 && member.FirstObserved < member.Adoption.Period;
        }

        foreach (int row in data.Kept(member.Rows))
        {
            int period = data.Index.Axis.RowPeriods.Span[row];
            if (!IsMissing(row) && !Array.Exists(spells, spell => period >= spell.Start && period < spell.End))
            {
                return true;
            }
        }

        return false;
    }

    private List<Member> Take(Predicate<Member> unusable)
    {
        var taken = Members.FindAll(unusable);
        Members.RemoveAll(unusable);
        LeftOut.AddRange(Names(taken));
        return taken;
    }

    private static bool HasZero(List<Member> members) => members.Exists(member => member.Adoption.IsZero);

    private static List<string> Names(List<Member> members) => members.ConvertAll(member => member.Name);
}
