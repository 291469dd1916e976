using Pupl.Estimation.Numerics;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// Chooses what a <see cref="Trop"/> leaves open, by the squared error of the mean effect on controls
/// that are taken as treated. The two decays are searched together without the low-rank part, whose
/// penalty is then searched alone. Each grid is scaled to the panel.
/// </summary>
internal sealed class TropTuning(Trop model, TropData data, long seed, Work work)
{
    private const string Method = "the error of the mean effect on placebo units";

    private const int Placebos = 30;
    private const int LowRankPlacebos = 8;

    /// <summary>A placebo has at most so many units, and so many periods on each side of its start.</summary>
    private const int Largest = 60;

    private const double Tolerance = 1e-3;
    private const int MostSteps = 40;

    /// <summary>Over the median distance between units.</summary>
    private static readonly double[] UnitDecays = [0, 1, 2, 4];

    /// <summary>Over the periods before treatment.</summary>
    private static readonly double[] TimeDecays = [0, 2, 6, 18];

    /// <summary>Times the penalty at which the low-rank part vanishes.</summary>
    private static readonly double[] Penalties = [0.3, 0.1, 0.03];

    public (Trop Model, List<Tuning> Tuning) Run()
    {
        var placebos = model.IsTuned ? Draw() : [];
        double distance = placebos.SelectMany(placebo => placebo.Block.Distances[placebo.Treated..])
            .Order().ToArray() is [_, ..] sorted ? sorted[sorted.Length / 2] : 0;
        double[] units = Grid(model.UnitLambda, UnitDecays, distance);
        double[] times = Grid(model.TimeLambda, TimeDecays, placebos.FirstOrDefault()?.Adoption ?? 0);
        var losses = new Matrix(units.Length, times.Length);
        work.For(losses.Data.Length, k => losses.Data[k] = placebos.Sum(placebo =>
        {
            var (unit, time) = (units[k / times.Length], times[k % times.Length]);
            return placebo.Loss(placebo.Block.Problem(unit, time).TwoWay, unit, time, 0) / placebos.Count;
        }));
        var (row, column) = Math.DivRem(Least(losses.Data), times.Length);
        var settled = model with { UnitLambda = units[row], TimeLambda = times[column] };
        List<Tuning> tuning =
        [
            Evidence("lambda_unit", model.UnitLambda, units, losses.Transpose().Row(column).ToArray(), row),
            Evidence("lambda_time", model.TimeLambda, times, losses.Row(row).ToArray(), column),
        ];
        if (!model.LowRank)
        {
            return (settled, tuning);
        }

        var penalty = model.Lambda is { } given
            ? Models.Penalties.Given(given)
            : ChoosePenalty(settled, [.. placebos.Take(LowRankPlacebos)]);
        bool isKept = double.IsFinite(penalty.Value);
        tuning.AddRange(isKept ? [penalty] : []);
        return (settled with { Lambda = isKept ? penalty.Value : null, LowRank = isKept }, tuning);
    }

    private static double[] Grid(double? given, double[] multiples, double scale) =>
        given is { } value ? [value] : scale > 0 ? Array.ConvertAll(multiples, each => each / scale) : [0];

    /// <summary>The margin sends ties to the simpler setting, whatever the rounding.</summary>
    private static int Least(double[] losses) =>
        Array.FindIndex(losses, loss => !(loss > losses.Min() * (1 + 1e-6)));

    private static Tuning Evidence(string name, double? given, double[] values, double[] losses, int best) =>
        given is { } value
            ? new(name, null, value, null, [])
            : new(name, null, values[best], Method, [.. values.Zip(losses, (each, loss) => new Candidate(each, loss))]);

    /// <summary>Infinite where no low-rank part does best.</summary>
    private Tuning ChoosePenalty(Trop settled, Placebo[] placebos)
    {
        double unit = settled.UnitLambda!.Value;
        double time = settled.TimeLambda!.Value;
        var problems = Array.ConvertAll(placebos, placebo => placebo.Block.Problem(unit, time));
        double largest = problems.Select(problem => problem.LargestPenalty()).DefaultIfEmpty().Average();
        double[] grid = [double.PositiveInfinity, .. largest > 0 ? Penalties.Select(share => share * largest) : []];
        var losses = new Matrix(grid.Length, placebos.Length);
        work.For(placebos.Length, p =>
        {
            foreach (var (k, penalty) in grid.Index())
            {
                var fit = k == 0 ? problems[p].TwoWay : problems[p].Solve(penalty, Tolerance, MostSteps, work.Inner);
                losses[k, p] = placebos[p].Loss(fit, unit, time, k == 0 ? 0 : penalty);
            }
        }, "Tuning on placebo units");
        double[] means = Array.ConvertAll(Indices.Range(grid.Length), k => Vectors.Mean(losses.Row(k)));
        return Evidence("lambda", null, grid, means, Least(means));
    }

    /// <summary>Sets of controls as large as a cohort, up to a fifth of them, from the median adoption.</summary>
    private List<Placebo> Draw()
    {
        var panel = data.Panel;
        int median = panel.Treated[panel.Treated.Length / 2];
        int adoption = Math.Min(panel.Timing.Adoption(median), panel.PeriodCount - 1);
        int first = Math.Max(0, adoption - Largest);
        int[] periods = Indices.Range(Math.Min(panel.PeriodCount, adoption + Largest))[first..];
        int[] order = new RandomStream(seed, RandomPurpose.Folds, 3).Shuffled([.. panel.Controls]);
        int units = Math.Min(order.Length, Largest);
        int cohort = panel.Treated.Count(unit => panel.Timing.AdoptTogether(unit, median));
        int treated = Math.Clamp(cohort, 1, Math.Max(1, units / 5));
        return [.. Indices.Range(order.Length < 3 ? 0 : Math.Min(Placebos, order.Length)).Select(k =>
        {
            // Lone placebos are all different controls.
            int[] rows = treated == 1
                ? [.. order[k..], .. order[..k]]
                : new RandomStream(seed, RandomPurpose.Placebo, -1 - k).Shuffled([.. order]);
            return new Placebo(data.Net.Take(rows.AsSpan(0, units), periods), treated, adoption - first);
        })];
    }

    private sealed class Placebo
    {
        private readonly Matrix truth;

        public Placebo(Matrix values, int treated, int adoption)
        {
            Treated = treated;
            Adoption = adoption;
            truth = values.TakeRows(Indices.Range(treated));
            for (int i = 0; i < treated; i++)
            {
                values.Row(i)[adoption..].Fill(double.NaN);
            }

            Block = new TropBlock(values, treated, adoption);
        }

        public int Treated { get; }

        public int Adoption { get; }

        public TropBlock Block { get; }

        public double Loss(WeightedFit fit, double unitLambda, double timeLambda, double penalty)
        {
            double[] unitWeights = Block.UnitWeights(unitLambda);
            double[] periodWeights = Block.PeriodWeights(timeLambda);
            var path = new double[truth.Columns];
            List<double> errors = [];
            for (int i = 0; i < Treated; i++)
            {
                int[] seen = Indices.Where(truth.Columns, t => !double.IsNaN(truth[i, t]));
                int[] before = Indices.Where(seen, t => t < Adoption);
                if (before.Length > 0)
                {
                    double[] weights = Array.ConvertAll(periodWeights, weight => weight * unitWeights[i]);
                    TropBlock.Regression(fit, penalty, weights, before)(truth.Row(i), path);
                    errors.AddRange(seen[before.Length..].Select(t => truth[i, t] - path[t]));
                }
            }

            return Math.Pow(errors.DefaultIfEmpty().Average(), 2);
        }
    }
}
