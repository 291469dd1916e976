using System.Text.Json.Nodes;

namespace Pupl.Runtime.Tests.Events;

/// <summary>From a spec to the numbers of didimputation and fect, which tests/reference/event-studies.json holds.</summary>
public class PeerTests
{
    private const string Counties = "panel county by year; outcome lemp; treat from first_treat\n";
    private const string States = "panel state by year; outcome l_homicide; treat from first_treat\n";
    private const string Districts = "panel district_final by cycle; outcome general_sharetotal_A_all; treat when cand_A_all\n";
    private const string Did = "model did on untreated", Clustered = "; infer clustered";
    private const string Plain = Did + Clustered;

    private static readonly JsonArray Studies =
        JsonNode.Parse(File.ReadAllText(Repository.PathOf("tests/reference/event-studies.json")))!["studies"]!.AsArray();

    [ClassicTheory]
    [InlineData("bjs-mpdta", Counties + Plain)]
    [InlineData("bjs-mpdta-state-clusters", Counties + Plain + " by state")]
    [InlineData("bjs-mpdta-weighted", Counties + Plain + "; weight by pop")]
    [InlineData("bjs-mpdta-without-2004", Counties + Plain + "; keep { IsMissing(first_treat) || first_treat != 2004 }")]
    [InlineData("bjs-mpdta-covariates", Counties + Did + " with a, b, c, d" + Clustered + """

        let a = { year == 2004 ? lpop : 0 }; let b = { year == 2005 ? lpop : 0 }
        let c = { year == 2006 ? lpop : 0 }; let d = { year == 2007 ? lpop : 0 }
        """)]
    [InlineData("bjs-castle", States + Plain)]
    [InlineData("bjs-castle-weighted", States + Plain + "; weight by popwt")]
    [InlineData("bjs-castle-covariates", States + Did + " with unemployrt, poverty, l_income" + Clustered)]
    [InlineData("bjs-castle-anticipation", States + Plain + "; anticipate 1")]
    public void Effects_and_leads_are_those_of_didimputation(string id, string spec)
    {
        var expected = Values(id);
        var leads = expected["pre_trend"]!.AsArray();

        var actual = Run(id, $"{spec}\ntest H_E; test H_D; pretrends(leads={leads.Count})");

        AssertRows([expected["overall"], .. expected["by_horizon"]!.AsArray()], actual["tests"]!.AsArray());
        Assert.Equal((int)expected["treated_cells"]!, (int)actual["tests"]![0]!["cells"]!);
        var pretrends = actual["checks"]!["pretrends"]!;
        AssertRows([.. leads], pretrends["leads"]!.AsArray());
        Assert.Equal(leads.Select(lead => (int)lead!["event_time"]! + 1),
            pretrends["leads"]!.AsArray().Select(lead => (int)lead!["h"]!));
        var joint = expected["pre_trend_joint_test"]!;
        AssertClose(joint["F"], pretrends["statistic"]);
        AssertClose(joint["df2"], pretrends["df"]);
        AssertClose(joint["p_with_these_df"], pretrends["p"]);
        AssertSlopes(expected, actual);
    }

    [ClassicTheory]
    [InlineData("bjs-mpdta-cohorts", Counties + "test H_E by cohort")]
    [InlineData("bjs-mpdta-subgroups", Counties + "let size = { lpop > 3.5 ? \"large\" : \"small\" }; test H_E by size")]
    [InlineData("bjs-castle-cohorts", States + "test H_E by cohort")]
    [InlineData("bjs-castle-subgroups", States + "let rest = { region != \"south\" }; test H_E by rest")]
    [InlineData("bjs-castle-balanced", States + "test H_D mean over treated, horizons 1..4 balanced")]
    public void Subgroups_are_those_of_didimputation(string id, string spec) =>
        AssertRows([.. Values(id)["groups"]!.AsArray()], Run(id, $"{spec}\n{Plain}")["tests"]!.AsArray());

    [ClassicTheory]
    [InlineData("fect-hh2019", "panel bfs by year; outcome nat_rate_ord; treat when indirect\n" + Did)]
    [InlineData("fect-gs2020", Districts + Did + "; placebo after(periods=3)")]
    [InlineData("fect-gs2020-covariates", Districts + Did + " with cand_H_all, cand_B_all; placebo after(periods=3)")]
    public void Spells_and_placebos_are_those_of_fect(string id, string spec)
    {
        var expected = Values(id);

        var actual = Run(id, spec + "\ntest H_E; test H_C; placebo before(periods=3)");

        var tests = actual["tests"]!.AsArray();
        AssertClose(expected["mean_effect"], tests[0]!["estimate"]);
        AssertClose(expected["treated_cells"], tests[0]!["cells"]);

        // fect takes this mean over the units that lack no period.
        HashSet<string?> complete = [.. actual["paths"]!.AsArray()
            .Where(path => !path!["observed"]!.AsArray().Contains(null))
            .Select(path => (string?)path!["unit"])];
        AssertClose(
            expected["mean_of_unit_means"],
            tests.Where(row => complete.Contains((string?)row!["unit"])).Average(row => (double)row!["estimate"]!));
        var panel = actual["panel"]!;
        Assert.Equal((int)expected["units_kept"]!, panel["treated"]!.AsArray().Count + panel["controls"]!.AsArray().Count);
        AssertTable(expected["by_time_since_entry"], actual["event_study"], "units");
        AssertTable(expected["by_time_since_exit"] ?? new JsonArray(), actual["since_exit"], "units");
        AssertSlopes(expected, actual);
        foreach (var (theirs, ours) in new[] { ("placebo", "placebo_before"), ("carry_over", "placebo_after") })
        {
            if (expected[theirs] is { } placebo)
            {
                AssertClose(placebo["estimate"], actual["checks"]![ours]!["estimate"]);
                AssertClose(placebo["units_kept"], actual["checks"]![ours]!["units"]);
                AssertTable(placebo["by_h"], actual["checks"]![ours]!["periods"], "cells");
            }
        }
    }

    private static JsonNode Study(string id) => Studies.Single(study => (string?)study!["id"] == id)!;

    private static JsonNode Values(string id) => Study(id)["values"]!;

    private static JsonNode Run(string id, string spec)
    {
        var outcome = Specs.Run(spec, File.ReadAllText(Repository.ClassicPanel(Path.GetFileName((string)Study(id)["data"]!))));
        Assert.Single(outcome.All);
        return JsonNode.Parse(outcome.As(Output.OutputFormat.Json))!["analyses"]![0]!;
    }

    private static void AssertRows(JsonNode?[] expected, JsonArray actual)
    {
        Assert.Equal(expected.Length, actual.Count);
        foreach (var (theirs, ours) in expected.Zip(actual))
        {
            AssertClose(theirs!["estimate"], ours!["estimate"]);
            AssertClose(theirs["se"] ?? theirs["se_by_the_papers_formula"], ours["se"]);
        }
    }

    private static void AssertTable(JsonNode? expected, JsonNode? actual, string count)
    {
        static IEnumerable<(int, int)> Shape(JsonNode? rows, string count) =>
            rows!.AsArray().Select(row => ((int)row!["h"]!, (int)row[count]!));
        Assert.Equal(Shape(expected, "cells"), Shape(actual, count));
        Assert.All(expected!.AsArray().Zip(actual!.AsArray()), pair =>
            AssertClose(pair.First!["estimate"], pair.Second!["estimate"]));
    }

    private static void AssertSlopes(JsonNode expected, JsonNode actual)
    {
        foreach (var (index, slope) in (expected["slopes"]?.AsObject() ?? []).Index())
        {
            AssertClose(slope.Value, actual["fit"]!["estimates"]![0]!["values"]![index]);
        }
    }

    private static void AssertClose(JsonNode? expected, JsonNode? actual) =>
        Assert.Equal((double)expected!, (double)actual!, 1e-6);
}
