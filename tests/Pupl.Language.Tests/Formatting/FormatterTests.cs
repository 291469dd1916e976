using Pupl.Language.Formatting;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tests.Fixtures;

namespace Pupl.Language.Tests.Formatting;

public sealed class FormatterTests
{
    [Theory]
    [InlineData("", "")]
    [InlineData("model  pca ( r = 2 )on controls;correct direct ar (1)+cross lasso",
        "model pca(r=2) on controls\ncorrect direct ar(1) + cross lasso\n")]
    [InlineData("test H_E mean over treated ,1991 .. 1995=\u22125", "test H_E mean over treated, 1991..1995 = -5\n")]
    [InlineData("data\"a\\b.csv\"(sheet = \u201CA\u201D,header=2)", "data \"a\\b.csv\" (sheet=\"A\", header=2)\n")]
    [InlineData("let x={a  +b};treat \"say \"\"hi\"\"\" from 1", "let x = { a  +b }\ntreat \"say \"\"hi\"\"\" from 1\n")]
    [InlineData("\n\n  # one \n\n\n\nseed 1; level .9;# two\n\n", "# one\n\nseed 1\nlevel .9  # two\n")]
    [InlineData("seed 1\n# why\n  analysis \"a\"\n\tmodel sc;analysis \"b\"",
        "seed 1\n\n# why\nanalysis \"a\"\nmodel sc\n\nanalysis \"b\"\n")]
    [InlineData("\uFEFFseed 1\r\nkeep {a # b\n}; level 0.9", "\uFEFFseed 1\r\nkeep {a # b\r\n}\r\nlevel 0.9\r\n")]
    [InlineData("seed 1\rlevel 0.9", "seed 1\rlevel 0.9\r")]
    public void It_writes_one_decision_to_a_line(string text, string expected) => Assert.Equal(expected, Format(text));

    [Fact]
    public void It_refuses_a_spec_with_a_syntax_error()
    {
        var result = Formatter.Format(Specs.Source("seed  1; model pca(r="));

        Assert.Null(result.Text);
        Assert.Equal("PUPL1003", result.Diagnostics.Single().Code);
    }

    [Theory]
    [InlineData(false, 500)]
    [InlineData(true, 30)]
    public void It_keeps_the_plan(bool withBraces, int cases) =>
        SpecGenerators.ForAll(SpecGenerators.Valid(withBraces), cases, text =>
            Assert.Equal(PlanPrinter.Print(Specs.Compile(text).Plan!), PlanPrinter.Print(Specs.Compile(Format(text)!).Plan!)));

    [Fact]
    public void It_is_idempotent_and_keeps_every_comment() =>
        SpecGenerators.ForAll(CsCheck.Gen.OneOf(SpecGenerators.Valid(withBraces: true), SpecGenerators.Damaged(withBraces: true)),
            2000, text =>
        {
            var before = SyntaxTree.Parse(Specs.Source(text));
            if (before.Diagnostics.Count > 0)
            {
                return;
            }

            var once = Format(text)!;
            var after = SyntaxTree.Parse(Specs.Source(once));
            Assert.Equal(once, Format(once));
            Assert.Equal(before.Comments.Select(comment => comment.Value), after.Comments.Select(comment => comment.Value));
            Assert.All(after.Statements, statement =>
                Assert.Equal(0, after.Source.Position(statement.Span.Start).Column - (statement.Span.Start == 1 ? 1 : 0)));
        });

    private static string? Format(string text) => Formatter.Format(Specs.Source(text)).Text;
}
