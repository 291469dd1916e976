using Pupl.Estimation;
using Pupl.Estimation.Experiments;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Output;

/// <summary>A search for the units to treat: the best set, its rivals, their power, and what to run afterwards.</summary>
internal sealed class DesignBlocks
{
    private const int MostNamed = 5, MostCurves = 8, CurveStride = 2;

    private readonly DesignResult result;
    private readonly Percents percents;
    private readonly Digits amounts;

    public DesignBlocks(DesignResult result)
    {
        this.result = result;
        percents = new Percents(Best.Detectable);
        amounts = new Digits(Best.DetectableEffect, Best.DetectableEffect);
    }

    private DesignFindings Findings => result.Findings;

    private DesignCandidate Best => Findings.Candidates[0];

    private string Noun => Findings.IsRelative ? Findings.Side < 0 ? "fall" : "lift" : "mean effect";

    public List<Block> Lead()
    {
        var design = result.Design;
        var cells = Best.Cells.Select(cell => Notice.List(cell.Units, int.MaxValue));
        string who = Best.Cells.Count == 1
            ? Notice.List(Best.Units, int.MaxValue)
            : $"{Digits.Count(Best.Cells.Count, "cell")} ({string.Join("; ", cells)})";
        string test = (Findings.Side == 0 ? "a two-sided" : "a one-sided") + $" test at {Digits.Level(1 - result.Method.Level)}";
        string each = Best.Cells.Count == 1 ? "" : " in each cell";
        string cost = double.IsNaN(Best.Cost) ? "" : $" That {Noun} would cost about {LiftBlocks.Money(Best.Cost)}.";
        return
        [
            new Paragraph(
                $"Treat {who} for {Digits.Count(Best.Horizon, "period")}. A {Noun} of {Size(Detectable(Best))} in "
                + $"{result.Data.LogOf ?? result.Data.Outcome} is then found{each} "
                + $"with {Digits.Level(Findings.Target)} power, by {test}.{cost}",
                IsFinding: true),
            new Paragraph(Output.Findings.Method(result.Method) + " The treated units are pooled."),
            new Paragraph(
                $"The search scored {Digits.Count(Findings.Sets, "set")} "
                + $"on {design.Periods[0]} to {design.Periods[Findings.HeldOutFrom - 1]}. "
                + $"Power comes from {design.Periods[Findings.HeldOutFrom]} to {design.Periods[^1]}, which it did not see."),
            new Paragraph($"Data {result.Data.File}: {Digits.Count(design.Controls.Count, "unit")}, in {design.Calendar}."),
        ];
    }

    public List<Block> Tables() =>
    [
        new Heading("Candidates", 2), Candidates(),
        new Heading("Power", 2),
        new Paragraph("Where false alarms are too frequent, this is the power at the stricter level that would curb them."),
        Power(),
        new Heading("Once the test is over", 2),
        new Paragraph("Add the test's periods to the data, and run this. If the test starts later, change its dates."),
        new Listing(result.Spec),
    ];

    private Table Candidates()
    {
        List<Ranked> rows = [.. Findings.Candidates.Select((candidate, k) => new Ranked(k + 1, candidate))];
        Cell Sized(double size) => new(Size(size), size);
        return new TableBuilder<Ranked>("candidates", rows)
            .Number("rank", row => row.Rank)
            .Text(result.Data.Unit!, row => string.Join(" | ", row.Candidate.Cells.Select(cell => Names(cell.Units))))
            .Number("periods", row => row.Candidate.Horizon)
            .Number("detectable", row => Sized(Detectable(row.Candidate)))
            .Number("search", row => Sized(row.Candidate.SearchError), over: "error")
            .Number("held out", row => Sized(row.Candidate.HeldOutError), over: "error")
            .Number("false alarms", row => Digits.Share(row.Candidate.FalseAlarms))
            .Number("share", row => new Cell(new Percents(1).Size(row.Candidate.Share), row.Candidate.Share), Findings.IsRelative)
            .Number("cost", row => new Cell(LiftBlocks.Money(row.Candidate.Cost), row.Candidate.Cost), !double.IsNaN(Best.Cost))
            .Build(100);
    }

    private Table Power()
    {
        List<Point> points =
            [.. Best.Curve.Select((point, k) => new Point(k, point.Lift)).Where(point => point.Index % CurveStride == 0)];
        var table = new TableBuilder<Point>("power", points).Number(Noun, point => new Cell(Size(point.Lift), point.Lift));
        foreach (var (k, candidate) in Findings.Candidates.Take(MostCurves).Index())
        {
            table.Number(Digits.Count(k + 1), point => Digits.Share(candidate.Curve[point.Index].Power), over: "rank");
        }

        return table.Build();
    }

    private static string Names(IReadOnlyList<string> units) =>
        units.Count <= MostNamed ? string.Join(", ", units) : Notice.List(units, MostNamed / 2);

    private double Detectable(DesignCandidate candidate) =>
        Findings.IsRelative ? candidate.Detectable : candidate.DetectableEffect;

    private string Size(double size) => Findings.IsRelative ? percents.Size(size) : amounts.Text(size);

    private sealed record Ranked(int Rank, DesignCandidate Candidate);

    private sealed record Point(int Index, double Lift);
}
