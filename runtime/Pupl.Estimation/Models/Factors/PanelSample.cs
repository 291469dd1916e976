using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// The untreated cells of some units that identify two-way effects and so many factors, and where
/// they came from.
/// </summary>
internal sealed class PanelSample
{
    private readonly CellPattern pattern;

    // By the panel's units and periods: the row in the sample or -1, and the connected group.
    private readonly int[] rowOf;
    private readonly int[] unitGroups;
    private readonly int[] periodGroups;

    private PanelSample(
        Panel panel, int[] units, Matrix outcomes, CellPattern whole, Connectivity groups, bool isWeighted)
    {
        IsWeighted = isWeighted;
        int[] rows = Indices.Where(units.Length, i => groups.RowGroups[i] != Connectivity.None);
        Panel = panel;
        periodGroups = groups.ColumnGroups;
        rowOf = new int[panel.Units.Length];
        unitGroups = new int[panel.Units.Length];
        Periods = Indices.Where(panel.PeriodCount, t => periodGroups[t] != Connectivity.None);
        Units = new int[rows.Length];
        Array.Fill(rowOf, -1);
        for (int i = 0; i < rows.Length; i++)
        {
            Units[i] = units[rows[i]];
            rowOf[Units[i]] = i;
            unitGroups[Units[i]] = groups.RowGroups[rows[i]];
        }

        bool all = rows.Length == units.Length && Periods.Length == panel.PeriodCount;
        outcomes = all ? outcomes : outcomes.Take(rows, Periods);
        pattern = all ? whole : new CellPattern(outcomes);
        LeavesOutCells = pattern.Known < whole.Known;
        var covariates = new Matrix(panel.Covariates.Length, outcomes.Data.Length);
        for (int k = 0; k < covariates.Rows; k++)
        {
            for (int i = 0; i < Units.Length; i++)
            {
                var target = covariates.Row(k)[(i * Periods.Length)..];
                Vectors.Gather(panel.Covariates[k].Values.Row(Units[i]), Periods, target);
            }
        }

        int[] columnGroups = Indices.Where(periodGroups, group => group != Connectivity.None);
        var weights = isWeighted ? panel.Weights!.Take(Units, Periods) : null;
        Regression = new TwoWayRegression(outcomes, covariates, pattern, columnGroups, weights);
    }

    public Panel Panel { get; }

    public int[] Units { get; }

    public int[] Periods { get; }

    public TwoWayRegression Regression { get; }

    public bool IsWeighted { get; }

    /// <summary>
    /// Whether some untreated cells were too loosely linked to the rest to be used.
    /// </summary>
    public bool LeavesOutCells { get; }

    /// <summary>Null if no cells identify the model.</summary>
    /// <param name="timing">
    /// The cells not to read: the treated ones, and any that are held out.
    /// </param>
    /// <param name="isWeighted">Whether to use the panel's weights, which a low-rank part cannot.</param>
    public static PanelSample? Of(
        Panel panel, int[] units, TreatmentTiming timing, int factors, bool isWeighted = false)
    {
        isWeighted &= panel.Weights is not null;
        var outcomes = panel.Outcomes.TakeRows(units);
        for (int i = 0; i < units.Length; i++)
        {
            var row = outcomes.Row(i);
            for (int t = timing.PeriodsBefore(units[i]); t < row.Length; t++)
            {
                row[t] = timing.IsTreated(units[i], t) ? double.NaN : row[t];
            }

            for (int t = 0; isWeighted && t < row.Length; t++)
            {
                row[t] = panel.Weight(units[i], t) > 0 ? row[t] : double.NaN;
            }

            foreach (var covariate in panel.Covariates)
            {
                // Zero times a missing covariate is NaN.
                Vectors.AddScaled(row, 0, covariate.Values.Row(units[i]));
            }
        }

        var pattern = new CellPattern(outcomes);
        var groups = Connectivity.Of(pattern, factors);
        if (factors > 0 && pattern.Missing > 0 && panel.Treated.Length > 0)
        {
            // The fullest group is of no use if the treated lie in another.
            int[] before = Indices.Where(
                panel.PeriodCount, t => !timing.IsTreated(0, t) && Design.IsComplete(panel, 0, t));
            int[] linked = Indices.Where(before, t => groups.ColumnGroups[t] != Connectivity.None);
            if (linked.Length <= factors && before.Length > factors)
            {
                groups = Connectivity.Of(pattern, factors, before);
            }
        }

        bool hasGroup = Array.IndexOf(groups.RowGroups, 1) >= 0;
        return hasGroup ? new PanelSample(panel, units, outcomes, pattern, groups, isWeighted) : null;
    }

    /// <summary>Of a cell in the fit.</summary>
    public double Weight(int unit, int period) => IsWeighted ? Panel.Weight(unit, period) : 1;

    public bool Holds(int unit, int period) =>
        rowOf[unit] >= 0 && periodGroups[period] != Connectivity.None;

    /// <summary>The periods in which a unit's cell is in the sample.</summary>
    public int[] CellsOf(int unit)
    {
        int[] cells = rowOf[unit] < 0 ? [] : pattern.KnownColumns(rowOf[unit]);
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = Periods[cells[i]];
        }

        return cells;
    }

    /// <summary>
    /// The period effects plus the covariates' part, over all periods; NaN outside the unit's
    /// connected group.
    /// </summary>
    public void Offset(LowRankFit fit, int unit, Span<double> offset)
    {
        int group = GroupOf(unit);
        offset.Fill(double.NaN);
        for (int column = 0; column < Periods.Length; column++)
        {
            if (periodGroups[Periods[column]] == group)
            {
                offset[Periods[column]] = fit.PeriodEffects[column];
            }
        }

        for (int k = 0; k < fit.Slopes.Length; k++)
        {
            Vectors.AddScaled(offset, fit.Slopes[k], Panel.Covariates[k].Values.Row(unit));
        }
    }

    /// <summary>
    /// Whether all the slopes that fit the sample equally give this unit the same path, up to its
    /// constant.
    /// </summary>
    public bool IdentifiesSlopesOf(int unit)
    {
        int group = GroupOf(unit);
        bool HasData(int t) => periodGroups[t] == group
            && !double.IsNaN(Panel.Outcomes[unit, t])
            && Design.HasCovariates(Panel, unit, t);
        int[] columns = Indices.Where(Periods.Length, column => HasData(Periods[column]));

        double Net(int k, int column) => Panel.Covariates[k].Values[unit, Periods[column]]
            - Regression.PeriodEffectsOf(k)[column];
        double[] Change(int column) => Array.ConvertAll(
            Indices.Range(Panel.Covariates.Length), k => Net(k, column) - Net(k, columns[0]));

        return Array.TrueForAll(columns, column => Regression.Covariates.Identifies(Change(column)));
    }

    /// <summary>
    /// For each treated unit in the sample, the largest variance that the error of a period's
    /// factors gives its imputation, in units of the errors' variance. It is large where the unit's
    /// loadings dwarf those of the units still untreated.
    /// </summary>
    public double[] FactorLeverages(LowRankFit fit)
    {
        var leverages = new double[Panel.Treated.Length];
        var loadings = fit.Loadings.Transpose();
        foreach (int t in Periods)
        {
            int[] imputed = Indices.Where(
                Panel.Treated, unit => rowOf[unit] >= 0 && FactorModels.IsWanted(Panel, unit, t));
            if (imputed.Length == 0)
            {
                continue;
            }

            int[] seen =
                Indices.Where(Units.Length, row => Design.IsComplete(Panel, Units[row], t));
            var solver = new LeastSquares(loadings.TakeColumns(seen), intercept: true);
            foreach (int unit in imputed)
            {
                double[] own = fit.Loadings.Row(rowOf[unit]).ToArray();
                Vectors.AddScaled(own, -1, solver.Means);
                double[] coordinates = Array.ConvertAll(
                    Indices.Range(solver.Rank), i => Vectors.Dot(solver.Inverse.Row(i), own));
                leverages[unit] = Math.Max(leverages[unit], Vectors.SumOfSquares(coordinates));
            }
        }

        return leverages;
    }

    /// <summary>
    /// A unit's outcome less its fit, over all periods, those that the sample hides too. NaN if it
    /// is not in it.
    /// </summary>
    public void Residuals(LowRankFit fit, int unit, Span<double> residuals)
    {
        int row = rowOf[unit];
        if (row < 0)
        {
            residuals.Fill(double.NaN);
            return;
        }

        var common = new double[Periods.Length];
        for (int j = 0; j < fit.Factors.Rows; j++)
        {
            Vectors.AddScaled(common, fit.Loadings[row, j], fit.Factors.Row(j));
        }

        Offset(fit, unit, residuals);
        var outcomes = Panel.Outcomes.Row(unit);
        for (int column = 0; column < Periods.Length; column++)
        {
            int t = Periods[column];
            residuals[t] = outcomes[t] - residuals[t] - common[column];
        }

        if (IsWeighted)
        {
            int[] known = CellsOf(unit);
            Vectors.Gather(residuals, known, common.AsSpan(0, known.Length));
            double level = UnitRegressions.WeightedMean(common, Panel.Weights!.Row(unit), known);
            Vectors.Shift(residuals, -level);
            return;
        }

        int count = 0;
        foreach (int column in pattern.KnownColumns(row))
        {
            if (!double.IsNaN(residuals[Periods[column]]))
            {
                common[count++] = residuals[Periods[column]];
            }
        }

        Vectors.Shift(residuals, count > 0 ? -Vectors.Center(common.AsSpan(0, count)) : double.NaN);
    }

    /// <summary>
    /// A unit outside the sample joins the group in which it was last seen untreated.
    /// </summary>
    private int GroupOf(int unit)
    {
        if (unitGroups[unit] != Connectivity.None)
        {
            return unitGroups[unit];
        }

        for (int t = Panel.Timing.PeriodsBefore(unit) - 1; t >= 0; t--)
        {
            if (periodGroups[t] != Connectivity.None && Design.IsComplete(Panel, unit, t))
            {
                return periodGroups[t];
            }
        }

        return Connectivity.None;
    }
}
