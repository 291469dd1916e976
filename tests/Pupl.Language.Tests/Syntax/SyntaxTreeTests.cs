using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Syntax;
using Pupl.Language.Tests.Fixtures;

namespace Pupl.Language.Tests.Syntax;

public sealed class SyntaxTreeTests
{
    [Theory]
    [InlineData("state == \"};#\"")]
    [InlineData("state.Contains('}') || state == \"\\\"}\"")]
    [InlineData("`a } b` > 1")]
    [InlineData("x switch { 1 => true,\n  _ => false } # a } remark\n")]
    [InlineData("state == \"open")]
    public void Braces_end_where_the_expression_does(string expression)
    {
        var tree = Parse($"keep {{{expression}}}\nseed 1");

        Assert.Empty(tree.Diagnostics);
        Assert.Equal(expression, ((KeepStatement)tree.Statements[0]).Expression.Value);
        Assert.IsType<SeedStatement>(tree.Statements[1]);
    }

    [Fact]
    public void An_unclosed_brace_spoils_only_its_line()
    {
        var tree = Parse("keep { year > 1\nlet a = { b }\nmodel pca");

        Assert.Equal([typeof(BrokenStatement), typeof(LetStatement), typeof(ModelStatement)],
            tree.Statements.Select(statement => statement.GetType()));
    }

    [Fact]
    public void Keywords_are_not_reserved() =>
        Assert.Empty(Parse("panel model by by; outcome level; each each; treat when when; model ols with with, over, gdp.pc")
            .Diagnostics);

    [Fact]
    public void A_half_written_statement_keeps_the_roles_of_its_tokens() => Assert.Equal(
        "Statement Model Symbol Option Symbol Value Symbol Keyword Column Keyword Period Symbol Comment",
        string.Join(' ', Parse("model sc(intercept=true) with beer over 1984.. # more").Tokens.Select(token => token.Role)));

    [Theory]
    [InlineData("|", "Statement")]
    [InlineData("seed 1; mo|", "Statement")]
    [InlineData("model |", "Model")]
    [InlineData("model pca |", "( on with")]
    [InlineData("model pca(|)", "Option Value )")]
    [InlineData("model pca on c|ontrols", "controls untreated")]
    [InlineData("model sc with beer |", "over at ,")]
    [InlineData("treat |", "Unit when from")]
    [InlineData("treat \"A\", \"Ne|", "Unit")]
    [InlineData("treat \"A\" from |\nseed 1", "Period")]
    [InlineData("treat when { la| }", "Column Expression")]
    [InlineData("test H_E mean over treated, |", "treated post horizons Period")]
    [InlineData("seed 1 # mo|", "")]
    [InlineData("seed x |", "")]
    public void The_grammar_says_what_may_stand_at_the_cursor(string text, string expected) =>
        Assert.Equal(expected, string.Join(' ', ContextOf(text).Expected.Select(tried => tried.Text ?? tried.Role.ToString())));

    [Theory]
    [InlineData("model gls(method=|", "gls", "method")]
    [InlineData("correct direct ar(1) + cross lasso(le|)", "cross lasso", null)]
    [InlineData("data \"a.csv\" (dates=\"d|\")", "data", "dates")]
    [InlineData("backtest(|", "backtest", null)]
    [InlineData("model pca(r=2) |", null, null)]
    public void The_cursor_knows_its_call_and_option(string text, string? call, string? option) =>
        Assert.Equal((call, option), (ContextOf(text).Call?.Name, ContextOf(text).Option?.Name));

    [Fact]
    public void The_grammar_has_a_rule_for_each_statement_of_the_catalogue() =>
        Assert.All(Catalogue.Statements, entry => Assert.Equal(Role.Statement, Parse(entry.Name).Tokens.Single().Role));

    private static SyntaxTree Parse(string text) => SyntaxTree.Parse(Specs.Source(text));

    private static CursorContext ContextOf(string text) =>
        Parse(text.Replace("|", "", StringComparison.Ordinal)).ContextAt(text.IndexOf('|', StringComparison.Ordinal));
}
