using static Pupl.Language.Catalog.MethodEntries;

namespace Pupl.Language.Catalog;

/// <summary>The statements that plan an experiment, and those that only an experiment needs.</summary>
internal static class ExperimentEntries
{
    public static StatementEntry[] Statements() =>
    [
        new("pool", "Averages the treated units that start together into one before the fit. Sums still count all of them. "
            + "`by` keeps the values of a column apart, such as the cells of a test.", ["pool treated", "pool treated by cell"]),
        new("cost", "What the treatment cost: a total, or a column that is summed over the tested cells. "
            + "It gives the cost for each unit of effect, and the return on spend.", ["cost 64000", "cost spend"]),
        Design(),
    ];

    private static StatementEntry Design() => new(
        "design",
        "In place of `treat`: searches for the units and the length of test with the smallest detectable lift. "
            + "`include` names units that must be treated, and `exclude` those that must not.",
        ["design(size=2..4, horizon=15)", "design(size=3, budget=50000, price=7.5) include \"A\" exclude \"B\", \"C\""])
    {
        NeedsControls = "it chooses among units",
        Options =
        [
            Count("size", "How many units to treat, in each cell.", 1, 200, null) with
            {
                TakesRange = true,
                WhenOmitted = "1 to 5, and at most a quarter of the units",
                KnownAs = ["n", "markets", "units"],
            },
            Count("horizon", "How many periods the test runs. Of a range, up to five evenly spaced lengths are tried.",
                1, 10_000, null) with
            {
                TakesRange = true,
                WhenOmitted = "a sixth of the periods, up to 28",
                KnownAs = ["h", "duration", "periods", "length"],
            },
            Count("cells", "How many sets of units get different treatments at the same time.", 1, 10, 1) with
            {
                KnownAs = ["arms", "k"],
            },
            new("share", OptionType.Number, "The treated units' share of the total outcome. A single number is the most.")
            {
                Maximum = 1, TakesRange = true, WhenOmitted = "any", KnownAs = ["holdout"],
            },
            new("budget", OptionType.Number, "The most that the detectable lift may cost, at `price`.")
            {
                IsOpen = true, WhenOmitted = "no limit",
            },
            new("price", OptionType.Number, "The expected cost of one more unit of the outcome.")
            {
                IsOpen = true, WhenOmitted = "no cost is shown", KnownAs = ["cpic", "cost", "cpa"],
            },
            new("target", OptionType.Number, "The power that the detectable lift must reach.")
            {
                Maximum = 1, IsOpen = true, Default = 0.8, KnownAs = ["power"],
            },
            Count("top", "How many candidates to measure and show.", 1, 100, 6) with { KnownAs = ["candidates"] },
        ],
    };
}
