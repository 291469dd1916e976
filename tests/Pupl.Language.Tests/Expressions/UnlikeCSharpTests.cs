using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;

namespace Pupl.Language.Tests.Expressions;

public sealed class UnlikeCSharpTests
{
    private readonly Sheet sheet = new("unit, year, s\nA, 2000, Ohio");

    [Theory]
    [InlineData("s[0] + s[1]", "Oh")]
    [InlineData("s[0] + s[1] + s[2] + \"!\"", "Ohi!")]
    [InlineData("'a' + 'b'", "ab")]
    [InlineData("string.CompareOrdinal(s, \"A\")", "1")]
    [InlineData("string.CompareOrdinal(s, \"Z\") == -1", "true")]
    [InlineData("string.CompareOrdinal(s, \"A\") is 1", "true")]
    public void The_value_stays_and_the_difference_is_warned_of(string expression, string expected)
    {
        var compiled = ExpressionCompiler.Compile(Sheet.Sources(expression), sheet);

        var warning = Assert.Single(compiled.Diagnostics);
        Assert.Equal(("PUPL1531", Severity.Warning), (warning.Code, warning.Severity));
        Assert.Equal([expected], compiled.Expressions[0]!.Evaluate(sheet).Column.Labels.Distinct);
    }

    [Theory]
    [InlineData("\"\" + s[0] + s[1]", "Oh")]
    [InlineData("s + s[0]", "OhioO")]
    [InlineData("string.CompareOrdinal(s, \"A\") > 0", "true")]
    [InlineData("0 == (string.CompareOrdinal(s, \"A\"))", "false")]
    [InlineData("string.CompareOrdinal(s, \"A\") is < 0 or 0", "false")]
    [InlineData("string.CompareOrdinal(s, \"A\") switch { > 0 => 5, _ => 6 }", "5")]
    [InlineData("Math.Sign(string.CompareOrdinal(s, \"Z\"))", "-1")]
    [InlineData("double.Parse(\"1,234.5\")", "1234.5")]
    [InlineData("double.Parse(\" -12,345,678 \")", "-12345678")]
    [InlineData("double.Parse(\"1,234\".Replace(\",\", \"\"))", "1234")]
    public void What_agrees_with_CSharp_gets_no_warning(string expression, string expected) =>
        Assert.Equal(expected, sheet.Show(expression));

    [Theory]
    [InlineData("1,234")]
    [InlineData("1,5")]
    [InlineData("0,123.5")]
    [InlineData("1.234,5")]
    [InlineData("12,34.5")]
    public void A_comma_that_may_not_mark_thousands_is_refused(string text) =>
        Assert.Equal("PUPL1540", Assert.Single(sheet.Check($"double.Parse(\"{text}\")")).Code);
}
