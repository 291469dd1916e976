using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Panels;

/// <summary>Tells a user of <c>each</c> about <c>by</c>, where the groups look like subgroups of one study.</summary>
internal static class EachHint
{
    /// <summary>More groups than this are separate studies, such as a store's products.</summary>
    private const int MostSubgroups = 30;

    /// <summary>Null if units recur across groups, as they do for several outcomes, or the groups are many.</summary>
    public static Diagnostic? Of(Observations data)
    {
        if (data.Plan is not { Each: { } column, Unit: not null } || data.Groups.Count is < 2 or > MostSubgroups)
        {
            return null;
        }

        var units = data.Groups.SelectMany(group => group.Units).Select(unit => unit.Unit).ToList();
        if (units.Distinct().Count() < units.Count || Adoptions(data) is not { } groups)
        {
            return null;
        }

        int lacking = groups.Count(group => Array.TrueForAll(group, adoption => adoption.IsTreated));
        int cohorts = groups.SelectMany(group => group).Where(adoption => adoption.IsTreated)
            .DistinctBy(adoption => adoption.Period).Count();
        bool isEventStudy = cohorts > 1 && groups.Exists(group => group.Count(adoption => adoption.IsTreated) > 1);
        return lacking > 0 ? EventFaults.EachSplitsControls(column.Span, column.Text, "some groups have none")
            : isEventStudy ? EventFaults.EachSplitsControls(column.Span, column.Text, "no test compares the groups")
            : null;
    }

    /// <summary>Null if a group is at fault, which its own job reports.</summary>
    private static List<Adoption[]>? Adoptions(Observations data)
    {
        try
        {
            data.Groups.ForEach(group => group.Units.ForEach(data.RequireOneRowEach));
            return data.Groups.ConvertAll(group => data.Treatment.Of(group.Units, []));
        }
        catch (PanelException)
        {
            return null;
        }
    }
}
