using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The donors of sc and ascm, and the predictors that they are matched on. A predictor is the mean
/// of a covariate's values before treatment. One that is the outcome itself, in some window,
/// follows the outcomes that a refit is given.
/// </summary>
internal sealed class Predictors
{
    private readonly Panel panel;

    // For a covariate that repeats the outcome, the periods in which it does; null for any other.
    private readonly int[]?[] windows;

    /// <param name="centred">
    /// Whether the outcome counts only by its departure from the unit's own mean.
    /// </param>
    /// <exception cref="EstimationException">
    /// There are no donors, or a treated unit lacks periods or a predictor.
    /// </exception>
    public Predictors(
        Panel panel, string model, int neededPeriods, bool centred, List<Notice> warnings)
    {
        this.panel = panel;
        Centred = centred;
        Donors = Design.CompleteControls(panel, model, warnings);
        Training = Design.PrePeriods(panel, Donors.Periods);
        Design.RequirePrePeriods(panel, Training, neededPeriods, model);
        windows = Array.ConvertAll(panel.Covariates, OutcomeWindow);
        if (Count > 0)
        {
            Donors = Donors with { Units = DonorsWithEveryPredictor(warnings) };
            WarnOfPartlyMissing(warnings);
        }

        Outcomes = panel.Outcomes.TakeRows(Donors.Units);
    }

    public int Count => windows.Length;

    public bool Centred { get; }

    public ControlBlock Donors { get; }

    /// <summary>A row for each donor over all periods.</summary>
    public Matrix Outcomes { get; }

    public int[][] Training { get; }

    public bool IsOutcome(int predictor) => windows[predictor] is not null;

    /// <summary>
    /// The predictors as they stand for a unit with this adoption that is fitted on these periods.
    /// </summary>
    public PredictorTable For(int adoption, int[] periods)
    {
        int[]?[] cut = Array.ConvertAll(
            windows, window => window is null ? null : UnitByUnit.Within(window, periods));
        return new PredictorTable(panel, this, adoption, periods, cut);
    }

    /// <summary>Warns of the predictors that tell no donors apart.</summary>
    /// <param name="tables">One for each treated unit.</param>
    public void WarnOfUnused(PredictorTable[] tables, List<Notice> warnings)
    {
        for (int k = 0; k < Count; k++)
        {
            int[] units = Indices.Where(panel.Treated, unit => tables[unit].Spreads[k] == 0);
            if (units.Length > 0)
            {
                string name = panel.Covariates[k].Name;
                warnings.Add(WeightNotices.PredictorUnused(name, Design.Names(panel, units)));
            }
        }
    }

    private int[]? OutcomeWindow(Covariate covariate)
    {
        var inWindow = new bool[panel.PeriodCount];
        foreach (int unit in Donors.Units)
        {
            foreach (int t in Donors.Periods)
            {
                if (!double.IsNaN(covariate.Values[unit, t]))
                {
                    inWindow[t] = true;
                    if (covariate.Values[unit, t] != panel.Outcomes[unit, t])
                    {
                        return null;
                    }
                }
            }
        }

        return Indices.Where(inWindow.Length, t => inWindow[t]);
    }

    private int[] DonorsWithEveryPredictor(List<Notice> warnings)
    {
        var timing = panel.Timing;
        int[] everyUnit = Indices.Range(panel.Units.Length);
        int[] kept = Donors.Units;
        List<string> lacked = [];
        for (int k = 0; k < Count; k++)
        {
            string name = panel.Covariates[k].Name;
            int[] first = Array.ConvertAll(everyUnit, unit => FirstValue(k, unit));
            int earliest = TreatmentTiming.Never;
            foreach (int donor in Donors.Units)
            {
                earliest = Math.Min(earliest, first[donor]);
            }

            int[] users = Indices.Where(panel.Treated, unit => earliest < timing.Adoption(unit));
            if (users.Length == 0)
            {
                continue;
            }

            int[] treated = Indices.Where(users, unit => first[unit] >= timing.Adoption(unit));
            if (treated.Length > 0)
            {
                throw WeightNotices.TreatedLacksPredictor(name, Design.Names(panel, treated));
            }

            int[] lacking = Indices.Where(kept, unit => first[unit] >= timing.Adoption(users[0]));
            if (lacking.Length > 0)
            {
                string[] names = Design.Names(panel, lacking);
                warnings.Add(WeightNotices.ControlsLackPredictor(name, names));
                lacked.Add(name);
                kept = Indices.Where(kept, unit => Array.BinarySearch(lacking, unit) < 0);
            }
        }

        return kept.Length > 0 ? kept : throw WeightNotices.NoControlHasPredictors(lacked);
    }

    /// <summary>
    /// A period that all units lack is outside the window, but one that only some lack makes their
    /// means unlike.
    /// </summary>
    private void WarnOfPartlyMissing(List<Notice> warnings)
    {
        int[] units = [.. panel.Treated, .. Donors.Units];
        foreach (int k in Indices.Where(Count, k => !IsOutcome(k)))
        {
            var (name, values) = panel.Covariates[k];
            bool Has(int unit, int t) =>
                !panel.Timing.IsTreated(unit, t) && !double.IsNaN(values[unit, t]);
            bool Lacks(int unit, int t) =>
                !panel.Timing.IsTreated(unit, t) && double.IsNaN(values[unit, t]);

            int[] known = Indices.Where(
                panel.PeriodCount,
                t => t < panel.Timing.LastAdoption && Array.Exists(units, unit => Has(unit, t)));
            string[] cells =
                Design.Cells(panel, units, unit => Indices.Where(known, t => Lacks(unit, t)));
            if (cells.Length > 0)
            {
                warnings.Add(WeightNotices.PredictorPartlyMissing(name, cells));
            }
        }
    }

    private int FirstValue(int predictor, int unit)
    {
        for (int t = 0; t < panel.PeriodCount; t++)
        {
            bool has = windows[predictor] is { } window
                ? Array.BinarySearch(window, t) >= 0 && panel.IsUntreated(unit, t)
                : !double.IsNaN(panel.Covariates[predictor].Values[unit, t]);
            if (has)
            {
                return t;
            }
        }

        return TreatmentTiming.Never;
    }
}

/// <summary>The donors' predictors for one adoption and one set of training periods.</summary>
internal sealed class PredictorTable
{
    private readonly Panel panel;
    private readonly bool centred;
    private readonly int adoption;
    private readonly int[]?[] windows;
    private readonly double[] means;

    public PredictorTable(
        Panel panel, Predictors predictors, int adoption, int[] periods, int[]?[] windows)
    {
        this.panel = panel;
        this.adoption = adoption;
        this.windows = windows;
        centred = predictors.Centred;
        Periods = periods;
        int[] donors = predictors.Donors.Units;
        Values = new Matrix(donors.Length, windows.Length);
        means = new double[windows.Length];
        Spreads = new double[windows.Length];
        if (windows.Length > 0)
        {
            for (int j = 0; j < donors.Length; j++)
            {
                Of(donors[j], predictors.Outcomes.Row(j)).CopyTo(Values.Row(j));
            }
        }

        var byPredictor = Values.Transpose();
        for (int k = 0; k < windows.Length; k++)
        {
            // An outcome less its mean over the same periods is rounding, on the scale of the
            // outcome.
            var values = byPredictor.Row(k);
            double size = Vectors.MaxAbs(
                windows[k] is null ? values : UnitByUnit.At(predictors.Outcomes.Row(0), periods));
            means[k] = Vectors.Center(values);
            double spread = Math.Sqrt(Vectors.SumOfSquares(values) / (donors.Length - 1));
            Spreads[k] = spread > 1e-13 * size ? spread : 0;
        }

        Used = Indices.Where(windows.Length, k => Spreads[k] > 0);
    }

    public int[] Periods { get; }

    /// <summary>
    /// A row for each donor and a column for each predictor, in the predictors' own units.
    /// </summary>
    public Matrix Values { get; }

    /// <summary>
    /// Each predictor's standard deviation over the donors; zero if it is missing or tells none
    /// apart.
    /// </summary>
    public double[] Spreads { get; }

    /// <summary>The predictors with a spread.</summary>
    public int[] Used { get; }

    public double[] Of(int unit, ReadOnlySpan<double> outcome)
    {
        var values = new double[windows.Length];
        for (int k = 0; k < values.Length; k++)
        {
            if (windows[k] is { } window)
            {
                double level = centred ? Vectors.Mean(UnitByUnit.At(outcome, Periods)) : 0;
                values[k] = Vectors.Mean(UnitByUnit.At(outcome, window)) - level;
            }
            else
            {
                int end = Math.Min(adoption, panel.PeriodCount);
                values[k] = Vectors.MeanOfPresent(panel.Covariates[k].Values.Row(unit)[..end]);
            }
        }

        return values;
    }

    /// <summary>
    /// Writes the <see cref="Used"/> predictors in standard deviations from the donors' mean.
    /// </summary>
    public void Standardize(ReadOnlySpan<double> values, Span<double> target)
    {
        for (int i = 0; i < Used.Length; i++)
        {
            target[i] = (values[Used[i]] - means[Used[i]]) / Spreads[Used[i]];
        }
    }

    /// <summary>
    /// The table of balance: the unit's predictors beside those of its weighted donors.
    /// </summary>
    public void Describe(int unit, double[] weights, List<EstimateSet> estimates)
    {
        if (Used.Length == 0)
        {
            return;
        }

        var synthetic = new double[windows.Length];
        RowSums.Add(synthetic, 1, weights, Values);

        EstimateSet Shown(EstimateKind kind, double[] values) =>
            new(kind, panel.Units[unit], Names(), UnitByUnit.At(values, Used));

        estimates.Add(Shown(EstimateKind.TreatedPredictors, Of(unit, panel.Outcomes.Row(unit))));
        estimates.Add(Shown(EstimateKind.SyntheticPredictors, synthetic));
    }

    /// <summary>The names of the <see cref="Used"/> predictors.</summary>
    public string[] Names() => Array.ConvertAll(Used, k => panel.Covariates[k].Name);
}
