using Pupl.Estimation.Checks;
using Pupl.Runtime.Output;
using Pupl.Runtime.Reports;

namespace Pupl.Runtime.Tests.Events;

public class EventSpecTests
{
    private const string Did = "model did on untreated\n";

    /// <summary>A to H adopt in 2007, 2009 and 2011 by turns, and I to N never.</summary>
    private static readonly Rows Staggered = Rows
        .Of("ABCDEFGHIJKLMN", 2001, 2012, unit => unit <= 'H' ? 2007 + (2 * ((unit - 'A') % 3)) : null)
        .With("size", row => Rows.Text(row["unit"][0] - 60))
        .With("side", row => row["unit"][0] % 2 == 0 ? "east" : "west");

    /// <summary>A is untreated again in 2009 and 2010, and B is treated in 2001 and 2002 too.</summary>
    private static readonly Rows Switching = Staggered.Set("A", 2009, "treated", "0").Set("A", 2010, "treated", "0")
        .Set("B", 2001, "treated", "1").Set("B", 2002, "treated", "1");

    public static TheoryData<string, string, string, string> Faults => new()
    {
        { "weight by size", Staggered.Set("C", 2004, "size", "-2"), "PUPL2542", "is -2 for C in 2004 (panel.csv, line 29)" },
        { "weight by size", Staggered.Set("K", 2004, "size", ""), "PUPL2542", "is missing for K in 2004" },
        { "weight by { size * 0 }", Staggered, "PUPL2542", "zero in every row" },
        { "test H_E by side", Staggered.With("side", row => row["unit"] == "A" ? "" : "east"), "PUPL2541", "A in 2007" },
        { "test H_E mean over treated, horizons 1..9 balanced", Staggered, "PUPL3402", "The last that any reaches is 6" },
        { "", Switching.Set("J", 2005, "treated", ""), "PUPL2511", "J in 2005" },
    };

    [Fact]
    public void The_mean_over_each_units_first_three_periods_is_known()
    {
        string data = File.ReadAllText(Repository.PathOf("tests/Pupl.Runtime.Tests/Events/horizon-window.csv"));

        var result = Specs.Run(Did + "test H_E mean over treated, horizons 1..3", data).Single;

        Assert.Equal(5.0611, result.Tests[0].Estimate, 5e-5);
    }

    [Fact]
    public void Rows_are_the_weighted_means_of_their_cells_and_sums_count_all_alike()
    {
        var result = Specs.Run(
            "model sc; weight by size; test H_E by side; test H_E mean over treated, horizons 2..3 balanced; test H_E sum",
                Staggered).Single;

        double Mean(Func<Estimation.Effect, bool> counts) =>
            result.Effects.Where(counts).Sum(cell => (cell.Unit[0] - 60) * cell.Estimate)
            / result.Effects.Where(counts).Sum(cell => cell.Unit[0] - 60);
        Assert.Equal(["east", "west", null, null], result.Tests.Select(row => row.Subgroup));
        Specs.AssertClose(
            [
                Mean(cell => cell.Unit[0] % 2 == 0), Mean(cell => cell.Unit[0] % 2 == 1),
                Mean(cell => cell.Horizon is 2 or 3 && cell.Unit is not ("C" or "F")), result.Effects.Sum(cell => cell.Estimate),
            ],
            result.Tests.Select(row => row.Estimate));
        Assert.Equal(Specs.Run("model sc", Staggered).Effects, result.Effects.Select(cell => cell.Estimate));
    }

    [Theory]
    [MemberData(nameof(Faults), DisableDiscoveryEnumeration = true)]
    public void A_fault_is_named_by_its_cell(string spec, string data, string code, string words)
    {
        var error = Specs.Run(Did + spec, data).Error;

        Assert.Equal(code, error.Code);
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_unit_of_weight_zero_is_as_good_as_absent()
    {
        var outcome = Specs.Run(Did + "weight by { unit == \"A\" ? 0 : size }", Staggered);

        Assert.Contains("PUPL2613", outcome.Codes);
        Assert.Equal(Specs.Run(Did + "weight by size; keep { unit != \"A\" }", Staggered).Single.Tests, outcome.Single.Tests);
    }

    [Fact]
    public void Anticipation_counts_in_the_steps_of_the_rows_in_use()
    {
        const string EveryOther = "keep { time % 2 == 1 }\n";
        var earlier = Staggered.With("start", row =>
            row["unit"][0] is <= 'H' and var unit ? Rows.Text(2005 + (2 * ((unit - 'A') % 3))) : "");

        Assert.Equal(
            Specs.Run(Did + EveryOther + "treat from start", earlier).Single.Effects,
            Specs.Run(Did + EveryOther + "anticipate 1", Staggered).Single.Effects);
    }

    [Fact]
    public void Horizons_start_afresh_with_each_spell_and_one_under_way_has_none()
    {
        var outcome = Specs.Run(Did + "test H_D; test H_E", Switching);

        Assert.Equal([1, 2, 1, 2], outcome.Single.Effects.Where(cell => cell.Unit == "A").Select(cell => cell.Horizon));
        Assert.Equal([9, 9, 5, 5, 2, 2, 34], outcome.Single.Tests.Select(row => row.Cells));
        Assert.Contains("PUPL3052", outcome.Codes);
        Assert.Contains("assume no carry-over", outcome.Text, StringComparison.Ordinal);
        Assert.Equal([2, 2, 2, 2], outcome.Single.Details.SinceExit.Take(4).Select(row => row.Units));
    }

    [Fact]
    public void A_placebo_after_the_exit_finds_an_effect_that_lingers()
    {
        // The rows keep their effect, whatever their status says.
        var lingering = Staggered.With("treated", row =>
            row["time"] is "2009" or "2010" && "ADG".Contains(row["unit"][0]) ? "0" : row["treated"]);

        var mean = Specs.Run(Did + "placebo after(periods=2)", lingering).Single.Details.Checks.One<PlaceboAfter>()!.Errors.Mean;

        Assert.Equal(6, mean.Cells);
        Assert.InRange(Rows.Effect, mean.Lower, mean.Upper);
        Assert.InRange(mean.P, 0, 0.01);
    }

    [Fact]
    public void Row_order_and_threads_change_no_byte()
    {
        const string Spec = Did + "weight by size; correct iterated ar(1); test H_D by side; pretrends(leads=2); placebo after";

        Assert.Equal(
            Specs.Run(Spec, Switching, threads: 1).As(OutputFormat.Json),
            Specs.Run(Spec, Switching.Shuffled(3), threads: 4).As(OutputFormat.Json));
    }

    [Fact]
    public void Each_points_to_by_where_the_groups_are_parts_of_one_study()
    {
        var twoOutcomes = Staggered.With("side", _ => "east").Then(Staggered.With("side", _ => "west"));

        Assert.Contains("test H_E by side", Specs.Run(Did + "each side", Staggered).Messages, StringComparison.Ordinal);
        Assert.DoesNotContain("PUPL2704", Specs.Run(Did + "each side", twoOutcomes).Codes);
    }

    [Fact]
    public Task The_table_for_a_paper()
    {
        const string Spec = Did + """
            infer clustered; test H_E; test H_E by cohort; test H_D mean over treated, horizons 1..2
            pretrends(leads=2); placebo before(periods=1)
            analysis "plain"
            analysis "weighted & early"; weight by size; anticipate 1
            """;

        var table = EventStudyTable.Of(Specs.Run(Spec, Staggered).Run)!;

        return Verify(TableFormats.Latex(table) + "\n" + TableFormats.Markdown(table));
    }
}
