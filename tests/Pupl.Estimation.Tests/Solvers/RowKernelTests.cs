using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Tests.Solvers;

/// <summary>Which kernel runs depends on a problem's size, so each must give the bits of the plain loop.</summary>
public sealed class RowKernelTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(256)]
    [InlineData(259)]
    public void Products_with_all_rows_are_those_with_each(int rows)
    {
        for (int columns = 0; columns <= 35; columns++)
        {
            var matrix = Dense.Normal(rows, columns, 1);
            double[] vector = Dense.Normal(1, columns, 2).Data;

            double[] products = new RowProducts(matrix).With(vector);

            Assert.Equal(Enumerable.Range(0, rows).Select(i => Vectors.Dot(vector, matrix.Row(i))), products);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(13)]
    public void A_weighted_sum_of_rows_is_that_of_one_cell_at_a_time(int rows)
    {
        for (int columns = 0; columns <= 51; columns++)
        {
            var matrix = Dense.Normal(rows, columns, 1);
            double[] weights = Dense.Normal(1, rows, 2).Data;
            double[] sums = Dense.Normal(1, columns, 3).Data;
            var expected = Enumerable.Range(0, columns)
                .Select(j => Enumerable.Range(0, rows).Aggregate(sums[j], (sum, k) => sum + (0.3 * weights[k] * matrix[k, j])))
                .ToList();

            RowSums.Add(sums, 0.3, weights, matrix);

            Assert.Equal(expected, sums);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(31)]
    [InlineData(150)]
    public void The_least_of_the_largest_is_found_as_by_sorting(int count)
    {
        // Rounding makes ties. About a hundred values are positive.
        double[] values = Array.ConvertAll(Dense.Normal(1, 200, 5).Data, value => Math.Round(value, 1));

        Assert.Equal(Math.Max(0, values.OrderDescending().ElementAt(count - 1)), Selection.LeastOfLargest(values, count));
    }
}
