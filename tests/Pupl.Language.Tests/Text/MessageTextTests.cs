using Pupl.Language.Diagnostics;
using Pupl.Language.Tests.Fixtures;
using Pupl.Language.Text;

namespace Pupl.Language.Tests.Text;

public sealed class MessageTextTests
{
    [Fact]
    public void Lines_end_in_LF_CRLF_or_CR_and_columns_count_UTF16_units()
    {
        var source = Specs.Source("a\r\n😀b\rc\n");

        Assert.Equal(["a", "😀b", "c", ""],
            Enumerable.Range(0, source.LineCount).Select(line => source.Slice(source.LineSpan(line))));
        Assert.Equal(new LinePosition(1, 2), source.Position(5));
        Assert.Equal((5, 6, 9), (source.Offset(1, 2), source.Offset(1, 99), source.Offset(9, 0)));
        Assert.Equal("\r\n", source.NewLine);
    }

    [Fact]
    public void The_underline_stays_under_its_text_after_tabs_wide_letters_and_escapes() => Assert.Equal(
        "study.pupl:1:6: error PUPL1: No \\u001B[31m.\n"
        + " 1 |     日本\\u001B e\u0301x\n"
        + "   |                ^^\n",
        Render("\t日本\e e\u0301x", new(5, 3), "No \e[31m."));

    [Fact]
    public void A_long_line_is_clipped_around_the_mistake()
    {
        var lines = Render(new string('a', 5000) + "HERE" + new string('b', 5000), new(5000, 4), "No.").Split('\n');

        Assert.InRange(lines[1].Length, 100, 140);
        Assert.Equal(lines[1].IndexOf("HERE", StringComparison.Ordinal), lines[2].IndexOf("^^^^", StringComparison.Ordinal));
    }

    [Fact]
    public void Colour_adds_only_escape_codes()
    {
        var compilation = Specs.Compile("model pac");
        var coloured = DiagnosticRenderer.Render(compilation.Diagnostics, compilation.Source, colour: true);

        Assert.NotEqual(compilation.Messages(), coloured);
        Assert.Equal(compilation.Messages(), string.Concat(coloured.Split('\e').Select(part => part[(part.IndexOf('m') + 1)..])));
    }

    [Theory]
    [InlineData("Califronia", "California")]
    [InlineData("NEVADA", "Nevada")]
    [InlineData("Germany", "West Germany")]
    [InlineData("Utha", "Utah")]
    [InlineData("Ohio", null)]
    [InlineData("", null)]
    public void The_nearest_name_is_close_or_absent(string text, string? nearest) =>
        Assert.Equal(nearest, Nearest.Name(text, ["Utah", "Nevada", "California", "West Germany"]));

    [Fact]
    public void Nearer_names_come_first() =>
        Assert.Equal(["PRICE", "prices", "price index"],
            Nearest.Names("price", ["price index", "prices", "x", "PRICE", "real price index"]));

    private static string Render(string text, TextSpan span, string message) =>
        DiagnosticRenderer.Render(new Diagnostic("PUPL1", Severity.Error, message, span), Specs.Source(text));
}
