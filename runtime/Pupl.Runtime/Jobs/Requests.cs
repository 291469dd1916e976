using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Inference;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Text;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Jobs;

/// <summary>Carries a plan's tests and checks onto one panel, and the estimators' notices back onto the spec.</summary>
internal static class Requests
{
    /// <exception cref="PanelException">The plan names a period or a control that this panel cannot use.</exception>
    public static Analysis On(BuiltPanel panel, AnalysisPlan plan, List<Diagnostic> warnings)
    {
        if (plan.Correction.Cross?.Units.FirstOrDefault(unit => !panel.Design.Controls.Contains(unit.Text)) is { } stranger)
        {
            throw PanelFaults.NotAControl(stranger.Span, stranger.Text);
        }

        Check[] checks = [.. plan.Checks.Select(check => CheckKind.Of(check).Request(check, panel, plan))];
        Test[] tests = [.. plan.Tests.Select(test => For(test, panel, warnings))];
        var analysis = Estimators.For(plan, panel.Clusters) with { Tests = tests, Checks = checks, Spending = panel.Spending };
        return panel.Switcher is { } switcher && !analysis.Model.TakesSwitching
            ? throw PanelFaults.TreatmentSwitchesOff(switcher.Span, switcher.FirstExit!,
                Spelling.Of(plan.Model with { Covariates = [] }))
            : analysis;
    }

    /// <summary>The test over its whole post-period.</summary>
    public static Test For(TestPlan plan) => new(plan.Hypothesis switch
    {
        HypothesisName.A => Hypothesis.A,
        HypothesisName.B => Hypothesis.B,
        HypothesisName.C => Hypothesis.C,
        HypothesisName.D => Hypothesis.D,
        _ => Hypothesis.E,
    })
    {
        Sum = plan.Sum,
        Null = plan.Null,
        Alternative = OneSided.OfSide(plan.Side),
        FirstHorizon = plan.Horizons?.First,
        LastHorizon = plan.Horizons?.Last,
        Balanced = plan.Horizons?.IsBalanced ?? false,
        By = plan.By?.Name.Text,
    };

    /// <summary>
    /// Points a notice at its check or the statement of its stage, or at the model where that statement was left to its default.
    /// </summary>
    public static Diagnostic Locate(Notice notice, Severity severity, AnalysisPlan plan)
    {
        TextSpan span = notice.Stage switch
        {
            _ when notice.Check is int check => plan.Checks[check].Call.Span,
            Stage.Treatment when plan.Design is { } design => design.Span,
            Stage.Test when plan.Cost is { } cost && notice.Code == Notice.CodeText((int)SpendingCode.NoCost) => cost.Span,
            Stage.Treatment when plan.Source is DataPlan { Treatments: [var first, ..] } => first.Span,
            Stage.Correction => plan.Correction.Span,
            Stage.Inference => plan.Inference.Span,
            Stage.Test when plan.Tests is [var first, ..] => first.Span,
            _ => default,
        };
        return new Diagnostic(notice.Code, severity, notice.Message, span.Length > 0 ? span : plan.Model.Span);
    }

    private static Test For(TestPlan plan, BuiltPanel panel, List<Diagnostic> warnings)
    {
        int first = panel.Design.Treated.Min(unit => unit.Adoption), last = panel.Calendar.Count - 1;
        if (plan.Window is null || first > last)
        {
            return For(plan);
        }

        var window = panel.Calendar.Window(plan.Window, first, last, "the treated periods", warnings);
        return For(plan) with { FirstPeriod = window.First, LastPeriod = window.Last };
    }
}
