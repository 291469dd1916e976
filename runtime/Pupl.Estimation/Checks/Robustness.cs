using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Checks;

/// <summary>The analysis again with other treated units, another date, or one control fewer.</summary>
internal static class Robustness
{
    public static PlaceboUnits InSpace(Imputation imputation, Placebos placebos)
    {
        var panel = imputation.Panel;
        var runs = new List<PlaceboRun>();
        var ranks = new List<PlaceboRank>();
        int[] treated = Design.ByName(panel, Indices.Where(panel.Treated, unit => imputation.Cells(unit).Length > 0));
        foreach (var cohort in treated.GroupBy(unit => panel.Adoption[unit]).OrderBy(cohort => cohort.Key))
        {
            PlaceboRun[] controls =
                [.. placebos.Singly(cohort.Key).Select(path => Run(path, false)).Where(run => !double.IsNaN(run.Ratio))];
            runs.AddRange(controls);
            foreach (int unit in cohort)
            {
                var own = Run(PlaceboPath.Of(imputation, unit), true);

                // With no gap before or after, the ratio is undefined and the unit ranks last.
                int rank = 1 + controls.Count(control => !(control.Ratio < own.Ratio));
                runs.Add(own);
                ranks.Add(new PlaceboRank(own.Unit, rank, controls.Length + 1, (double)rank / (controls.Length + 1)));
            }
        }

        return runs.Count == 0
            ? throw CheckNotices.Unsupported($"There is no treated period yet.")
            : new PlaceboUnits(
                [.. runs.OrderByDescending(run => run.Ratio).ThenBy(run => run.Unit, StringComparer.Ordinal)], ranks);
    }

    public static PlaceboInTime InTime(Analysis analysis, Panel panel, int from, List<Notice> warnings, Work work)
    {
        if (from <= 0 || from >= Math.Min(panel.Adoption[0], panel.PeriodCount))
        {
            throw CheckNotices.Unsupported($"Its period must come after the first of the data, and before any unit is treated.");
        }

        var earlier = Backdating.Of(panel, _ => from, int.MaxValue);
        var result = analysis.Estimate(earlier, analysis.Model.Fit(earlier, analysis.Seed, work), work);
        string name = $"placebo from {panel.Periods[from]}";
        warnings.AddRange([.. CheckNotices.Further(name, result.Warnings, warnings)]);
        return new PlaceboInTime(from, result.Effects, result.Tests[0]);
    }

    public static List<LeftOut> LeaveOneOut(Analysis analysis, Imputation imputation, List<Notice> warnings, Work work)
    {
        var panel = imputation.Panel;
        double whole = MeanEffect(imputation);
        if (panel.Controls.Length == 0 || double.IsNaN(whole))
        {
            throw CheckNotices.Unsupported($"It needs controls and treated periods.");
        }

        int[] controls = Design.ByName(panel, panel.Controls);
        var results = Reruns.Of(controls.Length, "leave one out", k => panel.Units[controls[k]], warnings, work, k =>
        {
            int[] kept = Indices.Where(panel.Units.Length, unit => unit != controls[k]);
            var without = analysis.Impute(
                panel.Subset(kept, Array.ConvertAll(kept, unit => panel.Adoption[unit]), panel.PeriodCount), work.Inner);
            var agenda = new Agenda(without);
            double mean = MeanEffect(without);
            return new LeftOut(
                panel.Units[controls[k]],
                mean,
                mean - whole,
                Array.ConvertAll(Indices.Range(agenda.LongestHorizon), h =>
                    agenda.AtHorizon(h + 1)?.Of(without.Effects) ?? double.NaN));
        });
        return [.. results.OrderByDescending(result => Math.Abs(result.Change))];
    }

    private static double MeanEffect(Imputation imputation) =>
        Contrast.Over(imputation.Panel.Treated, imputation.Cells)?.Of(imputation.Effects) ?? double.NaN;

    private static PlaceboRun Run(PlaceboPath path, bool isTreated)
    {
        double[] after = [.. path.Gaps.Skip(path.Adoption).Where(gap => !double.IsNaN(gap))];
        double postRmse = ResidualScale.Rms(after);
        return new PlaceboRun(
            path.Unit, isTreated, path.Adoption, Vectors.Mean(after), path.PreRmse, postRmse, postRmse / path.PreRmse, path.Gaps);
    }
}
