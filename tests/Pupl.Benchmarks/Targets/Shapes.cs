using Pupl.Estimation.Numerics;

namespace Pupl.Benchmarks.Targets;

/// <summary>Large panels in the shapes that users bring, under the default column names.</summary>
internal static class Shapes
{
    private delegate void Cell(int unit, int period, double outcome, bool isTreated);

    /// <param name="times">Multiplies the units, or the length of the series.</param>
    public static string Write(string folder, string name, int times = 1)
    {
        string path = Path.Combine(folder, $"{name}-{times}.csv");
        if (File.Exists(path))
        {
            return path;
        }

        using var file = new StreamWriter(path);
        file.Write("unit,time,outcome,treated\n");
        void Line(int unit, int period, double outcome, bool isTreated) =>
            file.Write($"u{unit},{period + 1},{outcome:0.000},{(isTreated ? 1 : 0)}\n");

        var random = new RandomStream(1, RandomPurpose.Simulation, 0);
        Action draw = name switch
        {
            "markets" => () => Markets(random, 200 * times, Line),
            "counties" => () => Staggered(random, 3000 * times, 20, 1000 * times, 8..18, Line),
            "firms" => () => Staggered(random, 50_000 * times, 10, 20_000 * times, 5..9, Line),
            _ => () => Hours(random, 20_000 * times, Line),
        };
        draw();
        return path;
    }

    /// <summary>Unequal markets by 730 days, with weeks and years. A tenth get a 5% lift for the last 30.</summary>
    private static void Markets(RandomStream random, int count, Cell cell)
    {
        double[] drift = Autoregression(random, 0.9, 730);
        for (int unit = 0; unit < count; unit++)
        {
            double size = Math.Exp(7 + (0.7 * random.NextNormal()));
            double[] loadings = Array.ConvertAll(new double[3], _ => 1 + (0.3 * random.NextNormal()));
            foreach (var (t, error) in Autoregression(random, 0.4, 730).Index())
            {
                double[] common = [0.1 * Math.Sin(t * Math.Tau / 7), 0.1 * Math.Sin(t * Math.Tau / 365), 0.02 * drift[t]];
                bool isTreated = unit < count / 10 && t >= 700;
                cell(unit, t, size * (1 + Vectors.Dot(loadings, common) + (0.04 * error)) * (isTreated ? 1.05 : 1), isTreated);
            }
        }
    }

    /// <summary>Two-way effects, two factors and AR(1) errors, with an effect of 1.</summary>
    private static void Staggered(RandomStream random, int units, int periods, int adopters, Range starts, Cell cell)
    {
        double[][] common = [.. ((double[])[1, 0.6, 0.6]).Select(rho => Autoregression(random, rho, periods))];
        var (first, count) = starts.GetOffsetAndLength(periods);
        for (int unit = 0; unit < units; unit++)
        {
            var (level, a, b) = (50 + (10 * random.NextNormal()), random.NextNormal(), random.NextNormal());
            int start = unit < adopters ? first + random.NextIndex(count) : periods;
            foreach (var (t, error) in Autoregression(random, 0.5, periods).Index())
            {
                double untreated = level + common[0][t] + (a * common[1][t]) + (b * common[2][t]) + error;
                cell(unit, t, untreated + (t >= start ? 1 : 0), t >= start);
            }
        }
    }

    /// <summary>One series, with an effect of 2 in its last 720 periods.</summary>
    private static void Hours(RandomStream random, int length, Cell cell)
    {
        foreach (var (t, error) in Autoregression(random, 0.8, length).Index())
        {
            cell(0, t, 100 + error + (t >= length - 720 ? 2 : 0), t >= length - 720);
        }
    }

    private static double[] Autoregression(RandomStream random, double rho, int length)
    {
        double value = 0;
        return Array.ConvertAll(new double[length], _ => value = (rho * value) + random.NextNormal());
    }
}
