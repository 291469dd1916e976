using Pupl.Estimation.Panels;

namespace Pupl.Studies;

/// <summary>Two real panels of sales, with a column for each unit. They may not be redistributed.</summary>
internal static class SalesPanels
{
    private static readonly string Folder = Environment.GetEnvironmentVariable("PUPL_SALES_PANELS")
        ?? Path.Combine(Repository.ClassicPanels, "..", "arena", "panels");

    /// <summary>Each with the length of a test and of its season. The turnover is stored as 100 times its logarithm.</summary>
    public static (string Name, PanelData Data, int Horizon, int? Season)[] All()
    {
        if (!Directory.Exists(Folder))
        {
            Console.WriteLine("Skipped: set PUPL_SALES_PANELS to the folder of stores.csv and retail.csv.");
            return [];
        }

        return
        [
            ("Stores, weekly", Read("stores.csv"), 8, null),
            ("Retail, monthly", Read("retail.csv").Map((_, _, value) => Math.Exp(value / 100)), 6, 12),
            ("Retail, monthly, in logs", Read("retail.csv"), 6, 12),
        ];
    }

    private static PanelData Read(string file)
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(Folder, file)).Select(line => line.Split(','))];
        string[] units = lines[0][1..];
        return new PanelData(
            units,
            [.. lines.Skip(1).Select(cells => cells[0])],
            TestPanels.Table(units.Length, lines.Length - 1, (i, t) => double.Parse(lines[t + 1][i + 1], provider: null)),
            [.. units.Select(_ => TreatmentTiming.Never)],
            []);
    }
}
