using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>Binds `panel` or `series`: the columns of units and of periods.</summary>
internal sealed class LayoutBinder(Binder binder, Variant variant)
{
    private readonly LayoutStatement? layout = variant.Single<LayoutStatement>();

    public bool IsSeries => layout?.IsSeries == true;

    public bool IsHidden => layout is null && (variant.MayHide("panel") || variant.MayHide("series"));

    public TextSpan Span => layout?.Span ?? default;

    /// <summary>The columns that give the period, once they are bound.</summary>
    public IReadOnlyList<ColumnName> TimeParts { get; private set; } = [];

    public (ColumnName? Unit, ColumnName? Time) Bind(Names names, IReadOnlyList<LetPlan> lets)
    {
        if (IsHidden)
        {
            return (null, null);
        }

        if (layout is null && !(names.Has("unit") && names.Has("time")))
        {
            binder.Bag.Add(StructureErrors.NoLayout(names.Table!, binder.VacancyFor<LayoutStatement>(variant)));
            return (null, null);
        }

        var span = layout?.Span ?? variant.Single<DataStatement>()?.Span ?? default;
        var unit = IsSeries ? null
            : OfTheFile(names, layout is { IsWide: false, Unit: { } token } ? names.Column(token) : names.Column("unit", span));
        List<ColumnName?> parts = layout is { Times.Count: > 0 }
            ? [.. layout.Times.Select(names.Column)]
            : [names.Column(layout is null ? "time" : TableRequest.RowColumn, span)];
        if (parts.Find(part => part is not null && part.Text == unit?.Text) is { } both)
        {
            binder.Bag.Add(NameErrors.TwoUses(both, "the units", "the periods"));
            return (null, null);
        }

        TimeParts = parts.TrueForAll(part => part is not null && IsUsable(part, names, lets)) ? [.. parts!] : [];
        var time = TimeParts.Count == 0 ? null
            : new ColumnName(string.Join(", ", TimeParts.Select(part => part.Text)), TimeParts[0].Span.To(TimeParts[^1].Span));
        if (names.Table is { } table)
        {
            var axis = time is null ? null : PeriodSource.Read(table, time, TimeParts, lets);
            binder.Bag.AddRange(axis?.Diagnostics ?? []);
            names.FaultyRow = axis?.FaultyRow;

            // Periods that are not periods often mean that the two columns were swapped, so units are then left unchecked.
            (names.UnitColumn, names.TimeColumn, names.Axis) =
                (axis is { Axis: null } ? null : unit?.Text, time?.Text, axis?.Axis);
        }

        return (unit, time);
    }

    /// <summary>A column is. A <c>let</c> is if it was bound, and needs no periods itself.</summary>
    private bool IsUsable(ColumnName part, Names names, IReadOnlyList<LetPlan> lets)
    {
        if (names.Let(part.Text) is null)
        {
            return true;
        }

        var looksBack = new HashSet<string>();
        foreach (var let in lets)
        {
            if (CallsLag(let.Expression.Text) || let.Expression.Reads.Any(looksBack.Contains))
            {
                looksBack.Add(let.Name.Text);
            }
        }

        binder.Bag.AddRange(looksBack.Contains(part.Text) ? [DataErrors.PeriodsLookBack(part.Text, part.Span)] : []);
        return !looksBack.Contains(part.Text) && lets.Any(let => let.Name.Text == part.Text);
    }

    private static bool CallsLag(string text) => ExpressionScanner.Calls(text).Any(name => name is "Lag" or "Diff");

    private ColumnName? OfTheFile(Names names, ColumnName? column)
    {
        if (column is null || names.Let(column.Text) is null)
        {
            return column;
        }

        binder.Bag.Add(NameErrors.LetAsLayout(column));
        return null;
    }
}
