using System.Text.Json;
using Pupl.Estimation.Experiments;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>The fields of an analysis's <c>design</c>.</summary>
internal static class DesignJson
{
    public static void Write(Utf8JsonWriter json, DesignResult result)
    {
        var findings = result.Findings;
        json.Objects("candidates", findings.Candidates, candidate => Write(json, candidate));
        json.Number("target", findings.Target);
        json.WriteString("alternative", EffectJson.NameOf(Estimation.Inference.OneSided.OfSide(findings.Side)));
        json.WriteNumber("sets", findings.Sets);
        json.Period("held_out_from", result.Design, findings.HeldOutFrom);
        json.WriteString("spec", string.Concat(result.Spec.Select(line => line + "\n")));
    }

    private static void Write(Utf8JsonWriter json, DesignCandidate candidate)
    {
        json.Strings("units", candidate.Units);
        json.WriteNumber("horizon", candidate.Horizon);
        json.Number("detectable", candidate.Detectable);
        json.Number("detectable_effect", candidate.DetectableEffect);
        json.Number("share", candidate.Share);
        json.Number("cost", candidate.Cost);
        json.Number("search_error", candidate.SearchError);
        json.Number("held_out_error", candidate.HeldOutError);
        json.Number("false_alarms", candidate.FalseAlarms);
        json.Objects("cells", candidate.Cells, cell =>
        {
            json.Strings("units", cell.Units);
            json.Number("detectable", cell.Detectable);
        });
        json.Objects("curve", candidate.Curve, point =>
        {
            json.Number("lift", point.Lift);
            json.Number("power", point.Power);
        });
    }
}
