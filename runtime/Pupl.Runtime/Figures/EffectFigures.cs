using Pupl.Estimation;
using Pupl.Runtime.Output;

namespace Pupl.Runtime.Figures;

/// <summary>What was found: the counterfactual, the effects, and who was treated when.</summary>
internal static class EffectFigures
{
    private const int MostUnitPanels = 6, MostWhiskers = 40, MostUnitRows = 50;

    public static Figure Counterfactual(ResultView view)
    {
        var time = new Timeline(view);
        var (lower, upper) = time.Intervals();
        string caption = $"Observed {Subject(view)}, and what the model imputes without treatment."
            + (time.IsStaggered ? " The units behind the mean change with the period since adoption." : "")
            + (view.Result.Effects.Count == 0 ? ""
                : (view.IsCorrected ? " The corrected path adds a forecast of the model's residual." : "")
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
            marks.Add(new Band(time.X, Less(observed, upper), Less(observed, lower), Pen.Interval) { Legend = view.Interval });
        }

        marks.Add(new Line(time.X, time.Mean((path, t) => path.Fitted[t]), Pen.Standard) { Legend = view.IsCorrected ? "standard" : "imputed" });
        if (view.IsCorrected)
        {
            marks.Add(new Line(time.X, time.MeanOfEffects(cell => cell.Counterfactual), Pen.Corrected) { Legend = "corrected" });
        }

        marks.Add(new Line(time.X, observed, Pen.Observed) { Legend = "observed" });
        return new Chart(time.Axis, new NumberAxis(view.Result.Data.Outcome), marks);
    }

    public static Figure Effects(ResultView view)
    {
        var time = new Timeline(view);
        double[] effects = time.MeanOfEffects(cell => cell.Estimate);
        var (lower, upper) = time.Intervals();
        bool few = effects.Count(double.IsFinite) <= MostWhiskers;
        List<Mark> marks = [];
        if (view.HasOneUnit && view.Result.Effects.Count > 1)
        {
            double[] low = time.MeanOfEffects(cell => cell.BandLower), high = time.MeanOfEffects(cell => cell.BandUpper);
            marks.Add(new Band(time.X, low, high, Pen.Faint) { Legend = "band for all periods" });
        }

        marks.Add(few
            ? new Whiskers(time.X, lower, upper, new Pen(Pen.Blue, 1.2f)) { Legend = view.Interval }
            : new Band(time.X, lower, upper, Pen.Interval) { Legend = view.Interval });
        marks.AddRange(Series.Zero, time.Start with { Legend = null });
        double[] residuals = time.Mean((path, t) => t < path.Adoption ? path.Observed[t] - path.Fitted[t] : double.NaN);
        marks.Add(new Line(time.X, residuals, new Pen(Pen.Grey, 1.2f, Symbol: Symbol.Diamond)) { Legend = "residual" });
        marks.AddRange(Estimates(view, time.X, time.MeanOfEffects(cell => cell.Observed - cell.Standard), effects, few));
        return new Figure(
            time.IsStaggered ? "event-study" : "effects",
            time.IsStaggered ? "Event study" : "Effects",
            $"The effect on {Subject(view)}, in each period{(time.IsStaggered ? " since adoption" : "")}. Before treatment are the "
                + "model's residuals, which are fitted and so no test of it."
                + Series.IntervalNote(AfterAdoption(time, lower), AfterAdoption(time, upper)),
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
        double[] x = Series.Of(rows, row => time.At(row.Horizon));
        double[] lower = Series.Of(rows, row => row.Lower), upper = Series.Of(rows, row => row.Upper);
        return new Figure(
            "cumulative",
            "Cumulative effect",
            $"The running sum of the effect on {Subject(view)}.{Series.IntervalNote(lower, upper)}",
            [
                new Chart(time.Axis, new NumberAxis($"cumulative effect on {view.Result.Data.Outcome}"),
                [
                    new Band(x, lower, upper, Pen.Interval) { Legend = view.Interval },
                    Series.Zero,
                    .. Estimates(view, x, Series.Of(rows, row => row.Uncorrected), Series.Of(rows, row => row.Estimate), asDots: false),
                ]),
            ]);
    }

    /// <summary>A panel for each of a few units, or each one's mean effect.</summary>
    public static Figure? Units(ResultView view)
    {
        var paths = view.Details.Paths;
        if (paths.Count is > 1 and <= MostUnitPanels)
        {
            return new Figure("units", "Each treated unit", "The observed and counterfactual paths of each treated unit.",
                [.. paths.Select(path => Paths(view, new Timeline(view, [path])) with { Title = path.Unit })]);
        }

        List<Estimate> means = [.. view.Result.Effects.GroupBy(cell => cell.Unit)
            .Select(unit => new Estimate(unit.Key, ResultView.Mean(unit, corrected: true), ResultView.Mean(unit, corrected: false)))
            .Where(unit => double.IsFinite(unit.Value))
            .OrderBy(unit => unit.Value)];
        return means.Count < 2 ? null : new Figure("units", "Each treated unit", "Each unit's mean effect over its treated periods.",
            [ComparisonFigures.Forest(means, $"mean effect on {view.Result.Data.Outcome}", "treated units", null)]);
    }

    public static Figure? TreatmentMap(ResultView view)
    {
        var (design, paths) = (view.Result.Design, view.Details.Paths.OrderBy(path => path.Adoption).ToList());
        if (paths[0].Adoption == paths[^1].Adoption)
        {
            return null;
        }

        bool byCohort = paths.Count > MostUnitRows;
        List<UnitPath[]> rows = byCohort ? [.. paths.GroupBy(path => path.Adoption).Select(cohort => cohort.ToArray())] : [.. paths.Chunk(1)];
        var names = rows.ConvertAll(row => byCohort ? $"{view.Period(row[0].Adoption)}: {Digits.Count(row.Length, "unit")}" : row[0].Unit);
        List<Box> before = [], after = [];
        for (int row = 0; row < rows.Count; row++)
        {
            for (int t = 0; t < design.Periods.Count; t++)
            {
                var boxes = t < rows[row][0].Adoption ? before : after;
                if (rows[row].All(path => double.IsNaN(path.Observed[t])))
                {
                    continue;
                }

                if (boxes is [.., var last] && last.Right == t - 0.5 && last.Top == row + 0.42)
                {
                    boxes[^1] = last with { Right = t + 0.5 };
                }
                else
                {
                    boxes.Add(new Box(t - 0.5, t + 0.5, row - 0.42, row + 0.42));
                }
            }
        }

        if (design.Controls.Count > 0)
        {
            names.Add(Digits.Count(design.Controls.Count, "control"));
            before.Add(new Box(-0.5, design.Periods.Count - 0.5, rows.Count - 0.42, rows.Count + 0.42));
        }

        return new Figure(
            "treatment",
            "Who is treated when",
            $"Treated {(byCohort ? "cohorts" : "units")} in the order of adoption. A blank in their rows is a period with no outcome.",
            [
                new Chart(Timeline.Calendar(view), new RowAxis(names),
                    [new Boxes(before, new Pen(0xD4D4D4)) { Legend = "untreated" }, new Boxes(after, Pen.Corrected) { Legend = "treated" }]),
            ]);
    }

    public static NumberAxis EffectAxis(ResultView view) => new($"effect on {view.Result.Data.Outcome}");

    private static IEnumerable<Mark> Estimates(ResultView view, double[] x, double[] standard, double[] corrected, bool asDots)
    {
        if (view.IsCorrected)
        {
            yield return new Line(x, standard, asDots ? Pen.Standard.Dots(Symbol.Ring) : Pen.Standard) { Legend = "standard" };
        }

        yield return new Line(x, corrected, asDots ? Pen.Corrected.Dots() : Pen.Corrected) { Legend = view.IsCorrected ? "corrected" : "effect" };
    }

    private static string Subject(ResultView view) => view.Result.Data.Outcome + (view.IsSeries ? ""
        : view.HasOneUnit ? $" in {view.Details.Paths[0].Unit}"
        : $", as the mean of {Digits.Count(view.Details.Paths.Count, "treated unit")}");

    private static double[] Less(double[] values, double[] others) => [.. values.Zip(others, (value, other) => value - other)];

    /// <summary>At the positions that have an effect.</summary>
    private static double[] AfterAdoption(Timeline time, double[] values) =>
        [.. values.Zip(time.MeanOfEffects(cell => cell.Estimate)).Where(pair => !double.IsNaN(pair.Second)).Select(pair => pair.First)];
}
