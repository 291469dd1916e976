using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>Plug-in variances of a contrast, from the treated units' residuals.</summary>
/// <param name="Whole">With the shocks that the units share.</param>
/// <param name="OverSpread">That, over the part which the spread within cohorts shows.</param>
/// <param name="Periods">The periods that they were measured on.</param>
internal sealed record DesignEffect(double Whole, double OverSpread, int Periods);

/// <summary>
/// How far the treated units moved together before treatment: the mean correlation of their
/// innovations, within a cohort and between cohorts. No spread across units can show a shock that
/// they all share, but time can. For n units that start together, the variance of the mean grows by
/// the design effect 1 + (n - 1) rho (Kish 1965).
/// </summary>
internal sealed class SharedShocks
{
    /// <summary>
    /// Nearer to 1, the spread among the units says nothing of the size of what they share.
    /// </summary>
    private const double MostCorrelation = 0.95;

    private readonly Panel panel;
    private readonly int[] units;
    private readonly double[][] series;

    /// <summary>What each unit's residuals were divided by, so that heavy and light units compare.</summary>
    private readonly double[] scales;

    /// <summary>
    /// A shared shock may last longer than a unit's own, so each of these has its own AR(1).
    /// </summary>
    private readonly Dynamics ofMean;
    private readonly Dynamics aroundMean;

    /// <summary>
    /// For each period, the share of a shock to all treated units that later cohorts leave in the
    /// effects.
    /// </summary>
    private readonly double[] exposure;

    public SharedShocks(Imputation imputation, bool learnsFromTreated)
    {
        panel = imputation.Panel;
        scales = Array.ConvertAll(imputation.Noise, Math.Sqrt);
        var forecasts = imputation.OnReference.Forecasts;
        int[] imputed = Indices.Where(panel.Treated, unit => imputation.Cells(unit).Length > 0);
        units = Indices.Where(imputed, unit => forecasts[unit] is not null);
        series = Array.ConvertAll(units, unit =>
            Array.ConvertAll(forecasts[unit]!.Remainder, residual => residual / scales[unit]));

        var (all, means, periods) = LagMoments();
        double usual = ErrorScale.UsualCoefficient(series);
        ofMean = Measure(ErrorScale.Shrunk(means.Coefficient, periods, usual));
        var deviations = new Lagged(all.Products - means.Products, all.Squares - means.Squares);
        aroundMean = Measure(deviations.Coefficient);

        int[] later = learnsFromTreated ? imputed : [];
        double reference = panel.Units.Length - later.Length;
        exposure = Array.ConvertAll(Indices.Range(panel.PeriodCount), t =>
            reference / (reference + panel.Timing.CountUntreated(later, t)));
    }

    public DesignEffect Of(CohortShare[] cohorts)
    {
        if (!(aroundMean.Variance > 0))
        {
            return new DesignEffect(0, 0, 0);
        }

        var (separate, byCohort, together) = Loadings(cohorts, ofMean.Coefficient);
        double ofUnits = (1 - ofMean.Within) * separate;
        double ofCohorts = (ofMean.Within - ofMean.Between) * byCohort;
        double ofAll = ofMean.Between * together;
        double whole = ofMean.Variance * (ofUnits + ofCohorts + ofAll);

        double unsharedVariance = aroundMean.Variance * (1 - aroundMean.Within);
        double spread = unsharedVariance * Loadings(cohorts, aroundMean.Coefficient).Separate;
        return new DesignEffect(whole, whole / spread, ofMean.Periods);
    }

    /// <summary>
    /// The squared loadings on each period's shock: of each unit, of each cohort, and of all
    /// treated units.
    /// </summary>
    private (double Separate, double ByCohort, double Together) Loadings(
        CohortShare[] cohorts, double coefficient)
    {
        double separate = 0;
        double byCohort = 0;
        var total = new double[panel.PeriodCount];
        foreach (var cohort in cohorts)
        {
            var sum = new double[panel.PeriodCount - cohort.Adoption];
            foreach (var part in cohort.Parts)
            {
                double[] loadings = ErrorScale.Loadings(part, cohort.Adoption, coefficient);
                Vectors.Scale(loadings, scales[part.Unit]);
                separate += Vectors.SumOfSquares(loadings);
                Vectors.AddScaled(sum.AsSpan(0, loadings.Length), 1, loadings);
            }

            byCohort += Vectors.SumOfSquares(sum);
            Vectors.AddScaled(total.AsSpan(cohort.Adoption), 1, sum);
        }

        double together = Enumerable.Range(0, total.Length)
            .Sum(t => Math.Pow(exposure[t] * total[t], 2));
        return (separate, byCohort, together);
    }

    /// <summary>
    /// The sums behind an AR(1) in the units' residuals, and the part of them that each period's
    /// mean accounts for.
    /// </summary>
    private (Lagged All, Lagged Means, int Periods) LagMoments()
    {
        Lagged all = default;
        Lagged means = default;
        int periods = 0;
        for (int t = 1; t < panel.PeriodCount; t++)
        {
            Sums now = default;
            Sums before = default;
            foreach (double[] own in series)
            {
                if (!double.IsNaN(own[t] * own[t - 1]))
                {
                    all = all.Plus(own[t], own[t - 1]);
                    now = now.Plus(own[t]);
                    before = before.Plus(own[t - 1]);
                }
            }

            if (now.Count > 0)
            {
                double root = Math.Sqrt(now.Count);
                means = means.Plus(now.Total / root, before.Total / root);
                periods++;
            }
        }

        return (all, means, periods);
    }

    private Dynamics Measure(double coefficient)
    {
        Pairs inCohorts = default;
        Pairs overall = default;
        double squares = 0;
        double count = 0;
        int periods = 0;
        for (int t = 1; t < panel.PeriodCount; t++)
        {
            Sums cohort = default;
            Sums all = default;
            for (int k = 0; k < units.Length; k++)
            {
                double innovation = series[k][t] - (coefficient * series[k][t - 1]);
                cohort = cohort.Plus(innovation);
                all = all.Plus(innovation);
                if (k == units.Length - 1 || !panel.Timing.AdoptTogether(units[k], units[k + 1]))
                {
                    inCohorts = inCohorts.Plus(cohort);
                    cohort = default;
                }
            }

            overall = overall.Plus(all);
            squares += all.Squares;
            count += all.Count;
            periods += all.Count > 1 ? 1 : 0;
        }

        double? across = overall.Less(inCohorts).Correlation;
        double within = inCohorts.Correlation ?? across ?? 0;
        return new Dynamics(coefficient, squares / count, within, across ?? within, periods);
    }

    /// <summary>
    /// The innovations under an AR coefficient: their variance, and their correlation within and
    /// between cohorts.
    /// </summary>
    private sealed record Dynamics(
        double Coefficient, double Variance, double Within, double Between, int Periods);

    /// <summary>The sums of a series times its lag, and of the lag's squares.</summary>
    private readonly record struct Lagged(double Products, double Squares)
    {
        /// <summary>A negative one mostly comes from taking off a short mean.</summary>
        public double Coefficient => Squares > 0 ? Math.Clamp(Products / Squares, 0, 1) : 0;

        public Lagged Plus(double value, double lag) =>
            new(Products + (value * lag), Squares + (lag * lag));
    }

    private readonly record struct Sums(double Total, double Squares, int Count)
    {
        public Sums Plus(double value) =>
            double.IsNaN(value) ? this : new(Total + value, Squares + (value * value), Count + 1);
    }

    /// <summary>
    /// Over ordered pairs of units: the sums of their products, and of the first one's squares.
    /// </summary>
    private readonly record struct Pairs(double Products, double Squares, double Count)
    {
        public double? Correlation =>
            Count > 0 && Squares > 0 ? Math.Clamp(Products / Squares, -1, MostCorrelation) : null;

        public Pairs Less(Pairs some) =>
            new(Products - some.Products, Squares - some.Squares, Count - some.Count);

        public Pairs Plus(Sums sums) => new(
            Products + (sums.Total * sums.Total) - sums.Squares,
            Squares + ((sums.Count - 1) * sums.Squares),
            Count + ((sums.Count - 1.0) * sums.Count));
    }
}
