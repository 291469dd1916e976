using Pupl.Estimation.Checks;
using Pupl.Runtime.Output;

namespace Pupl.Runtime.Figures;

/// <summary>The checks that a spec asked for.</summary>
internal static class CheckFigures
{
    private const int MostPaths = 60, MostBars = 12, MostDiagnoses = 3, MostPlacebosInTime = 4;

    public static IEnumerable<Figure?> Of(ResultView view)
    {
        var checks = view.Details.Checks;
        string rest = Series.Shown(Math.Min(MostDiagnoses, checks.Diagnoses.Count), checks.Diagnoses.Count, "first units");
        return
        [
            .. checks.Diagnoses.Take(MostDiagnoses).Select(diagnosis => FitFigures.Diagnosis(view, diagnosis, rest)),
            checks.Backtest is { } backtest ? Backtest(view, backtest) : null,
            checks.PlaceboUnits is { } placebos ? PlaceboUnits(view, placebos) : null,
            PlacebosInTime(view, checks.PlacebosInTime),
            LeaveOneOut(view, checks.LeaveOneOut),
            checks.Power is { Points.Count: > 0 } power ? Power(view, power) : null,
        ];
    }

    private static Figure Backtest(ResultView view, Backtest backtest)
    {
        var horizon = new NumberAxis("periods ahead") { IsWhole = true };
        IEnumerable<Chart> Panels(IReadOnlyList<BacktestRow> rows, string who)
        {
            double[] x = Series.Of(rows, row => row.Horizon);
            Mark[] Lines(Func<BacktestScore, double> score) =>
            [
                new Line(x, Series.Of(rows, row => score(row.Standard)), Pen.Series[1], "standard"),
                new Line(x, Series.Of(rows, row => score(row.Corrected)), Pen.Corrected, "corrected"),
            ];

            double nominal = view.Result.Method.Level;
            var level = new Rule(nominal, IsUpright: false, Pen.Guide, Digits.Level(nominal));
            var covered = new NumberAxis("covered") { IsShare = true, Covers = [nominal - 0.25, 1] };
            return rows.Count == 0 ? [] :
            [
                new(horizon, new NumberAxis("RMSE"), [Series.Zero, .. Lines(score => score.Rmse)], $"Error, {who}"),
                new(horizon, covered, [level, .. Lines(score => score.Coverage)], $"Coverage, {who}"),
            ];
        }

        string treated = view.HasOneUnit ? view.Details.Paths[0].Unit : "treated units";
        return new Figure(
            "backtest",
            "Backtest",
            $"Imputations of {view.Result.Data.Outcome} in untreated periods that were held out. "
                + $"The correction is {backtest.Correction}.",
            [.. Panels(backtest.Own, treated), .. Panels(backtest.Controls, "controls")]);
    }

    private static Figure PlaceboUnits(ResultView view, PlaceboUnits placebos)
    {
        bool staggered = placebos.Runs.Any(run => run.Adoption != placebos.Runs[0].Adoption);
        List<PlaceboRun> treated = [.. placebos.Runs.Where(run => run.IsTreated)];
        List<PlaceboRun> controls = [.. placebos.Runs.Where(run => !run.IsTreated)];
        string name = treated is [var only] ? only.Unit : "treated units";
        IEnumerable<Mark> Lines(List<PlaceboRun> runs, Pen pen, string legend) => Spaced(runs).Select((run, i) => new Line(
            Series.From(staggered ? 1 - run.Adoption : 0, run.Gaps.Count), [.. run.Gaps], pen, i == 0 ? legend : null));

        var start = new Timeline(view).Start with { Legend = null };
        Axis time = staggered ? Timeline.SinceAdoption : Timeline.Calendar(view);
        var paths = new Chart(time, new NumberAxis($"gap in {view.Result.Data.Outcome}"),
        [
            .. Lines(controls, Pen.Crowd, "controls"),
            Series.Zero,
            staggered ? start with { At = 0.5 } : Timeline.StartAt(view, placebos.Runs[0].Adoption) with { Legend = null },
            .. Lines(treated, new Pen(Pen.Blue, treated.Count > 3 ? 1.2f : 2.2f), name),
        ]);

        // Ranks, not names, so that any number of units fits.
        List<PlaceboRun> ranked = [.. placebos.Runs.Where(run => double.IsFinite(run.Ratio))];
        int above = placebos.Runs.Count(run => double.IsPositiveInfinity(run.Ratio));
        Line Ratios(bool isTreated, Pen pen) => new(
            Series.From(1 + above, ranked.Count),
            Series.Of(ranked, run => run.IsTreated == isTreated ? run.Ratio : double.NaN),
            pen,
            isTreated ? name : "controls");

        var ratios = new Chart(new NumberAxis("rank") { IsWhole = true }, new NumberAxis("RMSE after / before"),
            [Series.Zero, Ratios(false, new Pen(0xA8A8A8).Dots()), Ratios(true, Pen.Corrected.Dots(Symbol.Wedge))]);
        return new Figure(
            "placebo-units",
            "Placebo units",
            "Each control in turn as if it were treated. A large effect would stand out among them."
                + Series.Shown(Math.Min(MostPaths, controls.Count), controls.Count, "controls' paths at even steps of rank")
                + Series.Shown(Math.Min(MostPaths, treated.Count), treated.Count, "treated paths at even steps of rank")
                + (above > 0 ? $" Not drawn: the infinite ratio of {Digits.Count(above, "unit")} fitted perfectly." : ""),
            [paths with { Title = "Gaps" }, ratios with { Title = "Ratios of errors" }]);
    }

    private static Figure? PlacebosInTime(ResultView view, IReadOnlyList<PlaceboInTime> placebos)
    {
        Chart Panel(PlaceboInTime placebo)
        {
            var periods = placebo.Effects.GroupBy(cell => cell.Period).OrderBy(cells => cells.Key).ToList();
            double[] x = Series.Of(periods, cells => cells.Key);
            double[] means = Series.Of(periods, cells => ResultView.Mean(cells, corrected: true));
            double[] Alone(Func<Estimation.Effect, double> end) =>
                Series.Of(periods, cells => view.HasOneUnit ? end(cells.First()) : double.NaN);
            return new Chart(Timeline.Calendar(view), EffectFigures.EffectAxis(view),
            [
                new Band(x, Alone(cell => cell.Lower), Alone(cell => cell.Upper), Pen.Interval, view.Interval),
                Series.Zero,
                new Line(x, means, Pen.Corrected, "placebo effect"),
            ], $"As if treated from {view.Period(placebo.From)}");
        }

        List<Chart> panels = [.. placebos.Take(MostPlacebosInTime).Select(Panel)];
        return placebos.Count == 0 ? null : new Figure(
            "placebo-time",
            "Placebo in time",
            "Treatment moved back to periods when there was none, so the effects should be near zero."
                + Series.UnboundedNote(panels)
                + Series.Shown(Math.Min(MostPlacebosInTime, placebos.Count), placebos.Count, "first"),
            panels);
    }

    private static Figure? LeaveOneOut(ResultView view, IReadOnlyList<LeftOut> all)
    {
        List<LeftOut> runs = [.. all.Where(run => double.IsFinite(run.Change)).OrderByDescending(run => Math.Abs(run.Change))];
        if (runs.Count == 0)
        {
            return null;
        }

        var time = new Timeline(view);
        List<Estimation.HorizonEffect> whole = [.. view.Details.EventStudy.Where(row => row.Horizon > 0)];
        double[] x = Series.Of(whole, row => time.At(row.Horizon));
        var paths = new Chart(time.Axis, EffectFigures.EffectAxis(view),
        [
            .. runs.Take(MostPaths).Select((run, i) => new Line(
                Series.From((int)time.At(1), run.Effects.Count), [.. run.Effects], Pen.Crowd, i == 0 ? "without one" : null)),
            Series.Zero,
            new Line(x, Series.Of(whole, row => row.Estimate), Pen.Corrected, "all controls"),
        ]);
        List<LeftOut> largest = [.. runs.Take(MostBars)];
        var changes = Series.Bars(
            largest.ConvertAll(run => run.Control), largest.ConvertAll(run => run.Change), "change in the mean effect");
        return new Figure(
            "leave-one-out",
            "Leave one out",
            "The analysis without each control in turn."
                + Series.Shown(Math.Min(MostPaths, runs.Count), runs.Count, "paths whose mean changes most"),
            [paths with { Title = "Effects" }, changes with { Title = "The controls that matter most" }]);
    }

    private static Figure Power(ResultView view, PowerCurve power)
    {
        double smallest = double.IsFinite(power.SmallestDetectable) ? power.SmallestDetectable : double.NaN;
        double[] effects = Series.Of(power.Points, point => point.Effect);
        var share = new NumberAxis("power") { IsShare = true, Covers = [0, 1] };
        var chart = new Chart(new NumberAxis($"constant effect on {view.Result.Data.Outcome}"), share,
        [
            new Rule(power.Target, IsUpright: false, Pen.Guide, $"{Digits.Level(power.Target)} power"),
            new Rule(smallest, IsUpright: true, Pen.Standard, $"smallest detectable, {view.Digits.Text(smallest)}"),
            new Line(effects, Series.Of(power.Points, point => point.Power), Pen.Corrected.Plain),
        ]);
        return new Figure("power", "Power", CheckBlocks.Detectable(view, power), [chart]);
    }

    private static IEnumerable<PlaceboRun> Spaced(List<PlaceboRun> runs) =>
        runs.Count <= MostPaths ? runs : Enumerable.Range(0, MostPaths).Select(i => runs[i * (runs.Count - 1) / (MostPaths - 1)]);
}
