using Pupl.Estimation;
using Pupl.Estimation.Experiments;
using Pupl.Estimation.Inference;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Text;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;
using Pupl.Runtime.Screening;

namespace Pupl.Runtime.Jobs;

/// <summary>One variant's search for the units to treat, on one group of rows.</summary>
internal sealed record DesignJob(AnalysisPlan Plan, Observations Data, Group Rows) : Job(Plan.Name, Rows.Name)
{
    private SearchPlan Design => Plan.Design!;

    public override IReadOnlyList<Diagnostic> Check()
    {
        List<Diagnostic> found = [.. Data.Warnings];
        var failure = Guarded(Plan, found, () =>
        {
            var panel = Screened(found);
            found.AddRange(new MarketSelection(panel.Panel, Request(panel)).Warnings.Select(Locate));
            return null;
        });
        return failure is FailedJob failed ? [.. found, failed.Error] : found;
    }

    /// <summary>That is settled only once the units are chosen.</summary>
    public override InferenceChoice? Choice(AnalysisPlan variant) => null;

    public override JobResult Run(Work work)
    {
        List<Diagnostic> warnings = [.. Data.Warnings];
        return Guarded(Plan, warnings, () =>
        {
            var panel = Screened(warnings);
            var selection = new MarketSelection(panel.Panel, Request(panel));
            var (findings, choice) = selection.Run(work);
            warnings.AddRange(selection.Warnings.Select(Locate));
            return new DesignResult
            {
                Name = Name,
                Group = Group,
                Warnings = warnings,
                Method = JobPlanner.MethodOf(Plan, choice),
                Data = JobPlanner.SummaryOf(Data),
                Design = panel.Design,
                Findings = findings,
                Spec = new FollowUpSpec(Plan, Data, panel.Calendar, Group).For(findings.Candidates[0]),
            };
        })!;
    }

    private BuiltPanel Screened(List<Diagnostic> warnings)
    {
        var panel = PanelBuilder.Build(Data, Rows, Plan, warnings);
        Screen.Run(Data, Rows, panel, Plan.Model, isAdditive: false, warnings);
        return panel;
    }

    private Diagnostic Locate(Notice notice) => Requests.Locate(notice, Severity.Warning, Plan);

    private DesignRequest Request(BuiltPanel panel)
    {
        var call = Design.Call;
        static (int, int)? Whole(NumberRange? range) => range is null ? null : ((int)range.First, (int)range.Last);
        static HashSet<string> Names(IEnumerable<UnitName> units) => [.. units.Select(unit => unit.Text)];
        var controls = Data.Plan.Controls;
        var listed = Names(controls?.Units ?? []);
        return new DesignRequest(Estimators.For(Plan).Procedure)
        {
            Size = Whole(call.Range("size")),
            Horizon = Whole(call.Range("horizon")),
            Cells = call.Integer("cells")!.Value,
            Share = call.Range("share") is not { } share ? (0, 1) : (call.Number("share") is null ? share.First : 0, share.Last),
            Budget = call.Number("budget") ?? double.PositiveInfinity,
            Price = call.Number("price") ?? double.NaN,
            Target = call.Number("target")!.Value,
            Top = call.Integer("top")!.Value,
            Include = Names(Design.Include),
            Exclude = Names(Design.Exclude),
            NoControls = panel.Panel.Units.Where(unit => controls is not null && listed.Contains(unit) == controls.Except)
                .ToHashSet(),
            Side = Plan.Tests is [var first, ..] ? first.Side : 0,
        };
    }
}
