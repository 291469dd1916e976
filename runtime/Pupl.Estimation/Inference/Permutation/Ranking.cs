namespace Pupl.Estimation.Inference;

/// <summary>Where the size of an observed statistic stands among those of others.</summary>
internal sealed class Ranking
{
    private readonly double[] statistics;

    /// <summary>How many of the statistics, the observed one included, are at least as large as it.</summary>
    private readonly int atLeast;

    /// <param name="statistics">The observed one first. Any that is NaN is left out.</param>
    public Ranking(double[] statistics)
    {
        this.statistics = statistics;
        Statistic = Math.Abs(statistics[0]);
        foreach (double statistic in statistics)
        {
            Count += double.IsNaN(statistic) ? 0 : 1;
            atLeast += Math.Abs(statistic) >= LeastTie ? 1 : 0;
        }
    }

    public double Statistic { get; }

    public int Count { get; }

    public double P => double.IsNaN(Statistic) ? double.NaN : (double)atLeast / Count;

    private double LeastTie => Statistic * (1 - 1e-12);

    public bool Accepts(double level) => atLeast > RankTest.RejectingRanks(Count, level);

    /// <summary>How far the statistic lies below its critical value: not negative just if the test accepts.</summary>
    public double Margin(double level)
    {
        if (double.IsNaN(Statistic))
        {
            return double.NaN;
        }

        var others = new double[Count - 1];
        for (int k = 1, next = 0; k < statistics.Length; k++)
        {
            if (!double.IsNaN(statistics[k]))
            {
                others[next++] = Math.Abs(statistics[k]);
            }
        }

        Array.Sort(others);
        return RankTest.Critical(others, level) - LeastTie;
    }
}
