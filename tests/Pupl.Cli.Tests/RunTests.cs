using Pupl.Estimation;

namespace Pupl.Cli.Tests;

public class RunTests
{
    private const string Warned = Shell.Spec + "controls except \"California\"\ninfer normal\n";

    [Theory]
    [InlineData("There is no command `rn`. Did you mean `run`?", "rn", "study.pupl")]
    [InlineData("Did you mean `pupl run study.pupl`?", "study.pupl")]
    [InlineData("missing", "run")]
    [InlineData("`--format` takes text, json or csv, not `xml`.", "run", "study.pupl", "--format", "xml")]
    [InlineData("There is no option `--fromat`. Did you mean `--format`?", "run", "study.pupl", "--fromat", "json")]
    [InlineData("There is no option `--chek`", "fmt", "--chek", "study.pupl")]
    [InlineData("`--threads` takes a whole number", "run", "study.pupl", "--threads", "0")]
    [InlineData("`--seed` takes a whole number", "run", "study.pupl", "--seed", "1.5")]
    [InlineData("--data", "run", "study.pupl", "--data")]
    [InlineData("other.pupl", "run", "study.pupl", "other.pupl")]
    [InlineData("only once", "check", "study.pupl", "study.pupl", "--data", "-")]
    [InlineData("Did you mean `california`?", "example", "califronia")]
    [InlineData("Usage")]
    public void A_wrong_command_line_exits_with_2(string message, params string[] arguments)
    {
        using var shell = Shell.With(Shell.Spec);

        var exit = shell.Run(arguments);

        Assert.Equal((2, ""), (exit.Code, exit.Output));
        Assert.Contains(message, exit.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("no such file.", "run", "absent.pupl")]
    [InlineData("Did you mean study.pupl?", "run", "study")]
    [InlineData("it is a folder.", "run", ".")]
    [InlineData("it is a data file.", "run", "cigarettes.csv")]
    [InlineData("absent.csv", "run", "study.pupl", "--data", "absent.csv")]
    [InlineData("longer than the limit", "check", "huge.pupl")]
    [InlineData("bad.pupl:5:7: error PUPL1", "run", "bad.pupl", "--format", "json")]
    [InlineData("bad.pupl:5:7: error PUPL1", "explain", "bad.pupl")]
    [InlineData("names no data", "run", "bare.pupl")]
    public void A_fault_in_the_spec_or_data_exits_with_1_and_prints_no_result(string message, params string[] arguments)
    {
        using var shell = Shell.With(Shell.Spec);
        shell.Folder.Write("bad.pupl", Shell.Spec.Replace("pca", "pcb", StringComparison.Ordinal));
        shell.Folder.Write("bare.pupl", "model did");
        shell.Folder.Write("huge.pupl", new string(' ', arguments[1] == "huge.pupl" ? 5_000_000 : 0));

        var exit = shell.Run(arguments);

        Assert.Equal((1, ""), (exit.Code, exit.Output));
        Assert.Contains(message, exit.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Help_and_version_go_to_standard_output()
    {
        using var shell = new Shell();

        Assert.Matches(@"^\d+\.\d+\.\d+\n$", shell.Run("--version").Succeeded().Output);
        Assert.Contains("pupl run <SPEC>", shell.Run("run", "--help").Succeeded().Output, StringComparison.Ordinal);
        Assert.All(["run", "check", "explain", "fmt", "init", "example", "lsp"], command =>
            Assert.Contains($"\n  {command} ", shell.Run("--help").Succeeded().Output, StringComparison.Ordinal));
    }

    [Fact]
    public void A_variant_that_fails_exits_with_1_and_the_others_are_printed()
    {
        using var shell = Shell.With(Shell.Spec + "infer normal\nanalysis \"good\"\nanalysis \"bad\"\nkeep { year >= 1987 }\n");

        var exit = shell.Run("run", "study.pupl", "--format", "json");

        Assert.Equal(1, exit.Code);
        Assert.Equal([4, 0], exit.Analyses.EnumerateArray().Select(analysis => analysis.GetProperty("effects").GetArrayLength()));
        Assert.Contains("In analysis \"bad\": ", exit.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Data_on_standard_input_replaces_the_specs()
    {
        using var shell = Shell.With(Shell.Spec + "infer normal");
        string expected = shell.Run("run", "study.pupl", "--format", "csv").Succeeded().Output;
        File.Delete(shell.Folder.PathOf("cigarettes.csv"));

        var exit = shell.Run(
            terminal => terminal with { Input = () => File.OpenRead(Repository.ExampleData("cigarettes.csv")) },
            "run", "study.pupl", "--data", "-", "--format", "csv");

        Assert.Equal(expected, exit.Succeeded().Output);
    }

    [Fact]
    public void The_seed_option_equals_the_seed_statement()
    {
        using var shell = Shell.With(Shell.Spec + "infer bootstrap(draws=99)\n");
        shell.Folder.Write("seeded.pupl", Shell.Spec + "infer bootstrap(draws=99)\nseed 7\n");

        string overridden = shell.Run("run", "study.pupl", "--seed", "7", "--threads", "1", "--format", "csv").Succeeded().Output;

        Assert.Equal(shell.Run("run", "seeded.pupl", "--threads", "3", "--format", "csv").Output, overridden);
        Assert.NotEqual(shell.Run("run", "study.pupl", "--format", "csv").Output, overridden);
    }

    [Fact]
    public void A_warning_is_in_the_json_and_on_standard_error_and_no_path_is_absolute()
    {
        using var shell = Shell.With(Warned);
        string holed = shell.Folder.Write(
            "holed.csv", string.Join('\n', File.ReadLines(shell.Folder.PathOf("cigarettes.csv")).Where((_, line) => line != 5)));

        var exit = shell.Run("run", "study.pupl", "--format", "json", "--data", holed).Succeeded();

        Assert.Contains(exit.Analyses[0].GetProperty("warnings").EnumerateArray(), warning => warning.GetProperty("code")
            .GetString() == "PUPL2603");
        Assert.Contains("study.pupl:3:9: warning PUPL2603", exit.Error, StringComparison.Ordinal);
        Assert.DoesNotContain(Path.GetFileName(shell.Folder.Folder), exit.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true, true, true)]
    [InlineData(true, false, false)]
    [InlineData(false, true, false)]
    public void Colour_needs_a_terminal_and_leave(bool isTerminal, bool allowed, bool expected)
    {
        using var shell = Shell.With(Warned);

        var exit = shell.Run(
            terminal => terminal with { OutputIsTerminal = isTerminal, ErrorIsTerminal = isTerminal, AllowsColour = allowed },
            "run", "study.pupl");

        Assert.Equal(expected, exit.Output.Contains("\e[1m", StringComparison.Ordinal));
        Assert.Equal(expected, exit.Error.Contains("\e[1m", StringComparison.Ordinal));
    }

    [Fact]
    public void An_interrupted_run_exits_with_130_and_prints_no_result()
    {
        using var shell = Shell.With(Shell.Spec);

        var exit =
            shell.Run(terminal => terminal with { Cancellation = new CancellationToken(canceled: true) }, "run", "study.pupl");

        Assert.Equal(new Exit(130, "", "pupl: interrupted.\n"), exit);
    }

    [Theory]
    [InlineData("text")]
    [InlineData("json")]
    [InlineData("csv")]
    public void A_full_disk_gives_one_line(string format)
    {
        using var shell = Shell.With(Shell.Spec + "infer normal");
        using var full = new Failing(new IOException("No space left on device"));

        var exit = shell.Run(terminal => terminal with { Output = full }, "run", "study.pupl", "--format", format);

        Assert.Equal(1, exit.Code);
        Assert.EndsWith(
            "pupl: error PUPL4003: Cannot write the output: No space left on device.\n", exit.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_unforeseen_exception_gives_one_line()
    {
        using var shell = new Shell();
        using var broken = new Failing(new InvalidOperationException("two\nlines"));

        var exit = shell.Run(terminal => terminal with { Output = broken }, "example");

        Assert.Equal(1, exit.Code);
        Assert.Matches(@"^pupl: error PUPL4099: [^\n]*two lines[^\n]*\n$", exit.Error);
    }

    [Fact]
    public void Progress_shows_only_for_slow_work_and_is_erased()
    {
        List<string> written = [];
        using var drawn = new ManualResetEventSlim();
        new ProgressLine(written.Add, delayMilliseconds: 60_000).Dispose();
        Assert.Empty(written);

        using (var line = new ProgressLine(Record, delayMilliseconds: 0))
        {
            var halves = line.Progress.Split(2);
            halves[0].Begin("first", 1, expectedTasks: 2);
            new Work(2, halves[0]).For(10, _ => { }, "draws");
            halves[1].Begin("second", 0.01);
            halves[1].Begin("draws", 0.5);
            Assert.True(drawn.Wait(TimeSpan.FromMinutes(1)));
        }

        Assert.Equal(ProgressLine.Erase, written[^1]);

        void Record(string text)
        {
            written.Add(text);
            if (text.Contains("[#####...............] 25%, about", StringComparison.Ordinal)
                && text.EndsWith("left: draws", StringComparison.Ordinal))
            {
                drawn.Set();
            }
        }
    }

    [Fact]
    public async Task The_real_process_writes_UTF_8_in_any_locale()
    {
        using var shell = Shell.With(Shell.Spec.Replace("California", "Côte", StringComparison.Ordinal) + "infer normal");
        shell.Folder.Write("cigarettes.csv", File.ReadAllText(Repository.ExampleData("cigarettes.csv"))
            .Replace("California", "Côte", StringComparison.Ordinal));

        string output = (await shell.RunProcessAsync("LC_ALL", "de_DE.ISO-8859-1", "run", "study.pupl")).Succeeded().Output;

        Assert.Contains("Côte", output, StringComparison.Ordinal);
        Assert.Equal(shell.Run("run", "study.pupl").Output, output);
    }

    private sealed class Failing(Exception failure) : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count) => throw failure;

        public override void Write(ReadOnlySpan<byte> buffer) => throw failure;
    }
}
