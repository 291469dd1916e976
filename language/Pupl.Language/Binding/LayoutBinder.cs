using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>Binds `panel` or `series`: the columns of units and of periods.</summary>
internal sealed class LayoutBinder(Binder binder, Variant variant)
{
    private readonly LayoutStatement? layout = variant.Single<LayoutStatement>();

    public bool IsSeries => layout is { Unit: null, IsWide: false };

    public bool IsHidden => layout is null && (variant.MayHide("panel") || variant.MayHide("series"));

    public TextSpan Span => layout?.Span ?? default;

    public (ColumnName? Unit, ColumnName? Time) Bind(Names names)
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
        var unit =
            OfTheFile(names, IsSeries ? null : layout?.Unit is { } token ? names.Column(token) : names.Column("unit", span));
        var time = OfTheFile(names, layout is null ? names.Column("time", span) : names.Column(layout.Time));
        if (time is not null && unit?.Text == time.Text)
        {
            binder.Bag.Add(NameErrors.TwoUses(time, "the units", "the periods"));
            return (null, null);
        }

        if (names.Table is { } table)
        {
            var axis = time is null ? null : table.TimeAxis(time.Text, time.Span);
            binder.Bag.AddRange(axis?.Diagnostics ?? []);
            names.FaultyRow = axis?.FaultyRow;

            // Periods that are not periods often mean that the two columns were swapped, so units are then left unchecked.
            (names.UnitColumn, names.TimeColumn, names.Axis) =
                (axis is { Axis: null } ? null : unit?.Text, time?.Text, axis?.Axis);
        }

        return (unit, time);
    }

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
