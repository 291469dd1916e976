using System.Text;

namespace Pupl.Cli.Tests;

public class SpecCommandTests
{
    private const string Untidy =
        "model   did ; treat \"Côte\" from 1989 # why\n", Tidy = "model did\ntreat \"Côte\" from 1989  # why\n";

    [Fact]
    public void Check_is_silent_on_a_good_spec()
    {
        using var shell = Shell.With(Shell.Spec);

        Assert.Equal(new Exit(0, "", ""), shell.Run("check", "study.pupl"));
    }

    [Fact]
    public void Check_builds_the_panel_and_goes_on_to_the_next_spec()
    {
        using var shell = Shell.With(Shell.Spec);
        File.AppendAllText(shell.Folder.PathOf("cigarettes.csv"), "Alabama,1963,1,1,1,1,1,1,1\n");

        var exit = shell.Run("check", "absent.pupl", "study.pupl");

        Assert.Equal((1, ""), (exit.Code, exit.Output));
        Assert.Contains("absent.pupl", exit.Error, StringComparison.Ordinal);
        Assert.Contains("Alabama in 1963: cigarettes.csv, line 2 and line 1382", exit.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Check_says_when_it_had_no_data()
    {
        using var shell = Shell.With("model pca(r=2)");

        Assert.Contains("were not checked", shell.Run("check", "study.pupl").Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal(1, shell.Run("check", "study.pupl", "--data", "cigarettes.csv").Code);
    }

    [Fact]
    public Task Explain_fills_in_the_defaults_and_says_what_was_detected()
    {
        using var shell = Shell.With(Shell.Spec);

        return Verify(shell.Run("explain", "study.pupl").Succeeded().Output);
    }

    [Fact]
    public void What_explain_prints_is_a_spec_with_the_same_results()
    {
        using var shell = Shell.With(Shell.Spec + "infer normal");

        shell.Folder.Write("explained.pupl", shell.Run("explain", "study.pupl").Succeeded().Output);

        Assert.Equal(shell.Run("run", "study.pupl", "--format", "csv").Output,
            shell.Run("run", "explained.pupl", "--format", "csv").Succeeded().Output);
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("latin1", false, "\n")]
    public void Fmt_keeps_the_encoding_and_the_line_ends(string name, bool marked, string newLine)
    {
        using var shell = new Shell();
        var encoding = Encoding.GetEncoding(name);
        byte[] Saved(string text) =>
            [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(newLine))];
        string path = shell.Folder.PathOf("a.pupl");
        File.WriteAllBytes(path, Saved(Untidy));

        Assert.Equal(new Exit(1, "", "a.pupl: not formatted.\n"), shell.Run("fmt", "--check", "a.pupl"));
        Assert.Equal(Saved(Untidy), File.ReadAllBytes(path));

        shell.Run("fmt", "a.pupl").Succeeded();

        Assert.Equal(Saved(Tidy), File.ReadAllBytes(path));
        Assert.Equal(["a.pupl"], shell.Folder.Files());
        shell.Run("fmt", "--check", "a.pupl").Succeeded();
    }

    [Theory]
    [InlineData("model   did(; level 0.9")]
    [InlineData("model   didd; level 0.9")]
    public void Fmt_leaves_a_spec_with_errors_untouched_and_formats_the_rest(string faulty)
    {
        using var shell = new Shell();
        string bad = shell.Folder.Write("bad.pupl", faulty), good = shell.Folder.Write("good.pupl", Untidy);

        var exit = shell.Run("fmt", "bad.pupl", "good.pupl");

        Assert.Equal(1, exit.Code);
        Assert.StartsWith("bad.pupl:1:", exit.Error, StringComparison.Ordinal);
        Assert.Equal((faulty, Tidy), (File.ReadAllText(bad), File.ReadAllText(good)));
    }

    [Fact]
    public void Fmt_does_not_rewrite_bytes_that_it_could_not_read()
    {
        using var shell = new Shell();
        byte[] damaged = [0xEF, 0xBB, 0xBF, .. "model   did # "u8, 0xE9, (byte)'\n'];
        File.WriteAllBytes(shell.Folder.PathOf("a.pupl"), damaged);

        Assert.Equal(1, shell.Run("fmt", "a.pupl").Code);
        Assert.Equal(damaged, File.ReadAllBytes(shell.Folder.PathOf("a.pupl")));
    }

    [Fact]
    public void The_spec_that_init_prints_runs()
    {
        using var shell = new Shell();
        File.Copy(Repository.ExampleData("guns.csv"), shell.Folder.PathOf("guns.csv"));

        shell.Folder.Write("starter.pupl", shell.Run("init", "guns.csv").Succeeded().Output);

        var panel = shell.Run("run", "starter.pupl", "--format", "json").Succeeded().Analyses[0].GetProperty("panel");
        Assert.Equal((25, 22), (panel.GetProperty("treated").GetArrayLength(), panel.GetProperty("controls").GetArrayLength()));
        Assert.Equal(1, shell.Run("init", "absent.csv").Code);
    }

    [Fact]
    public void Lsp_speaks_the_protocol_on_the_standard_streams()
    {
        using var shell = new Shell();
        string[] messages =
        [
            """{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}""",
            """{"jsonrpc":"2.0","id":2,"method":"shutdown"}""",
            """{"jsonrpc":"2.0","method":"exit"}""",
        ];
        byte[] input = Encoding.UTF8.GetBytes(
            string.Concat(messages.Select(message => $"Content-Length: {message.Length}\r\n\r\n{message}")));

        var exit = shell.Run(terminal => terminal with { Input = () => new MemoryStream(input) }, "lsp", "--stdio").Succeeded();

        Assert.StartsWith("Content-Length: ", exit.Output, StringComparison.Ordinal);
        Assert.Contains("\"hoverProvider\"", exit.Output, StringComparison.Ordinal);
    }
}
