using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>Gives the rows of tests their side, their relative effect and their cost, whatever the method.</summary>
internal sealed class TestOutcomes
{
    private readonly InferenceTask task;
    private readonly List<TestRow> rows;
    private readonly Uncertainty[] twoSided;
    private readonly Uncertainty[] narrower;
    private readonly bool anyWhole;

    /// <param name="twoSided">What the method gave each estimand.</param>
    public TestOutcomes(InferenceTask task, Inferrer method, List<TestRow> rows, Uncertainty[] twoSided)
    {
        this.task = task;
        this.rows = rows;
        this.twoSided = twoSided;
        narrower = twoSided;
        if (rows.Exists(row => row.Test.Alternative != Alternative.TwoSided))
        {
            var procedure = task.Procedure with { Level = OneSided.TwoSidedLevel(task.Level) };
            narrower = method.Run(new(procedure, task.Imputation, task.Estimands, task.Placebos, [], task.Work));
        }

        anyWhole = task.Procedure.Spending is { Total: not null } && rows.Exists(IsWhole);
    }

    private Panel Panel => task.Panel;

    /// <summary>Adds, for each row that may have a cost, the plain sum of its cells.</summary>
    public static List<TestRow> WithTotals(List<TestRow> rows, Estimands estimands, Panel panel) => rows.ConvertAll(row =>
    {
        var own = estimands.All[row.Estimand];
        var sum = own.Contrast.Summed(panel);
        return own.IsJoint ? row : row with { Total = estimands.Add(own with { Contrast = sum, Null = 0 }) };
    });

    /// <summary>The interval and p-value of a row, on its test's side.</summary>
    public Uncertainty Of(TestRow row) => Of(row.Estimand, row.Test.Alternative);

    /// <param name="result">With the interval from <see cref="Of(TestRow)"/>.</param>
    public TestResult Complete(TestRow row, TestResult result)
    {
        var cells = task.Estimands.All[row.Estimand].Contrast;
        result = Lift.AddTo(result, cells, twoSided[row.Estimand], Panel, task.Procedure.LogUnit);
        if (task.Procedure.Spending is not { } spending || row.Total is not int total || (anyWhole && !IsWhole(row)))
        {
            return result;
        }

        double cost = spending.Of(cells, anyWhole, Panel, task.Warnings);
        var interval = Of(total, row.Test.Alternative);
        return double.IsNaN(cost) ? result : result with
        {
            Payback = task.Procedure.LogUnit is null
                ? new Payback(cost, Estimate(total), interval.Lower, interval.Upper)
                : spending.FromLift(cost, result, cells, Panel),
        };
    }

    private double Estimate(int estimand) => task.Estimands.All[estimand].Contrast.Of(task.Imputation.Effects);

    private Uncertainty Of(int estimand, Alternative alternative) => alternative == Alternative.TwoSided
        ? twoSided[estimand]
        : OneSided.Of(narrower[estimand], alternative, Estimate(estimand) - task.Estimands.All[estimand].Null);

    private bool IsWhole(TestRow row) => row.Test.Hypothesis is Hypothesis.C or Hypothesis.E
        && !rows.Exists(other => other.Test == row.Test && (other.Unit, other.Subgroup) != (row.Unit, row.Subgroup));
}
