using Pupl.Language.Expressions;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Plans;

/// <summary>Where an analysis gets its panel.</summary>
internal abstract record SourcePlan;

internal sealed record DataPlan : SourcePlan
{
    public required TableRequest Request { get; init; }

    /// <summary>Null for a series.</summary>
    public required ColumnName? Unit { get; init; }

    public required ColumnName Time { get; init; }

    /// <summary>The columns or <c>let</c>s that give the period. <see cref="Time"/> is named after them all.</summary>
    public required IReadOnlyList<ColumnName> TimeParts { get; init; }

    /// <summary>Null if each unit and period must have one row.</summary>
    public CollapsePlan? Collapse { get; init; }

    public required ValuePlan Outcome { get; init; }

    /// <summary>Each comes after those that it uses.</summary>
    public required IReadOnlyList<LetPlan> Lets { get; init; }

    /// <summary>A row is kept when all hold.</summary>
    public required IReadOnlyList<BoundExpression> Keeps { get; init; }

    public required IReadOnlyList<TreatPlan> Treatments { get; init; }

    /// <summary>Null takes every never-treated unit.</summary>
    public required ControlsPlan? Controls { get; init; }

    public required ColumnName? Each { get; init; }

    /// <summary>Null counts all cells alike.</summary>
    public ValuePlan? Weights { get; init; }

    /// <summary>How many periods earlier every start counts.</summary>
    public int Anticipation { get; init; }
}

/// <summary>A column of the data or a <c>let</c>, by its exact name.</summary>
internal sealed record ColumnName(string Text, TextSpan Span);

internal sealed record CollapsePlan(bool Sums, TextSpan Span);

internal abstract record ValuePlan;

internal sealed record ColumnValue(ColumnName Column) : ValuePlan;

internal sealed record ExpressionValue(BoundExpression Expression) : ValuePlan;

internal sealed record LetPlan(ColumnName Name, BoundExpression Expression);

internal abstract record TreatPlan(TextSpan Span);

/// <param name="Units">Empty for a series.</param>
internal sealed record TreatUnits(IReadOnlyList<UnitName> Units, PeriodName From, TextSpan Span) : TreatPlan(Span);

internal sealed record TreatWhen(ValuePlan Condition, TextSpan Span) : TreatPlan(Span);

internal sealed record TreatFromColumn(ColumnName Column, TextSpan Span) : TreatPlan(Span);

internal sealed record ControlsPlan(IReadOnlyList<UnitName> Units, bool Except, TextSpan Span);
