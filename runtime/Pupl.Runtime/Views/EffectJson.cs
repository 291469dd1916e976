using System.Text.Json;
using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Views;

/// <summary>The fields of an effect and of a test, wherever the JSON holds one.</summary>
internal static class EffectJson
{
    public const string PaybackFields =
        "cost total_effect per_unit per_unit_lower per_unit_upper return return_lower return_upper";

    /// <summary>In the order of <see cref="PaybackFields"/>.</summary>
    public static double[] Values(Payback payback) =>
    [
        payback.Cost, payback.Effect, payback.PerUnit, payback.PerUnitLower, payback.PerUnitUpper,
        payback.Return, payback.ReturnLower, payback.ReturnUpper,
    ];

    public static string NameOf(Alternative alternative) =>
        alternative switch { Alternative.Greater => "greater", Alternative.Less => "less", _ => "two-sided" };

    public static void Write(Utf8JsonWriter json, StudyDesign design, Effect cell)
    {
        json.WriteString("unit", cell.Unit);
        json.Period("time", design, cell.Period);
        json.WriteNumber("h", cell.Horizon);
        json.Number("observed", cell.Observed);
        json.Number("standard", cell.Standard);
        json.Number("correction", cell.Correction);
        json.Number("counterfactual", cell.Counterfactual);
        json.Number("effect", cell.Estimate);
        json.Number("se", cell.StandardError);
        json.Number("lower", cell.Lower);
        json.Number("upper", cell.Upper);
        json.Number("band_lower", cell.BandLower);
        json.Number("band_upper", cell.BandUpper);
        json.Number("weight", cell.Weight);
    }

    public static void Write(Utf8JsonWriter json, StudyDesign design, TestResult row)
    {
        json.WriteString("hypothesis", ResultView.NameOf(row.Test));
        json.WriteString("unit", row.Unit);
        json.Integer("h", row.Horizon);
        json.WriteString("subgroup", row.Subgroup);
        json.Number("estimate", row.Estimate);
        json.Number("lower", row.Lower);
        json.Number("upper", row.Upper);
        json.Number("p", row.P);
        json.Number("se", row.StandardError);
        json.Number("statistic", row.Statistic);
        json.Number("uncorrected", row.Uncorrected);
        json.Number("null", row.Test.Null);
        json.WriteBoolean("sum", row.Test.Sum);
        json.Period("from", design, row.FirstPeriod);
        json.Period("to", design, row.LastPeriod);
        json.WriteNumber("cells", row.Cells);
        json.WriteBoolean("unbounded", double.IsInfinity(row.Lower) || double.IsInfinity(row.Upper));
        json.WriteString("alternative", NameOf(row.Test.Alternative));
        json.Number("relative", row.Relative);
        json.Number("relative_lower", row.RelativeLower);
        json.Number("relative_upper", row.RelativeUpper);
        json.Object("cost", row.Payback, payback =>
        {
            foreach (var (name, value) in PaybackFields.Split(' ').Zip(Values(payback)))
            {
                json.Number(name, value);
            }
        });
        json.Integer("units", row.Units > 0 ? row.Units : null);
        WriteScope(json, row.Test);
    }

    public static void Write(Utf8JsonWriter json, EqualityTest row)
    {
        json.WriteString("hypothesis", ResultView.NameOf(row.Test));
        json.WriteString("unit", row.Unit);
        json.Integer("h", row.Horizon);
        json.Strings("subgroups", row.Subgroups);
        json.Number("difference", row.Difference);
        json.Number("se", row.StandardError);
        json.Number("lower", row.Lower);
        json.Number("upper", row.Upper);
        json.Number("statistic", row.Statistic);
        json.Number("p", row.P);
        json.Number("relative_difference", row.RelativeDifference);
        json.Number("relative_lower", row.RelativeLower);
        json.Number("relative_upper", row.RelativeUpper);
        json.Number("relative_p", row.RelativeP);
        json.WriteBoolean("sum", row.Test.Sum);
        WriteScope(json, row.Test);
    }

    private static void WriteScope(Utf8JsonWriter json, Test test)
    {
        json.WriteString("by", test.By);
        json.Integer("h_from", test.FirstHorizon);
        json.Integer("h_to", test.LastHorizon);
        json.WriteBoolean("balanced", test.Balanced);
    }
}
