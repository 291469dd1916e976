using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// The controls' residuals with their leads and lags, as regressors over all periods.
/// </summary>
internal sealed class CrossRegressors
{
    private readonly Panel panel;
    private readonly int[] controls;
    private readonly int leads;
    private readonly int shifts;

    public CrossRegressors(Panel panel, ControlResiduals available, CrossTerm term)
    {
        int[] rows = Choose(panel, available, term);
        this.panel = panel;
        leads = term.Leads;
        shifts = term.Leads + 1 + term.Lags;
        controls = Array.ConvertAll(rows, row => available.Units[row]);
        Values = new Matrix(rows.Length * shifts, panel.PeriodCount);
        Rounding = new double[Values.Rows];
        var known = new int[shifts * panel.PeriodCount];
        for (int j = 0; j < Values.Rows; j++)
        {
            int control = j / shifts;
            int shift = j % shifts;
            var residuals = available.Residuals.Row(rows[control]);
            Rounding[j] =
                shift == 0 ? ResidualScale.Rounding(panel, controls[control]) : Rounding[j - 1];
            int lag = Lag(j);
            int end = Math.Min(residuals.Length, residuals.Length + lag);
            for (int t = Math.Max(0, lag); t < end; t++)
            {
                if (!double.IsNaN(residuals[t - lag]))
                {
                    Values[j, t] = residuals[t - lag];
                    known[(t * shifts) + shift]++;
                }
            }
        }

        IsUsable = new bool[panel.PeriodCount];
        IsComplete = new bool[panel.PeriodCount];
        for (int t = 0; t < panel.PeriodCount; t++)
        {
            var counts = known.AsSpan(t * shifts, shifts);
            IsUsable[t] = !counts.Contains(0);
            IsComplete[t] = !counts.ContainsAnyExcept(rows.Length);
        }
    }

    /// <summary>
    /// A row for each control and lag. A residual that is missing counts as its mean, zero.
    /// </summary>
    public Matrix Values { get; }

    /// <summary>
    /// For each regressor, the size below which it is only the rounding of a perfect fit.
    /// </summary>
    public double[] Rounding { get; }

    /// <summary>
    /// For each period, whether some control has a residual at each lead and lag.
    /// </summary>
    public bool[] IsUsable { get; }

    /// <summary>For each period, whether all have.</summary>
    public bool[] IsComplete { get; }

    public string Control(int regressor) => panel.Units[controls[regressor / shifts]];

    public int Lag(int regressor) => (regressor % shifts) - leads;

    /// <summary>E theta, over all periods.</summary>
    /// <param name="coefficients">One for each of the regressors that are used.</param>
    public double[] Combine(int[] used, double[] coefficients)
    {
        var combined = new double[Values.Columns];
        for (int k = 0; k < used.Length; k++)
        {
            Vectors.AddScaled(combined, coefficients[k], Values.Row(used[k]));
        }

        return combined;
    }

    private static int[] Choose(Panel panel, ControlResiduals available, CrossTerm term)
    {
        if (available.Units.Length == 0)
        {
            throw CorrectionNotices.NoControlResiduals();
        }

        foreach (string name in term.Controls)
        {
            if (!Array.Exists(available.Units, unit => panel.Units[unit] == name))
            {
                throw CorrectionNotices.NotAControl(name);
            }
        }

        bool IsNamed(int row) => term.Controls.Contains(panel.Units[available.Units[row]]);
        return Indices.Where(
            available.Units.Length, row => term.Controls.Count == 0 || IsNamed(row));
    }
}
