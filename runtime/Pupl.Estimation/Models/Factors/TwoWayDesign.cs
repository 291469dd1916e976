using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// What did, ife and mc share. Each learns period effects, slopes and factors from a sample of
/// untreated cells, and then regresses every treated unit on them, which at the optimum is what the
/// joint fit gives a unit that is in the sample.
/// </summary>
internal sealed class TwoWayDesign
{
    private readonly Panel panel;
    private readonly string model;
    private readonly int[] units;
    private readonly int factors;

    /// <exception cref="EstimationException">The design cannot support so many factors.</exception>
    public TwoWayDesign(Panel panel, string model, bool onUntreated, int factors, bool isWeighted = false)
    {
        this.panel = panel;
        this.model = model;
        this.factors = factors;
        units = onUntreated ? Indices.Range(panel.Units.Length) : panel.Controls;
        if (!onUntreated)
        {
            Design.RequireControls(panel, model + " on controls");
            if (units.Length <= factors)
            {
                throw ModelNotices.TooFewControls(model, units.Length, factors + 1);
            }
        }

        PrePeriods = Design.PrePeriods(panel, withCovariates: true);
        if (isWeighted && panel.Weights is { } weights)
        {
            PrePeriods = Array.ConvertAll(
                panel.Treated, unit => Indices.Where(PrePeriods[unit], t => weights[unit, t] > 0));
        }

        Design.RequirePrePeriods(panel, PrePeriods, factors + 1, model);
        Sample = PanelSample.Of(panel, units, panel.Timing, factors, isWeighted)
            ?? throw FactorNotices.NothingIdentified(model, factors + 1);
    }

    public PanelSample Sample { get; }

    public int[][] PrePeriods { get; }

    /// <summary>The treated units on the fit's factors.</summary>
    /// <param name="threshold">
    /// The weight of a nuclear norm, or zero. That norm is the least of (|A|^2 + |B|^2) / 2 over
    /// all L = A B', reached where each takes the roots of the singular values; so with B fixed a
    /// unit's loadings are a ridge regression.
    /// </param>
    public static UnitRegressions Regressions(
        PanelSample sample, LowRankFit fit, double threshold = 0)
    {
        var panel = sample.Panel;
        var paths = fit.Factors.Clone();
        for (int j = 0; j < paths.Rows; j++)
        {
            double sumOfSquares = threshold > 0 ? fit.SingularValues[j] : paths.Columns;
            Vectors.Scale(paths.Row(j), Math.Sqrt(sumOfSquares));
        }

        var offsets = new Matrix(panel.Treated.Length, panel.PeriodCount);
        foreach (int unit in panel.Treated)
        {
            sample.Offset(fit, unit, offsets.Row(unit));
        }

        var regressors = paths.SpreadColumns(sample.Periods, panel.PeriodCount);
        return UnitRegressions.Shared(regressors, panel.Treated.Length) with
        {
            Offsets = offsets,
            Ridge = threshold,
            LevelWeights = sample.IsWeighted ? panel.Weights : null,
            Roundings = threshold > 0 ? [] : FactorModels.Roundings(paths.Rows),
        };
    }

    public Fit Finish(Model resolved, LowRankFit fit, Tuning? tuning, double threshold = 0)
    {
        var regressions = Regressions(Sample, fit, threshold);
        int[][] training = Training(regressions);
        var paths = regressions.Paths(panel.Outcomes, training, out double[] leverages);
        FactorModels.RequirePaths(panel, paths, training, model);
        RequireAnImputation(paths);

        var report = Report(fit, threshold);
        int[] controls = Indices.Where(Sample.Units, panel.Timing.IsControl);
        var result = new Fit
        {
            Resolved = resolved,
            Paths = paths,
            Training = training,
            Controls = new(() => ResidualsOf(controls, fit)),
            PrepareRefit = regressions.Prepare,
            Describe = () => new FitDetails(
                Design.Names(panel, controls),
                tuning is null ? [] : [tuning],
                Estimates(fit, regressions, training),
                [report]),
            Optimism =
                Array.ConvertAll(panel.Treated, unit => 1 / (1 - Leverage(fit, unit, threshold))),
            Warnings = Warnings(fit, report, controls, paths, leverages),
        };

        bool severalTreatedTookPart = panel.Treated.Length > 1 && units.Length == panel.Units.Length;
        if (!severalTreatedTookPart || panel.Timing.Switches)
        {
            return result;
        }

        ReferenceFit Reference() => OnReference(result, regressions, new(Sample, fit, threshold));
        return result with { OnReference = new(Reference) };
    }

    /// <summary>
    /// Warns of collinear covariates, and of the treated units for which they part ways.
    /// </summary>
    public void WarnOfCollinearity(List<Notice> warnings)
    {
        var solver = Sample.Regression.Covariates;
        if (solver.IsFullRank)
        {
            return;
        }

        Design.WarnOfCollinearity(solver, Design.CovariateNames(panel), null, warnings);
        int[] open = Indices.Where(panel.Treated, unit => !Sample.IdentifiesSlopesOf(unit));
        if (open.Length > 0)
        {
            warnings.Add(ModelNotices.CovariatesPartWays(Design.Names(panel, open)));
        }
    }

    private int[][] Training(UnitRegressions regressions)
    {
        int[][] training =
            Array.ConvertAll(panel.Treated, unit => regressions.Usable(unit, PrePeriods[unit]));
        Design.RequirePrePeriods(panel, training, factors + 1, model);
        return training;
    }

    private SolverReport Report(LowRankFit fit, double threshold)
    {
        string leastSquares = factors > 0 ? "interactive fixed effects" : "two-way fixed effects";
        string problem = threshold > 0 ? "matrix completion" : leastSquares;
        string criterion = threshold > 0 ? "KKT violation" : "gradient";
        bool converged = fit.Converged && (factors > 0 || fit.Gradient <= Precision.Full.Enough);
        bool unique = !fit.IsTied
            && fit.RivalExcess is null
            && fit.Factors.Rows >= factors
            && Sample.Regression.Covariates.IsFullRank;
        return new SolverReport(problem, null, criterion, fit.Gradient, converged, unique);
    }

    private ReferenceFit OnReference(
        Fit joint, UnitRegressions regressions, PeriodRegression periods)
    {
        var shift = periods.ShiftToReference();
        var offsets = regressions.Offsets!.Clone();
        Vectors.AddScaled(offsets.Data, 1, shift(panel.Treated).Data);
        var shifted = regressions with { Offsets = offsets };
        ControlResiduals Controls()
        {
            var (controls, residuals) = joint.Controls.Value;
            var moved = residuals.Clone();
            Vectors.AddScaled(moved.Data, -1, shift(controls).Data);
            return FactorModels.WithoutRounding(panel, controls, moved);
        }

        var fit = joint with
        {
            Paths = shifted.Paths(panel.Outcomes, joint.Training),
            Controls = new(Controls),
            PrepareRefit = shifted.Prepare,
            Optimism = null,
        };

        // Only the bootstrap refits jointly, and placebos come here by the hundred.
        var refit = new Lazy<Refit>(() => periods.Joint(shifted, joint.Training));
        return new ReferenceFit(fit, (outcomes, paths) => refit.Value(outcomes, paths));
    }

    /// <summary>
    /// The weight of a unit's own outcome in its fitted value, through each period's effect and
    /// factors.
    /// </summary>
    private double Leverage(LowRankFit fit, int unit, double threshold)
    {
        int row = Array.BinarySearch(Sample.Units, unit);
        if (row < 0)
        {
            return 0;
        }

        double leverage = Sample.Regression.ShareOf(row);
        for (int j = 0; j < fit.Factors.Rows; j++)
        {
            // At the penalty that just removes a component, it may remain with a singular value of
            // zero.
            double value = fit.SingularValues[j];
            double loading = fit.Loadings[row, j];
            leverage += value > 0 ? loading * loading / (value * (value + threshold)) : 0;
        }

        return Math.Min(leverage, 0.9);
    }

    private void RequireAnImputation(Matrix paths)
    {
        bool wanted = false;
        foreach (int unit in panel.Treated)
        {
            foreach (int t in panel.Timing.TreatedPeriods(unit))
            {
                if (!double.IsNaN(paths[unit, t]))
                {
                    return;
                }

                wanted |= FactorModels.IsWanted(panel, unit, t);
            }
        }

        if (wanted)
        {
            throw FactorNotices.NothingIdentified(model, factors + 1);
        }
    }

    private List<Notice> Warnings(
        LowRankFit fit, SolverReport report, int[] controls, Matrix paths, double[] leverages)
    {
        List<Notice> warnings = [];
        Design.WarnOfRedundantControls(panel, controls, warnings);
        if (panel.Covariates.Length > 0)
        {
            Design.WarnOfMissingCovariates(panel, Indices.Range(panel.Units.Length), warnings);
            WarnOfCollinearity(warnings);
        }

        if (Sample.Units.Length < units.Length || Sample.LeavesOutCells)
        {
            string[] cells = Design.Cells(panel, units, UnlinkedPeriods);
            warnings.Add(FactorNotices.CellsNotLinked(model, cells, factors + 1));
        }

        FactorModels.WarnOfDegeneracy(fit.Factors.Rows, factors, fit.IsTied, warnings);
        WarnOfConvergence(fit, report, warnings);
        if (report.Converged && factors > 0)
        {
            FactorModels.WarnOfExtrapolation(panel, leverages, warnings);
            WarnOfOwnFactors(fit, warnings);
        }

        if (Vectors.HasNaN(paths.Data))
        {
            string reason = FactorNotices.PeriodNeeds(factors + 1);
            FactorModels.WarnOfUnidentifiedCells(panel, paths, reason, warnings);
        }

        return warnings;
    }

    private int[] UnlinkedPeriods(int unit)
    {
        bool inSample = Array.BinarySearch(Sample.Units, unit) >= 0;
        return Indices.Where(panel.PeriodCount, t => inSample
            ? Design.IsComplete(panel, unit, t) && !Sample.Holds(unit, t)
            : !panel.Timing.IsTreated(unit, t));
    }

    private void WarnOfConvergence(LowRankFit fit, SolverReport report, List<Notice> warnings)
    {
        if (!report.Converged)
        {
            warnings.Add(factors > 0
                ? FactorNotices.NoMinimum(factors, fit.Gradient)
                : ModelNotices.NotConverged(report));
        }
        else if (fit.RivalExcess is { } excess)
        {
            warnings.Add(FactorNotices.SeveralMinima(excess));
        }
    }

    private void WarnOfOwnFactors(LowRankFit fit, List<Notice> warnings)
    {
        double[] leverages = Sample.FactorLeverages(fit);
        int[] dominant =
            Indices.Where(panel.Treated, unit => leverages[unit] > FactorModels.MostLeverage);
        if (dominant.Length > 0)
        {
            double multiple = Math.Sqrt(Vectors.MaxAbs(leverages));
            warnings.Add(FactorNotices.OwnFactor(Design.Names(panel, dominant), multiple));
        }
    }

    private ControlResiduals ResidualsOf(int[] controls, LowRankFit fit)
    {
        var residuals = new Matrix(controls.Length, panel.PeriodCount);
        for (int i = 0; i < controls.Length; i++)
        {
            Sample.Residuals(fit, controls[i], residuals.Row(i));
        }

        return FactorModels.WithoutRounding(panel, controls, residuals);
    }

    private List<EstimateSet> Estimates(
        LowRankFit fit, UnitRegressions regressions, int[][] training)
    {
        List<EstimateSet> estimates = [];
        if (fit.Slopes.Length > 0)
        {
            string[] names = Design.CovariateNames(panel);
            estimates.Add(new EstimateSet(EstimateKind.Coefficients, null, names, fit.Slopes));
        }

        // All are shown on factors with a mean square of one, whatever scale the regression gave
        // them.
        foreach (int unit in Design.ByName(panel, panel.Treated))
        {
            double[] coefficients =
                regressions.Coefficients(unit, panel.Outcomes.Row(unit), training[unit]);
            if (regressions.Ridge > 0)
            {
                for (int j = 0; j < fit.Factors.Rows; j++)
                {
                    coefficients[j + 1] *= Math.Sqrt(fit.SingularValues[j] / Sample.Periods.Length);
                }
            }

            estimates.Add(FactorModels.Loadings(panel.Units[unit], coefficients));
        }

        Matrix OverAllPeriods(Matrix rows) => rows.SpreadColumns(Sample.Periods, panel.PeriodCount);
        var paths = OverAllPeriods(FactorModels.WithUnitVariance(fit.Factors));
        double[] effects = OverAllPeriods(new(1, Sample.Periods.Length, fit.PeriodEffects)).Data;
        estimates.AddRange(FactorModels.Describe(panel, paths, fit.SingularValues));
        estimates.Add(FactorModels.OverPeriods(panel, EstimateKind.PeriodEffects, null, effects));
        return estimates;
    }
}
