using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>Looks a panel over before any fit, for data that gives a wrong number without failing. It changes nothing.</summary>
internal static class Screen
{
    /// <param name="isAdditive">Whether the model has unit and period effects, and nothing else to follow a unit's size.</param>
    /// <param name="warnings">Those of building the panel, to which the findings are added.</param>
    public static void Run(
        Observations data, Group group, BuiltPanel built, ModelPlan model, bool isAdditive, List<Diagnostic> warnings)
    {
        var panel = new ScreenedPanel(data, group, built);
        int before = warnings.Count;
        HiddenStarts.Find(panel, warnings);
        MarkedControls.Find(panel, warnings);
        AggregateControls.Find(panel, warnings);

        int beforeCells = warnings.Count;
        int[] incomplete = IncompletePeriods.Find(panel, warnings);
        OddCells.Find(panel, incomplete, warnings);
        if (model.HasPredictors || built.Panel.Treated.Length == 0)
        {
            return;
        }

        // A bad cell or a total would pass for a difference in size, or for a break.
        if (warnings.Count == beforeCells && built.Panel.Covariates.Length > 0)
        {
            MovedCovariates.Find(panel, warnings);
        }

        if (warnings.Count == before)
        {
            UnequalSizes.Find(panel, model, isAdditive, warnings);
        }
    }
}
