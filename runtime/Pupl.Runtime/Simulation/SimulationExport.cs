using System.Text.Json;
using Pupl.Estimation.Simulation;
using Pupl.Runtime.Output;

namespace Pupl.Runtime.Simulation;

/// <summary>The JSON of a study. Every field is described in docs/simulation.md, and must be kept.</summary>
internal static class SimulationJson
{
    public static void Write(Utf8JsonWriter json, List<SimulationResult> cells)
    {
        if (cells.Count > 0)
        {
            json.Objects("simulations", cells, cell => Write(json, cell));
        }
    }

    private static void Write(Utf8JsonWriter json, SimulationResult result)
    {
        json.WriteStartObject("grid");
        foreach (var setting in result.Cell.Settings)
        {
            json.Number(setting.Name, setting.Value);
        }

        json.WriteEndObject();
        json.Strings("design", result.Cell.Design);
        json.WriteNumber("replications", result.Cell.Replications);
        json.Objects("predictors", result.Predictors, predictor => Write(json, predictor));
        json.Objects("exact", result.Cell.Exact, exact =>
        {
            json.WriteNumber("h", exact.Horizon);
            json.Number("bias", exact.Bias);
            json.Number("standardized_bias", exact.StandardizedBias);
            json.Number("coverage", exact.Coverage);
        });
        json.Objects("warnings", result.Warnings, warning => JsonOutput.Write(json, warning));
    }

    private static void Write(Utf8JsonWriter json, PredictorResult result)
    {
        json.WriteString("name", result.Predictor.Name);
        json.Object("method", result.Predictor.Method, method => JsonOutput.Write(json, method));
        json.WriteNumber("refused", result.Refused);
        json.Objects("refusals", result.Tally.Refusals, count => Write(json, count));
        json.Objects("warnings", result.Tally.Warnings, count => Write(json, count));
        json.Objects("rows", result.Predictor.Rows, row =>
        {
            json.WriteString("target", row.Target);
            json.WriteString("unit", row.Unit);
            json.Integer("h", row.Horizon);
            json.Number("truth", row.Truth);
            var performance = result.Of(row);
            foreach (var measure in Measure.All)
            {
                var mean = measure.Of(performance);
                json.Number(measure.Id, mean.Value);
                json.Number(measure.Id + "_se", mean.Error);
                json.WriteNumber(measure.Id + "_n", mean.Count);
            }
        });
    }

    private static void Write(Utf8JsonWriter json, NoticeCount count)
    {
        json.WriteString("code", count.Code);
        json.WriteNumber("count", count.Count);
        json.WriteNumber("first", count.First + 1);
        json.WriteString("message", count.Message);
    }
}

/// <summary>The tidy table of a study: a row for each cell, predictor and target, under the names that the JSON has.</summary>
internal static class SimulationCsv
{
    public static Table Of(List<SimulationResult> cells)
    {
        static Cell Exact(double value) => new("", value);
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
            .Number("h", line => Exact(line.Row.Horizon ?? double.NaN))
            .Number("truth", line => Exact(line.Row.Truth))
            .Number("replications", line => line.Cell.Replications)
            .Number("refused", line => line.Result.Refused);
        foreach (var measure in Measure.All)
        {
            table.Number(measure.Id, line => Exact(measure.Of(line.Performance).Value))
                .Number(measure.Id + "_se", line => Exact(measure.Of(line.Performance).Error))
                .Number(measure.Id + "_n", line => measure.Of(line.Performance).Count);
        }

        return table.Build();
    }

    private sealed record Line(int Number, SimulatedCell Cell, PredictorResult Result, SimulatedRow Row, Performance Performance);
}
