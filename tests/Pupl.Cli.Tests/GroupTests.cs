using System.Text.Json;

namespace Pupl.Cli.Tests;

/// <summary>Four groups that differ in how many units are treated, and when.</summary>
public sealed class GroupTests
{
    private const string Spec = "data \"groups.csv\"; each g; model did; infer normal\n";

    [Fact]
    public void The_average_over_groups_mixes_no_sum_with_a_mean()
    {
        using var shell = With(Spec + "test H_C sum over post", Rows());

        string text = shell.Run("run", "study.pupl").Succeeded().Output;

        double[] means = [.. shell.Run("run", "study.pupl", "--format", "json").Analyses.EnumerateArray().Select(group =>
            group.GetProperty("effects").EnumerateArray().Average(cell => cell.GetProperty("effect").GetDouble()))];
        Assert.StartsWith(
            FormattableString.Invariant($"Over 4 groups, the effect on outcome averages {means.Average():0.00}"), text,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Groups_without_an_interval_are_not_counted_as_insignificant()
    {
        using var shell = With(Spec + "test H_C", Rows());

        Assert.Contains(
            "excludes 0 in 3 groups, of 3 with an interval.", shell.Run("run", "study.pupl").Output.ReplaceLineEndings(" "),
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_group_that_was_treated_by_a_placebos_period_keeps_its_estimate()
    {
        using var shell = With(Spec + "placebo from 13", Rows());

        JsonElement[] groups = [.. shell.Run("run", "study.pupl", "--format", "json").Succeeded().Analyses.EnumerateArray()];

        Assert.Equal(
            [0, 1, 1, 1], groups.Select(group => group.GetProperty("checks").GetProperty("placebo_from").GetArrayLength()));
        Assert.Contains("PUPL3501", groups[0].GetProperty("warnings").GetRawText(), StringComparison.Ordinal);
    }

    [Fact]
    public void The_lines_that_warnings_cite_stay_out_of_the_results()
    {
        string[] rows = [.. Rows(), "0,u3,21,,0", "1,u3,21,-999,0", "1,u4,21,,0", "0,u4,21,1,0", ",u3,1,1,0"];
        using Shell forward = With(Spec, rows), backward = With(Spec, rows.Reverse());

        Exit first = forward.Run("run", "study.pupl", "--format", "json").Succeeded();
        Exit second = backward.Run("run", "study.pupl", "--format", "json");

        Assert.Equal(first.Output, second.Output);
        Assert.Contains("u3 in 21 (line 402)", first.Error, StringComparison.Ordinal);
        Assert.All(["PUPL2603", "PUPL2607", "PUPL2610"], code => Assert.Contains(code, first.Output, StringComparison.Ordinal));
    }

    private static IEnumerable<string> Rows()
    {
        var random = new Random(1);
        return
            from g in Enumerable.Range(0, 4)
            from unit in Enumerable.Range(0, 5)
            from time in Enumerable.Range(1, 20)
            let treated = unit <= g / 3 && time >= 12 + (2 * g) ? 1 : 0
            select FormattableString.Invariant($"{g},u{unit},{time},{(10 * treated) + (5 * random.NextDouble())},{treated}");
    }

    private static Shell With(string spec, IEnumerable<string> rows)
    {
        var shell = new Shell();
        shell.Folder.Write("study.pupl", spec);
        shell.Folder.Write("groups.csv", string.Join('\n', ["g,unit,time,outcome,treated", .. rows]));
        return shell;
    }
}
