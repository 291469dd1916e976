using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Panels;

/// <summary>
/// Reads a treatment that switches off. A period without a row keeps the status of the one before,
/// and a row without an outcome still dates the spells.
/// </summary>
/// <param name="statuses">For each row: 1 for treated, 0 for untreated and NaN for missing.</param>
internal sealed class SpellReader(Observations data, Variable condition, ReadOnlyMemory<double> statuses)
{
    public bool SwitchesOff(UnitRows unit)
    {
        bool hasStarted = false;
        foreach (int row in data.Kept(unit))
        {
            hasStarted |= statuses.Span[row] == 1;
            if (hasStarted && statuses.Span[row] == 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <exception cref="PanelException">A row with an outcome has no status.</exception>
    public Adoption Read(UnitRows unit)
    {
        var axis = data.Index.Axis;
        List<Spell> spells = [];
        string? firstExit = null;
        bool wasSeen = false;
        int started = -1;
        foreach (int row in data.Kept(unit))
        {
            if (StatusOf(row) is not bool isTreated)
            {
                continue;
            }

            int period = axis.RowPeriods.Span[row];
            if (isTreated && started < 0)
            {
                spells.Add(new Spell(period, IsDated: wasSeen));
                started = row;
            }
            else if (!isTreated && started >= 0)
            {
                firstExit ??=
                    $"{data.Index.Describe(row)}, after starting in {axis.Label(spells[^1].Start)} ({data.Index.Place(started)})";
                spells[^1] = spells[^1] with { End = period };
                started = -1;
            }

            wasSeen = true;
        }

        return spells.Count == 0
            ? Adoption.Never
            : new Adoption(spells[0].Start, condition.Span) { Spells = [.. spells], FirstExit = firstExit };
    }

    /// <summary>Null for a row that takes no part.</summary>
    private bool? StatusOf(int row) => statuses.Span[row] switch
    {
        1 => true,
        0 => false,
        double.NaN when condition.FaultAt(row) is { } fault => throw new PanelException(fault.Describe()),
        double.NaN when double.IsNaN(data.Outcome.Column.Values.Span[row]) => null,
        double.NaN => throw PanelFaults.StatusUnknown(condition.Span, condition.Name, data.Index.Describe(row)),
        _ => throw PanelFaults.NotAStatus(
            condition.Span,
            condition.Name,
            condition.Column.Labels.Distinct[condition.Column.Labels.Codes.Span[row]],
            data.Index.Describe(row)),
    };
}
