using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Figures;

/// <summary>What was found: the counterfactual, the effects and their sum.</summary>
internal static class EffectFigures
{
    private const int MostWhiskers = 45, LeastResiduals = 36;

    public static Pen Residual { get; } = new(Pen.Grey, 1.2f, Symbol: Symbol.Diamond);

    public static Figure Counterfactual(ResultView view)
    {
        var time = new Timeline(view);
        var (lower, upper) = time.Intervals();
        string caption = $"Observed {Subject(view)}, and what the model imputes without treatment."
            + UnitsBehind(view, time)
            + (view.Result.Effects.Count == 0 ? ""
                : (view.IsCorrected ? " The corrected path adds a forecast of the model's residual." + Hidden(view) : "")
                + Series.IntervalNote(AfterAdoption(time, lower), AfterAdoption(time, upper)));
        return new Figure("counterfactual", "Observed and counterfactual", caption, [Paths(view, time)]);
    }

    public static Chart Paths(ResultView view, Timeline time, bool withInterval = true)
    {
        double[] observed = time.Mean((path, t) => path.Observed[t]);
        var (lower, upper) = time.Intervals();
        List<Mark> marks = [time.Start];
        if (withInterval)
        {
            marks.Add(new Band(time.X, Less(observed, upper), Less(observed, lower), Pen.Interval, view.Interval));
        }

        double[] imputed = time.Mean((path, t) => path.Fitted[t]);
        marks.Add(new Line(time.X, imputed, Pen.Standard, view.IsCorrected ? "standard" : "imputed"));
        if (view.IsCorrected)
        {
            marks.Add(new Line(time.X, time.MeanOfEffects(cell => cell.Counterfactual), Pen.Corrected, "corrected"));
        }

        marks.Add(new Line(time.X, observed, Pen.Observed, "observed"));
        return new Chart(time.Axis, new NumberAxis(view.Result.Data.Outcome), marks);
    }

    public static Figure Effects(ResultView view)
    {
        // A long history would squeeze the effects into a corner.
        var time = new Timeline(view);
        int before = time.X.Count(x => x < time.Start.At);
        int first = Math.Max(0, before - Math.Max(LeastResiduals, 2 * (time.X.Length - before)));
        var pretrends = view.Details.Checks.One<Pretrends>();
        bool showsResiduals = pretrends is null || view.HasOneUnit;
        if (pretrends is not null)
        {
            int ofLeads = Math.Max(0, before - 1 + pretrends.Leads[0].Horizon);
            first = showsResiduals ? Math.Min(first, ofLeads) : ofLeads;
        }

        // Late horizons rest on few units, and their intervals would flatten the ones that were asked for.
        int? asked = view.Result.Tests.Where(row => row.Test.Hypothesis == Hypothesis.D).Max(row => row.Test.LastHorizon);
        int end = time.IsStaggered && asked is int last ? Math.Min(time.X.Length, before + last) : time.X.Length;
        double[] Effects(Func<Effect, double> value) => time.MeanOfEffects(value)[first..end];

        double[] x = time.X[first..end];
        var (lower, upper) = time.Intervals();
        bool few = x.Length <= MostWhiskers || view.Result.Effects.Count == 1;
        List<Mark> marks = [];
        if (view.HasOneUnit && view.Result.Effects.Count > 1)
        {
            marks.Add(new Band(x, Effects(cell => cell.BandLower), Effects(cell => cell.BandUpper), Pen.Faint, "joint band"));
        }
        else if (view.Details.EventStudy.Count(row => double.IsFinite(row.BandLower)) > 1)
        {
            double[] Edge(Func<HorizonEffect, double> value) => time.Spread(view.Details.EventStudy, value)[first..end];
            marks.Add(new Band(x, Edge(row => row.BandLower), Edge(row => row.BandUpper), Pen.Faint, "joint band"));
        }

        marks.Add(few
            ? new Whiskers(x, lower[first..end], upper[first..end], Pen.Whisker, view.Interval)
            : new Band(x, lower[first..end], upper[first..end], Pen.Interval, view.Interval));
        marks.AddRange(Series.Zero, time.Start with { Legend = null });
        double[] residuals = time.Mean((path, t) => !path.IsTreated(t) ? path.Observed[t] - path.Fitted[t] : double.NaN);
        marks.AddRange(showsResiduals ? [new Line(x, residuals[first..end], Residual, "residual")] : []);
        marks.AddRange(pretrends is null ? [] : EventFigures.Marks(pretrends.Leads, time.At, "pre-trend"));
        marks.AddRange(Estimates(view, x, Effects(cell => cell.Observed - cell.Standard), Effects(cell => cell.Estimate), few));
        bool hasBand = marks[0] is Band { Legend: "joint band" } band && !band.Lower.All(double.IsNaN);
        return new Figure(
            time.IsStaggered ? "event-study" : "effects",
            time.IsStaggered ? "Event study" : "Effects",
            $"The effect on {Subject(view)}, by period{(time.IsStaggered ? " since adoption" : "")}.{UnitsBehind(view, time)}"
                + Hidden(view)
                + Series.Shown(end - before, time.X.Length - before, "horizons that the test of H_D names")
                + (hasBand ? " The joint band covers all periods at once." : "")
                + Series.IntervalNote(AfterAdoption(time, lower), AfterAdoption(time, upper))
                + (pretrends is null ? ""
                    : pretrends.IsRegression ? " The pre-trends are coefficients of leads, against all earlier periods."
                    : " The pre-trends are errors out of sample.")
                + (showsResiduals
                    ? " Before treatment are the model's residuals, which are fitted and so no test of it."
                        + Series.Shown(before - first, before, "latest")
                    : ""),
            [new Chart(time.Axis, EffectAxis(view), marks)]);
    }

    public static Figure? Cumulative(ResultView view)
    {
        var rows = view.Details.Cumulative;
        if (rows.Count(row => double.IsFinite(row.Estimate)) < 2)
        {
            return null;
        }

        var time = new Timeline(view);
        bool byEntry = view.Result.Method.Switches;
        double[] x = Series.Of(rows, row => byEntry ? row.Horizon : time.At(row.Horizon));
        double[] lower = Series.Of(rows, row => row.Lower), upper = Series.Of(rows, row => row.Upper);
        double[] standard = Series.Of(rows, row => row.Uncorrected), corrected = Series.Of(rows, row => row.Estimate);
        return new Figure(
            "cumulative",
            "Cumulative effect",
            $"The running sum of the effect on {Subject(view)}.{UnitsBehind(view, time)}{Hidden(view)}"
                + Series.IntervalNote(lower, upper),
            [
                new Chart(byEntry ? Timeline.SinceEntry : time.Axis, new NumberAxis($"cumulative effect on {view.Result.Data.Outcome}"),
                [
                    new Band(x, lower, upper, Pen.Interval, view.Interval),
                    Series.Zero,
                    .. Estimates(view, x, standard, corrected, asDots: false),
                ]),
            ]);
    }

    public static NumberAxis EffectAxis(ResultView view) => new($"effect on {view.Result.Data.Outcome}");

    private static IEnumerable<Mark> Estimates(ResultView view, double[] x, double[] standard, double[] corrected, bool asDots)
    {
        if (view.IsCorrected)
        {
            yield return new Line(x, standard, asDots ? Pen.Standard.Dots(Symbol.Ring) : Pen.Standard, "standard");
        }

        var pen = asDots ? Pen.Corrected.Dots() : Pen.Corrected;
        yield return new Line(x, corrected, pen, view.IsCorrected ? "corrected" : "effect");
    }

    private static string Subject(ResultView view) => view.Result.Data.Outcome + (view.IsSeries ? ""
        : view.HasOneUnit ? $" {(view.HasPools ? "for each unit of" : "in")} {view.Details.Paths[0].Unit}"
        : $", as the mean of {Digits.Count(view.Details.Paths.Count, view.HasPools ? "pool" : "treated unit")}");

    /// <summary>Late horizons rest on the few units that adopted early, which a reader cannot see in a mean.</summary>
    private static string UnitsBehind(ResultView view, Timeline time) =>
        time.IsStaggered
            && view.Details.EventStudy.Where(row => row is { Horizon: > 0, Units: > 0 }).ToList() is [var a, .., var z]
            ? $" The mean rests on {Digits.Count(a.Units, view.Result.Method.Switches ? "spell" : "unit")} "
                + $"in period {Digits.Count(a.Horizon)}, "
                + $"and on {Digits.Count(z.Units)} in period {Digits.Count(z.Horizon)}."
            : "";

    private static string Hidden(ResultView view) =>
        view.IsCorrected && !view.Result.Effects.Any(cell => Math.Abs(cell.Correction) > 0.1 * view.PreRmse)
            ? " The correction is so small that standard and corrected all but coincide."
            : "";

    private static double[] Less(double[] values, double[] others) => [.. values.Zip(others, (value, other) => value - other)];

    /// <summary>At the positions that have an effect.</summary>
    private static double[] AfterAdoption(Timeline time, double[] values) =>
        [.. values.Zip(time.MeanOfEffects(cell => cell.Estimate)).Where(pair => !double.IsNaN(pair.Second))
            .Select(pair => pair.First)];
}
