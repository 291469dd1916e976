using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>One treated unit's synthetic control, and how it is fitted again.</summary>
internal sealed class SyntheticUnit
{
    private readonly Panel panel;
    private readonly Predictors predictors;
    private readonly int unit;
    private readonly DonorMatch plain;
    private readonly DonorMatch match;
    private readonly SimplexBasis plainWeights;
    private readonly SimplexBasis weights;
    private readonly double[] importance;
    private readonly bool tied;
    private readonly bool searched;

    /// <param name="plain">
    /// The problem on the outcomes alone, over the unit's training periods.
    /// </param>
    public SyntheticUnit(Panel panel, Predictors predictors, int unit, DonorMatch plain, Work work)
    {
        this.panel = panel;
        this.predictors = predictors;
        this.unit = unit;
        this.plain = plain;
        Table = predictors.For(panel.Timing.Adoption(unit), plain.Periods);
        plainWeights = plain.Solve(unit, Outcome);
        match = plain;
        weights = plainWeights;
        importance = new double[predictors.Count];
        Array.Fill(importance, 1);
        if (Table.Used.Length > 0)
        {
            var even = Weighted(importance).Solve(unit, Outcome);
            tied = !even.Problem.IsUnique(even);

            // Predictors that can be matched exactly are so under any V.
            searched = !SimplexProblem.IsPerfect(even);
            if (searched)
            {
                importance = Search(plain.Loss(weights, Outcome), work);
            }

            match = Weighted(importance);
            weights = match.Solve(unit, Outcome);
        }

        double[] target = match.Target(unit, Outcome);
        Report = UnitByUnit.Report("donor weights", panel.Units[unit], weights, target);
    }

    public PredictorTable Table { get; }

    public SolverReport Report { get; }

    private Span<double> Outcome => panel.Outcomes.Row(unit);

    public double FillPath(Span<double> path) => match.FillPath(weights, Outcome, path);

    /// <summary>The problem on other periods or for another unit, with this one's V.</summary>
    public DonorMatch MatchOn(int[] periods, ByPeriods<DonorMatch> others)
    {
        if (Table.Used.Length == 0)
        {
            return others.For(periods);
        }

        var table = predictors.For(panel.Timing.Adoption(unit), periods);
        return table.Used.Length > 0
            ? new(predictors.Outcomes, table, importance, predictors.Centred, breakTies: true)
            : others.For(periods);
    }

    /// <summary>
    /// Outcomes reach the nested weights mostly through V, so with V fixed a bootstrap would miss
    /// their error, and a new search costs thousands of solves. The path therefore moves as that of
    /// the plain synthetic control does, at a fixed offset.
    /// </summary>
    public PathFit Prepare(int[] periods, ByPeriods<DonorMatch> others)
    {
        bool same = periods.AsSpan().SequenceEqual(match.Periods);
        var problem = (searched, same) switch
        {
            (true, true) => plain,
            (true, false) => others.For(periods),
            (false, true) => match,
            (false, false) => MatchOn(periods, others),
        };
        double[] offset = searched ? OffsetFromPlain() : new double[panel.PeriodCount];
        var start = Start(problem, periods, same);

        // Only a conformal test fits treated periods. It moves its null by small steps on one thread,
        // so on a large panel each solution starts the next.
        bool follows = periods[^1] >= panel.Timing.Adoption(unit) && Penalties.IsCostly(panel);
        SimplexBasis? latest = null;
        return (outcome, path) =>
        {
            var solution = problem.Problem.Solve(
                problem.Target(unit, outcome), latest ?? start, overwrite: latest is not null);
            latest = follows ? solution : null;
            problem.FillPath(solution, outcome, path);
            Vectors.AddScaled(path, 1, offset);
        };
    }

    public void Describe(List<EstimateSet> estimates)
    {
        string name = panel.Units[unit];
        int[] donors = predictors.Donors.Units;
        int[] members = Array.ConvertAll(weights.Members.ToArray(), position => donors[position]);
        estimates.Add(UnitByUnit.DonorWeights(panel, members, weights.Weights.ToArray(), name));
        if (predictors.Centred)
        {
            double[] level = [FillPath(new double[panel.PeriodCount])];
            string[] constant = [UnitByUnit.InterceptName];
            estimates.Add(new EstimateSet(EstimateKind.Coefficients, name, constant, level));
        }

        if (Table.Used.Length > 0)
        {
            double[] shares = UnitByUnit.At(importance, Table.Used);
            Vectors.Scale(shares, 1 / (Vectors.Mean(shares) * shares.Length));
            estimates.Add(new(EstimateKind.PredictorWeights, name, Table.Names(), shares));
            Table.Describe(unit, weights.AllWeights(), estimates);
        }
    }

    private double[] OffsetFromPlain()
    {
        var plainPath = new double[panel.PeriodCount];
        plain.FillPath(plainWeights, Outcome, plainPath);
        var offset = new double[panel.PeriodCount];
        FillPath(offset);
        Vectors.AddScaled(offset, -1, plainPath);
        return offset;
    }

    /// <summary>
    /// Where the optimum is not unique the start picks one, so it must know nothing of periods that
    /// were left out.
    /// </summary>
    private SimplexBasis? Start(DonorMatch problem, int[] periods, bool same)
    {
        if (same || periods[^1] >= panel.Timing.Adoption(unit))
        {
            return searched ? plainWeights : weights;
        }

        bool isObserved = Array.TrueForAll(periods, t => panel.IsUntreated(unit, t));
        return isObserved ? problem.Solve(unit, Outcome) : null;
    }

    private DonorMatch Weighted(double[] diagonal) =>
        new(predictors.Outcomes, Table, diagonal, predictors.Centred, tied);

    private double[] Search(double lowerBound, Work work)
    {
        double[] Diagonal(double[] used)
        {
            var all = (double[])importance.Clone();
            for (int i = 0; i < used.Length; i++)
            {
                all[Table.Used[i]] = used[i];
            }

            return all;
        }

        PredictorWeightSearch.Trial Evaluate(double[] candidate, SimplexBasis? start)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            var inner = Weighted(Diagonal(candidate));
            var solution = inner.Solve(unit, Outcome, start);
            return new PredictorWeightSearch.Trial(solution, inner.Loss(solution, Outcome));
        }

        // With every outcome among the predictors, weighting each by its variance is the plain
        // problem, which none can beat.
        double[] variances = Array.ConvertAll(
            Table.Used, k => predictors.IsOutcome(k) ? Table.Spreads[k] * Table.Spreads[k] : 0);
        return Diagonal(PredictorWeightSearch.Run(variances, lowerBound, Evaluate));
    }
}
