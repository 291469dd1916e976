using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Experiments;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Matrix = Pupl.Estimation.Numerics.Matrix;

namespace Pupl.Estimation.Tests.Experiments;

public sealed class SearchTests
{
    private static readonly DesignRequest Request =
        new(new Analysis(new DifferenceInDifferences()) { Inference = InferenceMethod.Normal }.Procedure)
        {
            Size = (3, 3),
            Horizon = (6, 6),
        };

    /// <summary>The partitioned inverse, against the regression that it stands for.</summary>
    [Fact]
    public void The_score_is_the_error_of_a_regression_on_the_other_units()
    {
        int[] set = [4, 1, 6], others = [0, 2, 3, 5, 7];
        var data = Matrix<double>.Build.Random(8, 30, 1);
        var covariance = data * data.Transpose();
        var held = Matrix<double>.Build.Random(8, 5, 2);
        var scores = covariance.Inverse() * held;
        static Matrix Ours(Matrix<double> theirs) => new(theirs.RowCount, theirs.ColumnCount, theirs.ToRowMajorArray());
        Matrix<double> Block(int[] rows, int[] columns) =>
            Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) => covariance[rows[i], columns[j]]);

        var score = new ProxyScore([Ours(covariance.Inverse())], [Ours(scores * scores.Transpose())], 3);
        Array.ForEach([0, 1, 2], place => score.Put(place, set[place], place / 2));

        var weights = Block(others, others).Solve(Block(others, set[..2]).RowSums());
        var errors = held.Row(4)
            + held.Row(1) - others.Select((unit, j) => weights[j] * held.Row(unit)).Aggregate((a, b) => a + b);
        Assert.Equal(errors.L2Norm(), score.Error(0), 1e-10);
    }

    [Fact]
    public void Descents_find_the_best_of_all_sets()
    {
        var markets = new Markets(Noise(1, 14, 60), Request, []);
        var proxy = new ProxyModel(markets, 60, 6, isStiff: false, Work.Serial);
        SetSearch Search() => new(markets, Request, proxy, proxy.Losses(6), 3, 6, double.NaN);
        var judge = Search();
        var all =
            from a in Enumerable.Range(0, 14)
            from b in Enumerable.Range(0, a)
            from c in Enumerable.Range(0, b)
            select judge.ErrorOf(Assignment.Of([a, b, c], 1, 6));

        double found = Enumerable.Range(0, 12)
            .Min(k => Search().Run(new RandomStream(1, RandomPurpose.Search, k), default)[0].Error);
        Assert.Equal(all.Min(), found, 1e-12);
    }

    [Fact]
    public void The_held_out_periods_change_the_power_and_not_the_finalists()
    {
        var calm = Run(Noise(2, 20, 60));
        var rough = Run(Noise(2, 20, 60, (_, t) => t >= 40 ? 3 : 1));
        static string[] Sets(DesignFindings findings) =>
            [.. findings.Candidates.Select(one => string.Join(' ', one.Units)).Order()];

        Assert.Equal(40, calm.HeldOutFrom);
        Assert.Equal(Sets(calm), Sets(rough));
        Assert.InRange(rough.Candidates[0].Detectable / calm.Candidates[0].Detectable, 2, 4);
    }

    [Fact]
    public void The_quiet_units_are_chosen() =>
        Assert.Equal(["u03", "u08", "u11"], Run(Noise(3, 40, 240, (i, _) => i is 3 or 8 or 11 ? 0.2 : 1)).Candidates[0].Units);

    /// <summary>In pure noise no set is better than another, and the error of each is known.</summary>
    [Fact]
    public void The_winner_is_not_flattered_as_the_search_flatters_it()
    {
        DesignCandidate[] winners = [.. Enumerable.Range(0, 30).Select(seed => Run(Noise(seed, 30, 90)).Candidates[0])];
        double error = Math.Sqrt(((1.0 / 3) + (1.0 / 27)) * ((1.0 / 6) + (1.0 / 90))) / 100;

        Assert.InRange(winners.Average(winner => winner.Detectable) / (2.8016 * error), 0.88, 1.12);
        Assert.InRange(winners.Average(winner => winner.SearchError) / error, 0, 0.8);
    }

    [Fact]
    public void The_detectable_effect_is_that_of_Bloom()
    {
        var law = new PowerLaw(2, 2 * 1.959964, 0.05, IsTwoSided: true);

        Assert.Equal(2 * 2.801585, law.Detectable(0.8), 1e-5);
        Assert.Equal(0.8, law.Power(law.Detectable(0.8)), 1e-5);
        Assert.Equal(0.05, law.Power(0), 1e-6);
    }

    private static DesignFindings Run(Panel panel) => new MarketSelection(panel, Request).Run(Work.Serial).Findings;

    /// <summary>100, a shock that all share, and each unit's own noise.</summary>
    private static Panel Noise(int seed, int units, int periods, Func<int, int, double>? spread = null)
    {
        var random = new RandomStream(seed, RandomPurpose.Simulation, 0);
        double[] shared = [.. Enumerable.Range(0, periods).Select(_ => 3 * random.NextNormal())];
        double[] values = [.. from i in Enumerable.Range(0, units)
                              from t in Enumerable.Range(0, periods)
                              select 100 + shared[t] + ((spread?.Invoke(i, t) ?? 1) * random.NextNormal())];
        return new Panel(
            [.. Enumerable.Range(0, units).Select(i => FormattableString.Invariant($"u{i:00}"))],
            [.. Enumerable.Range(0, periods).Select(t => FormattableString.Invariant($"{t}"))],
            new Matrix(units, periods, values),
            Enumerable.Repeat(TreatmentTiming.Never, units).ToArray(),
            []);
    }
}
