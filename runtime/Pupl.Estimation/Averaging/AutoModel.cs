using Pupl.Estimation.Averaging;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// A weighted average of corrected models (Bates and Granger 1969), each judged by its errors out of
/// sample on untreated data. With donors the candidates are the pooled predictor, a ridge synthetic
/// control and a simplex one. Without, they are state-space models and regressions.
/// </summary>
public sealed record AutoModel : Model
{
    internal const string Name = "auto";

    internal override bool LearnsFromTreated => true;

    internal override bool IsTuned => true;

    internal override bool TakesSwitching => true;

    internal override bool IsAverage => true;

    internal override double IntervalCost => 0.5;

    internal override Fit Fit(Panel panel, long seed, Work work) =>
        panel.Timing.Switches || PanelAverage.Suits(panel)
            ? new PanelAverage(this, panel, work).Run()
            : new SeriesAverage(this, panel, seed, work).Run();
}
