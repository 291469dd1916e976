using System.Text.Json;

namespace Pupl.Cli.Tests;

public class ExampleTests
{
    /// <summary>Simulation studies are slow at their full size, and have tests of their own.</summary>
    public static TheoryData<string> WithData =>
        [.. Example.All().Where(example => example.Files.Count > 1).Select(example => example.Name)];

    [Fact]
    public void Every_spec_in_the_folder_is_listed()
    {
        using var shell = new Shell();

        var listed = shell.Run("example").Succeeded().Output.TrimEnd().Split('\n').Select(line => line.Split(' ')[0]);

        var specs = Directory.GetFiles(Repository.PathOf("examples"), "*.pupl").Select(Path.GetFileNameWithoutExtension);
        Assert.Equal(specs.Order(StringComparer.Ordinal), listed.Order(StringComparer.Ordinal));
    }

    [Theory]
    [MemberData(nameof(WithData))]
    public void An_example_runs_in_an_empty_folder_by_the_command_that_it_prints(string name)
    {
        using var shell = new Shell();
        string[] command = shell.Run("example", name).Succeeded().Output.TrimEnd().Split('\n')[^1].Trim().Split(' ');

        var exit = shell.Run([.. command[1..], "--format", "json"]).Succeeded();

        Assert.Contains("# Data: ", File.ReadAllText(shell.Folder.PathOf(name + ".pupl")), StringComparison.Ordinal);
        Assert.All(exit.Analyses.EnumerateArray().Where(analysis => !analysis.TryGetProperty("design", out _)), analysis =>
        {
            var test = analysis.GetProperty("tests")[0];
            double Number(string name) => test.GetProperty(name).GetDouble();
            Assert.InRange(Number("estimate"), Number("lower"), Number("upper"));
        });
    }

    [Fact]
    public void The_planned_experiment_finds_the_lift_that_its_data_was_given()
    {
        using var shell = new Shell();
        Array.ForEach(["geo-plan", "geo-verdict"], name => shell.Run("example", name).Succeeded());
        JsonElement Run(string name) => shell.Run("run", $"{name}.pupl", "--format", "json").Succeeded().Analyses[0];

        string treat = Run("geo-plan").GetProperty("design").GetProperty("spec").GetString()!
            .Split('\n').Single(line => line.StartsWith("treat ", StringComparison.Ordinal));
        var test = Run("geo-verdict").GetProperty("tests")[0];

        Assert.Contains(treat, File.ReadAllLines(shell.Folder.PathOf("geo-verdict.pupl")));
        Assert.InRange(0.08, test.GetProperty("relative_lower").GetDouble(), test.GetProperty("relative_upper").GetDouble());
    }

    [Theory]
    [InlineData("geo-plan", "design ", "budget=60000", "budget=20000")]
    [InlineData("geo-verdict", "relative", "cost spend", "cost 9000")]
    public void A_lock_holds_a_plan_and_a_cost(string name, string locked, string before, string after)
    {
        using var shell = new Shell();
        shell.Run("example", name).Succeeded();
        string spec = File.ReadAllText(shell.Folder.PathOf($"{name}.pupl")).Replace("model auto", "") + "model did; infer normal\n";
        shell.Folder.Write("study.pupl", spec);
        shell.Run("lock", "study.pupl").Succeeded();

        shell.Run("verify", "study.pupl").Succeeded();
        Assert.Contains(locked, File.ReadAllText(shell.Folder.PathOf("study.pupl.lock")), StringComparison.Ordinal);
        shell.Folder.Write("study.pupl", spec.Replace(before, after));
        Assert.NotEqual(0, shell.Run("verify", "study.pupl").Code);
    }

    [Fact]
    public void The_readme_shows_what_the_first_example_prints()
    {
        using var shell = new Shell();
        shell.Run("example", "first").Succeeded();
        string shown = File.ReadAllText(Repository.PathOf("README.md")).Split("```text\n")[1].Split("```")[0];

        Assert.StartsWith(shown, shell.Run("run", "first.pupl").Succeeded().Output, StringComparison.Ordinal);
    }

    /// <summary>With log GDP and two factors, an independent implementation finds a first autocorrelation of 0.68.</summary>
    [ClassicFact]
    public void The_German_study_runs_once_its_data_is_there()
    {
        using var shell = new Shell();
        shell.Run("example", "germany").Succeeded();
        Assert.Equal(1, shell.Run("run", "germany.pupl").Code);
        File.Copy(Repository.ClassicPanel("repgermany.dta"), shell.Folder.PathOf("repgermany.dta"));

        var analyses = shell.Run("run", "germany.pupl", "--format", "json").Succeeded().Analyses;

        Assert.Equal([1961, 1960], analyses.EnumerateArray()
            .Select(analysis => analysis.GetProperty("panel").GetProperty("periods")[0].GetInt32()));
        Assert.Equal(0.68, analyses[1].GetProperty("checks")
            .GetProperty("diagnose")[0].GetProperty("autocorrelations")[0].GetDouble(), 0.01);
    }

    [Fact]
    public void Examples_may_share_a_folder_and_be_written_twice()
    {
        using var shell = new Shell();

        Array.ForEach(["california", "models", "california"], name => shell.Run("example", name).Succeeded());

        Assert.Equal(["california.pupl", "data/cigarettes.csv", Example.Licence, "models.pupl"], shell.Folder.Files());
    }

    [Fact]
    public void A_different_file_is_never_overwritten_and_nothing_else_is_written()
    {
        using var shell = new Shell();
        string own = shell.Folder.Write("data/cigarettes.csv", "mine");

        var exit = shell.Run("example", "california");

        Assert.Equal(1, exit.Code);
        Assert.Contains("data/cigarettes.csv exists and differs", exit.Error, StringComparison.Ordinal);
        Assert.Equal(["data/cigarettes.csv"], shell.Folder.Files());
        Assert.Equal("mine", File.ReadAllText(own));
    }
}
