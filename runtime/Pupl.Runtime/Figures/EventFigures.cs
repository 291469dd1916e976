using Pupl.Estimation.Checks;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Figures;

/// <summary>Estimates in event time where there should be no effect: leads, placebos and the periods after an exit.</summary>
internal static class EventFigures
{
    public static NumberAxis SinceExit { get; } = new("periods since exit (1 is the first untreated)") { IsWhole = true };

    private static Pen LeadPen { get; } = new Pen(Pen.Green).Dots(Symbol.Square);

    /// <param name="at">The position of a horizon.</param>
    public static Mark[] Marks(IReadOnlyList<Lead> leads, Func<int, double> at, string legend)
    {
        double[] x = Series.Of(leads, lead => at(lead.Horizon));
        return
        [
            new Whiskers(x, Series.Of(leads, lead => lead.Lower), Series.Of(leads, lead => lead.Upper),
                new Pen(Pen.Green, 1.2f), null),
            new Line(x, Series.Of(leads, lead => lead.Estimate), LeadPen, legend),
        ];
    }

    public static Figure Placebo(ResultView view, string id, string title, IReadOnlyList<Lead> leads, NumberAxis axis) => new(
        id,
        title,
        $"Estimates in untreated periods, which should be near zero, each with its {view.Interval}."
            + Series.IntervalNote(Series.Of(leads, lead => lead.Lower), Series.Of(leads, lead => lead.Upper)),
        [new Chart(axis, EffectFigures.EffectAxis(view), [Series.Zero, .. Marks(leads, h => h, "placebo effect")])]);

    /// <summary>Null where treatment stays on.</summary>
    public static Figure? Exit(ResultView view)
    {
        var during = view.Details.SinceExit.Where(row => row.Horizon <= 0).ToList();
        var after = view.Details.SinceExit.Where(row => row.Horizon > 0).ToList();
        if (during.Count == 0)
        {
            return null;
        }

        double[] x = Series.Of(during, row => row.Horizon);
        double[] lower = Series.Of(during, row => row.Lower), upper = Series.Of(during, row => row.Upper);
        var hidden = view.Details.Checks.One<PlaceboAfter>()?.Errors.ByHorizon;
        List<Mark> marks =
        [
            new Whiskers(x, lower, upper, Pen.Whisker, view.Interval),
            Series.Zero,
            new Rule(0.5, IsUpright: true, Pen.Guide),
            new Line(Series.Of(after, row => row.Horizon), Series.Of(after, row => row.Estimate),
                EffectFigures.Residual, "residual"),
            .. hidden is null ? [] : Marks(hidden, h => h, "out of sample"),
            new Line(x, Series.Of(during, row => row.Estimate), Pen.Corrected.Dots(), "effect"),
        ];
        return new Figure(
            "since-exit",
            "Around the end of treatment",
            $"The mean effect on {view.Result.Data.Outcome} in the last periods of the spells that end. "
                + "After them are the model's residuals, which are fitted and so no test of carry-over."
                + Series.IntervalNote(lower, upper),
            [new Chart(SinceExit, EffectFigures.EffectAxis(view), marks)]);
    }
}
