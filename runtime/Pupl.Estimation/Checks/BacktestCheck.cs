using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The whole analysis, with and without its correction, on cells where the true effect is zero: the
/// treated units at rolling origins (Tashman 2000), and controls as placebos. For the estimates d
/// at each horizon,
/// <code>
/// bias = mean(d),    rmse = sqrt(mean(d^2)),    coverage = share of intervals that hold 0
/// </code>
/// </summary>
/// <param name="Horizon">How many periods ahead to impute.</param>
internal sealed record BacktestCheck(int Horizon) : Check
{
    private const int Origins = 10;
    private const int MostControls = 50;
    private const int FewestPeriods = 6;

    public override string Name => "backtest";

    public override int ExpectedTasks => 2;

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        // It scores the intervals that the analysis reports, whatever its own shorter designs would
        // call for.
        var procedure = context.Procedure with { Inference = context.Method, IsCellsAlone = true };
        var corrected = procedure.Correction == Correction.None
            ? procedure with { Correction = new(SerialTerm.Iterated(1), null) }
            : procedure;
        var own = AtEarlierOrigins(context, corrected);
        var controls = OnControls(context, corrected);

        var reasons = own.Concat(controls).SelectMany(run => run.Reasons);
        context.Warnings.AddRange([.. CheckNotices.Further(Name, reasons, context.Warnings)]);
        if (own.Count + controls.Count == 0)
        {
            throw CheckNotices.Unsupported(
                $"There are too few untreated periods to hold {Horizon} of them out.");
        }

        return [new Backtest(Rows(own), Rows(controls), CorrectionText.Of(corrected.Correction))];
    }

    private List<Trial> AtEarlierOrigins(CheckContext context, Procedure corrected)
    {
        var panel = context.Panel;
        int[] room = Array.ConvertAll(panel.Treated, unit => Room(panel, unit));
        int origins = Math.Clamp(room.Max(), 0, Origins + Horizon - 1);
        string NameOf(int k) => FormattableString.Invariant($"the origin {k + 1} periods back");
        Trial Backdated(int k)
        {
            int? Start(int unit) => k < room[unit] ? panel.Timing.PeriodsBefore(unit) - k - 1 : null;
            return Score(corrected, Backdating.Of(panel, Start, Horizon), context.Work.Inner);
        }

        return Reruns.Of(origins, Name, NameOf, context.Warnings, context.Work, Backdated);
    }

    private List<Trial> OnControls(CheckContext context, Procedure corrected)
    {
        var panel = context.Panel;
        int medianAdoption = panel.Timing.PeriodsBefore(panel.Treated[panel.Treated.Length / 2]);
        int adoption = Math.Min(medianAdoption, panel.PeriodCount - Horizon);
        bool isPossible = adoption >= FewestPeriods && panel.Controls.Length >= 2;
        int[] controls = isPossible ? Indices.Spaced(panel.Controls, MostControls) : [];
        string NameOf(int k) => panel.Units[controls[k]];
        Trial AsTreated(int k)
        {
            var placebo = Placebos.Assign(panel, [controls[k]], [adoption], adoption + Horizon);
            return Score(corrected, placebo, context.Work.Inner);
        }

        return Reruns.Of(controls.Length, Name, NameOf, context.Warnings, context.Work, AsTreated);
    }

    /// <summary>
    /// How far back a unit's origin may move. It keeps at least half of its pre-period, or the
    /// backtest would describe a much poorer design than the real one.
    /// </summary>
    private static int Room(Panel panel, int unit)
    {
        int before = panel.Timing.PeriodsBefore(unit);
        int seen = Enumerable.Range(0, before).Count(t => panel.IsUntreated(unit, t));
        return seen - Math.Max(FewestPeriods, (seen + 1) / 2);
    }

    private static Trial Score(Procedure corrected, Panel placebo, Work work)
    {
        var standard = corrected with { Correction = Correction.None };
        if (standard.Inference is PredictiveInference)
        {
            // It belongs to the correction, and the plug-in interval is the paper's standard one.
            standard = standard with { Inference = InferenceMethod.Normal };
        }

        var fit = corrected.Model.Fit(placebo, corrected.Seed, work);
        var without = standard.Estimate(placebo, fit, work);
        var with = corrected.Estimate(placebo, fit, work);

        // In the panel's order, so that no sum depends on the units' names.
        Pair[] pairs = [.. without.Effects
            .Zip(with.Effects, (plain, effect) => new Pair(plain, effect))
            .OrderBy(pair => Array.IndexOf(placebo.Units, pair.Standard.Unit))];
        bool lacking = Array.Exists(pairs, pair =>
            LacksInterval(pair.Standard) || LacksInterval(pair.Corrected));
        return new Trial(pairs, lacking ? [.. without.Warnings, .. with.Warnings] : []);
    }

    private static bool LacksInterval(Effect effect) =>
        !double.IsNaN(effect.Estimate) && !double.IsFinite(effect.Upper - effect.Lower);

    private static List<BacktestRow> Rows(List<Trial> runs) => [.. runs
        .SelectMany(run => run.Pairs)
        .Where(pair => !double.IsNaN(pair.Corrected.Estimate))
        .GroupBy(pair => pair.Corrected.Horizon)
        .OrderBy(group => group.Key)
        .Select(group => new BacktestRow(
            group.Key,
            group.Count(),
            Summary([.. group.Select(pair => pair.Standard)]),
            Summary([.. group.Select(pair => pair.Corrected)])))];

    private static BacktestScore Summary(Effect[] effects)
    {
        Effect[] withInterval = Array.FindAll(effects, effect => !double.IsNaN(effect.Lower));
        int covering = withInterval.Count(effect => effect.Lower <= 0 && effect.Upper >= 0);
        return new BacktestScore(
            Bias: effects.Average(effect => effect.Estimate),
            Rmse: Math.Sqrt(effects.Average(effect => effect.Estimate * effect.Estimate)),
            Coverage: (double)covering / withInterval.Length,
            Width: withInterval.Sum(effect => effect.Upper - effect.Lower) / withInterval.Length);
    }

    private sealed record Pair(Effect Standard, Effect Corrected);

    /// <param name="Reasons">
    /// The run's warnings, if it left an interval undefined or unbounded.
    /// </param>
    private sealed record Trial(Pair[] Pairs, Notice[] Reasons);
}

/// <param name="Correction">
/// What was compared with no correction: the analysis's own, or if it has none, iterated ar(1).
/// </param>
/// <param name="Own">The treated units at earlier origins.</param>
/// <param name="Controls">Each control as if treated.</param>
internal sealed record Backtest(
    IReadOnlyList<BacktestRow> Own, IReadOnlyList<BacktestRow> Controls, string Correction = "")
    : ICheckResult;

internal sealed record BacktestRow(
    int Horizon, int Forecasts, BacktestScore Standard, BacktestScore Corrected);

internal sealed record BacktestScore(double Bias, double Rmse, double Coverage, double Width);
