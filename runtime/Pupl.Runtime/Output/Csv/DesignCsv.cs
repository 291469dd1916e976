using Pupl.Estimation.Experiments;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Output;

/// <summary>The tidy tables of searches for units to treat. Names must be kept.</summary>
internal static class DesignCsv
{
    /// <summary>A row for each unit of each candidate.</summary>
    public static Table Candidates(List<DesignResult> results) =>
        Of("candidates", results, candidate =>
            candidate.Cells.SelectMany((cell, k) => cell.Units.Select(unit => (Cell: k + 1, Unit: unit))))
            .Number("cell", row => row.Item.Cell)
            .Text("unit", row => row.Item.Unit)
            .Number("horizon", row => row.Candidate.Horizon)
            .Number("detectable", row => Cell.Exact(row.Candidate.Detectable))
            .Number("detectable_effect", row => Cell.Exact(row.Candidate.DetectableEffect))
            .Number("share", row => Cell.Exact(row.Candidate.Share))
            .Number("cost", row => Cell.Exact(row.Candidate.Cost))
            .Number("search_error", row => Cell.Exact(row.Candidate.SearchError))
            .Number("held_out_error", row => Cell.Exact(row.Candidate.HeldOutError))
            .Number("false_alarms", row => Cell.Exact(row.Candidate.FalseAlarms))
            .Build();

    public static Table Curves(List<DesignResult> results) => Of("candidate-power", results, candidate => candidate.Curve)
        .Number("lift", row => Cell.Exact(row.Item.Lift))
        .Number("power", row => Cell.Exact(row.Item.Power))
        .Build();

    private static TableBuilder<Row<T>> Of<T>(
        string id, List<DesignResult> results, Func<DesignCandidate, IEnumerable<T>> itemsOf)
    {
        var rows =
            from result in results
            from ranked in result.Findings.Candidates.Index()
            from item in itemsOf(ranked.Item)
            select new Row<T>(result, ranked.Index + 1, ranked.Item, item);
        return new TableBuilder<Row<T>>(id, [.. rows])
            .Text("analysis", row => row.Result.Name)
            .Text("group", row => row.Result.Group ?? "")
            .Number("rank", row => row.Rank);
    }

    private sealed record Row<T>(DesignResult Result, int Rank, DesignCandidate Candidate, T Item);
}
