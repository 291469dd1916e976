using System.Globalization;
using Pupl.Estimation.Numerics;

namespace Pupl.Runtime.Tests.Experiments;

/// <summary>Daily sales in markets m00, m01 and so on, which share a weekly cycle and differ in size.</summary>
internal static class Geo
{
    public const string Layout = "panel market by day; outcome sales\n";

    /// <summary>The 61st of 70 days.</summary>
    public const string Start = "\"2024-03-01\"";

    public static string Day(int t) => new DateOnly(2024, 1, 1).AddDays(t).ToString("O", CultureInfo.InvariantCulture);

    /// <param name="liftOf">By market, from the 61st day. Market k then spends 10 (k + 1) a day.</param>
    public static Rows Sales(int markets = 16, int days = 70, Func<int, double>? liftOf = null)
    {
        var random = new RandomStream(3, RandomPurpose.Simulation, 0);
        double[] shared = [.. Enumerable.Range(0, days)
            .Select(t => 1 + (0.2 * Math.Sin(2 * Math.PI * t / 7)) + (0.05 * random.NextNormal()))];
        List<string> lines = ["market,day,sales,spend"];
        for (int i = 0; i < markets; i++)
        {
            var own = new RandomStream(3, RandomPurpose.Simulation, i + 1);
            for (int t = 0; t < days; t++)
            {
                double lift = t >= 60 ? liftOf?.Invoke(i) ?? 0 : 0;
                double sales = (1000 + (100 * (i * 7 % markets))) * (shared[t] + (0.02 * own.NextNormal())) * (1 + lift);
                lines.Add(FormattableString.Invariant($"m{i:00},{Day(t)},{sales:F3},{(lift == 0 ? 0 : 10 * (i + 1))}"));
            }
        }

        return Rows.Parse(string.Join('\n', lines));
    }

    public static string Case(string name) =>
        File.ReadAllText(Repository.PathOf($"tests/Pupl.Runtime.Tests/Experiments/{name}.csv"));
}
