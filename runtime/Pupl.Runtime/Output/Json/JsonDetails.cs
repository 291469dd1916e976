using System.Text.Json;
using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>The fields of one analysis that rebuild its tables and figures.</summary>
internal sealed class JsonDetails(Utf8JsonWriter json, StudyDesign design)
{
    public void Write(ResultDetails details)
    {
        json.Objects("paths", details.Paths, Write);
        json.Objects("event_study", details.EventStudy, Write);
        json.Objects("since_exit", details.SinceExit, Write);
        json.Objects("cumulative", details.Cumulative, Write);
        json.Object("fit", details.Fit, Write);
        json.Object("correction", details.Correction, Write);
        json.WriteStartObject("checks");
        foreach (var kind in CheckKind.All)
        {
            kind.WriteJson(json, design, details.Checks);
        }

        json.WriteEndObject();
    }

    private void Write(UnitPath path)
    {
        json.WriteString("unit", path.Unit);
        json.Period("from", design, path.Adoption);
        json.WriteNumber("pre_periods", path.PrePeriods);
        json.Number("pre_rmse", path.PreRmse);
        json.Numbers("observed", path.Observed);
        json.Numbers("fitted", path.Fitted);
        json.Objects("spells", path.Spells ?? [new Spell(path.Adoption)], spell =>
        {
            json.Period("from", design, spell.Start);
            json.Period("to", design, spell.End == TreatmentTiming.Never ? -1 : spell.End - 1);
            json.WriteBoolean("dated", spell.IsDated);
        });
    }

    private void Write(HorizonEffect row)
    {
        json.WriteNumber("h", row.Horizon);
        json.WriteNumber("units", row.Units);
        json.Number("estimate", row.Estimate);
        json.Number("uncorrected", row.Uncorrected);
        json.Number("lower", row.Lower);
        json.Number("upper", row.Upper);
        json.Number("band_lower", row.BandLower);
        json.Number("band_upper", row.BandUpper);
        json.Number("se", row.StandardError);
    }

    private void Write(FitDetails fit)
    {
        json.Strings("controls", fit.Controls);
        json.Objects("tuning", fit.Tuning, tuning =>
        {
            json.WriteString("name", tuning.Name);
            json.WriteString("scope", tuning.Scope);
            json.Number("value", tuning.Value);
            json.WriteString("method", tuning.Method);
            json.Objects("candidates", tuning.Candidates, candidate =>
            {
                json.Number("value", candidate.Value);
                json.Number("score", candidate.Score);
            });
        });
        json.Objects("estimates", fit.Estimates, set =>
        {
            json.WriteString("kind", NameOf(set.Kind));
            json.WriteString("scope", set.Scope);
            json.Strings("names", set.Names);
            json.Numbers("values", set.Values);
        });
        json.Object("average", fit.Average, average =>
        {
            json.WriteString("method", average.Method);
            json.Objects("candidates", average.Candidates, candidate =>
            {
                json.WriteString("name", candidate.Name);
                json.Number("weight", candidate.Weight);
                json.Number("controls_error", candidate.ControlsError);
                json.Number("treated_error", candidate.TreatedError);
                json.Number("estimate", candidate.Estimate);
            });
        });
        json.Objects("solvers", fit.Solvers, solver =>
        {
            json.WriteString("problem", solver.Problem);
            json.WriteString("scope", solver.Scope);
            json.WriteString("criterion", solver.Criterion);
            json.Number("value", solver.Value);
            json.WriteBoolean("converged", solver.Converged);
            json.WriteBoolean("unique", solver.Unique);
        });
    }

    private void Write(CorrectionDetails correction)
    {
        json.WriteString("applied", correction.Applied);
        json.Objects("units", correction.Units, Write);
        json.Object("covariance", correction.Covariance, covariance =>
        {
            json.Strings("components", covariance.Components);
            json.Numbers("shares", covariance.Shares);
            json.Integer("season", covariance.Season > 0 ? covariance.Season : null);
        });
        json.Object("auto", correction.Auto, evidence =>
        {
            json.WriteString("reason", evidence.Reason);
            json.WriteNumber("forecasts", evidence.Forecasts);
            json.Objects("candidates", evidence.Candidates, candidate =>
            {
                json.WriteString("correction", candidate.Correction);
                json.WriteBoolean("chosen", candidate.Chosen);
                json.Number("relative_error", candidate.RelativeError);
                json.Number("treated_relative_error", candidate.OwnRelativeError);
                json.Number("controls_relative_error", candidate.ControlsRelativeError);
            });
        });
    }

    private void Write(UnitCorrection unit)
    {
        json.WriteString("unit", unit.Unit);
        json.Numbers("ar", unit.Autoregression);
        json.Objects("direct", unit.Direct, regression =>
        {
            json.WriteNumber("h", regression.Horizon);
            json.Numbers("coefficients", regression.Coefficients);
        });
        json.Numbers("last_residuals", unit.LastResiduals);
        json.Objects("cross", unit.Cross, term =>
        {
            json.WriteString("control", term.Control);
            json.WriteNumber("lag", term.Lag);
            json.Number("coefficient", term.Value);
        });
        json.Number("lambda", unit.Lambda);
        json.WriteString("lambda_method", unit.LambdaMethod);
    }

    private static string NameOf(EstimateKind kind) => kind switch
    {
        EstimateKind.DonorWeights => "donor_weights",
        EstimateKind.TimeWeights => "time_weights",
        EstimateKind.PredictorWeights => "predictor_weights",
        EstimateKind.TreatedPredictors => "treated_predictors",
        EstimateKind.SyntheticPredictors => "synthetic_predictors",
        EstimateKind.Coefficients => "coefficients",
        EstimateKind.Loadings => "loadings",
        EstimateKind.Factor => "factor",
        EstimateKind.PeriodEffects => "period_effects",
        EstimateKind.SingularValues => "singular_values",
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };
}
