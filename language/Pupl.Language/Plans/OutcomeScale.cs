using Pupl.Language.Expressions;
using Pupl.Language.Expressions.Evaluating;

namespace Pupl.Language.Plans;

/// <summary>An outcome that is a logarithm, or a constant times one.</summary>
/// <param name="Of">What it is the logarithm of, as the spec spells it.</param>
/// <param name="Unit">The natural logarithm that one unit of the outcome stands for; above zero.</param>
internal sealed record OutcomeScale(string Of, double Unit)
{
    /// <summary>How the names of amounts begin whose logarithms economists call <c>lemp</c> or <c>loggdp</c>.</summary>
    private static readonly string[] Amounts =
    [
        "cons", "cost", "crime", "crm", "emp", "exp", "gdp", "gnp", "hours", "income", "output", "pop", "price", "prod",
        "rent", "rev", "rgdp", "salary", "sales", "wage",
    ];

    /// <summary>Null for any other outcome.</summary>
    public static OutcomeScale? In(DataPlan data) =>
        Root(data) is { } root && Find(root, data) is { Unit: > 0 } scale ? scale : null;

    /// <summary>Whether the outcome's name or expression speaks of a logarithm, of which a share would mean nothing.</summary>
    public static bool MentionsLog(DataPlan data)
    {
        var name = (data.Outcome as ColumnValue)?.Column.Text ?? "";
        var words = name.Split('_', '.', ' ', '(', ')');
        var isNamedSo = words.Any(word => word.ToUpperInvariant() is "LOG" or "LN" or "LOG10" or "LOG2")
            || name is ['l', 'n', ..] or ['l', '_', ..] or ['l', 'o', 'g', >= 'A' and <= 'Z', ..]
            || (name is ['l', ..] && (IsAmount(name[1..]) || (name is [_, 'o', 'g', ..] && IsAmount(name[3..]))));
        return isNamedSo || (Root(data) is { } root && HasLog(root, data));
    }

    private static bool IsAmount(string name) =>
        Array.Exists(Amounts, amount => name.StartsWith(amount, StringComparison.OrdinalIgnoreCase));

    private static Node? Root(DataPlan data) => data.Outcome is ColumnValue named
        ? Let(named.Column.Text, data)
        : (((ExpressionValue)data.Outcome).Expression as TreeExpression)?.Root;

    private static Node? Let(string name, DataPlan data) =>
        (data.Lets.FirstOrDefault(let => let.Name.Text == name)?.Expression as TreeExpression)?.Root;

    private static OutcomeScale? Find(Node node, DataPlan data)
    {
        OutcomeScale? Times(Node operand, double factor) =>
            Find(operand, data) is { } scale && double.IsFinite(scale.Unit / factor)
                ? scale with { Unit = scale.Unit / factor }
                : null;
        return node switch
        {
            ColumnNode column => Let(column.Name, data) is { } let ? Find(let, data) : null,
            ApplyNode { Function.Name: "Log", Operands: [var x] } => new(x.At.Text, 1),
            ApplyNode { Function.Name: "Log", Operands: [var x, ConstantNode radix] } => new(x.At.Text, Math.Log(radix.Value)),
            ApplyNode { Function.Name: "Log10", Operands: [var x] } => new(x.At.Text, Math.Log(10)),
            ApplyNode { Function.Name: "Log2", Operands: [var x] } => new(x.At.Text, Math.Log(2)),
            ApplyNode { Function.Name: "*", Operands: [ConstantNode factor, var x] } => Times(x, factor.Value),
            ApplyNode { Function.Name: "*", Operands: [var x, ConstantNode factor] } => Times(x, factor.Value),
            ApplyNode { Function.Name: "/", Operands: [var x, ConstantNode divisor] } => Times(x, 1 / divisor.Value),
            _ => null,
        };
    }

    private static bool HasLog(Node root, DataPlan data)
    {
        HashSet<string> seen = [];
        bool In(Node node) => node switch
        {
            ColumnNode column => seen.Add(column.Name) && Let(column.Name, data) is { } let && In(let),
            ApplyNode apply => apply.Function.Name.StartsWith("Log", StringComparison.Ordinal) || apply.Operands.Any(In),
            ChoiceNode choice => In(choice.Then) || In(choice.Else),
            LagNode lag => In(lag.Operand),
            SharedNode shared => In(shared.Operand),
            _ => false,
        };
        return In(root);
    }
}
