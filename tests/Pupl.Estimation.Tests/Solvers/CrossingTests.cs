using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Tests.Solvers;

public class CrossingTests
{
    private const double Share = 1e-7;

    private static readonly Dictionary<string, Func<double, double>> Margins = new()
    {
        ["straight"] = x => 0.3 - x,
        ["kinked"] = x => Math.Min(0.3 - x, 3 - (10 * x)),
        ["curved"] = x => 0.027 - (x * x * x),
        ["zero throughout the inside"] = x => Math.Min(0, 0.3 - x),
        ["a jump"] = x => x <= 0.3 ? 1e-9 : -1,
        ["a sign alone"] = x => x <= 0.3 ? double.PositiveInfinity : double.NegativeInfinity,
        ["undefined outside"] = x => x <= 0.3 ? 1 : double.NaN,
    };

    [Theory]
    [InlineData("straight", 3)]
    [InlineData("kinked", 48)]
    [InlineData("curved", 16)]
    [InlineData("zero throughout the inside", 96)]
    [InlineData("a jump", 96)]
    [InlineData("a sign alone", 24)]
    [InlineData("undefined outside", 24)]
    public void FindsWhereTheMarginTurnsNegative(string shape, int mostSteps)
    {
        var margin = Margins[shape];
        int steps = 0;
        double Counted(double x)
        {
            steps++;
            return margin(x);
        }

        double found = Crossing.Find(new(0, margin(0)), new(1, margin(1)), Share, Counted);

        Assert.InRange(found, 0.3 - Share, 0.3 + Share);
        Assert.InRange(steps, 1, mostSteps);
    }

    [Fact]
    public void EndsAtTheStartIfNothingIsInside() =>
        Assert.InRange(Crossing.Find(new(0, double.NaN), new(1, -2), Share, x => -1 - x), 0, Share);
}
