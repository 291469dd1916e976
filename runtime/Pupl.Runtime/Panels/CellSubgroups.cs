using System.Globalization;
using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Panels;

/// <summary>Gives each treated cell its value of the columns that tests are taken <c>by</c>.</summary>
internal static class CellSubgroups
{
    private const int MostSubgroups = 1000;

    /// <exception cref="PanelException">A treated cell has no value, or there are too many values.</exception>
    public static Panel AddTo(Panel panel, Observations data, List<Member> members, PanelCalendar calendar)
    {
        foreach (var column in data.Subgroups)
        {
            var byName = members.ToDictionary(member => member.Name);
            int[][] codes = Array.ConvertAll(
                panel.Treated, unit => CodesOf(panel, unit, data.Kept(byName[panel.Units[unit]].Rows), column, data, calendar));
            panel = panel.With(column.Name, Ordered(column, codes));
        }

        return panel;
    }

    /// <summary>A blank takes the unit's value, if its other rows agree on one.</summary>
    private static int[] CodesOf(
        Panel panel, int unit, ReadOnlySpan<int> rows, Variable column, Observations data, PanelCalendar calendar)
    {
        var given = column.Column.Labels.Codes.Span;
        int own = -1;
        bool varies = false;
        foreach (int row in rows)
        {
            varies |= own >= 0 && given[row] >= 0 && given[row] != own;
            own = Math.Max(own, given[row]);
        }

        var codes = new int[panel.PeriodCount];
        Array.Fill(codes, -1);
        foreach (int row in rows)
        {
            int t = calendar.AtOrAfter(calendar.Axis.RowPeriods.Span[row]);
            if (t < 0 || t >= codes.Length || !panel.Timing.IsTreated(unit, t) || double.IsNaN(panel.Outcomes[unit, t]))
            {
                continue;
            }

            if (column.FaultAt(row) is { } fault)
            {
                throw new PanelException(fault.Describe());
            }

            codes[t] = given[row] >= 0 || varies ? given[row] : own;
            if (codes[t] < 0)
            {
                throw EventFaults.NoSubgroup(column.Span, column.Name, data.Index.Describe(row));
            }
        }

        return codes;
    }

    /// <summary>Keeps the values that occur, in the order of numbers if all are such, and else of text.</summary>
    private static Grouping Ordered(Variable column, int[][] codes)
    {
        var texts = column.Column.Labels.Distinct;
        double Number(int code) =>
            double.TryParse(texts[code], NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
        int[] used = [.. codes.SelectMany(own => own).Where(code => code >= 0).Distinct()
            .OrderBy(code => texts[code], StringComparer.Ordinal)];
        if (used.Length > MostSubgroups)
        {
            throw EventFaults.TooManySubgroups(column.Span, column.Name, used.Length, MostSubgroups);
        }

        used = Array.Exists(used, code => double.IsNaN(Number(code))) ? used : [.. used.OrderBy(Number)];
        var places = used.Index().ToDictionary(each => each.Item, each => each.Index);
        return new Grouping(
            Array.ConvertAll(used, code => texts[code]),
            Array.ConvertAll(codes, own => Array.ConvertAll(own, code => places.GetValueOrDefault(code, -1))));
    }
}
