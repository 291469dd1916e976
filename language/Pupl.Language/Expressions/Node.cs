using Pupl.Language.Expressions.Functions;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Expressions;

/// <summary>The type of a part of an expression. The first four are those of columns.</summary>
internal enum Kind
{
    Number = ColumnType.Number,
    Text = ColumnType.Text,
    Date = ColumnType.Date,
    Condition = ColumnType.Condition,
    Weekday,
    Rounding,
    Comparison,

    /// <summary>After an error, or for want of data. Nothing more is said of it, so one mistake gets one message.</summary>
    Unknown,
}

/// <summary>Where a part of an expression stands in the spec, and how it is spelled there.</summary>
internal sealed record Excerpt(ExpressionSource Source, TextSpan Span)
{
    public string Text => Source.Text.Substring(Span.Start - Source.Span.Start, Span.Length);
}

/// <summary>
/// All that an expression can do. No code is generated from a spec, so what has no node here, or no entry in
/// <see cref="FunctionTable"/>, cannot happen.
/// </summary>
internal abstract record Node(Kind Kind, Excerpt At);

internal sealed record UnknownNode(Excerpt At) : Node(Kind.Unknown, At);

/// <param name="Text">The value, if the kind is text.</param>
internal sealed record ConstantNode(Kind Kind, Excerpt At, double Value, string? Text = null) : Node(Kind, At);

internal sealed record ColumnNode(Kind Kind, Excerpt At, string Name) : Node(Kind, At);

/// <summary>An operator or function, which is missing wherever an operand is.</summary>
internal sealed record ApplyNode(Excerpt At, Function Function, Node[] Operands) : Node(Function.Result, At);

internal sealed record LagNode(Excerpt At, Node Operand, int Periods) : Node(Operand.Kind, At);

internal sealed record IsMissingNode(Excerpt At, Node Operand) : Node(Kind.Condition, At);

internal sealed record LogicNode(Excerpt At, bool IsAnd, Node Left, Node Right) : Node(Kind.Condition, At);

internal sealed record ChoiceNode(Excerpt At, Node Condition, Node Then, Node Else) : Node(Then.Kind, At);

/// <summary>What a switch gives when no arm matches: a fault.</summary>
internal sealed record NoMatchNode(Kind Kind, Excerpt At, Node Subject) : Node(Kind, At);

/// <summary>A value that several parents use, such as the subject of a pattern. It is computed once.</summary>
internal sealed record SharedNode(Node Operand) : Node(Operand.Kind, Operand.At);
