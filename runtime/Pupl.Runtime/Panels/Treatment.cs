using System.Globalization;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Runtime.Panels;

/// <summary>When a unit is first treated, on the table's calendar.</summary>
/// <param name="Span">The statement that says so.</param>
/// <param name="IsNamed">Whether the spec gives the period itself, and not through a column.</param>
internal sealed record Adoption(int Period, TextSpan Span, bool IsNamed = false, bool IsZero = false)
{
    public static Adoption Never { get; } = new(TreatmentTiming.Never, default);

    public bool IsTreated => Period != TreatmentTiming.Never;

    /// <summary>All of the unit's, if any unit's treatment switches off; otherwise null.</summary>
    public Spell[]? Spells { get; init; }

    /// <summary>Where its treatment first switches off, in words; null if it never does.</summary>
    public string? FirstExit { get; init; }

    /// <summary>The unit's spells in a panel's periods, without any that end before them.</summary>
    public Spell[] On(PanelCalendar calendar)
    {
        if (Spells is null)
        {
            return IsTreated ? [new Spell(Math.Max(0, calendar.AtOrAfter(Period)))] : [];
        }

        Spell Placed(Spell spell)
        {
            int start = calendar.AtOrAfter(spell.Start);
            int end = spell.End == TreatmentTiming.Never ? calendar.Count : Math.Max(0, calendar.AtOrAfter(spell.End));
            return new Spell(Math.Max(0, start), end < calendar.Count ? end : TreatmentTiming.Never, spell.IsDated && start >= 0);
        }

        return Estimation.Panels.Spells.Joined(Spells.Select(Placed).Where(spell => spell.Start < spell.End));
    }
}

/// <summary>Who is treated when: by a list of units, a column of adoption periods, or a condition.</summary>
internal sealed class Treatment
{
    private readonly Observations data;
    private readonly Dictionary<string, Adoption> named = [];
    private readonly Variable? adoptions, condition;

    /// <summary>The condition as 1 for treated, 0 for untreated and NaN for missing. Any other value is unreadable.</summary>
    private readonly ReadOnlyMemory<double> statuses;

    public Treatment(Observations data, Variables variables)
    {
        this.data = data;
        foreach (var statement in data.Plan.Treatments)
        {
            switch (statement)
            {
                case TreatUnits treat:
                    var adoption = new Adoption(PanelCalendar.Locate(Axis, treat.From).Period, treat.Span, IsNamed: true);
                    foreach (var unit in treat.Units.Count > 0 ? treat.Units : [new UnitName(data.Outcome.Name, treat.Span)])
                    {
                        named[unit.Text] = adoption;
                    }

                    break;
                case TreatFromColumn treat:
                    adoptions = variables.Of(treat.Column);
                    break;
                case TreatWhen treat:
                    condition = variables.Of(treat.Condition);
                    statuses = condition.Column.Type == ColumnType.Text
                        ? FromWords(condition.Column.Labels)
                        : condition.Column.Values;
                    break;
            }
        }
    }

    /// <summary>Where a message about treatment as a whole points.</summary>
    public TextSpan Span => data.Plan.Treatments.Count > 0 ? data.Plan.Treatments[0].Span : data.Plan.Time.Span;

    /// <summary>Whether the condition of <c>treat when</c> is false in a row, kept or not.</summary>
    public bool IsOff(int row) => statuses.Span[row] == 0;

    private ITimeAxis Axis => data.Index.Axis;

    /// <summary>Each unit's adoption, from its kept rows.</summary>
    public Adoption[] Of(List<UnitRows> units, List<Diagnostic> warnings)
    {
        var found = new Adoption[units.Count];
        List<int> implied = [];
        var spells = condition is null ? null : new SpellReader(data, condition, statuses);
        bool switches = spells is not null && units.Exists(spells.SwitchesOff);
        for (int i = 0; i < units.Count; i++)
        {
            found[i] = switches ? spells!.Read(units[i])
                : condition is not null ? FromCondition(condition, data.Kept(units[i]), implied)
                : adoptions is not null ? FromColumn(adoptions, data.Kept(units[i]), warnings)
                : named.GetValueOrDefault(data.NameOf(units[i]), Adoption.Never);
        }

        if (implied.Count > 0)
        {
            warnings.Add(data.Index.Cite(implied[0], cell =>
                PanelFaults.StatusImplied(condition!.Span, condition.Name, implied.Count, cell)));
        }

        return data.Plan.Anticipation > 0 ? Anticipation.Apply(found, data, units) : found;
    }

    /// <summary>The period may stand in all the unit's rows or in only some.</summary>
    private Adoption FromColumn(Variable column, ReadOnlySpan<int> rows, List<Diagnostic> warnings)
    {
        var labels = column.Column.Labels;
        var codes = labels.Codes.Span;
        var faults = new FaultTally();
        var adoption = Adoption.Never;
        int given = -1;
        foreach (int row in rows)
        {
            if (codes[row] < 0)
            {
                faults.Add(column, row);
            }
            else if (given < 0 || codes[row] != codes[given])
            {
                string text = labels.Distinct[codes[row]];
                int period = PeriodOf(column, text, row, warnings);
                if (given >= 0 && period != adoption.Period)
                {
                    throw PanelFaults.AdoptionVaries(
                        column.Span, column.Name, text, data.Index.Describe(row), labels.Distinct[codes[given]],
                        data.Index.Place(given));
                }

                (adoption, given) = (new Adoption(period, column.Span, IsZero: text == "0"), row);
            }
        }

        faults.ThrowIfAny();
        return adoption;
    }

    private int PeriodOf(Variable column, string text, int row, List<Diagnostic> warnings)
    {
        void WarnOnce(Diagnostic warning) =>
            warnings.AddRange(warnings.Exists(other => other.Code == warning.Code) ? [] : [warning]);

        // Other tools write 0 or Inf for never. Where periods count from 1, a 0 may also mean before the data.
        if (text.ToUpperInvariant() is "INF" or "+INF" or "INFINITY"
            || (text is "0" or "0.0" && (!Axis.IsNumeric || Axis.Locate("1000") is { Period: <= 0 })))
        {
            WarnOnce(data.Index.Cite(row, cell => PanelFaults.NeverCoded(column.Span, column.Name, text, cell)));
            return TreatmentTiming.Never;
        }

        // A column of dates has an order of day and month of its own.
        var match = Axis.Locate(text)
            ?? (column.Column.Type == ColumnType.Date ? Axis.Locate(IsoDate(column.Column.Values.Span[row])) : null)
            ?? throw PanelFaults.NotAnAdoption(column.Span, column.Name, text, data.Index.Describe(row), Axis.Label(0));
        if (!match.IsExact && match.Period > 0 && match.Period < Axis.Count)
        {
            WarnOnce(data.Index.Cite(row, cell =>
                PanelFaults.AdoptionBetween(column.Span, column.Name, text, cell, Axis.Label(match.Period))));
        }

        return match.Period;
    }

    private static string IsoDate(double day) => DateOnly.FromDayNumber((int)day).ToString("O", CultureInfo.InvariantCulture);

    /// <summary>
    /// Where no unit's treatment ends, a missing status is in doubt only between the last untreated row and the first treated.
    /// </summary>
    private Adoption FromCondition(Variable column, ReadOnlySpan<int> rows, List<int> implied)
    {
        var periods = Axis.RowPeriods.Span;
        var values = statuses.Span;
        int started = -1, inDoubt = -1;
        foreach (int row in rows)
        {
            switch (values[row])
            {
                case 1:
                    started = started < 0 ? row : started;
                    break;
                case 0:
                    inDoubt = -1;
                    break;
                case double.NaN when column.FaultAt(row) is { } fault:
                    throw new PanelException(fault.Describe());
                case double.NaN:
                    inDoubt = started < 0 && inDoubt < 0 ? row : inDoubt;
                    implied.AddRange(column.IsLeading(row) ? [] : [row]);
                    break;
                default:
                    var labels = column.Column.Labels;
                    throw PanelFaults.NotAStatus(
                        column.Span, column.Name, labels.Distinct[labels.Codes.Span[row]], data.Index.Describe(row));
            }
        }

        if (inDoubt >= 0 && (started >= 0 || HasOutcome(rows[rows.IndexOf(inDoubt)..])))
        {
            throw PanelFaults.StatusUnknown(column.Span, column.Name, data.Index.Describe(inDoubt));
        }

        return started < 0 ? Adoption.Never : new Adoption(periods[started], column.Span);
    }

    private bool HasOutcome(ReadOnlySpan<int> rows)
    {
        foreach (int row in rows)
        {
            if (!double.IsNaN(data.Outcome.Column.Values.Span[row]))
            {
                return true;
            }
        }

        return false;
    }

    private static double[] FromWords(Labels labels)
    {
        var meanings = new double[labels.Distinct.Count];
        for (int i = 0; i < meanings.Length; i++)
        {
            meanings[i] = labels.Distinct[i].ToUpperInvariant() switch
            {
                "1" or "YES" or "Y" or "TRUE" or "T" => 1,
                "0" or "NO" or "N" or "FALSE" or "F" => 0,
                _ => -1,
            };
        }

        var codes = labels.Codes.Span;
        var values = new double[codes.Length];
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = codes[row] < 0 ? double.NaN : meanings[codes[row]];
        }

        return values;
    }
}
