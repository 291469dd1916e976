using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Pupl.Data;
using Pupl.Language.Expressions;
using Pupl.Language.Tables;
using Pupl.Runtime.Panels;

namespace Pupl.Cli.Tests;

/// <summary>However the data and the spec were saved, a run gives the same effects.</summary>
public sealed class DataFormatTests : IDisposable
{
    private const string Methods = "model pca(r=2) on controls\ncorrect direct ar(1)\ninfer normal\n";
    private const string Treatment = "treat \"California\" from 1989\n";
    private const string Spec = "# Façade\npanel state by year\noutcome sales\n" + Treatment + Methods;

    // The fixtures hold these first eight states.
    private static readonly string[] Lines = [.. File.ReadLines(Repository.ExampleData("cigarettes.csv")).Take(241)];
    private static readonly string Clean = string.Join('\n', Lines) + "\n";
    private readonly string folder = Directory.CreateTempSubdirectory("pupl-formats-").FullName;

    public static TheoryData<string> Fixtures =>
        [.. Directory.GetFiles(Repository.PathOf("tests/Pupl.Data.Tests/Fixtures"), "cigarettes-*")
            .Select(path => Path.GetFileName(path))];

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [MemberData(nameof(Fixtures))]
    public void Every_format_gives_the_same_effects(string name)
    {
        var spec = name == "cigarettes-wide.xlsx" ? "panel wide by year\n" + Treatment + Methods : Spec;
        var data = File.ReadAllBytes(Repository.PathOf($"tests/Pupl.Data.Tests/Fixtures/{name}"));
        Assert.Equal(Effects(Utf8(Spec), Utf8(Clean)), Effects(Utf8(spec), data));
    }

    [Fact]
    public void So_does_every_spelling()
    {
        static byte[] Years(string format) =>
            Utf8(Lines[0] + "\n" + string.Join('\n', Lines.Skip(1).Select(line => line.Split(',', 3))
            .Select(cells => $"{cells[0]},{format.Replace("Y", cells[1])},{cells[2]}")));

        var packed = new MemoryStream();
        using (var writer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            writer.Write(Utf8(Clean));
        }

        byte[][] spellings =
        [
            packed.ToArray(),
            Encoding.Unicode.GetBytes("\uFEFF" + Clean.Replace(',', '\t').Replace("\n", "\r\n")),
            Encoding.Latin1.GetBytes("Ventes, par État\n\n" + Clean.Replace(',', ';').Replace('.', ',') + "\nSource: Baltagi\n"),
            Utf8(string.Join('\r', Lines.Skip(1).Reverse().Prepend(Lines[0])).Replace(",", " | ")),
            Years("Y.0"),
            Years("Y-01-01"),
            Years("31/12/Y"),
        ];
        var expected = Effects(Utf8(Spec), Utf8(Clean));
        Assert.All(spellings, data => Assert.Equal(expected, Effects(Utf8(Spec), data)));
    }

    [Fact]
    public void And_every_encoding_of_the_spec()
    {
        byte[][] specs =
        [
            Utf8("\uFEFF" + Spec.Replace("\n", "\r\n")),
            Encoding.Unicode.GetBytes("\uFEFF" + Spec),
            Encoding.BigEndianUnicode.GetBytes(Spec),
            Encoding.Latin1.GetBytes(Spec),
        ];
        var expected = Effects(Utf8(Spec), Utf8(Clean));
        Assert.All(specs, spec => Assert.Equal(expected, Effects(spec, Utf8(Clean))));
    }

    [Theory]
    [InlineData("law == \"Yes\"", "law == 1")]
    [InlineData("law != \"No\" && income != \"Refused\"", "law != 0 && income != 99")]
    public void A_value_label_stands_for_its_number(string byLabel, string byNumber)
    {
        var request = new TableRequest(Repository.PathOf("tests/Pupl.Data.Tests/Fixtures/coded-haven-14.dta"),
            new Dictionary<string, string>(), default);
        var table = new FileTableSource("").Open(request).Table!;
        double[] Values(string text) => ExpressionCompiler.Compile([new(text, new(0, text.Length), ColumnType.Condition)], table)
            .Expressions[0]!.Evaluate(new Variables(table, [])).Column.Values.ToArray();

        Assert.Equal(Values(byNumber), Values(byLabel));
    }

    [ClassicFact]
    public void Stata_and_text_agree_on_Germany_to_single_precision()
    {
        var spec = Utf8(
            "panel country by year\noutcome trade\nkeep { year < 1999 }\ntreat \"USA\" from 1985\nmodel did\ninfer normal\n");
        var text = Effects(spec, File.ReadAllBytes(Repository.ClassicPanel("germany.csv")));
        var binary = Effects(spec, File.ReadAllBytes(Repository.ClassicPanel("repgermany.dta")));
        Assert.Equal(text.Select(cell => cell.Horizon), binary.Select(cell => cell.Horizon));

        // Trade is under 150, and a float has 24 bits.
        Assert.All(text.Zip(binary), pair => Assert.Equal(pair.First.Effect, pair.Second.Effect, 150 * Math.Pow(2, -23)));
    }

    [Theory]
    [InlineData("guns.csv")]
    [InlineData("seatbelts.csv")]
    public void A_starter_spec_runs_as_it_is(string name) => RunStarter(Repository.ExampleData(name));

    [ClassicTheory]
    [InlineData("basque.csv")]
    [InlineData("carbontax.csv")]
    [InlineData("germany.csv")]
    [InlineData("hcw_hongkong.csv")]
    [InlineData("prop99.csv")]
    [InlineData("turnout.csv")]
    public void So_does_that_of_each_classic_panel(string name) => RunStarter(Repository.ClassicPanel(name));

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private void RunStarter(string path) => Assert.NotEmpty(Effects(Run([], "init", path), File.ReadAllBytes(path)));

    private (int Horizon, double Effect)[] Effects(byte[] spec, byte[] data)
    {
        File.WriteAllBytes(Path.Combine(folder, "a.pupl"), spec);
        using var json = JsonDocument.Parse(Run(data, "run", "a.pupl", "--data", "-", "--format", "json"));
        var effects = json.RootElement.GetProperty("analyses")[0].GetProperty("effects").EnumerateArray();
        Assert.NotEmpty(effects);
        return [.. effects.Select(cell => (cell.GetProperty("h").GetInt32(), cell.GetProperty("effect").GetDouble()))];
    }

    private byte[] Run(byte[] input, params string[] arguments)
    {
        MemoryStream output = new(), error = new();
        var exit = CommandLine.Run(arguments, new Terminal(() => new MemoryStream(input), output, error) { Folder = folder });
        Assert.True(exit == 0, Encoding.UTF8.GetString(error.ToArray()));
        return output.ToArray();
    }
}
