using System.Globalization;
using System.Xml.Linq;

namespace Pupl.Cli.Tests.Reports;

public sealed class ReportTests
{
    private const string Quick = Shell.Spec + "infer normal\n";

    [Fact]
    public void The_folder_has_the_page_the_figures_and_the_tables()
    {
        using var shell = Shell.With("# Did it work?\n" + Quick);

        var exit = shell.Run("run", "study.pupl", "--out", "out", "--format", "json").Succeeded();

        Assert.Equal(["counterfactual", "cumulative", "effects", "residuals"], Figures(shell));
        Assert.Equal(exit.Output, Read(shell, "results.json"));
        Assert.Equal(shell.Run("run", "study.pupl", "--format", "csv").Output, Read(shell, "tables/effects.csv"));
        Assert.Contains("| 1989 | 1 | 82.40 | 87.97 | -5.57 | -1.29 | 86.68 | -4.28 |", Read(shell, "tables/main.md"));
        Assert.Contains("1989 & 1 & 82.40 & 87.97 & $-$5.57 &", Read(shell, "tables/main.tex"));
        string page = Read(shell, "report.html");
        Assert.All(
            [
                "<h1>Did it work?</h1>", "The mean effect on sales in California", "California is treated from 1989",
                "a direct AR(1) in the unit's own residuals", "<li>Gonçalves and Ng (", "treat &quot;California&quot; from 1989",
            ],
            text => Assert.Contains(text, page));
        Assert.DoesNotMatch("<script|<link|<img|src=|url\\(|href=\"[^#]", page);
        Assert.DoesNotContain(shell.Folder.Folder, page);
    }

    [Fact]
    public void The_page_says_which_controls_took_no_part()
    {
        using var shell = Shell.With(Quick.Replace("pca(r=2) on controls", "auto")
            + "keep { state != \"Ohio\" || year > 1980 }; controls except \"Utah\"");

        shell.Run("run", "study.pupl", "--out", "out").Succeeded();

        string page = Read(shell, "report.html");
        Assert.All(
            ["Missing periods keep Ohio from the donors.", "with 43 of 44 controls. The controls exclude Utah.", "<li>Abadie, Diamond"],
            text => Assert.Contains(text, page));
    }

    [Fact]
    public void Threads_change_no_byte()
    {
        using var shell = Shell.With(Quick);

        shell.Run("run", "study.pupl", "--out", "out", "--threads", "1").Succeeded();
        string hashes = Read(shell, ".pupl-manifest");
        shell.Run("run", "study.pupl", "--out", "out", "--threads", "4").Succeeded();

        Assert.Contains("figures/effects.png", hashes);
        Assert.Equal(hashes, Read(shell, ".pupl-manifest"));
    }

    [Fact]
    public void Each_check_has_its_figure_and_its_table()
    {
        using var shell = Shell.With(Quick.Replace("pca(r=2)", "sc")
            + "controls \"Utah\", \"Nevada\", \"Texas\", \"Ohio\"\n"
            + "diagnose; backtest(horizon=2); placebo units; placebo from 1985; leave one out; power");

        shell.Run("run", "study.pupl", "--out", "out").Succeeded();

        string[] names = ["weights", "backtest", "placebo-units", "placebo-time", "leave-one-out", "power"];
        Assert.Subset(Figures(shell).ToHashSet(), new HashSet<string>([.. names, "residuals"]));
        Assert.All([.. names, "autocorrelations", "correlations", "placebo-gaps", "tests", "paths"], name =>
            Assert.Single(Read(shell, $"tables/{name}.csv").TrimEnd().Split('\n').DistinctBy(line => line.Split(',').Length)));
        var weights = Read(shell, "tables/weights.csv").TrimEnd().Split('\n').Skip(1).Select(line => line.Split(',')[^1]);
        Assert.Equal(1, weights.Sum(weight => double.Parse(weight, CultureInfo.InvariantCulture)), 1e-9);
    }

    [Theory]
    [InlineData("<i onclick=x>", @"\textless{}i onclick=x\textgreater{}", "&lt;i onclick=x&gt;")]
    [InlineData("a_b & 5%", @"a\_b \& 5\%", @"a\_b &amp; 5%")]
    [InlineData("../x", "../x", "../x")]
    public void A_hostile_name_stays_text_as_a_unit_a_column_and_a_variant(string name, string latex, string markdown)
    {
        using var shell = Shell.With($"""
            # {name}
            data "cigarettes.csv"; panel state by year; outcome `{name}`; treat "{name}" from 1989; infer normal
            analysis "{name}"; model did
            analysis "{name} "; model pca(r=2)
            """);
        string data = File.ReadAllText(shell.Folder.PathOf("cigarettes.csv"));
        shell.Folder.Write("cigarettes.csv", data.Replace("California", name).Replace("sales", name));

        shell.Run("run", "study.pupl", "--out", "out").Succeeded();

        Assert.All(shell.Folder.Files().Except(["study.pupl", "cigarettes.csv", "out/.pupl-manifest"]), file =>
            Assert.Matches(@"^out/((figures|tables)/)?[a-z0-9-]+\.[a-z]+$", file));
        Assert.Equal(2, Figures(shell).Count(figure => figure.Contains("counterfactual", StringComparison.Ordinal)));
        var svg = XElement.Parse(Read(shell, "figures/variants.svg"));
        Assert.Contains(svg.Descendants(), element => element.Name.LocalName == "text" && element.Value == name);
        Assert.DoesNotMatch("<i |a_b & ", Read(shell, "report.html"));
        Assert.Contains($"\n{latex} & ", Read(shell, "tables/main.tex"));
        Assert.Contains($"\n| {markdown} | ", Read(shell, "tables/main.md"));
    }

    [Theory]
    [InlineData("post=3", "", "simulation")]
    [InlineData("post=1", "", "simulation")]
    [InlineData("post=3", "fix errors at x; vary x over random, 1", "simulation-bias simulation-coverage simulation-mse")]
    [InlineData("post=1", "fix errors at x; vary x over random, 1", "simulation-grid")]
    [InlineData("post=1", "effect x; vary x over 1, 0", "simulation-grid")]
    public void A_simulation_has_figures_that_suit_its_grid(string size, string grid, string figures)
    {
        using var shell = Shell.With($"simulate factor({size}); replications 8; model did; infer normal\n{grid}");

        var exit = shell.Run("run", "study.pupl", "--out", "out", "--format", "csv").Succeeded();

        Assert.Equal(figures.Split(' '), Figures(shell));
        Assert.Equal(exit.Output, Read(shell, "tables/simulation.csv"));
        Assert.Contains("h & best & noadj & main", Read(shell, "tables/coverage.tex"));
    }

    [Fact]
    public void A_thousand_groups_give_a_small_page_that_names_the_one_that_failed()
    {
        using var shell = Shell.With("data \"groups.csv\"; each shop; model did; infer normal");
        var rows = from shop in Enumerable.Range(0, 1000)
                   from unit in Enumerable.Range(0, shop == 7 ? 1 : 3)
                   from time in Enumerable.Range(1, 8)
                   select $"s{shop},{unit},{time},{(shop + 3) * (unit + 1) * time % 17},{(unit == 0 && time > 6 ? 1 : 0)}\n";
        shell.Folder.Write("groups.csv", "shop,unit,time,outcome,treated\n" + string.Concat(rows));

        Assert.Equal(1, shell.Run("run", "study.pupl", "--out", "out").Code);

        Assert.Equal(["groups"], Figures(shell));
        Assert.InRange(Read(shell, "report.html").Length, 1, 150_000);
        Assert.Contains("In group &quot;s7&quot;", Read(shell, "report.html"));
        Assert.Equal(1 + (999 * 2), Read(shell, "tables/effects.csv").Count(letter => letter == '\n'));
    }

    [Fact]
    public void A_spec_with_an_error_leaves_the_earlier_report()
    {
        using var shell = Shell.With(Quick);
        shell.Run("run", "study.pupl", "--out", "out").Succeeded();
        var (files, page) = (shell.Folder.Files(), Read(shell, "report.html"));
        shell.Folder.Write("study.pupl", Quick.Replace("sales", "sails"));

        Assert.Equal(1, shell.Run("run", "study.pupl", "--out", "out").Code);

        Assert.Equal(files, shell.Folder.Files());
        Assert.Equal(page, Read(shell, "report.html"));
    }

    [Fact]
    public void A_folder_that_cannot_be_made_is_reported_before_the_run()
    {
        using var shell = Shell.With(Quick);

        var exit = shell.Run("run", "study.pupl", "--out", "cigarettes.csv/out");

        Assert.Equal((1, ""), (exit.Code, exit.Output));
        Assert.Contains("cigarettes.csv is a file, not a folder", exit.Error);
    }

    [Theory]
    [InlineData(true, "text", true)]
    [InlineData(true, "csv", false)]
    [InlineData(false, "text", false)]
    public void Only_text_on_a_terminal_has_a_chart(bool isTerminal, string format, bool hasChart)
    {
        using var shell = Shell.With(Quick);

        var exit =
            shell.Run(terminal => terminal with { OutputIsTerminal = isTerminal }, "run", "study.pupl", "--format", format);

        Assert.Equal(hasChart, exit.Succeeded().Output.Contains("○ counterfactual", StringComparison.Ordinal));
    }

    private static string Read(Shell shell, string file) => File.ReadAllText(shell.Folder.PathOf("out/" + file));

    /// <summary>Each must be there in both formats.</summary>
    private static string[] Figures(Shell shell)
    {
        string[] Named(string pattern) => [.. Directory.GetFiles(shell.Folder.PathOf("out/figures"), pattern)
            .Select(file => Path.GetFileNameWithoutExtension(file)).Order(StringComparer.Ordinal)];
        Assert.Equal(Named("*.png"), Named("*.svg"));
        return Named("*.svg");
    }
}
