using System.Globalization;
using CsCheck;
using Pupl.Language.Expressions;
using Pupl.Language.Expressions.Functions;

namespace Pupl.Language.Tests.Expressions;

public sealed class EvaluationTests
{
    // B starts a year late and skips 2003.
    private readonly Sheet panel = new("""
        unit, year, x,  y, name,  day,        flag
        A,    2000, 1,  0, Ohio,  2000-01-31, true
        A,    2001, 4,  2, Idaho, 2001-02-28, false
        A,    2002, 9,   , ,      ,
        B,    2001, 10, 5, iowa,  2001-12-31, true
        B,    2002, 30, -1, Utah, 2002-06-03, false
        B,    2004, 70, 1, Utah,  2004-02-29, true
        """);

    private readonly Sheet oneRow = new("""
        unit, year, class, Log, E, GDP per head, Côte, math, long, is, Missing
        A,    2000, 1,     2,   3, 4,            5,    6,    7,    8,  9
        """);

    [Theory]
    [InlineData("1 / 2", "0.5")]
    [InlineData("(1 + 2) / (3 + 1)", "0.75")]
    [InlineData("(int)7.9 / (int)2.1", "3.5")]
    [InlineData("2000000 * 2000000", "4000000000000")]
    [InlineData("100000000000000000000000 / 1e23", "1")]
    [InlineData("-7 % 4 + 0x10 + 1_000", "1013")]
    [InlineData("class + Log(Log / 2) + E", "4")]
    [InlineData("`GDP per head` * `gdp PER head` + YEAR", "2016")]
    [InlineData("Co\u0302te + `Co\u0302te`", "10")]
    [InlineData("Math.Max(math, Floor(Math.E)) + System.Math.Abs(-1)", "7")]
    [InlineData("(long) - `is` + Missing", "8")]
    [InlineData("class\u00A0+ 1 # a } remark", "2")]
    [InlineData("Round(2.5) + Round(2.5, MidpointRounding.AwayFromZero) + Round(0.126, 2)", "5.13")]
    [InlineData("Floor((Date(year, 8, 1).Month - 1) / 3)", "2")]
    public void Numbers_are_doubles_and_any_column_can_be_named(string expression, string expected) =>
        Assert.Equal(expected, oneRow.Show(expression));

    [Theory]
    [InlineData("Lag(x)", "^ 1 4 ^ 10 .")]
    [InlineData("Lag(x, 2)", "^ ^ 1 ^ ^ 30")]
    [InlineData("Lag(x, 3 - 1)", "^ ^ 1 ^ ^ 30")]
    [InlineData("Lag(x, 0)", "1 4 9 10 30 70")]
    [InlineData("Diff(x)", "^ 3 5 ^ 20 .")]
    [InlineData("Diff(x, 2)", "^ ^ 8 ^ ^ 40")]
    [InlineData("Diff(Diff(x))", "^ ^ 2 ^ ^ .")]
    [InlineData("Lag(name)", "^ Ohio Idaho ^ iowa .")]
    [InlineData("Lag(1)", "^ 1 1 ^ 1 .")]
    [InlineData("growth := Diff(x)\n2 * Lag(growth)", "^ ^ 6 ^ ^ .")]
    [InlineData("IsMissing(Lag(x)) ? 0 : Lag(x)", "0 1 4 0 10 0")]
    public void Lags_follow_each_units_calendar(string expression, string expected) =>
        Assert.Equal(expected, panel.Show(expression));

    [Theory]
    [InlineData("x + y", "1 6 . 15 29 71")]
    [InlineData("Pow(y, 0)", "1 1 . 1 1 1")]
    [InlineData("y != 2", "true false . true true true")]
    [InlineData("!flag", "false true . false true false")]
    [InlineData("y > 0 ? 1 : 0", "0 1 . 1 0 1")]
    [InlineData("y > 0 && x < 5", "false true false false false false")]
    [InlineData("y > 0 & x > 5", "false false . true false true")]
    [InlineData("y > 0 || x > 5", "false true true true true true")]
    [InlineData("flag ^ y > 0", "true true . false false false")]
    [InlineData("y is not 2", "true false . true true true")]
    [InlineData("y switch { _ => 1 }", "1 1 . 1 1 1")]
    [InlineData("IsMissing(name) && IsMissing(day) && double.IsNaN(y)", "false false true false false false")]
    [InlineData("y > 1 ? y : Missing", ". 2 . 5 . .")]
    [InlineData("name.Substring(4)", ". o . . . .")]
    public void A_missing_value_spreads_unless_the_answer_is_known_without_it(string expression, string expected) =>
        Assert.Equal(expected, panel.Show(expression));

    [Theory]
    [InlineData("Log2(y) > 0", "! true . true ! false")]
    [InlineData("x / y", "! 2 . 2 -30 70")]
    [InlineData("1 / (1 / y)", "! 2 . 5 -1 1")]
    [InlineData("Exp(x * 20) > 0", "true true true true true !")]
    [InlineData("IsMissing(Sqrt(y))", "false false true false ! false")]
    [InlineData("y > 0 ? Sign(Log(y)) : 0", "0 1 . 1 0 0")]
    [InlineData("y > 0 && Log(y) > 0", "false true . true false false")]
    [InlineData("y > 0 && Log(x - 9) > 0", "false ! . false false true")]
    [InlineData("Diff(x / y)", "! ! . ^ -32 .")]
    [InlineData("ratio := x / y\nLag(ratio)", "^ ! 2 ^ 2 .")]
    [InlineData("ratio := x / y\ny == 0 ? 0 : ratio", "0 2 . 2 -30 70")]
    [InlineData("x switch { < 5 => 1, > 20 => 2 }", "1 1 ! ! 2 2")]
    [InlineData("name.Substring(0, 5)", "! Idaho . ! ! !")]
    [InlineData("day.AddYears((int)x * 500).Year", "2500 4001 . 7001 ! !")]
    [InlineData("name.PadLeft(999999999).Length", "! ! . ! ! !")]
    public void A_fault_is_kept_unless_its_branch_is_not_taken(string expression, string expected) =>
        Assert.Equal(expected, panel.Show(expression));

    [Theory]
    [InlineData("name.ToUpper() + \"-\" + y.ToString()", "OHIO-0 IDAHO-2 . IOWA-5 UTAH--1 UTAH-1")]
    [InlineData("name.StartsWith(\"i\", StringComparison.OrdinalIgnoreCase)", "false true . true false false")]
    [InlineData("name[0] == 'U' || name.Contains('d')", "false true . false true true")]
    [InlineData("name is \"Ohio\" or \"Utah\"", "true false . false true true")]
    [InlineData("year is >= 2001 and < 2004", "false true true true true false")]
    [InlineData("x switch { < 5 when flag => \"a\", < 20 => \"b\", _ => unit }", "a b b b B B")]
    [InlineData("day.AddMonths(1)", "2000-02-29 2001-03-28 . 2002-01-31 2002-07-03 2004-03-29")]
    [InlineData("day >= Date(2001, 12, 31) && day < DateOnly.Parse(\"2004-02\")", "false false . true true false")]
    [InlineData("day is { Month: 2, Day: > 28 }", "false false . false false true")]
    [InlineData("day.DayOfWeek is DayOfWeek.Monday", "true false . true true false")]
    [InlineData("(int)day.DayOfWeek", "1 3 . 1 1 0")]
    [InlineData("c := b + 1\nb := a * 2\na := x\nC", "3 9 19 21 61 141")]
    public void Text_dates_patterns_and_lets_work(string expression, string expected) =>
        Assert.Equal(expected, panel.Show(expression));

    [Fact]
    public void A_fault_names_the_expression_the_row_and_the_value()
    {
        var faults = panel.Evaluate("100 * Diff(Log(y))").Faults;

        Assert.Equal([0, 1, 4], faults.Select(fault => fault.Row));
        Assert.Equal(new(11, 6), faults[0].Describe().Span);
        Assert.Equal("`Log(y)` has no value for B in 2002: `y` is -1.", faults[2].Describe().Message);
        Assert.Equal("`Log(y)` has no value for A in 2000: `y` is 0. A lag carries this to A in 2001.",
            faults[1].Describe().Message);
    }

    [Fact]
    public void Text_cannot_grow_without_bound()
    {
        var doublings = Enumerable.Range(1, 60).Select(i => $"t{i} := t{i - 1}.Replace(\"a\", t{i - 1}) + t{i - 1}");

        var result = panel.Evaluate($"t0 := name + \"aa\"\n{string.Join('\n', doublings)}");

        Assert.Equal(5, result.Faults.Count);
        Assert.Contains("1,000 characters", result.Faults[0].Describe().Help, StringComparison.Ordinal);
    }

    [Fact]
    public void Nested_differences_and_patterns_compute_their_operand_once()
    {
        string Nest(string open, string close) =>
            string.Concat(Enumerable.Repeat(open, 30)) + "x" + string.Concat(Enumerable.Repeat(close, 30));

        Assert.Equal("^ ^ ^ ^ ^ .", panel.Show(Nest("Diff(", ")")));
        Assert.Equal("1 1 2 2 2 2", panel.Show(Nest("(", " switch { 1 or 4 => 1, _ => 2 })")));
    }

    [Fact]
    public void Every_member_of_Math_in_the_table_agrees_with_Math()
    {
        foreach (var function in NumberFunctions.OfMath.Where(entry =>
            entry.Parameters?.All(one => one.Kind == Kind.Number) == true))
        {
            object[] arguments = [.. function.Parameters!.Select((parameter, i) =>
                parameter.IsWhole ? 1 : (object)(function.Name == "Acosh" ? 1.5 : 0.37 + (1.1 * i)))];
            var expected = typeof(Math)
                .GetMethod(function.Name, [.. arguments.Select(argument => argument.GetType())])!.Invoke(null, arguments);
            var written = arguments.Select(one => Convert.ToString(one, CultureInfo.InvariantCulture));
            var call = $"{function.Name}({string.Join(", ", written)})";

            Assert.Equal(Convert.ToDouble(expected, CultureInfo.InvariantCulture), oneRow.Evaluate(call).Column.Values.Span[0]);
        }
    }

    [Fact]
    public void Every_entry_of_the_table_binds_in_CSharp()
    {
        static string Value(Kind kind) => kind switch
        {
            Kind.Text => "name",
            Kind.Date => "day",
            Kind.Rounding => "MidpointRounding.ToZero",
            Kind.Comparison => "StringComparison.Ordinal",
            _ => "x",
        };
        static string Use(string prefix, Function function) =>
            $"IsMissing({prefix}{function.Name}" + (function.Parameters is { } all
            ? $"({string.Join(", ", all.Select(one => one.IsWhole ? "1" : one.Name == "'c'" ? one.Name : Value(one.Kind)))}))"
            : ")");
        var uses = FunctionTable.Bare.Select(function => Use("", function))
            .Concat(FunctionTable.MembersOf(Kind.Unknown)
            .Select(function => Use(Value(function.Receiver!.Value) + ".", function)))
            .Concat(FunctionTable.TypeNames.SelectMany(type =>
            FunctionTable.StaticsOf(type).Select(function => Use(type + ".", function))));

        var compiled = ExpressionCompiler.Compile(Sheet.Sources(string.Join('\n', uses)), panel);

        var warning = Assert.Single(compiled.Diagnostics);
        Assert.StartsWith("CompareOrdinal gives -1, 0 or 1", warning.Message, StringComparison.Ordinal);
        Assert.All(compiled.Expressions, expression => Assert.Equal(6, expression!.Evaluate(panel).Column.Values.Length));
    }

    [Fact]
    public void Arithmetic_agrees_with_a_row_by_row_computation()
    {
        var leaf = Gen.OneOf(
            Gen.Const<(string Text, Func<double, double> Value)>(("x", x => x)),
            Gen.Int[1, 9].Select(n => ($"{n}", (Func<double, double>)(_ => n))));
        var tree = Gen.Recursive<(string Text, Func<double, double> Value)>((depth, inner) => depth > 3 ? leaf : Gen.OneOf(
            leaf,
            Gen.Select(inner, inner, inner, Gen.Int[0, 4], (a, b, c, form) => form switch
            {
                0 => ($"({a.Text} + {b.Text})", (Func<double, double>)(x => a.Value(x) + b.Value(x))),
                1 => ($"({a.Text} - {b.Text} * {c.Text})", x => a.Value(x) - (b.Value(x) * c.Value(x))),
                2 => ($"({a.Text} / (1 + Abs({b.Text})))", x => a.Value(x) / (1 + Math.Abs(b.Value(x)))),
                3 => ($"({a.Text} > 4 ? {b.Text} : -{c.Text})", x => a.Value(x) > 4 ? b.Value(x) : -c.Value(x)),
                _ => ($"Min({a.Text}, {b.Text})", x => Math.Min(a.Value(x), b.Value(x))),
            })));

        tree.Sample(
            sample => Assert.Equal(panel.Column("x").Values.ToArray().Select(sample.Value),
                panel.Evaluate(sample.Text).Column.Values.ToArray()),
            seed: "000000000001", iter: 150, threads: 1, print: sample => sample.Text);
    }
}
