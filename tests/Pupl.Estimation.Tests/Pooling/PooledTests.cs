using MathNet.Numerics.LinearAlgebra;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Pooling;
using Pupl.Estimation.Tests.Solvers;

namespace Pupl.Estimation.Tests.Pooling;

public sealed class PooledTests
{
    private static readonly int[] Known = [0, 1, 3, 4, 5, 9, 10];
    private static readonly int[] Wanted = [6, 7, 8, 11, 12];

    /// <summary>Noise, an AR(1) of 0.85, a random walk, a straight trend and a drifting season of 4.</summary>
    private static readonly Variogram Mixed = new([0.3, 0, 0.2, 0.4, 0, 0, 0.1, 0, 0.5], 4, 13);

    [Fact]
    public void Kriging_is_the_dense_blup_on_both_sides_of_a_gap()
    {
        double[] series = Dense.Normal(1, 13, 5).Data;
        var kriging = new Kriging(Mixed, Known, Wanted);
        var innovations = new double[kriging.Changes];
        var forecasts = new double[Wanted.Length];
        kriging.Innovations(series, innovations);
        kriging.Forecast(series, innovations, forecasts);

        var weights = Blup(Known, Wanted, Levels, t => [1]);
        Dense.AssertClose([.. weights * Vector(Known.Select(t => series[t]))], forecasts, 1e-10);

        var sum = Vector([1, -2, 0.5, 3, 1]);
        int[] all = [.. Wanted, .. Known];
        var error = Vector([.. sum, .. -(sum * weights)]);
        double variance = error * (Table(all, all, Levels) * error);
        Assert.Equal(variance, kriging.Variance(Indices.Range(5), [.. sum]), 1e-9);
    }

    /// <summary>
    /// With unit and period effects, and errors whose covariance is (F F' + lambda I) across units
    /// times the variogram's over time, cell by cell.
    /// </summary>
    [Theory]
    [InlineData(5, false)]
    [InlineData(12, false)]
    [InlineData(9, true)]
    public void Serial_and_cross_terms_together_are_the_dense_blup(int donors, bool isLocal)
    {
        const double Penalty = 0.7;
        var errors = Dense.Normal(donors + 1, 13, 7);
        Vectors.Scale(errors.Row(2), 6);
        var block = new Block(errors, new(Known, Wanted, Indices.Range(donors + 1)[1..], [0]), Mixed);
        var innovations = block.Innovations(block.Kriging);
        var map = new FeatureMap(block, innovations, 0.5, isLocal, out var ofDonors);
        var misses = block.Misses(block.Kriging, innovations);
        var ridge = new RidgePath(block, ofDonors, misses, [Penalty]);

        double[] series = block.Centred(errors.Row(0));
        var own = new double[block.Kriging.Changes];
        var prediction = new Prediction(block);
        block.Kriging.Innovations(series, own);
        block.Kriging.Forecast(series, own, prediction.Values);
        double[][] features = [map.Of(own, 1), .. Indices.Range(donors).Select(j => ofDonors.Row(j).ToArray())];
        ridge.AddPrediction(ridge.Links(features[0]), [1], 1, prediction);

        double[] scales = [1, .. block.Scales];
        double Covariance((int Unit, int T) a, (int Unit, int T) b) => scales[a.Unit] * scales[b.Unit] * Levels(a.T, b.T)
            * (Vectors.Dot(features[a.Unit], features[b.Unit]) + (a.Unit == b.Unit ? Penalty : 0));
        int[] periods = [.. Known, .. Wanted];
        double[] DenseErrors(int target, int[] units)
        {
            (int Unit, int T)[] seen =
                [.. from unit in units from t in unit == target ? Known : periods select (unit, t)];
            var weights = Blup(seen, [.. Wanted.Select(t => (Unit: target, T: t))], Covariance, cell =>
                [.. units.Select(unit => cell.Unit == unit ? 1.0 : 0), .. periods[1..].Select(t => cell.T == t ? 1.0 : 0)]);
            var predicted = weights * Vector(seen.Select(cell => errors[cell.Unit, cell.T]));
            return [.. Wanted.Select((t, h) => (errors[target, t] - predicted[h]) / scales[target])];
        }

        double[] actual = [.. Wanted.Select((t, h) => series[t] - prediction.Values[h])];
        Dense.AssertClose(DenseErrors(0, Indices.Range(donors + 1)), actual, 1e-7);

        var leftOut = new double[Wanted.Length];
        var each = new RidgeErrors(block, ridge, misses);
        each.AddErrors(2, [1], leftOut);
        Dense.AssertClose(DenseErrors(3, block.Donors), leftOut, 1e-7);
        Assert.Equal(leftOut.Average(), each.MeanErrors[2, 0], 1e-9);
    }

    /// <summary>
    /// The mean effect and its standard error by a separate NumPy implementation, whose constant has
    /// a proper prior and whose scales are estimated slightly differently.
    /// </summary>
    [Theory]
    [InlineData("California", "1989", -7.4122, 3.9987)]
    [InlineData("Texas", "1980", -7.2838, 7.7252)]
    [InlineData("Ohio", "1985", 2.9872, 4.9704)]
    [InlineData("Iowa,Maine,Utah,Georgia", "1986", 1.0815, 2.2932)]
    [InlineData("New York,Florida", "1972", -4.0256, 8.4056)]
    public void It_agrees_with_a_separate_implementation(string units, string from, double effect, double se)
    {
        var data = TestPanels.Cigarettes();
        data = data with { Adoption = Array.ConvertAll(data.Adoption, _ => Panels.TreatmentTiming.Never) };
        var panel = units.Split(',').Aggregate(data, (all, unit) => all.Treat(unit, from)).Build();
        var analysis = new Analysis(new DifferenceInDifferences()) { Correction = Correction.Pooled };

        var test = analysis.Run(panel, Work.Serial).Tests[0];

        Assert.Equal(effect, test.Estimate, 0.25 * se);
        Assert.InRange(test.StandardError / se, 2.0 / 3, 1.5);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(3, 0)]
    [InlineData(0, 7)]
    [InlineData(3, 12)]
    public void The_covariance_and_its_season_are_learnt(int component, int season)
    {
        Matrix errors = Dense.Normal(80, 60, 3), pattern = Dense.Normal(80, Math.Max(1, season), 4);
        for (int i = 0; i < errors.Rows; i++)
        {
            for (int t = 1; t < errors.Columns && component == 3; t++)
            {
                errors[i, t] += errors[i, t - 1];
            }

            for (int t = 0; t < errors.Columns; t++)
            {
                errors[i, t] = (1 + (i % 5)) * (errors[i, t] + (season > 0 ? pattern[i, t % season] : 0));
            }
        }

        var learnt = VariogramFit.Of(errors, 60);

        // The variance of a change over 5 periods, against that over 1. A season adds 2 to both.
        double extra = season > 0 ? 2 : 0;
        double expected = component == 3 ? (5 + extra) / (1 + extra) : 1;
        Assert.Equal(season, learnt.Season);
        Assert.InRange(learnt.Covariance(5, 0, 5, 0) / expected, 0.85, 1.2);
    }

    [Fact]
    public void A_shared_factor_is_seldom_taken_for_a_season()
    {
        bool HasSeason(int seed)
        {
            var random = new Random(seed);
            double[] factor = [.. Enumerable.Range(0, 30).Select(_ => random.NextDouble() - 0.5)];
            double[] changes = [.. Enumerable.Range(0, 40).SelectMany(i => factor.Select(shock => (i - 20) * shock))];
            return Seasons.Strongest([([.. Enumerable.Range(0, 31)], new Matrix(40, 30, changes))]) > 0;
        }

        Assert.InRange(Enumerable.Range(0, 100).Count(HasSeason), 0, 8);
    }

    [Fact]
    public void Gaps_are_filled_from_their_own_periods_alone()
    {
        double[] series = [double.NaN, 2, double.NaN, 99, 8, double.NaN, 50];

        Gaps.Fill(series, [0, 1, 2, 4, 5]);

        Assert.Equal([2, 2, 4, 99, 8, 8, 50], series);
    }

    /// <summary>The covariance of <see cref="Mixed"/> in levels, from each component's own definition.</summary>
    private static double Levels(int s, int t)
    {
        int lag = Math.Abs(s - t);
        return (lag == 0 ? 0.3 / 2 : 0)
            + (0.2 * Math.Pow(0.85, lag) / (2 * 0.15))
            + (0.4 * Math.Min(s, t))
            + (0.1 * s * t)
            + (lag % 4 == 0 ? 0.5 * Math.Pow(0.7, lag / 4) / 2 : 0);
    }

    /// <summary>Goldberger's weights on the known cells, with a row for each wanted one.</summary>
    private static Matrix<double> Blup<T>(T[] known, T[] wanted, Func<T, T, double> covariance, Func<T, double[]> design)
    {
        var x = Matrix<double>.Build.DenseOfRowArrays(known.Select(design));
        var system = Table(known, known, covariance).Append(x)
            .Stack(x.Transpose().Append(Matrix<double>.Build.Dense(x.ColumnCount, x.ColumnCount)));
        var right = Table(known, wanted, covariance).Stack(Matrix<double>.Build.DenseOfColumnArrays(wanted.Select(design)));
        return system.Solve(right).SubMatrix(0, known.Length, 0, wanted.Length).Transpose();
    }

    private static Matrix<double> Table<T>(T[] rows, T[] columns, Func<T, T, double> value) =>
        Matrix<double>.Build.Dense(rows.Length, columns.Length, (a, b) => value(rows[a], columns[b]));

    private static Vector<double> Vector(IEnumerable<double> values) => Vector<double>.Build.DenseOfEnumerable(values);
}
