using System.Text.Json;

namespace Pupl.Cli.Tests.Simulation;

public sealed class SimulationTests
{
    private const string Small = """
        simulate factor(pre=20, post=2, controls=5)
        replications 30
        draw errors(ar=phi)
        fix errors at 1
        vary phi over 0.3, 0.8
        model pca(r=2); infer normal
        analysis "plain"
        analysis "corrected"; correct iterated ar(1); test H_B; test H_C sum over 1..2 = 0.2
        """;

    [Fact]
    public Task Text_sets_variants_side_by_side()
    {
        using var shell = Shell.With("""
            simulate regression(pre=30, post=2); replications 30; draw errors(ar=phi); fix errors at 1; vary phi over 0.3, 0.8
            model ols with x1, x2; infer normal
            analysis "plain"
            analysis "one regressor"; model ols with x1; test H_C = 1
            """);

        return Verifier.Verify(shell.Run("run", "study.pupl").Succeeded().Output);
    }

    [Fact]
    public void Csv_has_the_figures_of_the_json_under_the_same_names()
    {
        using var shell = Shell.With(Small);
        string[][] lines = [.. shell.Run("run", "study.pupl", "--format", "csv").Succeeded().Output.TrimEnd().Split('\n')
            .Select(line => line.Split(','))];
        JsonElement[] rows = [.. Cells(shell).SelectMany(cell => cell.GetProperty("predictors").EnumerateArray())
            .SelectMany(predictor => predictor.GetProperty("rows").EnumerateArray())];

        // In each of two cells, four predictors have three standard rows. Three have the sum, and one the joint test.
        Assert.Equal(2 * ((4 * 3) + 3 + 1), rows.Length);
        Assert.Equal(rows.Length + 1, lines.Length);
        Assert.All(rows.Zip(lines.Skip(1)), pair => Assert.All(pair.First.EnumerateObject(), field =>
            Assert.Equal(field.Value.ToString(), pair.Second[Array.IndexOf(lines[0], field.Name)])));
    }

    [Fact]
    public void A_variant_gets_the_same_figures_alone_as_beside_others()
    {
        using var both = Shell.With(Small);
        using var alone = Shell.With(Small.Replace("analysis \"plain\"", "").Replace("0.3, ", ""));

        Assert.Equal(Predictor(Cells(both)[1], "corrected").GetProperty("rows").ToString(),
            Predictor(Cells(alone)[0], "corrected").GetProperty("rows").ToString());
    }

    /// <summary>A factor model needs a factor to find. The others get a design in which it hardly matters.</summary>
    [Theory]
    [InlineData("sc with x1 over -5..0, outcome at 0", "0.01")]
    [InlineData("ife(r=1) on untreated with x1", "1")]
    [InlineData("sdid", "0.01")]
    [InlineData("gls with x1; correct blup", "0.01")]
    public void A_planted_effect_is_found_in_a_staggered_design(string model, string factor)
    {
        using var shell = Shell.With($"""
            simulate factor(pre=20, post=4, treated=3, controls=8, stagger=1); replications 6
            draw factor(shock_variance={factor}); draw regressor(beta=0.1)
            effect 100, 200; infer normal; model {model}
            """);

        var rows = Predictor(Cells(shell)[0], "main").GetProperty("rows").EnumerateArray().ToList();

        Assert.Equal([100, 200, 200, 200, Math.Round(1500.0 / 9, 6)],
            rows.Select(row => Math.Round(row.GetProperty("truth").GetDouble(), 6)));
        Assert.All(rows, row => Assert.InRange(row.GetProperty("mse").GetDouble(), 1e-4, 3));
    }

    [Fact]
    public void Refused_replications_are_counted_and_the_other_variants_kept()
    {
        using var shell = Shell.With("simulate factor(controls=3); replications 7; infer normal; analysis \"fine\"; model did\n"
            + "analysis \"many\"; model pca(r=5)");

        var exit = shell.Run("run", "study.pupl", "--format", "json");

        var cell = JsonDocument.Parse(exit.Output).RootElement.GetProperty("simulations")[0];
        Assert.Equal(1, exit.Code);
        Assert.Contains("error PUPL3620: 7 of 7 replications of \"many\" gave no result", exit.Error, StringComparison.Ordinal);
        Assert.Equal(7, Predictor(cell, "many").GetProperty("refused").GetInt32());
        Assert.Equal(JsonValueKind.Null, Predictor(cell, "many").GetProperty("rows")[0].GetProperty("mse").ValueKind);
        Assert.Equal(7, Predictor(cell, "fine").GetProperty("rows")[0].GetProperty("mse_n").GetInt32());
    }

    [Theory]
    [InlineData("simulate factor(controls=5); model did; infer placebo", "an unbounded interval")]
    [InlineData("simulate factor(pre=5); model ols on controls; infer normal", "no interval")]
    public void Intervals_that_say_nothing_are_reported(string spec, string what)
    {
        using var shell = Shell.With(spec + "; replications 4");

        Assert.Contains($"PUPL3621: In some rows, up to 4 of 4 replications gave {what}",
            shell.Run("run", "study.pupl").Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_warning_that_variants_share_is_given_once_for_its_cell()
    {
        using var shell = Shell.With("""
            simulate regression; replications 4; draw errors(ar=phi); vary phi over 0, 1; model ols with x1, x2; infer normal
            analysis "a"
            analysis "b"; correct iterated ar(2)
            """);

        string warning = Assert.Single(shell.Run("run", "study.pupl").Error.Split('\n'), line => line.Contains("PUPL3305"));

        Assert.Contains("At phi=1: 4 of 4 replications of \"a\" and \"b\" met this.", warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Data_on_the_command_line_is_refused()
    {
        using var shell = Shell.With(Small);

        Assert.Contains("PUPL3622", shell.Run("run", "study.pupl", "--data", "cigarettes.csv").Error, StringComparison.Ordinal);
    }

    internal static JsonElement[] Cells(Shell shell) =>
        [.. JsonDocument.Parse(shell.Run("run", "study.pupl", "--format", "json").Succeeded().Output)
        .RootElement.GetProperty("simulations").EnumerateArray()];

    internal static JsonElement Predictor(JsonElement cell, string name) =>
        cell.GetProperty("predictors").EnumerateArray().Single(predictor => predictor.GetProperty("name").GetString() == name);
}
