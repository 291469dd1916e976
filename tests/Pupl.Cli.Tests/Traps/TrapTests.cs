using System.Text.Json;

namespace Pupl.Cli.Tests.Traps;

/// <summary>Small invented files, each of a kind that is met in real data.</summary>
public sealed class TrapTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Theory]
    [InlineData("total-as-control", "PUPL2801", "Total is the sum of all other units", "controls except \"Total\"")]
    [InlineData("treated-become-controls", "PUPL2802", "marks u02, u03, u04 and u05", "controls except \"u02\", \"u03\"")]
    [InlineData("gap-hides-adoption", "PUPL2808", "may be any of 1993 to 1996", "treat from COLUMN")]
    [InlineData("missing-codes", "PUPL2803", "is 9999 for S00 in 2017 (high.csv, line 29)", "(missing=\"9999\")")]
    [InlineData("missing-codes", "PUPL2803", "is 0 for S00 in 2017", "outcome == 0 ? Missing")]
    [InlineData("missing-codes", "PUPL2803", "-88 for S04 in 2000", "(missing=\"-99, -88\")")]
    [InlineData("partial-period", "PUPL2805", "The last period, 2019", "keep { time != 2019 }")]
    [InlineData("partial-period", "PUPL2806", "off by about -48", "Log(outcome)")]
    [InlineData("moved-covariate", "PUPL2807", "`visits` breaks away at adoption", "Remove `visits`")]
    [InlineData("year-by-month-grid", "PUPL2108", "parts of each year", "series wide by Year")]
    public void Check_warns_and_strict_fails_until_the_code_is_accepted(string name, string code, string finding, string mend)
    {
        string said = shell.Run("check", Copy(name)).Succeeded().Error;
        Assert.All([code, finding, mend], part => Assert.Contains(part, said));
        Assert.Equal(1, shell.Run("check", "spec.pupl", "--strict").Code);

        Prepend($"accept {code}, PUPL2603, PUPL2805, PUPL2806");
        Assert.Equal("", shell.Run("check", "spec.pupl", "--strict").Succeeded().Error);
    }

    [Fact]
    public void The_offered_lines_give_the_right_effects()
    {
        Assert.Equal(5.241, Estimate(shell.Run("run", Copy("total-as-control"), "--format", "json").Analyses[1]), 5e-4);
        Copy("treated-become-controls");
        Prepend("controls except \"u02\", \"u03\", \"u04\", \"u05\"");
        Assert.Equal(4.825, Estimate(shell.Run("run", "spec.pupl", "--format", "json").Analyses[0]), 5e-4);
    }

    [Fact]
    public void A_strict_run_gives_nothing_until_it_is_clean_and_then_records_what_was_accepted()
    {
        var refused = shell.Run("run", Copy("moved-covariate"), "--strict", "--out", "report");
        Assert.Equal((1, ""), (refused.Code, refused.Output));
        Assert.Equal(1, shell.Run("lock", "spec.pupl", "--strict").Code);
        Assert.Equal(["data.csv", "spec.pupl"], shell.Folder.Files());

        Prepend(refused.Error.Split('`')[^2]);
        var run = shell.Run("run", "spec.pupl", "--strict", "--format", "json").Succeeded();
        Assert.Equal("", run.Error);
        Assert.Equal("PUPL2807", run.Analyses[0].GetProperty("accepted")[0].GetProperty("code").GetString());
        Assert.Contains("accept PUPL2807", shell.Run("explain", "spec.pupl").Output);

        shell.Run("run", "spec.pupl", "--shard", "1/1", "--out", "parts").Succeeded();
        Assert.Equal(run.Output, shell.Run("merge", "parts", "--strict", "--format", "json").Succeeded().Output);
    }

    [Fact]
    public void An_error_cannot_be_accepted()
    {
        Copy("several-series");
        shell.Folder.Write("spec.pupl", "data \"data.csv\"; panel wide by year; treat \"Avaria\" from 2017; model "
            + "did; accept PUPL2501");
        Assert.Contains("error PUPL2501", shell.Run("check", "spec.pupl").Error);
    }

    [Theory]
    [InlineData("parquet-zone", "d.parquet.pupl", "d.csv")]
    [InlineData("parquet-folder", "p.parquet.pupl", "all.csv")]
    [InlineData("far-date", "d.dta.pupl", "d.csv")]
    public void A_file_gives_the_effects_of_its_text_copy(string name, string spec, string copy)
    {
        Copy(name);
        string Effects(params string[] options) => shell.Run(["run", spec, "--format", "csv", .. options]).Succeeded().Output;
        Assert.Equal(Effects("--data", copy), Effects());
    }

    [Theory]
    [InlineData("start != \"9999-12-31\"")]
    [InlineData("!start.StartsWith(\"9999\")")]
    [InlineData("start.Year < 9999")]
    public void A_far_date_is_text_to_a_spec_that_treats_it_so(string isEverTreated)
    {
        Copy("far-date");
        shell.Folder.Write("spec.pupl",
            $"data \"d.csv\"; outcome y; treat when {{ {isEverTreated} && time.Year > 2020 }}; model did");
        Assert.Contains("1 treated unit and 7 controls", shell.Run("run", "spec.pupl").Succeeded().Output);
    }

    [Theory]
    [InlineData("parquet-encodings", "decimal-38-30.parquet.pupl", "2021-07", 117.22)]
    [InlineData("parquet-encodings", "delta-date.parquet.pupl", "2021-07", 117.22)]
    [InlineData("parquet-encodings", "unused-float16.parquet.pupl", "2021-07", 117.22)]
    [InlineData("parquet-encodings", "v2-bool.parquet.pupl", "2021-07", 117.22)]
    [InlineData("parquet-period", "d.parquet.pupl", "2021-07", 117.22)]
    [InlineData("several-series", "spec.pupl", "2017", 100.86)]
    [InlineData("unit-not-first", "spec.pupl", "2021-01", 198.4)]
    [InlineData("flagged-numbers", "spec.pupl", "2017", 10.6)]
    public void The_first_treated_cell_is_the_files(string name, string spec, string period, double observed)
    {
        Copy(name);
        var cell = shell.Run("run", spec, "--format", "json").Succeeded().Analyses[0].GetProperty("effects")[0];
        Assert.Equal((period, observed), (cell.GetProperty("time").ToString(), cell.GetProperty("observed").GetDouble()));
    }

    [Theory]
    [InlineData("year-and-month", "months, 2019-01 to 2020-12 (24 periods)")]
    [InlineData("hours-as-digits", "hours, 2023-03-01T00:00 to 2023-03-05T23:00 (120 periods)")]
    [InlineData("no-time-column", "numbers, 1 to 30 (30 periods)")]
    [InlineData("stacked-tables", "numbers, 0 to 19 (20 periods)")]
    [InlineData("r-data", "years, 1981 to 2010 (30 periods)")]
    public void The_calendar_is_found(string name, string calendar) =>
        Assert.Contains(calendar, shell.Run("explain", Copy(name)).Succeeded().Output);

    [Theory]
    [InlineData("parquet-wide-integers", "d.parquet.pupl", "Column \"y\" of d.parquet is damaged, or has deltas wider")]
    [InlineData("excel-formulas", "uncached.xlsx.pupl", "formulas that were saved without their values")]
    public void A_refusal_names_the_cause(string name, string spec, string message)
    {
        Copy(name);
        Assert.Contains(message, shell.Run("run", spec).Error);
    }

    [Theory]
    [InlineData("dose-as-outcome", "data.csv", "outcome thefts")]
    [InlineData("year-by-month-grid", "data.csv", "# One unit, 144 periods from 2010-01 to 2021-12.")]
    [InlineData("several-series", "data.csv", "keep { `Series Code` == \"OUT\" }")]
    [InlineData("unit-not-first", "data.csv", "panel AreaName wide by time")]
    [InlineData("flagged-numbers", "data.tsv", "panel geo wide by time")]
    [InlineData("year-and-month", "data.csv", "panel Area by Year, Month")]
    [InlineData("no-time-column", "data.csv", "model auto with x")]
    [InlineData("stacked-tables", "data.csv", "outcome Visitors")]
    [InlineData("excel-1904", "d.xlsx", "# 8 units, 24 periods from 2020-01 to 2021-12.")]
    public void Init_writes_a_spec_that_runs(string name, string file, string line)
    {
        Copy(name);
        string starter = shell.Run("init", file).Succeeded().Output;
        Assert.Contains($"\n{line}\n", starter);
        shell.Folder.Write("starter.pupl", starter.Replace("\n# treat", "\ntreat"));
        shell.Run("fmt", "starter.pupl", "--check").Succeeded();
        shell.Run("lock", "starter.pupl").Succeeded();
        shell.Run("verify", "starter.pupl").Succeeded();
    }

    [Fact]
    public void A_lock_of_the_first_release_that_lost_its_tests_is_refused() =>
        Assert.Contains("it is cut short", shell.Run("verify", Copy("cut-lock")).Error);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_lock_cut_anywhere_is_refused(bool isOfFirstRelease)
    {
        Copy("cut-lock");
        shell.Folder.Write("spec.pupl", "data \"d.csv\"; model did; infer normal; test H_A at 2016; placebo from 2010");
        shell.Run("lock", "spec.pupl").Succeeded();
        string whole = File.ReadAllText(shell.Folder.PathOf("spec.pupl.lock"));
        whole = isOfFirstRelease ? OfFirstRelease(whole) : whole;
        for (int length = 0; length <= whole.Length; length++)
        {
            shell.Folder.Write("spec.pupl.lock", whole[..length]);
            var exit = shell.Run("verify", "spec.pupl");
            Assert.True(length >= whole.Length - 1 ? exit.Code == 0 : exit.Error.Contains("it is cut short"),
                $"{length}: {exit.Error}");
        }
    }

    [Fact]
    public void Verify_says_when_a_reading_was_corrected()
    {
        Copy("parquet-zone");
        shell.Folder.Write("spec.pupl", "data \"d.parquet\"; outcome y; treat \"u0\" from \"2020-01-19\"; model "
            + "did; infer normal");
        shell.Run("lock", "spec.pupl").Succeeded();

        // In UTC the same days were each one earlier.
        string today = File.ReadAllText(shell.Folder.PathOf("spec.pupl.lock"));
        shell.Folder.Write("spec.pupl.lock", OfFirstRelease(today).Replace("..2020-01-24", "..2020-01-23"));
        Assert.Contains("now corrected:\n  column \"time\" of d.parquet records its time zone",
            shell.Run("verify", "spec.pupl").Output);
    }

    private static string OfFirstRelease(string text) => string.Join('\n', text.Split('\n')
        .Where(line => !line.StartsWith("# Written by", StringComparison.Ordinal)
            && !line.StartsWith("# End", StringComparison.Ordinal))).TrimEnd() + "\n";

    private static double Estimate(JsonElement analysis) => analysis.GetProperty("tests")[0].GetProperty("estimate").GetDouble();

    private string Copy(string name)
    {
        string folder = Repository.PathOf($"tests/Pupl.Cli.Tests/Traps/cases/{name}");
        foreach (string file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            File.Copy(file, shell.Folder.Write(Path.GetRelativePath(folder, file), ""), overwrite: true);
        }

        return "spec.pupl";
    }

    /// <summary>Above any analysis, so that all inherit it.</summary>
    private void Prepend(string line) =>
        shell.Folder.Write("spec.pupl", $"{line}\n{File.ReadAllText(shell.Folder.PathOf("spec.pupl"))}");
}
