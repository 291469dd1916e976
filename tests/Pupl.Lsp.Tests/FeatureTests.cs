using Pupl.Language;
using Pupl.Language.Diagnostics;
using Pupl.Lsp.Features;

namespace Pupl.Lsp.Tests;

public sealed class FeatureTests : IDisposable
{
    private const string Lets = "let real = { sales / `GDP per head` }\n";

    private const string Variants = Folder.Header + """
        let real = { sales / 2 }   # real
        outcome { Log(Real) + `real` + law.Length }
        treat "Ohio" from 2002
        analysis "first"
        let own = { real * 2 }
        model did with own, real
        analysis "second"
        let own = {
          Math.Abs(sales) # per head
        }
        model pca(r=1) with own
        test H_C mean over 2002..2002
        """;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public Task Completion_offers_what_is_valid_at_the_cursor() => Snapshot(
        Completions,
        "‸", "mo‸del did", "# mo‸", "seed 1; ‸", "model ‸", "model pca(‸)", "model pca(2, ‸", "model pca(r=2, standardize=‸",
        "model pca(sta‸ndardize=true)", "model gls(method=‸)", "model pca(r=2) ‸", "model pca(r=2)‸", "model mc on ‸",
            "model tallwide ‸",
        "model ols with ‸", "model sc with sales ‸", "model sc with sales over 2000..‸", "correct ‸", "correct cross ‸",
        "correct direct ar(1) + ‸", "correct cross ols(\"Ohio\", ‸", "infer ‸", "infer bootstrap(‸", "test ‸", "test H_C ‸",
            "test H_A at ‸",
        "outcome ‸", "outcome `GD‸", "treat ‸", "treat \"Ohio\", \"‸\" from 2002", "treat \"C‸ from 2002",
            "treat \"Ohio\" from ‸",
        "treat when ‸", "controls except ‸", "placebo ‸", "leave ‸", "backtest(‸)", "nonsense ‸");

    [Fact]
    public Task Completion_works_between_braces() => Snapshot(
        Completions,
        "outcome { ‸ }", "outcome { Log(sa‸", "let other = { `‸ }", "keep { opened.‸ }", "keep { law.ToUpper().St‸ }",
        "keep { Lag(opened).AddDays(1).‸ }", "keep { opened.DayOfWeek == DayOfWeek.‸ }", "keep { law == \"‸\" }",
        "keep { state is \"Ohio\" or \"U‸ }", "keep { year >= 2‸ }", "keep { year ‸ }", "keep { 1.‸ }", "keep { year # a‸\n}");

    [Fact]
    public Task Completion_lists_data_files_and_the_options_for_them()
    {
        folder.Write("more data/wide.xlsx", "");
        folder.Write("notes.docx", "");
        string[] specs = ["data ‸", "data \"‸\"", "data \"more data/w‸", "data \"none/‸\"", "data \"panel.csv\" (‸",
            "data \"panel.csv\" (dates=‸"];
        return Verify(string.Join('\n', specs.Select(spec => Draw("", spec, Completions))));
    }

    [Fact]
    public void A_long_list_is_narrowed_by_what_was_typed()
    {
        folder.Write("panel.csv", "state,year,sales\n" + string.Concat(Enumerable.Range(0, 2000).Select(i => $"u{i},2000,1\n")));
        var (spec, cursor) = folder.Compile(Folder.Header + "treat \"u199‸");

        var proposals = Completion.At(spec, cursor, null);

        Assert.True(proposals.IsIncomplete);
        Assert.Equal(11, proposals.Items.Count);
    }

    [Fact]
    public Task Hover_gives_meaning_default_citation_and_facts_of_the_data() => Snapshot(
        (spec, cursor) =>
            Hover.At(spec, cursor) is { } hover ? $"on {spec.Source.Slice(hover.Span)}\n{hover.Text.Markdown}" : "nothing",
        "ke‸ep { true }", "model p‸ca(r=2)", "model pca(‸r=2)", "model pca(‸2)", "correct direct a‸r(1) + cross lasso",
            "test H_‸D",
        "back‸test", "outcome SAL‸ES", "outcome re‸al", "outcome { `GDP‸ per head` }", "treat when l‸aw",
            "keep { ope‸ned.Year > 0 }",
        "keep { opened.Ye‸ar > 0 }", "keep { coa‸stal }", "outcome { Di‸ff(sales) }", "treat \"Oh‸io\" from 2002",
            "treat \"Ohio\" from 20‸02",
        "data \"pan‸el.csv\"", "outcome unkn‸own", "# a rem‸ark");

    [Fact]
    public Task Signature_help_marks_the_argument_being_written() => Snapshot(
        (spec, cursor) => Signatures.At(spec, cursor) is { } set && set.Overloads[set.ActiveOverload] is var shown
            ? Mark(shown.Label, [new("", shown.Parameters[set.ActiveParameter].Span, "")])
            : "nothing",
        "model pca(‸", "model pca(2, ‸)", "model tallwide(r=2, ree‸", "model pca(standardize=true, r=‸)", "model pca(r=2) ‸",
        "correct direct ar(1) + cross lasso(lags=1‸)", "correct cross ols(\"Ohio\", ‸)", "power(‸", "outcome { Log(‸) }",
        "outcome { Lag(Max(1, 2), ‸", "outcome { Pow((sales + ‸), 2) }", "keep { law.Substring(0, ‸) }",
            "outcome { Log(sales) + ‸ }");

    [Fact]
    public Task Every_token_has_its_colour()
    {
        var (spec, _) = folder.Compile(Variants);
        return Verify(Apply(spec.Source.Text, Highlighting.Of(spec).Select(highlight =>
            new Fix("", highlight.Span,
                $"{spec.Source.Slice(highlight.Span)}<{highlight.Colour}{(highlight.IsDefinition ? "!" : "")}>"))));
    }

    [Fact]
    public Task The_outline_nests_statements_under_their_variant()
    {
        static IEnumerable<string> Lines(IEnumerable<OutlineItem> items, string indent) =>
            items.SelectMany(item =>
                Lines(item.Children, indent + "  ").Prepend($"{indent}{item.Kind} {item.Name}: {item.Detail}".TrimEnd()));

        return Verify(string.Join('\n', Lines(Outline.Of(folder.Compile(Variants).Spec.Syntax), "")));
    }

    [Theory]
    [InlineData("Log(Re", "real price", "`real price`", 5)]
    [InlineData("did with o", "twice", "twice", 2)]
    public void Renaming_changes_every_use_of_that_let_and_nothing_else(string before, string name, string spelled, int uses)
    {
        var (spec, cursor) = folder.Compile(Variants.Replace(before, before + "‸", StringComparison.Ordinal));

        var (edits, refusal) = LetReferences.Rename(spec, cursor, name);

        Assert.Null(refusal);
        Assert.Equal(Enumerable.Repeat(spelled, uses), edits.Select(edit => edit.Replacement));
        Assert.Empty(spec.Diagnostics);
        Assert.Empty(folder.Compile(Apply(Variants, edits)).Spec.Diagnostics);
    }

    [Theory]
    [InlineData("Log(Re", "SALES", "already in use")]
    [InlineData("Log(Re", "own", "already in use")]
    [InlineData("Log(Re", "a`b", "backtick")]
    [InlineData("Abs(sal", "other", "Only a `let`")]
    public void A_rename_that_would_change_the_meaning_is_refused(string before, string name, string reason)
    {
        var (spec, cursor) = folder.Compile(Variants.Replace(before, before + "‸", StringComparison.Ordinal));

        Assert.Contains(reason, LetReferences.Rename(spec, cursor, name).Refusal, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("did with own, re", 2)]
    [InlineData("did with o", 6)]
    [InlineData("(r=1) with o", 9)]
    public void A_definition_is_that_of_the_variant_at_the_cursor(string before, int line)
    {
        var (spec, cursor) = folder.Compile(Variants.Replace(before, before + "‸", StringComparison.Ordinal));

        Assert.Equal(new(line, 4), spec.Source.Position(Assert.Single(LetReferences.Definitions(spec, cursor)).Start));
    }

    [Fact]
    public void Every_feature_answers_at_every_keystroke_of_a_spec_being_typed()
    {
        const string Whole = Variants
            + "\ncorrect direct ar(p=1) + cross ols(\"Utah\", lags=1)\nkeep { opened.AddDays(1).Year > .5 && law != \"😀\" }";
        for (var length = 0; length <= Whole.Length; length++)
        {
            var (spec, _) = folder.Compile(Whole[..length]);
            foreach (var cursor in length == Whole.Length ? Enumerable.Range(0, length + 1) : [length, Math.Max(0, length - 1)])
            {
                var replaced = Completion.At(spec, cursor, folder.Path).Span;
                Assert.True(replaced.Touches(cursor) && !spec.Source.Slice(replaced).Contains('\n', StringComparison.Ordinal));
                Assert.True(Hover.At(spec, cursor)?.Span.Touches(cursor) != false);
                Assert.True(Signatures.At(spec, cursor)?.Overloads.Count != 0);
                Assert.All(LetReferences.At(spec, cursor), use => Assert.InRange(use.Span.End, 0, length));
            }

            var spans = Highlighting.Of(spec).Select(highlight => highlight.Span).ToList();
            Assert.All(spans.Zip(spans.Skip(1)), pair => Assert.True(pair.First.End <= pair.Second.Start));
            Assert.All(Outline.Of(spec.Syntax), item => Assert.NotEmpty(item.Name));
        }
    }

    private static string Apply(string text, IEnumerable<Fix> edits) => edits.OrderByDescending(edit => edit.Span.Start)
        .Aggregate(text, (result, edit) => result[..edit.Span.Start] + edit.Replacement + result[edit.Span.End..]);

    private static string Mark(string text, Fix[] places) =>
        Apply(text, places.Select(place => place with { Replacement = $"[{text[place.Span.Start..place.Span.End]}]" }));

    private string Completions(Compilation spec, int cursor)
    {
        var proposals = Completion.At(spec, cursor, folder.Path);
        var replaced = proposals.Span.Length > 0 ? $"for {spec.Source.Slice(proposals.Span)} : " : "";
        return proposals.Items.Count == 0
            ? "nothing"
            : replaced + string.Join(" | ", proposals.Items.Select(item => item.Snippet ?? item.Text));
    }

    private SettingsTask Snapshot(Func<Compilation, int, string> feature, params string[] lines) => Verify(string.Join(
        '\n', lines.Select(line =>
            Draw(line.StartsWith("data", StringComparison.Ordinal) ? "" : Folder.Header + Lets, line, feature))));

    private string Draw(string above, string line, Func<Compilation, int, string> feature)
    {
        var (spec, cursor) = folder.Compile(above + line);
        return $"{line}\n{string.Join('\n', feature(spec, cursor).Split('\n').Select(part => ("    " + part).TrimEnd()))}";
    }
}
