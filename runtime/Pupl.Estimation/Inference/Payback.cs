using System.ComponentModel;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>What the tested cells cost, beside their total effect. What is undefined is NaN.</summary>
/// <param name="Cost">Above zero.</param>
/// <param name="Effect">The sum over the tested cells, with any logarithm undone.</param>
/// <param name="Lower">The lower end of its interval.</param>
/// <param name="Upper">The upper end of its interval.</param>
public sealed record Payback(double Cost, double Effect, double Lower, double Upper)
{
    /// <summary>The effect for each unit of cost.</summary>
    public double Return => Effect / Cost;

    /// <summary>The lower end of the return's interval.</summary>
    public double ReturnLower => Lower / Cost;

    /// <summary>The upper end of the return's interval.</summary>
    public double ReturnUpper => Upper / Cost;

    /// <summary>Whether the spend may have bought nothing, so that no cost per unit is too high.</summary>
    public bool HoldsZero => Lower <= 0 && Upper >= 0;

    /// <summary>The cost for each unit of effect. It is negative where the outcome fell.</summary>
    public double PerUnit => Effect == 0 ? double.NaN : Cost / Effect;

    /// <summary>The lower end of its interval, among effects of the estimate's sign.</summary>
    public double PerUnitLower => HoldsZero && Effect < 0 ? double.NegativeInfinity : Cost / Upper;

    /// <summary>The upper end of its interval, among effects of the estimate's sign.</summary>
    public double PerUnitUpper => HoldsZero && Effect >= 0 ? double.PositiveInfinity : Cost / Lower;
}

internal enum SpendingCode
{
    [Description("A test has no cost: a total cannot be divided among its rows, or its cells' costs have gaps or sum to nothing.")]
    NoCost = 3480,
}

/// <summary>What treatment cost: a total, or else an amount for each cell.</summary>
/// <param name="Total">It counts in full for each test that gives one mean or sum over time.</param>
/// <param name="ByCell">By the name of a unit, pooled or not, and then period.</param>
/// <param name="Volumes">Likewise, the outcomes with their logarithm undone; null if they have none.</param>
internal sealed record Spending(
    double? Total,
    IReadOnlyDictionary<string, double[]>? ByCell = null,
    IReadOnlyDictionary<string, double[]>? Volumes = null)
{
    /// <summary>The row's cost; NaN where it has none, of which a warning tells.</summary>
    /// <param name="isWhole">Whether the row is its test's only one, over time.</param>
    public double Of(Contrast cells, bool isWhole, Panel panel, List<Notice> warnings)
    {
        double cost = Total is { } total ? (isWhole ? total : double.NaN) : Sum(ByCell!, cells, panel);
        if (cost > 0)
        {
            return cost;
        }

        string reason = Total is not null
            ? "A total cost cannot be divided among the rows of a test. Name a column of costs, or add 'test H_E'."
            : cost <= 0
            ? "Nothing was spent on the cells of some tests, so they have no cost."
            : "The cost of some tested cells is missing, so their tests have none. Fill those rows, with 0 for no spend.";
        var notice = Notice.Of((int)SpendingCode.NoCost, Stage.Test, $"{reason}");
        warnings.AddRange(warnings.Contains(notice) ? [] : [notice]);
        return double.NaN;
    }

    /// <summary>For an outcome in logarithms, whose mean effect is taken to hold in every cell.</summary>
    public Payback FromLift(double cost, TestResult row, Contrast cells, Panel panel)
    {
        double observed = Sum(Volumes!, cells, panel);
        double Total(double lift) => double.IsInfinity(lift) ? lift : observed * (1 - (1 / (1 + lift)));
        return new Payback(cost, Total(row.Relative), Total(row.RelativeLower), Total(row.RelativeUpper));
    }

    private static double Sum(IReadOnlyDictionary<string, double[]> values, Contrast cells, Panel panel) =>
        cells.Parts.Sum(part => panel.Members(part.Unit).Sum(member => part.Periods.Sum(t => values[member][t])));
}
