using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>The effects and tests of one result, the standard imputation beside the corrected one.</summary>
internal static class EffectTables
{
    private const int MostCellsOfSeveralUnits = 24, NearExit = 5;

    /// <summary>Cell by cell where that is readable, and otherwise by horizon and by unit.</summary>
    public static void AddEffects(List<Block> blocks, ResultView view)
    {
        if (view.Result.Effects.Count == 0)
        {
            return;
        }

        if (view.HasOneUnit || view.Result.Effects.Count <= MostCellsOfSeveralUnits)
        {
            blocks.AddRange(new Heading("Effects", 2), Cells(view));
            return;
        }

        bool switches = view.Result.Method.Switches;
        blocks.AddRange(new Heading($"Mean effect by period since {(switches ? "entry" : "adoption")}", 2), ByHorizon(view));
        if (switches)
        {
            blocks.Add(new Heading("Mean effect by period since exit", 2));
            blocks.Add(
                new Paragraph("0 is a spell's last period. From 1 these are residuals of the fit; `placebo after` tests them."));
            blocks.Add(Horizons("exits", view, view.Details.SinceExit.Where(row => Math.Abs(row.Horizon - 0.5) < NearExit)));
        }

        blocks.AddRange(new Heading("Mean effect by unit", 2), ByUnit(view));
    }

    /// <summary>Nothing if the finding has already said it all.</summary>
    public static void AddTests(List<Block> blocks, ResultView view)
    {
        if (view.Result.Tests.Count > (view.Headline is null ? 0 : 1))
        {
            blocks.AddRange(new Heading("Tests", 2), Tests(view));
        }

        if (view.Result.Equalities.Count > 0)
        {
            blocks.AddRange(new Heading("Are the subgroups' effects equal?", 2), Equalities(view));
            LiftBlocks.AddEqualities(blocks, view);
        }
    }

    public static Table Cells(ResultView view)
    {
        var (digits, corrected) = (view.Digits, view.IsCorrected);
        string? standard = corrected ? "standard" : null;
        return new TableBuilder<Effect>("effects", view.Result.Effects)
            .Text(view.Result.Data.Unit ?? "", cell => cell.Unit, !view.HasOneUnit)
            .Text(view.Result.Data.Time, cell => view.Period(cell.Period))
            .Number("h", cell => cell.Horizon)
            .Number("observed", cell => digits.Cell(cell.Observed))
            .Number("imputed", cell => digits.Cell(cell.Standard), over: standard)
            .Number("effect", cell => digits.Cell(cell.Observed - cell.Standard), over: standard)
            .Number("correction", cell => digits.Cell(cell.Correction), corrected)
            .Number("imputed", cell => digits.Cell(cell.Counterfactual), corrected, "corrected")
            .Number("effect", cell => digits.Cell(cell.Estimate), corrected, "corrected")
            .Number(view.Interval, cell => digits.Interval(cell.Lower, cell.Upper), over: corrected ? "corrected" : null)
            .Build();
    }

    public static Table ByHorizon(ResultView view) =>
        Horizons("horizons", view, view.Details.EventStudy.Where(row => row.Horizon > 0));

    private static bool IsResidual(string table, HorizonEffect row) => table == "exits" && row.Horizon > 0;

    private static Table Horizons(string id, ResultView view, IEnumerable<HorizonEffect> rows) =>
        new TableBuilder<HorizonEffect>(id, [.. rows])
            .Number("h", row => row.Horizon)
            .Number(view.Result.Method.Switches ? "spells" : "units", row => row.Units)
            .Number("standard", row => view.Digits.Cell(row.Uncorrected), view.IsCorrected)
            .Number(view.IsCorrected ? "corrected" : "effect", row =>
                view.IsCorrected && IsResidual(id, row) ? "" : view.Digits.Cell(row.Estimate))
            .Number(view.Interval, row => IsResidual(id, row) ? "" : view.Digits.Interval(row.Lower, row.Upper))
            .Build(12);

    public static Table ByUnit(ResultView view)
    {
        var effects = view.Result.Effects.ToLookup(cell => cell.Unit);
        return new TableBuilder<UnitPath>("units", view.Details.Paths)
            .Text(view.Result.Data.Unit ?? "series", path => path.Unit)
            .Text("from", path => view.Period(path.Adoption))
            .Number(view.Result.Method.Switches ? "untreated" : "before", path => path.PrePeriods, over: "periods")
            .Number(view.Result.Method.Switches ? "treated" : "after", path => effects[path.Unit].Count(), over: "periods")
            .Number("standard", path => view.Digits.Cell(ResultView.Mean(effects[path.Unit], corrected: false)), view.IsCorrected)
            .Number(view.IsCorrected ? "corrected" : "effect",
                path => view.Digits.Cell(ResultView.Mean(effects[path.Unit], corrected: true)))
            .Number("RMSE before", path => view.Digits.Cell(path.PreRmse))
            .Build(12);
    }

    /// <summary>Tests with few rows come first, so that a long one does not push them out of a summary.</summary>
    public static Table Tests(ResultView view)
    {
        List<TestResult> rows = [.. view.Tests.OrderBy(test => test.Count).SelectMany(test => test)];
        bool anyEffect = rows.Exists(row => !IsJoint(row));
        bool anyLift = LiftBlocks.HasLift(view) && rows.Exists(row => !double.IsNaN(row.Relative));
        var percents = new Percents(rows.Select(row => row.Relative));
        return new TableBuilder<TestResult>("tests", rows)
            .Text("test", row => $"{ResultView.NameOf(row.Test)} {Summary(row.Test)}{ResultView.HorizonsOf(row.Test)}")
            .Text("side", row => ResultView.SideOf(row.Test), rows.Exists(row => row.Test.Alternative != Alternative.TwoSided))
            .Text("subgroup", SubgroupOf, rows.Exists(row => row.Subgroup is not null))
            .Text(view.Result.Data.Unit ?? "", row => row.Unit ?? UnitsOf(view, row), !view.HasOneUnit)
            .Text(view.Result.Data.Time, row => view.Periods(row.FirstPeriod, row.LastPeriod))
            .Number("h", row => row.Horizon is int horizon ? horizon : "", rows.Exists(row => row.Horizon is not null))
            .Number("standard", row => IsJoint(row) ? "" : view.Digits.Cell(row.Uncorrected), anyEffect && view.IsCorrected)
            .Number(
                view.IsCorrected ? "corrected" : "effect", row => IsJoint(row) ? "" : view.Digits.Cell(row.Estimate), anyEffect)
            .Number(view.Interval, row => IsJoint(row) ? "" : view.Digits.Interval(row.Lower, row.Upper), anyEffect)
            .Number("null", row => new Cell(Digits.Exact(row.Test.Null), row.Test.Null), rows.Exists(row => row.Test.Null != 0))
            .Number("p", row => Digits.P(row.P))
            .Number("relative", row => percents.Cell(row.Relative), anyLift)
            .Build();
    }

    public static Table Equalities(ResultView view)
    {
        List<EqualityTest> rows = [.. view.Result.Equalities];
        bool anyPair = rows.Exists(row => row.Subgroups.Count == 2);
        Cell OfPair(EqualityTest row, Cell cell) => row.Subgroups.Count == 2 ? cell : "";
        return new TableBuilder<EqualityTest>("equality", rows)
            .Text("test", row => $"{ResultView.NameOf(row.Test)} {Summary(row.Test)}{ResultView.HorizonsOf(row.Test)}")
            .Text("by", row => row.Test.By!)
            .Text(view.Result.Data.Unit ?? "", row => row.Unit
                ?? "", !view.HasOneUnit && rows.Exists(row => row.Unit is not null))
            .Number("h", row => row.Horizon is int horizon ? horizon : "", rows.Exists(row => row.Horizon is not null))
            .Text("compares", row => row.Subgroups is [var first, var second]
                ? $"{second} less {first}"
                : Digits.Count(row.Subgroups.Count, "subgroup"))
            .Number("difference", row => OfPair(row, view.Digits.Cell(row.Difference)), anyPair)
            .Number(view.Interval, row => OfPair(row, view.Digits.Interval(row.Lower, row.Upper)), anyPair)
            .Number("p", row => Digits.P(row.P))
            .Build();
    }

    private static Cell SubgroupOf(TestResult row) => row.Subgroup is null ? "" : $"{row.Test.By} {row.Subgroup}";

    private static string UnitsOf(ResultView view, TestResult row) => row.Test is { By: null, FirstHorizon: null }
        ? "all treated"
        : view.HasPools ? Digits.Count(row.Units, "pool")
        : $"{Digits.Count(row.Units)} treated";

    private static bool IsJoint(TestResult row) => row.Test.Hypothesis == Hypothesis.B;

    public static string Summary(Test test) =>
        test.Hypothesis == Hypothesis.A ? "each" : test.Hypothesis == Hypothesis.B ? "joint" : test.Sum ? "sum" : "mean";
}
