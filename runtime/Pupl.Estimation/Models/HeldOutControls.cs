using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The controls' residuals as a treated unit's would be: fitted before an adoption, and out of
/// sample after it. A fold of controls at a time is marked as treated.
/// </summary>
internal static class HeldOutControls
{
    private const int Folds = 10;
    private const int MostControls = 200;

    /// <param name="model">With its tuning settled.</param>
    public static ControlResiduals Of(Model model, Panel panel, int adoption, Work work)
    {
        int[] chosen = panel.Controls.Length < 2 ? [] : Indices.Spaced(panel.Controls, MostControls);
        int count = chosen.Length;
        var residuals = Matrix.Filled(count, panel.PeriodCount, double.NaN);
        int[] units = model.LearnsFromTreated ? Indices.Range(panel.Units.Length) : panel.Controls;

        void Fill(int[] places)
        {
            var timing = panel.Timing.With(places.Select(k => (chosen[k], adoption)));
            var placebo = panel.Subset(units, timing.Take(units));
            if (Attempts.OrNull(() => model.Fit(placebo, 1, work.Inner)) is not { } fit)
            {
                // One control with too short a record must not cost the others of its fold.
                var halves = places.Length > 1 ? places.Chunk((places.Length + 1) / 2) : [];
                halves.ToList().ForEach(Fill);
                return;
            }

            foreach (int k in places)
            {
                int row = Array.IndexOf(placebo.Units, panel.Units[chosen[k]]);
                placebo.Outcomes.Row(row).CopyTo(residuals.Row(k));
                Vectors.AddScaled(residuals.Row(k), -1, fit.Paths.Row(row));
            }
        }

        work.For(
            Math.Min(Folds, count),
            fold => Fill(Indices.Where(count, k => k % Folds == fold)),
            "Fitting controls from the others");
        return FactorModels.WithoutRounding(panel, chosen, residuals);
    }
}
