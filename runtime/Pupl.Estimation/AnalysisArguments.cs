using Pupl.Estimation.Inference;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation;

/// <summary>Checks for a caller of the library what the language checks for a spec.</summary>
internal static class AnalysisArguments
{
    public static void Check(Analysis analysis, Panel panel)
    {
        ArgumentNullException.ThrowIfNull(panel);
        ArgumentNullException.ThrowIfNull(analysis.Model);
        ArgumentNullException.ThrowIfNull(analysis.Correction);
        ArgumentNullException.ThrowIfNull(analysis.Inference);
        ArgumentNullException.ThrowIfNull(analysis.Tests);
        foreach (var test in analysis.Tests)
        {
            if (test is null || !Enum.IsDefined(test.Hypothesis) || !double.IsFinite(test.Null))
            {
                throw new ArgumentException(
                    "A test needs one of the five hypotheses, and a finite null.", nameof(analysis));
            }

            int first = test.FirstPeriod ?? 0;
            int last = test.LastPeriod ?? panel.PeriodCount - 1;
            if (first < 0 || first > last || last >= panel.PeriodCount)
            {
                throw new ArgumentException(
                    "A test's periods must be indices into the panel's, in order.", nameof(analysis));
            }

            if (test.Alternative != Alternative.TwoSided && (test.Hypothesis == Hypothesis.B || analysis.Level <= 0.5))
            {
                throw new ArgumentException(
                    "A one-sided test cannot be joint, and needs a level above one half.", nameof(analysis));
            }

            if (Fault(test, panel) is { } fault)
            {
                throw new ArgumentException(fault, nameof(analysis));
            }
        }
    }

    private static string? Fault(Test test, Panel panel) => test switch
    {
        _ when test.FirstHorizon < 1 || test.LastHorizon < (test.FirstHorizon ?? 1) =>
            "A test's horizons count from 1, in order.",
        { Balanced: true, LastHorizon: null } => "A balanced test needs a last horizon.",
        { By: not null, Hypothesis: Hypothesis.A or Hypothesis.B } =>
            "Only hypotheses C, D and E can be tested by subgroup.",
        { By: { } name } when !TestCells.MeansCohort(name) && !panel.Groupings.ContainsKey(name) =>
            $"The panel has no subgroups named '{name}'.",
        _ => null,
    };
}
