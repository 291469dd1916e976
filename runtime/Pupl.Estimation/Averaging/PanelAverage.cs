using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Averaging;

/// <summary>
/// <c>model auto</c> where other units can serve as donors. Two-way effects on the untreated cells
/// take out the covariates and say which cells are identified. The candidates predict what is left.
/// </summary>
internal sealed class PanelAverage
{
    /// <summary>More treated units than this are too many to fit one by one as series.</summary>
    private const int MostSeries = 5;

    private readonly AutoModel model;
    private readonly Panel panel;
    private readonly Work work;
    private readonly Fit twoWay;

    /// <summary>Each treated unit's period effects and covariates' part.</summary>
    private readonly Matrix offsets;

    private readonly ErrorPanel errors;
    private readonly PooledImputer imputer;

    private readonly PooledSlopes pooledSlopes;
    private readonly double[] slopes;

    public PanelAverage(AutoModel model, Panel panel, Work work)
    {
        this.model = model;
        this.panel = panel;
        this.work = work;
        var design = new TwoWayDesign(panel, AutoModel.Name, onUntreated: true, factors: 0);
        var effects = design.Sample.Regression.Alone();
        twoWay = design.Finish(model, effects, null);
        offsets = new Matrix(panel.Treated.Length, panel.PeriodCount);
        var net = new Matrix(panel.Units.Length, panel.PeriodCount);
        for (int unit = 0; unit < net.Rows; unit++)
        {
            var row = net.Row(unit);
            design.Sample.Offset(effects, unit, row);
            if (unit < offsets.Rows)
            {
                row.CopyTo(offsets.Row(unit));
            }

            for (int t = 0; t < row.Length; t++)
            {
                row[t] = panel.IsUntreated(unit, t) ? panel.Outcomes[unit, t] - row[t] : double.NaN;
            }
        }

        errors = new ErrorPanel(net, panel.Timing);
        var variogram = PooledImputer.Learn(errors);
        pooledSlopes = new PooledSlopes(design.Sample, net, variogram);
        pooledSlopes.AddTo(net, -1);
        pooledSlopes.AddTo(offsets, 1);
        slopes = pooledSlopes.Moved(effects.Slopes);
        imputer = Imputer(twoWay.Training, slopes.Length > 0 ? PooledImputer.Learn(errors) : variogram, work);
    }

    /// <summary>Whether the first treated units have donors, or the treated are many and have any.</summary>
    public static bool Suits(Panel panel)
    {
        int first = Math.Min(panel.Timing.FirstAdoption, panel.PeriodCount - 1);
        int others = Indices.Where(panel.Units.Length, unit =>
            !panel.Timing.AdoptTogether(unit, 0) && panel.IsUntreated(unit, first)).Length;
        others = Math.Max(others, panel.Controls.Length);
        return others >= BlockPlanner.FewestDonors || (others > 0 && panel.Treated.Length > MostSeries);
    }

    public Fit Run()
    {
        var paths = new Matrix(offsets.Rows, offsets.Columns);
        var corrections = new Matrix(offsets.Rows, offsets.Columns);
        Predict(imputer, twoWay.Training, panel.Outcomes, paths, corrections, work);
        Matrix Spare() => new(offsets.Rows, offsets.Columns);

        Refit PrepareRefit(int[][] training)
        {
            var own = ImputerFor(training);
            return (outcomes, wanted) => Predict(own, training, outcomes, wanted, Spare(), Work.Serial);
        }

        Refit PrepareCorrections(int[][] training)
        {
            var own = ImputerFor(training);
            return (outcomes, wanted) => Predict(own, training, outcomes, Spare(), wanted, Work.Serial);
        }

        return new Fit
        {
            Resolved = model,
            Paths = paths,
            Training = twoWay.Training,
            Controls = new(() => HeldOutControls.Of(model, panel, panel.Timing.FirstAdoption, work)),
            PrepareRefit = PrepareRefit,
            Describe = () => new PanelEvidence(panel, imputer, offsets, work).Describe(slopes),
            Pooled = new PooledFit(imputer, corrections, PrepareCorrections, pooledSlopes.Errors(imputer, offsets.Rows)),
            Warnings = twoWay.Warnings,
        };
    }

    private PooledImputer ImputerFor(int[][] training) =>
        training.SequenceEqual(twoWay.Training, Indices.Comparer)
            ? imputer
            : Imputer(training, imputer.Variogram, Work.Serial);

    private PooledImputer Imputer(int[][] training, Variogram variogram, Work threads)
    {
        Request Of(int unit)
        {
            bool IsIdentified(int t) => !double.IsNaN(offsets[unit, t]);
            return Requests.Of(panel, unit, Indices.Where(training[unit], IsIdentified), IsIdentified);
        }

        (ErrorPanel, Request[]) all = (errors, Array.ConvertAll(panel.Treated, Of));
        return new PooledImputer(offsets.Rows, [all], variogram, isAverage: true, threads);
    }

    private void Predict(
        PooledImputer from, int[][] training, Matrix outcomes, Matrix paths, Matrix corrections, Work threads) =>
        threads.For(training.Length, unit =>
        {
            double[] series = Matrix.Filled(1, panel.PeriodCount, double.NaN).Data;
            foreach (int t in training[unit])
            {
                series[t] = outcomes[unit, t] - offsets[unit, t];
            }

            paths.Row(unit).Fill(double.NaN);
            from.Predict(unit, series, paths.Row(unit), corrections.Row(unit));
            Vectors.AddScaled(paths.Row(unit), 1, offsets.Row(unit));
        });
}
