using Pupl.Estimation.Models;

namespace Pupl.Estimation.Tests.Models;

public sealed class DenseWeightsTests
{
    [Fact]
    public void Weights_too_many_to_keep_are_computed_again_when_read()
    {
        var panel = TestPanels.Factor(2002, 3, [.. Enumerable.Repeat(2, 1001)]).Build();
        int[] donors = [.. Enumerable.Range(0, 2002).Except(panel.Treated)];
        var dense = new DenseWeights(panel, donors);
        int computed = 0;
        static double Weight(int donor, int unit) => ((donor + unit) % 7) - 3;
        double[] Weights(int unit)
        {
            computed++;
            return [.. donors.Select(donor => Weight(donor, unit))];
        }

        var sets = panel.Treated[..3].Select(unit => dense.Of(unit, () => Weights(unit))).ToList();

        Assert.All(sets, (set, k) =>
        {
            int unit = panel.Treated[k];
            var expected = donors.Select(donor => (Name: panel.Units[donor], Value: Weight(donor, unit)))
                .Where(pair => pair.Value != 0)
                .OrderBy(pair => pair.Name, StringComparer.Ordinal);
            Assert.Equal(panel.Units[unit], set.Scope);
            Assert.Equal(expected, set.Names.Zip(set.Values));
        });
        Assert.True(computed >= 2 * sets.Count);
    }
}
