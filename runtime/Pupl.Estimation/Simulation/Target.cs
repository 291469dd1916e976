using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Simulation;

/// <summary>One row of a test, whose estimates a study compares with the truth.</summary>
/// <param name="Test">Its index among the study's tests.</param>
/// <param name="Contrast">Over the treated units in the design's order.</param>
internal sealed record Target(
    int Test, string? Unit, int? Horizon, Contrast Contrast, double Truth, double Null, bool IsJoint)
{
    /// <summary>The rows that the tests have on a panel with no cell missing.</summary>
    public static List<Target> Of(SimulationDesign design, IReadOnlyList<Test> tests)
    {
        int[] treated = Indices.Range(design.Treated);
        var effects = new Matrix(design.Treated, design.Periods);
        foreach (int unit in treated)
        {
            for (int t = design.AdoptionOf(unit); t < design.Periods; t++)
            {
                effects[unit, t] = design.EffectAt(t - design.AdoptionOf(unit) + 1);
            }
        }

        var targets = new List<Target>();
        for (int k = 0; k < tests.Count; k++)
        {
            var test = tests[k];
            void Add(int? unit, int? horizon)
            {
                int[] units = unit is int one ? [one] : treated;
                if (Contrast.Over(units, i => Cells(design, test, i, horizon), test.Sum) is { } contrast)
                {
                    bool isJoint = test.Hypothesis == Hypothesis.B;
                    string? name = unit is null ? null : design.UnitName(unit.Value);
                    double truth = isJoint ? double.NaN : contrast.Of(effects);
                    targets.Add(new(k, name, horizon, contrast, truth, test.Null, isJoint));
                }
            }

            bool byUnit = test.Hypothesis is not (Hypothesis.D or Hypothesis.E);
            bool byHorizon = test.Hypothesis is Hypothesis.A or Hypothesis.D;
            int unitRows = byUnit ? design.Treated : 1;
            int horizonRows = byHorizon ? design.Post : 1;
            for (int unit = 0; unit < unitRows; unit++)
            {
                for (int horizon = 1; horizon <= horizonRows; horizon++)
                {
                    Add(byUnit ? unit : null, byHorizon ? horizon : null);
                }
            }
        }

        return targets;
    }

    private static int[] Cells(SimulationDesign design, Test test, int unit, int? horizon)
    {
        int adoption = design.AdoptionOf(unit);
        int first = Math.Max(test.FirstPeriod ?? 0, adoption + Math.Max(horizon ?? 1, test.FirstHorizon ?? 1) - 1);
        int end = Math.Min(design.Periods, adoption + Math.Min(horizon ?? design.Post, test.LastHorizon ?? design.Post));
        if (test.Balanced && end - adoption < test.LastHorizon && horizon is null)
        {
            return [];
        }

        int last = Math.Min(test.LastPeriod ?? design.Periods - 1, end - 1);
        int count = Math.Max(0, last - first + 1);
        return Array.ConvertAll(Indices.Range(count), offset => first + offset);
    }
}
