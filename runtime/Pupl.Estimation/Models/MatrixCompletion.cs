using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// The matrix completion of Athey, Bayati, Doudchenko, Imbens and Khosravi: unit effects, period effects, pooled slopes on
/// the panel's covariates and a matrix L, which minimise SSE/2 + lambda N T (nuclear norm of L) over the untreated cells.
/// </summary>
public sealed record MatrixCompletion : Model
{
    /// <summary>The search halves lambda so many times, to about a thousandth of the value at which L vanishes.</summary>
    private const int Halvings = 10;

    /// <summary>The penalty, above zero, in the outcome's units and scaled as in fect. If null it is cross-validated.</summary>
    public double? Lambda
    {
        get;
        init => field = value is null or (> 0 and < double.PositiveInfinity)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Lambda), value, "The penalty must be finite and above zero.");
    }

    internal override Fit Fit(Panel panel, long seed, Work work)
    {
        var design = new TwoWayDesign(panel, "mc", onUntreated: true, factors: 0);
        var data = design.Sample.Regression;
        double cells = data.Residuals.Data.Length;
        var tuning = Lambda is { } given ? new Tuning("lambda", null, given, null, []) : Choose(panel, data, cells, work);
        double threshold = Math.Min(tuning.Value * cells, double.MaxValue);
        var fit = NuclearCompletion.Solve(data, threshold, NuclearCompletion.Start(data), Precision.Full, work);
        return design.Finish(this with { Lambda = tuning.Value }, fit, tuning, threshold);
    }

    private static Tuning Choose(Panel panel, TwoWayRegression data, double cells, Work work)
    {
        // Where the two-way fit is exact every penalty gives the same answer.
        double largest = NuclearCompletion.LargestThreshold(data, work) is > 0 and var first ? first : cells;
        var validation = new Validation("lambda", HoldOut.Method);
        var points = new double[HoldOut.Folds(panel.Units.Length)][];
        for (int halvings = 0; halvings <= Halvings && !validation.HasStalled(2); halvings++)
        {
            double threshold = Math.ScaleB(largest, -halvings);
            LowRankFit Fit(int fold, PanelSample sample)
            {
                points[fold] ??= NuclearCompletion.Start(sample.Regression);
                return NuclearCompletion.Solve(sample.Regression, threshold, points[fold], Precision.Ranking, work.Inner);
            }

            if (!validation.TryAdd(threshold / cells, HoldOut.Errors(panel, 0, 2, Fit, work)))
            {
                break;
            }
        }

        return validation.WithinStandardError(largest / cells);
    }
}
