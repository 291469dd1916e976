using System.Collections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>
/// The donor weights of a model that gives one to every pair of a treated unit and a donor. On a large panel they
/// would not fit in memory, so each unit's are computed again when they are read.
/// </summary>
internal sealed class DenseWeights
{
    private const int MostKept = 1_000_000;

    private readonly Panel panel;
    private readonly int[] donors;

    /// <summary>The donors' positions, in the order of their names.</summary>
    private readonly int[] order;

    /// <summary>The donors that the latest unit used, which the next one mostly shares.</summary>
    private (int[] Positions, string[] Names) used = ([], []);

    public DenseWeights(Panel panel, int[] donors)
    {
        this.panel = panel;
        this.donors = donors;
        order = Indices.Range(donors.Length);
        Array.Sort(Array.ConvertAll(donors, donor => panel.Units[donor]), order, StringComparer.Ordinal);
    }

    /// <param name="weights">Computes them, in the order of the donors.</param>
    public EstimateSet Of(int unit, Func<double[]> weights)
    {
        string scope = panel.Units[unit];
        double[] all = weights();
        if ((long)panel.Treated.Length * donors.Length <= MostKept || Vectors.MaxAbs(all) == 0)
        {
            return UnitByUnit.DonorWeights(panel, donors, all, scope);
        }

        int[] nonzero = Indices.Where(order, j => all[j] != 0);
        if (!nonzero.AsSpan().SequenceEqual(used.Positions))
        {
            used = (nonzero, Array.ConvertAll(nonzero, j => panel.Units[donors[j]]));
        }

        return Deferred(scope, used.Names, used.Positions, weights);
    }

    private static EstimateSet Deferred(string scope, string[] names, int[] positions, Func<double[]> weights)
    {
        var values = new Recomputed(positions.Length, () => UnitByUnit.At(weights(), positions));
        return new EstimateSet(EstimateKind.DonorWeights, scope, names, values);
    }

    /// <summary>Holds its values only until the next garbage collection.</summary>
    private sealed class Recomputed(int count, Func<double[]> compute) : IReadOnlyList<double>
    {
        private readonly WeakReference<double[]> latest = new(null!);

        public int Count => count;

        public double this[int index] => Values()[index];

        public IEnumerator<double> GetEnumerator() => Values().AsEnumerable().GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

        private double[] Values()
        {
            if (!latest.TryGetTarget(out double[]? values))
            {
                values = compute();
                latest.SetTarget(values);
            }

            return values;
        }
    }
}
