using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// The interactive fixed effects of Bai (2009), fitted to untreated cells by least squares and
/// imputed to the treated ones (Xu 2017; Liu, Wang and Xu 2024). With r factors f and loadings l:
/// <code>
/// Y[i,t] = a[i] + b[t] + x[i,t] beta + l[i] f[t] + e[i,t]
/// </code>
/// </summary>
public sealed record InteractiveFixedEffects : Model
{
    /// <summary>As in Xu's gsynth.</summary>
    private const int MostOnControls = 5;

    /// <summary>
    /// The number of factors, from zero. If null it is chosen by cross-validation.
    /// </summary>
    public int? Factors { get; init => field = FactorModels.CheckCount(value); }

    /// <summary>
    /// Whether the model is fitted on every untreated cell, as by Liu, Wang and Xu. By default it
    /// is fitted on the controls, which is Xu's generalised synthetic control.
    /// </summary>
    public bool OnUntreated { get; init; }

    internal override bool LearnsFromTreated => OnUntreated;

    internal override bool TakesSwitching => OnUntreated;

    internal override bool IsTuned => Factors is null;

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        var design = DesignFor(panel, Factors);
        if (Factors is { } given)
        {
            var fit = Solve(design.Sample, given, Precision.Full, work);
            return design.Finish(this, fit, new Tuning("r", null, given, null, []));
        }

        var tuning = OnUntreated ? HideLastPeriods(design, work) : LeaveOnePeriodOut(design, work);
        for (int r = (int)tuning.Value; ; r--)
        {
            var chosen = r == 0 ? design : DesignFor(panel, r);
            var fit = Solve(chosen.Sample, r, Precision.Full, work);
            if (fit.Converged || r == 0)
            {
                const string Lowered = "; then lowered until the fit to all the data converged";
                string method = tuning.Method + (r < tuning.Value ? Lowered : "");
                var used = tuning with { Value = r, Method = method };
                return chosen.Finish(this with { Factors = r }, fit, used);
            }
        }
    }

    private static LowRankFit Solve(
        PanelSample sample, int factors, Precision precision, Work work) =>
        new FactorCompletion(sample.Regression, precision, work).Solve(factors);

    /// <summary>
    /// Every treated unit keeps a residual, and some treated cell keeps enough untreated units in
    /// its period.
    /// </summary>
    private static int MostFactors(TwoWayDesign design)
    {
        var panel = design.Sample.Panel;
        int adoption = panel.Treated.Length > 0 ? panel.Timing.FirstAdoption : 0;
        int first = Math.Min(adoption, panel.PeriodCount - 1);
        int untreated = panel.Timing.CountUntreated(design.Sample.Units, first);
        var twoWay = TwoWayDesign.Regressions(design.Sample, design.Sample.Regression.Alone());
        int[][] training =
            Array.ConvertAll(panel.Treated, unit => twoWay.Usable(unit, design.PrePeriods[unit]));
        return Math.Max(0, Math.Min(FactorModels.Shortest(training) - 2, untreated - 1));
    }

    private static Tuning HideLastPeriods(TwoWayDesign design, Work work)
    {
        var panel = design.Sample.Panel;
        int supported = Math.Min(MostFactors(design), design.Sample.Periods.Length - 3);
        int most = Math.Min(FactorModels.MostFactors, supported);
        var validation = new Validation("r", HoldOut.Method);
        for (int r = 0; r <= most; r++)
        {
            int factors = r;
            LowRankFit Fit(int fold, PanelSample sample) =>
                Solve(sample, factors, Precision.Ranking, work.Inner);

            double[][] errors = HoldOut.Errors(panel, r, most + 2, Fit, work);
            if (!validation.TryAdd(r, errors) || validation.HasStalled(2))
            {
                break;
            }
        }

        return validation.WithinStandardError(0);
    }

    /// <summary>
    /// The rule of Xu (2017): the r with the least mean of (e[i,t] / (1 - h[i,t]))^2 over the
    /// treated units' periods before treatment, where h is the leverage in the unit's regression on
    /// the factors.
    /// </summary>
    private static Tuning LeaveOnePeriodOut(TwoWayDesign design, Work work)
    {
        const string Method = "cross-validation: the least mean squared error of the treated units "
            + "with one period before treatment left out";
        var panel = design.Sample.Panel;
        int most = Math.Min(MostOnControls, MostFactors(design));
        var validation = new Validation("r", Method);
        for (int r = 0; r <= most; r++)
        {
            var sample = r == 0 || design.Sample.Regression.Pattern.Missing == 0
                ? design.Sample
                : PanelSample.Of(panel, panel.Controls, panel.Timing, r);
            if (sample is null)
            {
                break;
            }

            var fit = Solve(sample, r, Precision.Ranking, work);
            double[][]? errors = DeletedResiduals(TwoWayDesign.Regressions(sample, fit), design);
            if (errors is null || !validation.TryAdd(r, errors))
            {
                break;
            }
        }

        return validation.Least(0);
    }

    /// <summary>
    /// Each period's error when the unit is fitted without it. Null if the factors leave some unit
    /// unidentified.
    /// </summary>
    private static double[][]? DeletedResiduals(UnitRegressions regressions, TwoWayDesign design)
    {
        var panel = design.Sample.Panel;
        var errors = new double[panel.Treated.Length][];
        foreach (int unit in panel.Treated)
        {
            int[] periods = regressions.Usable(unit, design.PrePeriods[unit]);
            var solver = regressions.Factor(unit, periods);
            if (!solver.IsFullRank || periods.Length == 0)
            {
                return null;
            }

            double[] residuals = regressions.Response(unit, panel.Outcomes.Row(unit), periods);
            solver.Residualize(residuals);
            errors[unit] = Matrix.Filled(1, panel.PeriodCount, double.NaN).Data;
            for (int i = 0; i < periods.Length; i++)
            {
                double share = 1 - solver.Leverage(i);
                errors[unit][periods[i]] = share > 1e-10 ? residuals[i] / share : double.NaN;
            }
        }

        return errors;
    }

    private TwoWayDesign DesignFor(Panel panel, int? factors) =>
        new(panel, FactorModels.Name("ife", factors), OnUntreated, factors ?? 0);
}
