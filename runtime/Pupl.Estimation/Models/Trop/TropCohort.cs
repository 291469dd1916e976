using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary><see cref="Trop"/> fitted to one cohort and the controls.</summary>
internal sealed class TropCohort
{
    private const double Tolerance = 1e-8;

    /// <summary>A residual up to this leaves the estimate within a few thousandths of the errors' size.</summary>
    private const double Enough = 1e-5;

    private const int MostSteps = 3000;

    private readonly TropData data;
    private readonly Cohort cohort;
    private readonly double penalty;
    private readonly double[] unitWeights;
    private readonly double[] periodWeights;
    private readonly WeightedFit fit;

    /// <param name="model">With its tuning settled.</param>
    public TropCohort(Trop model, TropData data, Cohort cohort, Work work)
    {
        this.data = data;
        this.cohort = cohort;
        var panel = data.Panel;
        var values = data.Net.TakeRows([.. cohort.Units, .. panel.Controls]);
        var block = new TropBlock(values, cohort.Units.Length, panel.Timing.PeriodsBefore(cohort.Units[0]));
        double unitLambda = model.UnitLambda!.Value;
        double timeLambda = model.TimeLambda!.Value;
        unitWeights = block.UnitWeights(unitLambda);
        periodWeights = block.PeriodWeights(timeLambda);
        penalty = model.Lambda ?? 0;
        var problem = block.Problem(unitLambda, timeLambda);
        double tolerance = model.IsRough ? Enough : Tolerance;
        fit = model.LowRank ? problem.Solve(penalty, tolerance, MostSteps, work) : problem.TwoWay;
    }

    public int Adoption => cohort.Adoption;

    public SolverReport Report =>
        new("weighted completion", Scope, "KKT violation", fit.Residual, fit.Residual <= Enough, Unique: true);

    private string Scope => cohort.Units is [int only]
        ? data.Panel.Units[only]
        : $"the cohort of {data.Panel.Periods.ElementAtOrDefault(Adoption) ?? "a later period"}";

    /// <summary>The controls' weights, as shares.</summary>
    public EstimateSet UnitWeights()
    {
        double[] shares = unitWeights[cohort.Units.Length..];
        Vectors.Scale(shares, 1 / shares.Sum());
        return UnitByUnit.DonorWeights(data.Panel, data.Panel.Controls, shares, Scope);
    }

    public PathFit? Prepare(int unit, int[] periods)
    {
        periods = Indices.Where(periods, t => !double.IsNaN(data.Offsets[unit, t]));
        if (periods.Length == 0)
        {
            return null;
        }

        double own = unitWeights[Array.IndexOf(cohort.Units, unit)];
        double[] weights = Array.ConvertAll(periodWeights, weight => own * weight);
        var regression = TropBlock.Regression(fit, penalty, weights, periods);
        return (outcome, path) =>
        {
            double[] net = outcome.ToArray();
            Vectors.AddScaled(net, -1, data.Offsets.Row(unit));
            regression(net, path);
            Vectors.AddScaled(path, 1, data.Offsets.Row(unit));
        };
    }
}
