using Pupl.Estimation.Models;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Figures;

/// <summary>How far the candidates of <c>model auto</c> disagree, and how well each predicted.</summary>
internal static class AverageFigure
{
    public static Figure? Of(ResultView view)
    {
        if (view.Details.Fit.Average is not { Candidates: [_, _, ..] candidates } || view.Result.Effects.Count == 0)
        {
            return null;
        }

        List<string> names = [.. candidates.Select(model => $"{model.Name} ({Digits.Percent(model.Weight)})")];
        double mean = candidates.Sum(model => model.Weight * model.Estimate);
        var overall = view.Result.Tests.FirstOrDefault(view.IsOverall);
        List<Estimate> rows =
        [
            .. candidates.Select((model, k) => new Estimate(names[k], model.Estimate, model.Estimate)),
            overall is null
                ? new("average", mean, mean)
                : new("average", overall.Estimate, overall.Estimate, overall.Lower, overall.Upper),
        ];
        List<Chart> panels =
            [ComparisonFigures.Forest(rows, $"mean effect on {view.Result.Data.Outcome}", "averaged", view.Interval)];

        double[] at = Series.From(0, candidates.Count);
        Line Dots(Func<AveragedModel, double> error, Pen pen, string legend) =>
            new([.. candidates.Select(error)], at, pen, legend);
        Line[] errors =
        [
            Dots(model => model.TreatedError, Pen.Standard.Dots(Symbol.Ring), "treated, earlier"),
            Dots(model => model.ControlsError, Pen.Corrected.Dots(), "controls"),
        ];
        errors = Array.FindAll(errors, line => Array.Exists(line.X, double.IsFinite));
        if (errors.Length > 0)
        {
            var axis = new NumberAxis("error out of sample") { Covers = [0] };
            panels.Add(new Chart(axis, new RowAxis([.. names, ""]), errors));
        }

        return new Figure(
            "averaged",
            "Models averaged",
            "Each candidate's estimate and weight, and its root mean squared error on untreated data.",
            panels);
    }
}
