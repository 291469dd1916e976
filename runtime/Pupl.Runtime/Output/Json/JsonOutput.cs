using System.Text.Encodings.Web;
using System.Text.Json;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>Format 1 of the JSON. Every field is described in docs/output.md, and must be kept.</summary>
internal static class JsonOutput
{
    public const int Format = 1;

    public static void Write(RunResult run, Stream stream)
    {
        // The relaxed encoder leaves accents and "+" readable, and still escapes control characters.
        var options =
            new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(stream, options))
        {
            json.WriteStartObject();
            json.WriteNumber("format", Format);
            json.Objects("analyses", run.Jobs.Where(job => job is not SimulationResult), job => Write(json, job));
            SimulationJson.Write(json, SimulationResult.In(run));
            json.Objects("warnings", run.Warnings, warning => Write(json, warning));
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    private static void Write(Utf8JsonWriter json, JobResult job)
    {
        var result = job as EstimateResult;
        json.WriteString("name", job.Name);
        json.WriteString("group", job.Group);
        json.Object("error", (job as FailedJob)?.Error, error => Write(json, error));
        json.Objects("effects", result?.Effects ?? [], cell => EffectJson.Write(json, result!.Design, cell));
        json.Objects("tests", result?.Tests ?? [], row => EffectJson.Write(json, result!.Design, row));
        json.Objects("equality", result?.Equalities ?? [], row => EffectJson.Write(json, row));
        json.Objects("warnings", job.Warnings, warning => Write(json, warning));
        if (job.Accepted is { } accepted)
        {
            json.Objects("accepted", accepted, warning => Write(json, warning));
        }

        if (job is DesignResult plan)
        {
            json.Object("design", plan, design => DesignJson.Write(json, design));
            json.Object("method", plan.Method, method => Write(json, method));
            json.Object("data", plan.Data, data => Write(json, data));
            json.Object("panel", plan.Design, design => Write(json, design));
        }

        if (result is not null)
        {
            json.Object("method", result.Method, method => Write(json, method));
            json.Object("data", result.Data, data => Write(json, data));
            json.Object("panel", result.Design, design => Write(json, design));
            new JsonDetails(json, result.Design).Write(result.Details);
        }
    }

    public static void Write(Utf8JsonWriter json, Diagnostic diagnostic)
    {
        json.WriteString("code", diagnostic.Code);
        json.WriteString("message", diagnostic.WithoutLines ?? diagnostic.Message);
        json.WriteString("severity", diagnostic.Severity switch
        {
            Severity.Error => "error",
            Severity.Warning => "warning",
            _ => "note",
        });
        json.WriteString("help", diagnostic.Help);
    }

    public static void Write(Utf8JsonWriter json, Method method)
    {
        json.WriteString("model", method.Model);
        json.WriteString("correction", method.Correction);
        json.WriteString("inference", method.Inference);
        json.WriteString("inference_reason", method.Reason);
        json.WriteString("inference_target", method.Target);
        json.WriteNumber("level", method.Level);
        json.WriteNumber("seed", method.Seed);
        json.WriteString("weights", method.Weights);
        json.WriteBoolean("weighted_fit", method.IsFitWeighted);
        json.WriteNumber("anticipate", method.Anticipation);
        json.WriteString("assumption", method.Switches ? EventText.NoCarryOver : null);
    }

    private static void Write(Utf8JsonWriter json, DataSummary data)
    {
        json.WriteString("file", data.File);
        json.WriteNumber("rows", data.Rows);
        json.WriteString("unit", data.Unit);
        json.WriteString("time", data.Time);
        json.WriteString("outcome", data.Outcome);
        json.WriteString("each", data.Each);
        json.WriteStartObject("detected");
        for (int i = 0; i < data.Layout.Count; i++)
        {
            json.WriteString(data.Layout[i].Key, data.Layout[i].Value);
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, StudyDesign design)
    {
        json.WriteString("calendar", design.Calendar);
        json.WriteStartArray("periods");
        for (int t = 0; t < design.Periods.Count; t++)
        {
            json.PeriodValue(design, t);
        }

        json.WriteEndArray();
        json.Objects("treated", design.Treated, unit =>
        {
            json.WriteString("unit", unit.Unit);
            json.Period("from", design, unit.Adoption);
            json.Strings("members", unit.Members ?? [unit.Unit]);
        });
        json.Strings("controls", design.Controls);
        json.Strings("left_out", design.LeftOut);
    }
}
