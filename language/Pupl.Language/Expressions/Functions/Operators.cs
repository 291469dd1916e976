using static Pupl.Language.Expressions.Functions.Operands;

namespace Pupl.Language.Expressions.Functions;

/// <summary>The operators. All arithmetic is on doubles, whatever C# would do with whole numbers, so 1 / 2 is one half.</summary>
internal static class Operators
{
    private const string NonZero = "The divisor must not be zero.";

    public static Function Truncate { get; } = Operator("(int)", Kind.Number, x => Math.Truncate(x.A));

    public static Function? Unary(string symbol, Kind operand) => (symbol, operand) switch
    {
        ("-", Kind.Number) => Operator(symbol, Kind.Number, x => -x.A),
        ("+", Kind.Number) => Operator(symbol, Kind.Number, x => x.A),
        ("!", Kind.Condition) => Operator(symbol, Kind.Condition, x => 1 - x.A),
        _ => null,
    };

    /// <summary>Both operands are of this kind: nothing is converted.</summary>
    public static Function? Binary(string symbol, Kind kind) => symbol switch
    {
        "+" when kind == Kind.Number => Operator(symbol, kind, x => x.A + x.B),
        "+" when kind == Kind.Text => Operator(symbol, kind, TextFunctions.Join),
        "-" when kind == Kind.Number => Operator(symbol, kind, x => x.A - x.B),
        "*" when kind == Kind.Number => Operator(symbol, kind, x => x.A * x.B),
        "/" when kind == Kind.Number => Operator(symbol, kind, x => x.A / x.B) with { Needs = NonZero },
        "%" when kind == Kind.Number => Operator(symbol, kind, x => x.A % x.B) with { Needs = NonZero },
        "==" => Operator(symbol, Kind.Condition, x => Of(x.A == x.B)),
        "!=" => Operator(symbol, Kind.Condition, x => Of(x.A != x.B)),
        "^" when kind == Kind.Condition => Operator(symbol, kind, x => Of(x.A != x.B)),
        _ when kind is not (Kind.Number or Kind.Date or Kind.Weekday) => null,
        "<" => Operator(symbol, Kind.Condition, x => Of(x.A < x.B)),
        "<=" => Operator(symbol, Kind.Condition, x => Of(x.A <= x.B)),
        ">" => Operator(symbol, Kind.Condition, x => Of(x.A > x.B)),
        ">=" => Operator(symbol, Kind.Condition, x => Of(x.A >= x.B)),
        _ => null,
    };

    private static Function Operator(string symbol, Kind result, Func<Operands, double> compute) =>
        new("", symbol, null, result, "", compute);
}
