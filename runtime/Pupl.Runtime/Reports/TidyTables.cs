using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Reports;

/// <summary>The numbers behind the figures, a row for each observation and at full precision. Column names must be kept.</summary>
internal static class TidyTables
{
    /// <summary>Only those that have rows.</summary>
    public static IEnumerable<Table> Of(RunResult run)
    {
        List<EstimateResult> results = [.. run.Jobs.OfType<EstimateResult>()];
        Table Tidy(string id, string headers, Func<EstimateResult, IEnumerable<object?[]>> rows) => new(
            id,
            [.. $"analysis group {headers}".Split(' ').Select(header => new Column(header))],
            new Rows(results, rows));

        Table[] tables =
        [
            CsvOutput.Effects(run),
            Tidy("tests", "hypothesis summary unit h from to null estimate uncorrected se lower upper statistic p", Tests),
            Tidy("paths", "unit time treated observed standard", result => result.Details.Paths.SelectMany(path =>
                result.Design.Periods.Select((time, t) => Row(path.Unit, time, t >= path.Adoption ? 1 : 0, path.Observed[t], path.Fitted[t])))),
            Tidy("event-study", "h units estimate uncorrected lower upper", result => result.Details.EventStudy.Select(Horizon)),
            Tidy("cumulative", "h units estimate uncorrected lower upper", result => result.Details.Cumulative.Select(Horizon)),
            Tidy("weights", "kind scope name weight", Weights),
            Tidy("autocorrelations", "unit lag value limit", result => result.Details.Checks.Diagnoses.SelectMany(unit =>
                unit.Autocorrelations.Select((value, i) => Row(unit.Unit, i + 1, value, unit.Band)))),
            Tidy("correlations", "unit control value", result => result.Details.Checks.Diagnoses.SelectMany(unit =>
                unit.Correlations.Select(pair => Row(unit.Unit, pair.Control, pair.Value)))),
            Tidy("backtest", "sample imputation h forecasts bias rmse coverage width", result => result.Details.Checks.Backtest is { } test
                ? [.. Backtest("treated", test.Own), .. Backtest("controls", test.Controls)]
                : []),
            Tidy("placebo-units", "unit treated from mean_effect rmse_before rmse_after ratio", result => Placebos(result).Select(run =>
                Row(run.Unit, run.IsTreated ? 1 : 0, result.Design.Label(run.Adoption), run.MeanEffect, run.PreRmse, run.PostRmse, run.Ratio))),
            Tidy("placebo-gaps", "unit from time gap", result => Placebos(result).SelectMany(run =>
                run.Gaps.Select((gap, t) => Row(run.Unit, result.Design.Label(run.Adoption), result.Design.Periods[t], gap)))),
            Tidy("placebo-time", "from unit time effect lower upper", result => result.Details.Checks.PlacebosInTime.SelectMany(placebo =>
                placebo.Effects.Select(cell =>
                    Row(result.Design.Label(placebo.From), cell.Unit, result.Design.Periods[cell.Period], cell.Estimate, cell.Lower, cell.Upper)))),
            Tidy("leave-one-out", "without mean_effect change", result =>
                result.Details.Checks.LeaveOneOut.Select(run => Row(run.Control, run.MeanEffect, run.Change))),
            Tidy("power", "effect power", result => (result.Details.Checks.Power?.Points ?? []).Select(point => Row(point.Effect, point.Power))),
        ];
        return tables.Where(table => table.Rows.Any());
    }

    private static object?[] Row(params object?[] cells) => cells;

    private static IEnumerable<object?[]> Tests(EstimateResult result) => result.Tests.Select(row => Row(
        ResultView.NameOf(row.Test), EffectTables.Summary(row.Test), row.Unit, row.Horizon, result.Design.Label(row.FirstPeriod),
        result.Design.Label(row.LastPeriod), row.Test.Null, row.Estimate, row.Uncorrected, row.StandardError, row.Lower, row.Upper,
        row.Statistic, row.P));

    private static object?[] Horizon(HorizonEffect row) => [row.Horizon, row.Units, row.Estimate, row.Uncorrected, row.Lower, row.Upper];

    private static IEnumerable<object?[]> Weights(EstimateResult result) => result.Details.Fit.Estimates
        .Where(set => set.Kind is Estimation.Models.EstimateKind.DonorWeights or Estimation.Models.EstimateKind.TimeWeights)
        .SelectMany(set => set.Names.Select((name, i) =>
            Row(set.Kind == Estimation.Models.EstimateKind.DonorWeights ? "donor" : "time", set.Scope, name, set.Values[i])));

    private static IEnumerable<object?[]> Backtest(string sample, IReadOnlyList<BacktestRow> rows) => rows.SelectMany(row =>
        new[] { ("standard", row.Standard), ("corrected", row.Corrected) }.Select(each =>
            Row(sample, each.Item1, row.Horizon, row.Forecasts, each.Item2.Bias, each.Item2.Rmse, each.Item2.Coverage, each.Item2.Width)));

    private static IReadOnlyList<PlaceboRun> Placebos(EstimateResult result) => result.Details.Checks.PlaceboUnits?.Runs ?? [];

    /// <summary>Made as they are written, since the paths of thousands of groups would fill memory.</summary>
    private sealed class Rows(List<EstimateResult> results, Func<EstimateResult, IEnumerable<object?[]>> rowsOf) : IReadOnlyList<Cell[]>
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
