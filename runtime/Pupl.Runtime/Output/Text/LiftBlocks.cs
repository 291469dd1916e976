using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>An effect in per cent, and beside what it cost.</summary>
internal static class LiftBlocks
{
    /// <summary>Whether a share of this outcome means anything: it is an amount, or the logarithm of one.</summary>
    public static bool HasLift(ResultView view) => view.Result.Data.LogOf is not null
        || (!view.Result.Data.MentionsLog && !view.Details.Paths.Any(path => path.Observed.Any(value => value < 0)));

    /// <summary>The sentences that follow the finding.</summary>
    public static void AddFinding(List<Block> blocks, ResultView view)
    {
        if (view.Headline is not { } test)
        {
            return;
        }

        if (HasLift(view) && !double.IsNaN(test.Relative))
        {
            var percent = new Percents(test.Relative, test.RelativeLower, test.RelativeUpper);
            string interval = double.IsNaN(test.RelativeLower)
                ? ""
                : $" ({percent.Interval(test.RelativeLower, test.RelativeUpper)})";

            // The sentence before ends with the uncorrected estimate.
            string subject = view.IsCorrected ? "The corrected effect" : "That";
            blocks.Add(new Paragraph(view.Result.Data.LogOf is { } amount
                ? $"{subject} is a change of {percent.Text(test.Relative)} in {amount}{interval}."
                : $"{subject} is {percent.Text(test.Relative)} of the counterfactual{interval}.", IsFinding: true));
        }

        if (test.Payback is { } payback)
        {
            blocks.Add(new Paragraph(Sentence(payback, Amount(view)), IsFinding: true));
        }
    }

    /// <summary>Nothing if the finding has already said it all.</summary>
    public static void AddCosts(List<Block> blocks, ResultView view)
    {
        List<TestResult> rows =
            [.. view.Tests.OrderBy(test => test.Count).SelectMany(test => test).Where(row => row.Payback is not null)];
        rows = [.. rows.DistinctBy(row => (row.Unit, row.Subgroup, row.Horizon, row.FirstPeriod, row.LastPeriod, row.Cells))];
        if (rows.Count <= (view.Headline?.Payback is null ? 0 : 1))
        {
            return;
        }

        static Cell Number(double value) => new(Digits.Significant(value), value);
        blocks.AddRange(new Heading("Cost and return", 2), new TableBuilder<TestResult>("costs", rows)
            .Text("who", row =>
                row.Subgroup is not null ? $"{row.Test.By} {row.Subgroup}" : row.Unit ?? "all treated", !view.HasOneUnit)
            .Text(view.Result.Data.Time, row => view.Periods(row.FirstPeriod, row.LastPeriod))
            .Number("cost", row => new Cell(Money(row.Payback!.Cost), row.Payback.Cost))
            .Number("each unit", row => Number(row.Payback!.PerUnit), over: "cost for")
            .Number(view.Interval, row => PerUnit(row.Payback!), over: "cost for")
            .Number("on each 1", row => Number(row.Payback!.Return), over: "return")
            .Number(view.Interval, row => Between(row.Payback!.ReturnLower, row.Payback.ReturnUpper), over: "return")
            .Build());
    }

    /// <summary>Subgroups of unequal size may differ in their effects and not in their lifts.</summary>
    public static void AddEqualities(List<Block> blocks, ResultView view)
    {
        foreach (var row in view.Result.Equalities.Where(row => HasLift(view) && !double.IsNaN(row.RelativeP))
            .DistinctBy(row => row.Test with { Sum = false }))
        {
            var percents = new Percents(row.RelativeLower, row.RelativeUpper);
            blocks.Add(new Paragraph(row.Subgroups is [var first, var second]
                ? $"In relative effects by {row.Test.By}, {second} less {first} is {percents.Text(row.RelativeDifference)} "
                    + $"({percents.Interval(row.RelativeLower, row.RelativeUpper)}; {Digits.PStatement(row.RelativeP)})."
                : $"The test that the relative effects by {row.Test.By} are equal has {Digits.PStatement(row.RelativeP)}."));
        }
    }

    /// <summary>With thousands apart, and cents only where they count.</summary>
    public static string Money(double amount) => Math.Abs(amount) is >= 1000 and < 1e15
        ? amount.ToString("N0", System.Globalization.CultureInfo.InvariantCulture)
        : Digits.Significant(amount);

    private static string Amount(ResultView view) => view.Result.Data.LogOf ?? view.Result.Data.Outcome;

    private static string Sentence(Payback payback, string outcome)
    {
        // A fall is told as units avoided, so that its cost reads as a cost.
        bool fell = payback.Effect < 0;
        var gain = fell ? new Payback(payback.Cost, -payback.Effect, -payback.Upper, -payback.Lower) : payback;
        string unit = fell ? $"unit less of {outcome}" : $"added unit of {outcome}";
        string In(string interval) => double.IsNaN(gain.Lower) ? "" : $" ({interval})";
        string returned =
            $"For a cost of {Money(payback.Cost)}, {outcome} {(fell ? "fell" : "rose")} by {Money(gain.Effect)} in all, or "
            + $"{Digits.Significant(gain.Return)} for each 1 spent{In(Between(gain.ReturnLower, gain.ReturnUpper))}.";
        string least = gain.PerUnitLower > 0 ? $"is at least {Money(gain.PerUnitLower)}, and " : "";
        string doubt = double.IsNegativeInfinity(gain.Lower)
            ? "The test is one-sided, and bounds that only from above"
            : "That interval holds zero, so the spend may have bought nothing";
        return gain.HoldsZero
            ? $"{returned} {doubt}: the cost for each {unit} {least}has no upper limit."
            : $"{returned} Each {unit} cost {Money(gain.PerUnit)}{In(PerUnit(gain))}.";
    }

    private static string Between(double lower, double upper) => Digits.Interval(lower, upper, Money);

    /// <summary>An effect without bound could have cost next to nothing for each unit.</summary>
    private static string PerUnit(Payback payback) => Between(
        payback.PerUnitLower == 0 ? double.NegativeInfinity : payback.PerUnitLower,
        payback.PerUnitUpper == 0 ? double.PositiveInfinity : payback.PerUnitUpper);
}
