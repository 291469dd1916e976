using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;
using static Pupl.Runtime.Views.TidyTable;
using Lines = System.Collections.Generic.IEnumerable<object?[]>;

namespace Pupl.Runtime.Output;

/// <summary>The numbers behind the figures, a row for each observation and at full precision. Names must be kept.</summary>
internal static class TidyTables
{
    private const string ByHorizon = "h units estimate uncorrected lower upper";
    private const string Scope = "subgroup by h_from h_to balanced";

    /// <summary>Only those that have rows.</summary>
    public static IEnumerable<Table> Of(RunResult run)
    {
        if (SimulationResult.In(run) is [_, ..] cells)
        {
            return [SimulationCsv.Of(cells)];
        }

        List<EstimateResult> results = [.. run.Jobs.OfType<EstimateResult>()];
        Table Filled(TidyTable table) => new(
            table.Id,
            [.. $"analysis group {table.Headers}".Split(' ').Select(header => new Column(header))],
            new Rows(results, table.Rows));

        TidyTable[] tables =
        [
            new("tests", "hypothesis summary unit h from to null estimate uncorrected se lower upper statistic p "
                + $"{Scope} alternative relative relative_lower relative_upper {EffectJson.PaybackFields}", Tests),
            new("equality", "hypothesis summary unit h difference se lower upper statistic p "
                + $"{Scope} relative_difference relative_lower relative_upper relative_p", Equalities),
            new("paths", "unit time treated observed standard", Paths),
            new("event-study", ByHorizon + " band_lower band_upper", result => result.Details.EventStudy.Select(WithBand)),
            new("since-exit", ByHorizon, result => result.Details.SinceExit.Select(Horizon)),
            new("cumulative", ByHorizon, result => result.Details.Cumulative.Select(Horizon)),
            new("weights", "kind scope name weight", Weights),
            new("averaged", "model weight controls_error treated_error estimate", Candidates),
            .. CheckKind.All.SelectMany(kind => kind.Tables),
        ];
        var designs = DesignResult.In(run);
        return tables.Select(Filled).Prepend(CsvOutput.Effects(run))
            .Concat([DesignCsv.Candidates(designs), DesignCsv.Curves(designs)])
            .Where(table => table.Rows.Any());
    }

    private static Lines Tests(EstimateResult result) => result.Tests.Select(row => Row(
        ResultView.NameOf(row.Test), EffectTables.Summary(row.Test), row.Unit, row.Horizon,
        result.Design.Label(row.FirstPeriod), result.Design.Label(row.LastPeriod), row.Test.Null,
        row.Estimate, row.Uncorrected, row.StandardError, row.Lower, row.Upper, row.Statistic, row.P)
        .Concat(ScopeOf(row.Test, row.Subgroup))
        .Concat(Row(EffectJson.NameOf(row.Test.Alternative), row.Relative, row.RelativeLower, row.RelativeUpper))
        .Concat(EffectJson.Values(row.Payback ?? new(double.NaN, double.NaN, double.NaN, double.NaN)).Cast<object?>()).ToArray());

    private static Lines Equalities(EstimateResult result) => result.Equalities.Select(row => Row(
        ResultView.NameOf(row.Test), EffectTables.Summary(row.Test), row.Unit, row.Horizon,
        row.Difference, row.StandardError, row.Lower, row.Upper, row.Statistic, row.P)
        .Concat(ScopeOf(row.Test, string.Join(" | ", row.Subgroups)))
        .Concat(Row(row.RelativeDifference, row.RelativeLower, row.RelativeUpper, row.RelativeP)).ToArray());

    private static object?[] ScopeOf(Test test, string? subgroup) =>
        [subgroup, test.By, test.FirstHorizon, test.LastHorizon, test.Balanced ? 1 : 0];

    private static Lines Paths(EstimateResult result) => result.Details.Paths.SelectMany(path => result.Design.Periods
        .Select((time, t) => Row(path.Unit, time, path.IsTreated(t) ? 1 : 0, path.Observed[t], path.Fitted[t])));

    private static object?[] Horizon(HorizonEffect row) =>
        [row.Horizon, row.Units, row.Estimate, row.Uncorrected, row.Lower, row.Upper];

    private static object?[] WithBand(HorizonEffect row) => [.. Horizon(row), row.BandLower, row.BandUpper];

    private static Lines Candidates(EstimateResult result) => (result.Details.Fit.Average?.Candidates ?? [])
        .Select(model => Row(model.Name, model.Weight, model.ControlsError, model.TreatedError, model.Estimate));

    private static Lines Weights(EstimateResult result) => result.Details.Fit.Estimates
        .Where(set => set.Kind is EstimateKind.DonorWeights or EstimateKind.TimeWeights)
        .SelectMany(set => set.Names.Select((name, i) =>
            Row(set.Kind == EstimateKind.DonorWeights ? "donor" : "time", set.Scope, name, set.Values[i])));

    /// <summary>Made as they are written, since the paths of thousands of groups would fill memory.</summary>
    private sealed class Rows(List<EstimateResult> results, Func<EstimateResult, Lines> rowsOf) : IReadOnlyList<Cell[]>
    {
        public int Count => All.Count();

        private IEnumerable<Cell[]> All => results.SelectMany(result =>
            rowsOf(result).Select(row => (Cell[])[result.Name, result.Group ?? "", .. row.Select(CellOf)]));

        public Cell[] this[int index] => All.ElementAt(index);

        public IEnumerator<Cell[]> GetEnumerator() => All.GetEnumerator();

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();

        private static Cell CellOf(object? value) => value switch
        {
            double number => new Cell("", number),
            int count => count,
            _ => (string?)value ?? "",
        };
    }
}
