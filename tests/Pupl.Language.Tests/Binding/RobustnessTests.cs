using Pupl.Language.Diagnostics;
using Pupl.Language.Formatting;
using Pupl.Language.Plans;
using Pupl.Language.Tests.Fixtures;
using Pupl.Language.Text;

namespace Pupl.Language.Tests.Binding;

public sealed class RobustnessTests
{
    [Fact]
    public void Damaged_specs_give_a_plan_or_an_error() =>
        SpecGenerators.ForAll(SpecGenerators.Damaged(withBraces: false), 2000, Survives);

    [Fact]
    public void Damaged_specs_with_braces_give_a_plan_or_an_error() =>
        SpecGenerators.ForAll(SpecGenerators.Damaged(withBraces: true), 100, Survives);

    [Theory]
    [InlineData(100, "")]
    [InlineData(101, "PUPL1008 These braces span more than 100 lines, which is the limit.")]
    public void The_limit_on_lines_between_braces_is_named(int lines, string message) =>
        Assert.Equal(message, Said(Specs.With("outcome", $"outcome {{ sales{new string('\n', lines - 1)}+ 1 }}")));

    [Theory]
    [InlineData(500, "")]
    [InlineData(501, "PUPL1503 This analysis has 501 expressions; the limit is 500.")]
    public void The_limit_on_expressions_is_kept(int count, string message) => Assert.Equal(
        message, Said(Specs.California + string.Concat(Enumerable.Range(0, count).Select(i => $"\nlet x{i} = {{ sales }}"))));

    private static string Said(string spec) =>
        string.Join('\n', Specs.Compile(spec).Diagnostics.Select(found => $"{found.Code} {found.Message}"));

    [Fact]
    public void Noise_gives_a_plan_or_an_error() => SpecGenerators.ForAll(SpecGenerators.Noise(), 2000, Survives);

    [Fact]
    public void Every_prefix_of_a_spec_gives_a_plan_or_an_error() =>
        SpecGenerators.ForAll(SpecGenerators.Valid(withBraces: false), 3, text =>
            Assert.All(Enumerable.Range(0, text.Length), length => Survives(text[..length])));

    [Theory]
    [InlineData("", "x", 1_000_001, "PUPL1008")]
    [InlineData("", "seed 1\n", 10_001, "PUPL1008")]
    [InlineData("", "analysis \"a\"\n", 201, "PUPL1112")]
    [InlineData("model pca", "(", 200_000, "PUPL1002")]
    [InlineData("outcome ", "{", 200_000, "PUPL1004")]
    [InlineData("", "keep {\n", 9_000, "PUPL1114")]
    [InlineData("outcome {", "\"\\", 200_000, "PUPL1004")]
    [InlineData("model did; controls 0", ", 7", 50_000, "PUPL1320")]
    [InlineData("PK", "\0", 3, "PUPL1009")]
    public void Huge_input_is_refused_in_few_words(string start, string piece, int count, string code)
    {
        var compilation = Specs.Compile(start + string.Concat(Enumerable.Repeat(piece, count)));

        Assert.Contains(compilation.Diagnostics, diagnostic => diagnostic.Code == code);
        Assert.InRange(compilation.Diagnostics.Count, 1, SpecLimits.Diagnostics + 1);
        Assert.All(compilation.Messages().Split('\n'), line => Assert.InRange(line.Length, 0, 300));
    }

    [Fact]
    public void Inheritance_cannot_multiply_a_long_spec_without_limit()
    {
        var controls = $"model did; controls {string.Join(',', Enumerable.Range(0, 20_000))}\n";
        var spec = controls + string.Concat(Enumerable.Range(0, 200).Select(i => $"analysis \"{i}\"\n"));

        Assert.Equal("PUPL1112", Compilation.Of(Specs.Source(spec)).Diagnostics.Single().Code);
    }

    private static void Survives(string text)
    {
        var source = Specs.Source(text);
        foreach (var compilation in new[] { Compilation.Of(source, new SmallData()), Compilation.Of(source) })
        {
            Assert.Equal(compilation.Plan is null,
                compilation.Diagnostics.Any(diagnostic => diagnostic.Severity == Severity.Error));
            Assert.All(compilation.Diagnostics.SelectMany(diagnostic =>
                diagnostic.Fixes.Select(fix => fix.Span).Append(diagnostic.Span)),
                span => Assert.True(span.Start >= 0 && span.Length >= 0 && span.End <= text.Length));
            Assert.DoesNotContain(compilation.Messages(), character => char.IsControl(character) && character != '\n');
            if (compilation.Plan is { } plan)
            {
                Assert.Equal(compilation.Scopes.Count, plan.Analyses.Count);
                Assert.DoesNotContain(PlanPrinter.Print(plan), character => char.IsControl(character) && character != '\n');
            }

            _ = compilation.Syntax.ContextAt(text.Length / 2).Option;
            Assert.Equal(compilation.Syntax.Diagnostics.Count > 0, Formatter.Format(source).Text is null);
        }
    }
}
