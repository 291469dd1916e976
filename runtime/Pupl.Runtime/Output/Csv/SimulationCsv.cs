using Pupl.Estimation.Simulation;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Output;

/// <summary>The tidy table of a study: a row for each cell, predictor and target, under the names that the JSON has.</summary>
internal static class SimulationCsv
{
    public static Table Of(List<SimulationResult> cells)
    {
        List<Line> lines = [.. cells.SelectMany((cell, at) => cell.Predictors.SelectMany(result =>
            result.Predictor.Rows.Select(row => new Line(at + 1, cell.Cell, result, row, result.Of(row)))))];
        var table = new TableBuilder<Line>("simulation", lines).Number("cell", line => line.Number);
        foreach (string name in cells.SelectMany(cell => cell.Cell.Settings).Select(setting => setting.Name).Distinct())
        {
            table.Text("grid_" + name, line => line.Cell.Settings.FirstOrDefault(setting => setting.Name == name)?.Text ?? "");
        }

        table.Text("predictor", line => line.Result.Predictor.Name)
            .Text("target", line => line.Row.Target)
            .Text("unit", line => line.Row.Unit ?? "")
            .Number("h", line => Cell.Exact(line.Row.Horizon ?? double.NaN))
            .Number("truth", line => Cell.Exact(line.Row.Truth))
            .Number("replications", line => line.Cell.Replications)
            .Number("refused", line => line.Result.Refused);
        foreach (var measure in Measure.All)
        {
            table.Number(measure.Id, line => Cell.Exact(measure.Of(line.Performance).Value))
                .Number(measure.Id + "_se", line => Cell.Exact(measure.Of(line.Performance).Error))
                .Number(measure.Id + "_n", line => measure.Of(line.Performance).Count);
        }

        return table.Build();
    }

    private sealed record Line(int Number, SimulatedCell Cell, PredictorResult Result, SimulatedRow Row, Performance Performance);
}
