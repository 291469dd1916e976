using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;
using Pupl.Runtime.Screening;

namespace Pupl.Runtime.Jobs;

/// <summary>One variant on one group of real data. Its panel exists only while it runs.</summary>
internal sealed record EstimateJob(AnalysisPlan Plan, Observations Data, Group Rows) : Job(Plan.Name, Rows.Name)
{
    public override IReadOnlyList<Diagnostic> Check()
    {
        List<Diagnostic> found = [.. Data.Warnings];
        try
        {
            var panel = PanelBuilder.Build(Data, Rows, Plan, found);
            RunScreen(panel, found);
            Requests.On(panel, Plan, found);
        }
        catch (PanelException exception)
        {
            found.Add(exception.Fault);
        }

        return found;
    }

    public override InferenceChoice? Choice(AnalysisPlan variant)
    {
        if (variant.Name != Name)
        {
            return null;
        }

        try
        {
            var panel = PanelBuilder.Build(Data, Rows, Plan, []);
            var analysis = Estimators.For(Plan, panel.Clusters);

            // Whether the predictive interval applies shows only once the donors have been found.
            bool needsFit = analysis.Model.IsAverage || analysis.Correction == Correction.Pooled;
            var imputation = needsFit ? Attempts.OrNull(() => analysis.Procedure.Impute(panel.Panel, Work.Serial)) : null;
            return analysis.Inference.Choose(analysis.Model, panel.Panel, imputation);
        }
        catch (PanelException)
        {
            return null;
        }
    }

    public override JobResult Run(Work work)
    {
        List<Diagnostic> warnings = [.. Data.Warnings];
        return Guarded(Plan, warnings, () =>
        {
            var panel = PanelBuilder.Build(Data, Rows, Plan, warnings);
            var (analysis, result) = ScreenAndAnalyse(panel, warnings, work);
            warnings.AddRange(result.Warnings.Select(notice => Requests.Locate(notice, Severity.Warning, Plan)));
            warnings.AddRange(new MissedSeasons(Plan, Data, panel.Design).In(result.Details!));
            return new EstimateResult
            {
                Name = Name,
                Group = Group,
                Warnings = warnings,
                Method = JobPlanner.MethodOf(Plan, result.Choice) with
                {
                    Target = result.Choice.Method.Target(panel.Panel, analysis.Model),
                    Weights = Data.Weights?.Name,
                    IsFitWeighted = Data.Weights is not null && analysis.Model.UsesWeights,
                    Anticipation = Data.Plan.Anticipation,
                    Switches = panel.Panel.Timing.Switches,
                },
                Data = JobPlanner.SummaryOf(Data),
                Design = panel.Design,
                Effects = result.Effects,
                Tests = result.Tests,
                Equalities = result.Equalities,
                Details = result.Details!,
            };
        })!;
    }

    /// <summary>Screening changes nothing, so it runs beside the analysis. Its warnings still come first.</summary>
    private (Analysis, AnalysisResult) ScreenAndAnalyse(BuiltPanel panel, List<Diagnostic> warnings, Work work)
    {
        List<Diagnostic> ofRequests = [];
        (Analysis, AnalysisResult) outcome = default;
        void Analyse()
        {
            var analysis = Requests.On(panel, Plan, ofRequests);
            outcome = (analysis, analysis.Run(panel.Panel, work));
        }

        try
        {
            work.Both(() => RunScreen(panel, warnings), Analyse);
            return outcome;
        }
        finally
        {
            warnings.AddRange(ofRequests);
        }
    }

    private void RunScreen(BuiltPanel panel, List<Diagnostic> warnings)
    {
        bool isAdditive = Estimators.For(Plan.Model) is DifferenceInDifferences;
        Screen.Run(Data, Rows, panel.Unpooled ?? panel, Plan.Model, isAdditive, warnings);
    }
}
