using System.Globalization;
using Pupl.Estimation.Numerics;

namespace Pupl.Runtime.Tests.Experiments;

public sealed class SeasonTests
{
    private const string Daily = "series by day; outcome y; treat from \"2023-03-11\"; infer normal\n";
    private const string Season = "PUPL2681";

    /// <summary>Each day's effect is its distance from the earlier mean of its weekday.</summary>
    [Theory]
    [InlineData("ols with weekday")]
    [InlineData("ols with calendar.weekday")]
    public void A_text_column_and_the_calendar_each_stand_for_their_dummies(string model)
    {
        var outcome = Specs.Run(Daily + $"model {model}", Geo.Case("weekday"));

        Assert.Equal(4.2250, outcome.Single.Tests[0].Estimate, 5e-5);
        Assert.Empty(outcome.Codes);
    }

    [Theory]
    [InlineData("pca(r=1)")]
    [InlineData("did on untreated")]
    [InlineData("ife(r=1)")]
    [InlineData("mc(lambda=0.1)")]
    [InlineData("sdid")]
    [InlineData("lasso(lambda=0.1)")]
    [InlineData("gls")]
    [InlineData("statespace")]
    public void Every_model_gives_what_dummies_written_by_hand_give(string model)
    {
        var rows = Rows.Of("ABCDEF", 2001, 2030, unit => unit == 'A' ? 2026 : null)
            .With("sky", row => new[] { "fog", "rain", "sun" }[(int)(Rows.Number(row["outcome"]) * 1e4) % 3]);
        const string lets = "infer normal; let rain = { sky == \"rain\" }; let sun = { sky == \"sun\" }\n";

        Specs.AssertClose(
            Specs.Run($"{lets}model {model} with rain, sun", rows).Effects,
                Specs.Run($"{lets}model {model} with sky", rows).Effects);
    }

    /// <summary>The mean distance of the two treated months from their earlier means, by pandas.</summary>
    [Fact]
    public void A_yearly_peak_draws_a_warning_whose_fix_removes_the_effect()
    {
        var plain = Specs.Run("series by time; model ols", Geo.Case("seasonal-series"));
        var fixedUp = Specs.Run("series by time; model ols with month", Geo.Case("seasonal-series"));

        var warning = Assert.Single(plain.Diagnostics);
        Assert.Equal(Season, warning.Code);
        Assert.Contains("every 12 periods", warning.Message, StringComparison.Ordinal);
        Assert.Contains("`with month`", warning.Help, StringComparison.Ordinal);
        Assert.Empty(fixedUp.Codes);
        Assert.Equal(-1.3094949875, fixedUp.Single.Tests[0].Estimate, 1e-9);
    }

    [Theory]
    [InlineData("hour", 24, "yyyy-MM-ddTHH:mm", 1)]
    [InlineData("weekday", 7, "yyyy-MM-dd", 24)]
    [InlineData("week", 52, "yyyy-MM-dd", 168)]
    public void Each_cycle_is_named_with_a_fix_that_works(string part, int length, string format, int hours)
    {
        var random = new RandomStream(1, RandomPurpose.Simulation, 0);
        string data = Series(
            156,
            t => new DateTime(2021, 1, 4).AddHours(t * hours).ToString(format, CultureInfo.InvariantCulture),
            t => 50 + (2 * (t % length * 5 % 11)) + random.NextNormal());

        var warning = Specs.Run("series by time; model ols; infer normal", data)
            .Diagnostics.Single(found => found.Code == Season);
        Assert.Contains($"every {length} periods", warning.Message, StringComparison.Ordinal);
        Assert.Contains($"`with {part}`", warning.Help, StringComparison.Ordinal);
        Assert.DoesNotContain(Season, Specs.Run($"series by time; model ols with {part}; infer normal", data).Codes);
    }

    [Theory]
    [InlineData("model did", true)]
    [InlineData("model did; correct pooled", false)]
    [InlineData("model auto", false)]
    public void A_season_that_the_correction_learns_draws_no_warning(string method, bool warns) => Assert.Equal(
        warns,
        Specs.Run(
            $"panel market by date; outcome orders; treat \"Pine\" from \"2025-05-26\"; {method}",
            File.ReadAllText(Repository.ExampleData("markets.csv"))).Codes.Contains(Season));

    [Fact]
    public void Numbered_periods_get_a_fix_too()
    {
        var random = new RandomStream(2, RandomPurpose.Simulation, 0);
        string data = Series(80, t => Rows.Text(t + 1), t => (t % 7 == 5 ? 8 : 0) + random.NextNormal());

        string help = Assert.Single(Specs.Run("series by time; model ols; infer normal", data).Diagnostics).Help!;
        Assert.Empty(
            Specs.Run($"series by time; infer normal; {help.Split('`')[3]}\nmodel ols {help.Split('`')[1]}", data).Codes);
    }

    [Fact]
    public void Persistence_is_not_taken_for_a_season()
    {
        int warned = Enumerable.Range(0, 40).Count(seed =>
        {
            var random = new RandomStream(seed, RandomPurpose.Simulation, 0);
            double level = 0;
            string data = Series(800, Geo.Day, _ => (level += random.NextNormal()) + (2 * random.NextNormal()));
            return Specs.Run("series by time; model ols; infer normal", data).Codes.Contains(Season);
        });

        Assert.InRange(warned, 0, 1);
    }

    [Theory]
    [InlineData("hour", "PUPL1375")]
    [InlineData("price", "PUPL1305")]
    public void A_part_that_the_calendar_lacks_and_numbers_with_a_slip_are_refused(string covariate, string code)
    {
        var rows = Rows.Parse(Geo.Case("weekday")).With("price", row => row["day"] == "2023-02-01" ? "oops" : row["y"] + "1");

        Assert.Equal(code, Specs.Run(Daily + $"model ols with {covariate}", rows).Error.Code);
    }

    [Fact]
    public void A_value_that_only_treatment_has_seen_is_named()
    {
        var rows = Rows.Parse(Geo.Case("weekday"))
            .With("weekday", row => row["day"] == "2023-03-12" ? "holiday" : row["weekday"]);

        Assert.Contains("weekday is \"holiday\" only under treatment",
            Specs.Run(Daily + "model lasso with weekday", rows).Messages);
    }

    /// <summary>Treated in its last two periods.</summary>
    private static string Series(int periods, Func<int, string> label, Func<int, double> value) => "time,outcome,treated\n"
        + string.Concat(Enumerable.Range(0, periods)
            .Select(t => $"{label(t)},{Rows.Text(value(t))},{(t >= periods - 2 ? 1 : 0)}\n"));
}
