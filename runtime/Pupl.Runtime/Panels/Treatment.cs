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
    public static Adoption Never { get; } = new(Panel.Never, default);

    public bool IsTreated => Period != Panel.Never;

    public Adoption OrEarlier(Adoption other) => other.Period < Period ? other : this;
}

/// <summary>All the <c>treat</c> statements together: a cell is treated if any of them says so.</summary>
internal sealed class Treatment
{
    private readonly Observations data;
    private readonly Dictionary<string, Adoption> named = [];
    private readonly List<Variable> adoptionColumns = [];
    private readonly List<Status> conditions = [];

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
                        named[unit.Text] = named.GetValueOrDefault(unit.Text, Adoption.Never).OrEarlier(adoption);
                    }

                    break;
                case TreatFromColumn treat:
                    adoptionColumns.Add(variables.Of(treat.Column));
                    break;
                case TreatWhen treat:
                    conditions.Add(new Status(variables.Of(treat.Condition)));
                    break;
            }
        }
    }

    /// <summary>Where a message about treatment as a whole points.</summary>
    public TextSpan Span => data.Plan.Treatments.Count > 0 ? data.Plan.Treatments[0].Span : data.Plan.Time.Span;

    private ITimeAxis Axis => data.Index.Axis;

    /// <summary>Each unit's adoption, from its kept rows.</summary>
    public Adoption[] Of(List<UnitRows> units, List<Diagnostic> warnings)
    {
        var adoptions = new Adoption[units.Count];
        List<int> implied = [];
        for (int i = 0; i < units.Count; i++)
        {
            var rows = data.Kept(units[i]);
            var adoption = named.GetValueOrDefault(data.NameOf(units[i]), Adoption.Never);
            foreach (var column in adoptionColumns)
            {
                adoption = adoption.OrEarlier(FromColumn(column, rows));
            }

            adoptions[i] = conditions.Count > 0 ? FromConditions(rows, adoption, implied) : adoption;
        }

        if (implied.Count > 0)
        {
            var condition = MissingIn(implied[0]);
            warnings.Add(PanelFaults.StatusImplied(condition.Span, condition.Name, implied.Count, data.Index.Describe(implied[0])));
        }

        return adoptions;
    }

    /// <summary>The period may stand in all the unit's rows or in only some.</summary>
    private Adoption FromColumn(Variable column, ReadOnlySpan<int> rows)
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
                var match = Axis.Locate(text)
                    ?? throw PanelFaults.NotAnAdoption(column.Span, column.Name, text, data.Index.Describe(row), Axis.Label(0));
                if (given >= 0 && match.Period != adoption.Period)
                {
                    throw PanelFaults.AdoptionVaries(
                        column.Span, column.Name, text, data.Index.Describe(row), labels.Distinct[codes[given]], data.Index.Place(given));
                }

                (adoption, given) = (new Adoption(match.Period, column.Span, IsZero: text == "0"), row);
            }
        }

        faults.ThrowIfAny();
        return adoption;
    }

    /// <summary>Treatment never ends, so a missing status is in doubt only between the last untreated row and the first treated.</summary>
    private Adoption FromConditions(ReadOnlySpan<int> rows, Adoption adoption, List<int> implied)
    {
        var periods = Axis.RowPeriods.Span;
        int stated = adoption.Period, started = -1, inDoubt = -1;
        foreach (int row in rows)
        {
            if (periods[row] >= stated)
            {
                break;
            }

            Status? holding = null;
            bool missing = false;
            foreach (var condition in conditions)
            {
                double status = condition.Values.Span[row];
                holding = status == 1 ? condition : holding;
                missing |= status is not (0 or 1);
            }

            if (missing)
            {
                RequireReadable(row);
            }

            if (holding is not null)
            {
                if (started < 0)
                {
                    (started, adoption) = (row, new Adoption(periods[row], holding.Variable.Span));
                }
            }
            else if (missing)
            {
                inDoubt = started < 0 && inDoubt < 0 ? row : inDoubt;
                if (!MissingIn(row).IsLeading(row))
                {
                    implied.Add(row);
                }
            }
            else if (started >= 0)
            {
                string since = $"{Axis.Label(periods[started])} ({data.Index.Place(started)})";
                throw PanelFaults.TreatmentSwitchesOff(adoption.Span, data.Index.Describe(row), since);
            }
            else
            {
                inDoubt = -1;
            }
        }

        return inDoubt < 0 || !Matters(rows, inDoubt, adoption)
            ? adoption
            : throw PanelFaults.StatusUnknown(MissingIn(inDoubt).Span, MissingIn(inDoubt).Name, data.Index.Describe(inDoubt));
    }

    /// <summary>The last rows of a control decide nothing if they have no outcome either.</summary>
    private bool Matters(ReadOnlySpan<int> rows, int inDoubt, Adoption adoption)
    {
        if (adoption.IsTreated)
        {
            return true;
        }

        var outcomes = data.Outcome.Column.Values.Span;
        foreach (int row in rows[rows.IndexOf(inDoubt)..])
        {
            if (!double.IsNaN(outcomes[row]))
            {
                return true;
            }
        }

        return false;
    }

    private void RequireReadable(int row)
    {
        foreach (var condition in conditions)
        {
            var variable = condition.Variable;
            if (variable.FaultAt(row) is { } fault)
            {
                throw new PanelException(fault.Describe());
            }

            if (condition.Values.Span[row] is not (0 or 1 or double.NaN))
            {
                var labels = variable.Column.Labels;
                throw PanelFaults.NotAStatus(variable.Span, variable.Name, labels.Distinct[labels.Codes.Span[row]], data.Index.Describe(row));
            }
        }
    }

    private Variable MissingIn(int row) => conditions.Find(condition => double.IsNaN(condition.Values.Span[row]))!.Variable;

    /// <summary>1 for treated, 0 for untreated and NaN for missing. Any other value is unreadable.</summary>
    private sealed class Status(Variable variable)
    {
        public Variable Variable { get; } = variable;

        public ReadOnlyMemory<double> Values { get; } =
            variable.Column.Type == ColumnType.Text ? FromWords(variable.Column.Labels) : variable.Column.Values;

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
}
