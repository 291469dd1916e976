using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Averaging;

/// <summary>
/// <c>model auto</c> for a series, or a panel with hardly any controls. Each candidate forecasts the
/// treated units from rolling origins (Tashman 2000). With n origins, its weight is proportional to
/// <code>
/// (mean squared error of single periods * that of their mean)^(-n / 4)
/// </code>
/// which is as sharp as a likelihood of one error for each origin, and leans to equality where they are few.
/// </summary>
internal sealed class SeriesAverage(AutoModel model, Panel panel, long seed, Work work)
{
    private const int MostOrigins = 5;

    /// <summary>A candidate with less weight is left out, which spares its intervals.</summary>
    private const double LeastWeight = 0.05;

    /// <summary>Least squares needs so many periods for each regressor; with fewer the lasso stands in.</summary>
    private const int PeriodsPerRegressor = 5;

    /// <summary>A rolling origin is fitted on at most so many periods.</summary>
    private const int Longest = 1000;

    private readonly int past = FactorModels.Shortest(Design.PrePeriods(panel, withCovariates: true));

    public Fit Run()
    {
        int season = VariogramFit.Of(Untreated(), panel.Timing.PeriodsBefore(0)).Season;
        var entrants = Entrants(season);
        int horizon = Math.Clamp(panel.PeriodCount - panel.Timing.PeriodsBefore(0), 1, Math.Max(1, past / 6));
        int origins = Math.Min(MostOrigins, past / 2 / horizon);
        var trials = new double[entrants.Count * origins][];
        work.For(
            trials.Length,
            k => trials[k] = Errors(entrants[k / origins], (1 + (k % origins)) * horizon, horizon),
            "Judging the candidates");

        // An origin counts only if every candidate could use it.
        int[] usable = Indices.Where(origins, o =>
            Indices.Range(entrants.Count).All(e => trials[(e * origins) + o].Length > 0));
        double[] Losses(Func<double[], double> of) => Array.ConvertAll(Indices.Range(entrants.Count), e =>
            usable.Select(o => of(trials[(e * origins) + o])).DefaultIfEmpty(double.NaN).Average());
        double[] ofCells = Losses(errors => UnitScales.MeanSquare(errors));
        double[] losses = Losses(errors => Math.Pow(Vectors.Mean(errors), 2));
        double[] weights = Weights([.. ofCells.Zip(losses, (cells, mean) => Math.Sqrt(cells * mean))], usable.Length);
        string found = season > 0 ? FormattableString.Invariant($" A season of {season} periods was found.") : "";
        return Average(entrants, weights, losses, MethodText(usable.Length, horizon) + found);
    }

    private static double[] Weights(double[] losses, int origins)
    {
        double[] weights = Array.ConvertAll(losses, loss => origins > 0 ? -origins * Shares.Log(loss) / 2 : 0);
        Shares.FromLogs(weights);
        weights = Array.ConvertAll(weights, weight => weight < LeastWeight ? 0 : weight);
        Vectors.Scale(weights, 1 / weights.Sum());
        return weights;
    }

    private static string MethodText(int origins, int horizon) => origins == 0
        ? "There are too few periods before treatment to judge the candidates, so their weights are equal."
        : FormattableString.Invariant($"Each candidate forecast untreated periods, up to {horizon} ahead, from earlier ")
            + FormattableString.Invariant($"dates, {origins} in all. Its weight follows the product of its mean squared errors ")
            + "for single periods and for their mean, "
            + FormattableString.Invariant($"to the power of -{origins / 4.0}, and weights under {LeastWeight} are dropped.");

    /// <summary>Those that this design can take.</summary>
    private List<Entrant> Entrants(int season)
    {
        int? length = season > 0 ? season : null;
        bool hasControls = panel.Controls.Length > 0;
        bool isSparse = past < PeriodsPerRegressor * (panel.Covariates.Length + panel.Controls.Length);
        List<(string Name, Model Model)> models =
        [
            ("statespace", new StateSpace { Season = length }),
            ("statespace + trend", new StateSpace { Season = length, Trend = true }),
            isSparse ? ("lasso", new Lasso()) : ("ols", new Ols { OnControls = hasControls }),
        ];
        if (panel.Units.Length > 1)
        {
            models.Add(("did", new DifferenceInDifferences { OnUntreated = true }));
        }

        var entrants = new Entrant?[models.Count];
        work.For(models.Count, k => entrants[k] = Enter(models[k].Name, models[k].Model));
        if (Array.TrueForAll(entrants, entrant => entrant is null))
        {
            // The simplest model's refusal says what the design lacks.
            models[^1].Model.Fit(panel, seed, work);
        }

        // A candidate that imputes fewer cells would cost the average those cells.
        int most = entrants.Max(entrant => entrant?.Cells ?? 0);
        return [.. entrants.OfType<Entrant>().Where(entrant => entrant.Cells == most)];
    }

    private Entrant? Enter(string name, Model candidate)
    {
        if (Attempts.OrNull(() => candidate.Fit(panel, seed, work.Inner)) is not { } fit)
        {
            return null;
        }

        // One-step errors have nothing left to predict, and a short past cannot show an AR(1).
        var member = new Member(fit, 0, IsCorrected: fit.OneStep is null);
        var imputation = Attempts.OrNull(() => Impute(panel, member));
        member = member with { IsCorrected = member.IsCorrected && imputation is not null };
        imputation ??= Impute(panel, member);
        double[] effects = imputation.Effects.Data;
        int[] cells = Indices.Where(effects.Length, cell => !double.IsNaN(effects[cell]));
        double Weight(int cell) => panel.Weights?.Data[cell] ?? 1;
        double mean = cells.Sum(cell => Weight(cell) * effects[cell]) / cells.Sum(Weight);
        return new Entrant(member.IsCorrected ? name + " + ar(1)" : name, candidate, member, cells.Length, mean);
    }

    private Imputation Impute(Panel data, Member member) =>
        new(data, member.Fit, MemberCorrector.OwnOf(member), seed, work.Inner);

    private Matrix Untreated()
    {
        var untreated = panel.Outcomes.TakeRows(panel.Treated);
        foreach (int unit in panel.Treated)
        {
            Array.ForEach(panel.Timing.TreatedPeriods(unit), t => untreated[unit, t] = double.NaN);
        }

        return untreated;
    }

    /// <summary>With every start moved back; empty if the candidate is refused there.</summary>
    private double[] Errors(Entrant entrant, int back, int horizon)
    {
        int Start(int unit) => panel.Timing.PeriodsBefore(unit) - back;
        var timing = panel.Timing.With(panel.Treated.Select(unit => (unit, Start(unit))));
        var earlier = panel.Subset(Indices.Range(panel.Units.Length), timing);
        foreach (int unit in earlier.Treated)
        {
            int start = earlier.Timing.Adoption(unit);
            earlier.Outcomes.Row(unit)[..Math.Max(0, start - Longest)].Fill(double.NaN);
            earlier.Outcomes.Row(unit)[(start + horizon)..].Fill(double.NaN);
        }

        var imputation = Attempts.OrNull(() =>
            Impute(earlier, entrant.Member with { Fit = entrant.Model.Fit(earlier, seed, work.Inner) }));
        return Array.FindAll(imputation?.Effects.Data ?? [], error => !double.IsNaN(error));
    }

    private Fit Average(List<Entrant> entrants, double[] weights, double[] losses, string method)
    {
        Member[] members = [.. entrants
            .Select((entrant, k) => entrant.Member with { Weight = weights[k] })
            .Where(member => member.Weight > 0)];
        var paths = new Matrix(panel.Treated.Length, panel.PeriodCount);
        Array.ForEach(members, member => Vectors.AddScaled(paths.Data, member.Weight, member.Fit.Paths.Data));
        var leader = members.MaxBy(member => member.Weight)!.Fit;
        var details = new AverageDetails(
            [.. entrants.Select((entrant, k) =>
                new AveragedModel(entrant.Name, weights[k], double.NaN, Math.Sqrt(losses[k]), entrant.Estimate))],
            method);
        return new Fit
        {
            Resolved = model,
            Paths = paths,
            Training = leader.Training,
            Controls = leader.Controls,
            PrepareRefit = training => AverageRefit(members, training),
            Describe = () => leader.Describe() with { Tuning = [], Estimates = [], Average = details },
            Members = members,
            Warnings = [.. members.SelectMany(member => member.Fit.Warnings).Distinct()],
        };
    }

    private static Refit AverageRefit(Member[] members, int[][] training)
    {
        var refits = Array.ConvertAll(members, member => member.Fit.PrepareRefit(training));
        return (outcomes, paths) =>
        {
            var own = new Matrix(paths.Rows, paths.Columns);
            Array.Clear(paths.Data);
            foreach (var (k, refit) in refits.Index())
            {
                refit(outcomes, own);
                Vectors.AddScaled(paths.Data, members[k].Weight, own.Data);
            }
        };
    }

    private sealed record Entrant(string Name, Model Model, Member Member, int Cells, double Estimate);
}
