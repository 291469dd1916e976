using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Tests.Inference;

/// <summary>Against a sum over every pair of units.</summary>
public sealed class ShockCorrelationsTests
{
    private const int Periods = 30;

    [Theory]
    [InlineData(6, 20, 30)]
    [InlineData(24, 0, 30)]
    [InlineData(150, 20, 26)]
    [InlineData(150, 29, 30)]
    public void Sums_by_groups_equal_the_sum_over_pairs(int units, int firstLoaded, int end)
    {
        var random = new RandomStream(1, RandomPurpose.Simulation, 0);
        double[] common = [.. Enumerable.Range(0, Periods).Select(_ => random.NextNormal())];
        var shocks = new double[units][];
        var loadings = new Matrix(units, Periods);
        for (int unit = 0; unit < units; unit++)
        {
            int past = unit % 2 == 0 ? 14 : 20;
            shocks[unit] = [.. common.Select((shared, t) => t < past ? shared + random.NextNormal() : double.NaN)];
            for (int t = firstLoaded + (unit % 2); t < end; t++)
            {
                loadings[unit, t] = 1 + random.NextNormal();
            }
        }

        int[] all = Indices.Range(units);
        double expected = (
            from i in all
            from j in all
            where i != j
            select Correlation(shocks[i], shocks[j]) * Enumerable.Range(0, Periods).Sum(t => loadings[i, t] * loadings[j, t])).Sum();

        Assert.Equal(1, new ShockCorrelations(shocks, Periods).Between(all, loadings) / expected, 1e-10);
    }

    private static double Correlation(double[] left, double[] right)
    {
        var both = left.Zip(right).Where(pair => !double.IsNaN(pair.First + pair.Second)).ToArray();
        return both.Sum(pair => pair.First * pair.Second)
            / Math.Sqrt(both.Sum(pair => pair.First * pair.First) * both.Sum(pair => pair.Second * pair.Second));
    }
}
