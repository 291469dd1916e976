using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Figures;

/// <summary>
/// The time axis of some treated units: the calendar if they adopt together, and otherwise periods since adoption.
/// </summary>
internal sealed class Timeline
{
    private readonly ResultView view;
    private readonly IReadOnlyList<UnitPath> paths;
    private readonly Dictionary<(string, int), Effect> effects;

    /// <summary>The horizon of the first position.</summary>
    private readonly int first;

    public Timeline(ResultView view, IReadOnlyList<UnitPath>? paths = null)
    {
        (this.view, this.paths) = (view, paths ?? view.Details.Paths);
        var design = view.Result.Design;
        int earliest = this.paths.Min(path => path.Adoption), latest = this.paths.Max(path => path.Adoption);
        int last = design.Periods.Count - earliest;
        (IsStaggered, first) = (earliest != latest, 1 - latest);
        if (view.Result.Method.Switches && this.paths.Count > 1)
        {
            int[] horizons =
                [.. this.paths.SelectMany(path => Enumerable.Range(0, design.Periods.Count).Select(path.Horizon)).OfType<int>()];
            (IsStaggered, first, last) = (true, horizons.Append(0).Min(), horizons.Append(1).Max());
        }

        X = Series.From(IsStaggered ? first : 0, last - first + 1);
        Axis = !IsStaggered ? Calendar(view) : view.Result.Method.Switches ? SinceEntry : SinceAdoption;
        Start = IsStaggered ? new Rule(0.5, IsUpright: true, Pen.Guide, "adoption") : StartAt(view, earliest);
        effects = view.Result.Effects.ToDictionary(cell => (cell.Unit, cell.Period));
    }

    public static NumberAxis SinceAdoption { get; } = new("periods since adoption (1 is the first treated)") { IsWhole = true };

    public static NumberAxis SinceEntry { get; } = new("periods since entry (1 is the first treated)") { IsWhole = true };

    public bool IsStaggered { get; }

    public Axis Axis { get; }

    public double[] X { get; }

    /// <summary>Between the last untreated period and the first treated one.</summary>
    public Rule Start { get; }

    public static PeriodAxis Calendar(ResultView view) => new(view.Result.Data.Time, view.Result.Design.Periods);

    public static Rule StartAt(ResultView view, int adoption) => adoption < view.Result.Design.Periods.Count
        ? new(adoption - 0.5, IsUpright: true, Pen.Guide, $"treated from {view.Period(adoption)}")
        : new(double.NaN, IsUpright: true, Pen.Guide);

    public double At(int horizon) => IsStaggered ? horizon : horizon - first;

    /// <summary>A value for each position, NaN where no row has its horizon.</summary>
    public double[] Spread(IEnumerable<HorizonEffect> rows, Func<HorizonEffect, double> value)
    {
        var values = Array.ConvertAll(X, _ => double.NaN);
        foreach (var row in rows.Where(row => row.Horizon >= first && row.Horizon - first < values.Length))
        {
            values[row.Horizon - first] = value(row);
        }

        return values;
    }

    /// <summary>
    /// The mean over units. With several, only cells that have an outcome and an imputation count, so means compare.
    /// </summary>
    public double[] Mean(Func<UnitPath, int, double> value)
    {
        double[] sums = new double[X.Length], counts = new double[X.Length];
        foreach (var path in paths)
        {
            for (int t = 0; t < view.Result.Design.Periods.Count; t++)
            {
                int? place = IsStaggered ? path.Horizon(t) - first : t;
                if (place is int at && (paths.Count == 1 || !double.IsNaN(path.Observed[t] - path.Fitted[t])))
                {
                    double weight = paths.Count == 1 ? 1 : path.Weights?[t] ?? 1;
                    sums[at] += weight * value(path, t);
                    counts[at] += weight;
                }
            }
        }

        return [.. sums.Zip(counts, (sum, count) => sum / count)];
    }

    public double[] MeanOfEffects(Func<Effect, double> value) =>
        Mean((path, t) => effects.TryGetValue((path.Unit, t), out var cell) ? value(cell) : double.NaN);

    /// <summary>The ends of the intervals of the mean effect.</summary>
    public (double[] Lower, double[] Upper) Intervals() => paths.Count == 1
        ? (MeanOfEffects(cell => cell.Lower), MeanOfEffects(cell => cell.Upper))
        : (Spread(view.Details.EventStudy, row => row.Lower), Spread(view.Details.EventStudy, row => row.Upper));
}
