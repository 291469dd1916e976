using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>A weighted sum of treated cells. Every estimate that gets an interval is one.</summary>
internal sealed record Contrast(ContrastPart[] Parts)
{
    public bool IsOneCell => Parts is [{ Weights: [1] }];

    public int Cells
    {
        get
        {
            int cells = 0;
            foreach (var part in Parts)
            {
                cells += part.Periods.Length;
            }

            return cells;
        }
    }

    /// <summary>The value if every cell were 1.</summary>
    public double TotalWeight
    {
        get
        {
            double total = 0;
            foreach (var part in Parts)
            {
                total += part.TotalWeight;
            }

            return total;
        }
    }

    /// <summary>
    /// The mean or sum over the given periods of each unit; null if there are none.
    /// </summary>
    public static Contrast? Over(int[] units, Func<int, int[]> periodsOf, bool sum = false)
    {
        var parts = new List<ContrastPart>();
        foreach (int unit in units)
        {
            if (periodsOf(unit) is { Length: > 0 } periods)
            {
                parts.Add(new ContrastPart(unit, periods, new double[periods.Length]));
            }
        }

        var contrast = new Contrast([.. parts]);
        double weight = sum ? 1 : 1.0 / contrast.Cells;
        parts.ForEach(part => Array.Fill(part.Weights, weight));
        return parts.Count == 0 ? null : contrast;
    }

    /// <summary>
    /// The sum of these cells, or their mean under the panel's weights; null if none has any weight.
    /// </summary>
    /// <param name="cells">By unit and then period.</param>
    public static Contrast? Over(List<UnitCells> cells, Panel panel, bool sum)
    {
        var weights = sum ? null : panel.Weights;
        var parts = new List<ContrastPart>();
        double total = 0;
        foreach (var (unit, all) in cells)
        {
            int[] periods = weights is null ? all : Indices.Where(all, t => weights[unit, t] > 0);
            if (periods.Length > 0)
            {
                double[] own = Array.ConvertAll(periods, t => weights is null ? 1 : weights[unit, t]);
                parts.Add(new ContrastPart(unit, periods, own));
                total += Vectors.Sum(own);
            }
        }

        foreach (var part in sum ? [] : parts)
        {
            for (int i = 0; i < part.Weights.Length; i++)
            {
                part.Weights[i] /= total;
            }
        }

        return parts.Count == 0 ? null : new Contrast([.. parts]);
    }

    /// <summary>Each unit's weights, times its factor.</summary>
    public Contrast Times(Func<int, double> factorOf) => new(Array.ConvertAll(Parts, part =>
        part with { Weights = Array.ConvertAll(part.Weights, weight => weight * factorOf(part.Unit)) }));

    /// <summary>The sum over the same cells, in which a pool counts for each of its units.</summary>
    public Contrast Summed(Panel panel) => new(Array.ConvertAll(Parts, part =>
        part with { Weights = Matrix.Filled(1, part.Periods.Length, panel.Members(part.Unit).Length).Data }));

    /// <summary>This contrast less another, of other cells.</summary>
    public Contrast Less(Contrast other)
    {
        var taken = other.Parts.Select(part =>
            part with { Weights = Array.ConvertAll(part.Weights, weight => -weight) });
        static ContrastPart Joined(IGrouping<int, ContrastPart> same)
        {
            int[] periods = [.. same.SelectMany(part => part.Periods)];
            double[] weights = [.. same.SelectMany(part => part.Weights)];
            Array.Sort(periods, weights);
            return new ContrastPart(same.Key, periods, weights);
        }

        var byUnit = Parts.Concat(taken).GroupBy(part => part.Unit).OrderBy(same => same.Key);
        return new Contrast([.. byUnit.Select(Joined)]);
    }

    /// <summary>The sum of the weights in each period.</summary>
    public double[] ByPeriod(int periods)
    {
        var sums = new double[periods];
        foreach (var (_, times, weights) in Parts)
        {
            for (int i = 0; i < times.Length; i++)
            {
                sums[times[i]] += weights[i];
            }
        }

        return sums;
    }

    /// <summary>A row for each treated unit and a column for each period.</summary>
    public Matrix Weights(int units, int periods)
    {
        var all = new Matrix(units, periods);
        foreach (var (unit, times, weights) in Parts)
        {
            for (int i = 0; i < times.Length; i++)
            {
                all[unit, times[i]] = weights[i];
            }
        }

        return all;
    }

    /// <param name="cells">A row for each treated unit.</param>
    public double Of(Matrix cells)
    {
        double sum = 0;
        foreach (var part in Parts)
        {
            sum += part.Of(cells.Row(part.Unit));
        }

        return sum;
    }
}

/// <param name="Periods">Ascending.</param>
internal sealed record ContrastPart(int Unit, int[] Periods, double[] Weights)
{
    public double TotalWeight => Vectors.Mean(Weights) * Weights.Length;

    public double Of(ReadOnlySpan<double> path)
    {
        double sum = 0;
        for (int i = 0; i < Periods.Length; i++)
        {
            sum += Weights[i] * path[Periods[i]];
        }

        return sum;
    }
}
