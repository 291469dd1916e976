using Pupl.Estimation.Checks;
using Pupl.Estimation.Models;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Figures;

/// <summary>What the model learnt, and what it left in its residuals.</summary>
internal static class FitFigures
{
    private const int MostBars = 15, MostSets = 4, MostCorrelations = 12;

    /// <summary>The four panels of Gonçalves and Ng; three for a series.</summary>
    /// <param name="remark">Ends the caption.</param>
    public static Figure Diagnosis(ResultView view, Diagnosis diagnosis, string remark)
    {
        var path = view.Details.Paths.First(path => path.Unit == diagnosis.Unit);
        var time = new Timeline(view, [path]);
        Rule[] Limits(bool upright) =>
            [new(-diagnosis.Band, upright, Pen.Guide), new(diagnosis.Band, upright, Pen.Guide, "significant beyond")];

        int before = Math.Min(path.Adoption, time.X.Length);
        double[] residuals = time.Mean((unit, t) => unit.Observed[t] - unit.Fitted[t])[..before];
        List<Chart> panels =
        [
            EffectFigures.Paths(view, time, withInterval: false) with { Title = "(a) Observed and imputed" },
            new(time.Axis, new NumberAxis("residual"),
                [Series.Zero, new Line(time.X[..before], residuals, Pen.Corrected)], "(b) Residuals before treatment"),
            new(new NumberAxis("lag") { IsWhole = true }, new NumberAxis("autocorrelation"),
                [Series.Columns(diagnosis.Autocorrelations, 1), Series.Zero, .. Limits(upright: false)], "(c) Correlogram"),
        ];
        List<ControlCorrelation> closest = [.. diagnosis.Correlations.Take(MostCorrelations)];
        if (closest.Count > 0)
        {
            var bars =
                Series.Bars(closest.ConvertAll(pair => pair.Control), closest.ConvertAll(pair => pair.Value), "correlation");
            Mark[] marks = [.. bars.Marks, .. Limits(upright: true)];
            panels.Add(bars with { Marks = marks, Title = "(d) Correlations with the controls' residuals" });
        }

        return new Figure(
            view.HasOneUnit ? "residuals" : $"residuals-{diagnosis.Unit}",
            view.IsSeries ? "Residuals" : $"Residuals of {diagnosis.Unit}",
            "Residuals that are correlated over time or with those of the controls can be forecast, which is what a "
                + "correction does. The dotted limits hold for one correlation taken alone."
                + Series.Shown(closest.Count, diagnosis.Correlations.Count, "closest controls") + remark,
            panels);
    }

    public static Figure? Weights(ResultView view)
    {
        List<Chart> panels = [];
        string cut = "";
        foreach (var kind in new[] { EstimateKind.DonorWeights, EstimateKind.TimeWeights })
        {
            List<EstimateSet> sets =
                [.. view.Details.Fit.Estimates.Where(set => set.Kind == kind && set.Values.Any(value => value != 0))];
            string title = kind == EstimateKind.DonorWeights ? "Donor weights" : "Time weights";
            if (sets.Count > MostSets)
            {
                cut += $" {title} are the mean of {Digits.Count(sets.Count, "set")}.";
                sets = [Mean(sets)];
            }

            foreach (var set in sets)
            {
                // Time weights stay in the order of time.
                List<int> all = [.. Enumerable.Range(0, set.Names.Count).Where(i => set.Values[i] != 0)];
                List<int> shown = [.. all.OrderByDescending(i => Math.Abs(set.Values[i])).Take(MostBars)
                    .OrderBy(i => kind == EstimateKind.TimeWeights ? i : -set.Values[i])];
                string scope = sets.Count > 1 ? $", {set.Scope}" : "";
                cut += Series.Shown(shown.Count, all.Count, $"largest {title.ToLowerInvariant()}{scope}");
                var bars = Series.Bars(shown.ConvertAll(i => set.Names[i]), shown.ConvertAll(i => set.Values[i]), "weight");
                panels.Add(bars with { Title = title + scope });
            }
        }

        return panels.Count == 0 ? null : new Figure("weights", "Weights", $"The weights that are not zero.{cut}", panels);
    }

    private static EstimateSet Mean(List<EstimateSet> sets)
    {
        var named = sets.SelectMany(set => set.Names.Zip(set.Values))
            .AggregateBy(pair => pair.First, 0.0, (sum, pair) => sum + pair.Second)
            .OrderBy(same => sets[0].Kind == EstimateKind.TimeWeights ? same.Key.Length : 0)
            .ThenBy(same => same.Key, StringComparer.Ordinal)
            .ToList();
        return sets[0] with
        {
            Names = [.. named.Select(same => same.Key)],
            Values = Series.Of(named, same => same.Value / sets.Count),
        };
    }
}
