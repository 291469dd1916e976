using Pupl.Estimation.Numerics;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Documents;

namespace Pupl.Runtime.Panels;

/// <summary>The weights of <c>weight by</c>. Each row with an outcome needs one, and none may be negative.</summary>
internal static class CellWeights
{
    /// <summary>Whether the unit has outcomes, and a weight of zero for all of them.</summary>
    public static bool AreAllZero(Observations data, Member member)
    {
        if (data.Weights is not { } weights || member.FirstObserved < 0)
        {
            return false;
        }

        foreach (int row in data.Kept(member.Rows))
        {
            if (HasOutcome(data, row) && weights.Column.Values.Span[row] != 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A row for each member and a column for each period; null without weights.</summary>
    /// <exception cref="PanelException">A weight is missing or negative.</exception>
    public static Matrix? Of(Observations data, List<Member> members, PanelCalendar calendar, List<Diagnostic> warnings)
    {
        if (data.Weights is not { } column)
        {
            return null;
        }

        var weights = new Matrix(members.Count, calendar.Count);
        var faults = new FaultTally();
        List<int> bad = [], zeros = [];
        foreach (var (i, member) in members.Index())
        {
            foreach (int row in data.Kept(member.Rows))
            {
                int t = calendar.AtOrAfter(calendar.Axis.RowPeriods.Span[row]);
                if (t >= 0 && t < calendar.Count && HasOutcome(data, row))
                {
                    double weight = weights[i, t] = column.Column.Values.Span[row];
                    faults.Add(column, row);
                    (weight == 0 ? zeros : weight > 0 && double.IsFinite(weight) ? null : bad)?.Add(row);
                }
            }
        }

        faults.ThrowIfAny();
        if (bad is [int first, ..])
        {
            double value = column.Column.Values.Span[first];
            string text = double.IsNaN(value) ? "missing" : Digits.Exact(value);
            throw EventFaults.BadWeight(column.Span, column.Name, text, data.Index.Describe(first), bad.Count - 1);
        }

        if (zeros.Count > 0)
        {
            warnings.Add(
                data.Index.Cite(zeros[0], cell => EventFaults.ZeroWeights(column.Span, column.Name, cell, zeros.Count - 1)));
        }

        return weights;
    }

    private static bool HasOutcome(Observations data, int row) => !double.IsNaN(data.Outcome.Column.Values.Span[row]);
}
