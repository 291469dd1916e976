using Pupl.Language.Catalog;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;

namespace Pupl.Language.Binding;

/// <summary>Binds the statements that lead from a file to a panel.</summary>
internal sealed class DataBinder(Binder binder, Variant variant)
{
    private readonly LayoutBinder layout = new(binder, variant);

    /// <summary>Whether the statement can change what <see cref="Bind"/> gives.</summary>
    public static bool Concerns(Statement statement) => PlansAhead(statement) || statement is not (ModelStatement
        or CorrectStatement or InferStatement or LevelStatement or SeedStatement or TestStatement or CheckStatement
        or AcceptStatement or PoolStatement or CostStatement);

    /// <summary>With a check such as <c>power</c>, treatment may lie in the future.</summary>
    public static bool MayBePlanned(Variant variant) => variant.Statements.Any(PlansAhead) || ExperimentBinder.IsDesign(variant);

    private static bool PlansAhead(Statement statement) =>
        Catalogue.Checks.Named((statement as CheckStatement)?.Call.Name ?? (statement as BrokenStatement)?.Meant)
            is { PlansAhead: true };

    public BoundSource Bind()
    {
        var data = binder.Tables.Open(variant);
        var names = new Names(data, binder.Bag);
        var braces = BraceBinder.Bind(binder, variant, data, names);
        var (unit, time) = layout.Bind(names, braces.Lets);
        var outcome = Outcome(names, braces);
        var treatment = new TreatmentBinder(binder, variant, names, braces, layout.IsSeries, layout.IsHidden);
        var treatments = treatment.Treatments();
        var controls = treatment.Controls();
        var each = Each(names, unit, time);
        var weights = Weights(names, braces);
        var anticipation = treatment.Anticipation();
        var keeps = variant.Statements.OfType<KeepStatement>().Select(keep => braces[keep.Expression]);

        var plan = data.Request is null || time is null || outcome is null ? null : new DataPlan
        {
            Request = data.Request,
            Unit = unit,
            Time = time,
            TimeParts = layout.TimeParts,
            Collapse = variant.Single<CollapseStatement>() is { } collapse
                ? new(collapse.Summary.Is("sum"), collapse.Span)
                : null,
            Outcome = outcome,
            Lets = braces.Lets,
            Keeps = [.. keeps.OfType<BoundExpression>()],
            Treatments = treatments,
            Controls = controls,
            Each = each,
            Weights = weights,
            Anticipation = anticipation,
        };
        return new(plan, names)
        {
            IsSeries = layout.IsSeries,
            OutcomeColumn = (outcome as ColumnValue)?.Column.Text,
            CarriesOutcome = CarriersOf(outcome, braces),
            Adoptions = treatment.Adoptions,
            WhyNoControl = treatment.WhyNoControl,
        };
    }

    private static HashSet<string> CarriersOf(ValuePlan? outcome, BoundBraces braces)
    {
        HashSet<string> carriers = outcome switch
        {
            ColumnValue value => [value.Column.Text],
            ExpressionValue { Expression.Reads: [var only] } => [only],
            _ => [],
        };
        foreach (var let in braces.Lets.Reverse())
        {
            carriers.UnionWith(carriers.Contains(let.Name.Text) && let.Expression.Reads is [var only] ? [only] : []);
        }

        foreach (var let in braces.Lets)
        {
            carriers.UnionWith(let.Expression.Reads.Any(carriers.Contains) ? [let.Name.Text] : []);
        }

        return carriers;
    }

    private ValuePlan? Outcome(Names names, BoundBraces braces)
    {
        var value = variant.Single<OutcomeStatement>()?.Value;
        if (value is { Kind: TokenKind.Braces })
        {
            return braces[value] is { } expression ? new ExpressionValue(expression) : null;
        }

        if (value is null && (variant.MayHide("outcome") || (layout.IsHidden && !names.Has("outcome"))))
        {
            return null;
        }

        if (value is null && !names.Has("outcome"))
        {
            binder.Bag.Add(StructureErrors.NoOutcome(names, binder.VacancyFor<OutcomeStatement>(variant)));
            return null;
        }

        var column = value is null ? names.Column("outcome", layout.Span) : names.Column(value);
        return names.Numeric(column, "The outcome") is { } numeric ? new ColumnValue(numeric) : null;
    }

    private ValuePlan? Weights(Names names, BoundBraces braces) => variant.Single<WeightStatement>()?.Value switch
    {
        null => null,
        { Kind: TokenKind.Braces } value => braces[value] is { } expression ? new ExpressionValue(expression) : null,
        var value => names.Numeric(names.Column(value), "A weight") is { } column ? new ColumnValue(column) : null,
    };

    private ColumnName? Each(Names names, ColumnName? unit, ColumnName? time)
    {
        var column = variant.Single<EachStatement>() is { } each ? names.Column(each.Column) : null;
        if (column is not null && (column.Text == time?.Text || column.Text == unit?.Text))
        {
            binder.Bag.Add(NameErrors.EachSplitsPanel(column, column.Text == unit?.Text));
        }

        return column;
    }
}
