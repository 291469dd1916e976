using System.Globalization;
using System.Text.Json.Nodes;

namespace Pupl.Benchmarks.Targets;

/// <summary>A ratio of times means something only if both sides did the same work. Each check throws if they did not.</summary>
internal static class Agreement
{
    /// <summary>The same data must give the same mean effect and standard error.</summary>
    public static string OfLargePanel(string pupl, string baseline)
    {
        JsonNode ours = Analysis(pupl)["tests"]![0]!, theirs = JsonNode.Parse(baseline)!;
        double gap = ((string[])["estimate", "uncorrected", "se"])
            .Max(field => Math.Abs(((double)ours[field]! / (double)theirs[field]!) - 1));
        return Require(
            gap <= 1e-8, $"Large panel: pupl's mean effect and standard error differ from NumPy's by a share of {gap:0e0}.");
    }

    public static string OfConvergence(string pupl)
    {
        var analysis = Analysis(pupl);
        var solvers = analysis["fit"]!["solvers"]!.AsArray();
        bool converged = solvers.Count > 0 && solvers.All(solver => (bool)solver!["converged"]!);
        double estimate = (double)analysis["tests"]![0]!["estimate"]!;
        return Require(
            converged && Math.Abs(estimate - LargePanel.Effect) < 0.1,
            $"Large panel: `ife` {(converged ? "converged" : "did not converge")}, and gives {estimate:0.000} " +
            $"for an effect of {LargePanel.Effect}.");
    }

    /// <summary>The two draw different random numbers, so they agree only within Monte Carlo error.</summary>
    public static string OfTable(string pupl, string baseline)
    {
        static string Key(Dictionary<string, string> row) => $"{row["cell"]} {row["predictor"]} {row["h"]}";
        var (ours, theirs) = (Rows(pupl).ToDictionary(Key), Rows(baseline));
        List<double> gaps = [];
        foreach (var row in theirs)
        {
            foreach (string measure in (string[])["bias", "mse", "coverage", "width", "rejection"])
            {
                double error = Math.Sqrt(2) * Number(ours[Key(row)][measure + "_se"]);
                gaps.Add(Math.Abs(Number(ours[Key(row)][measure]) - Number(row[measure])) / Math.Max(error, 1e-8));
            }
        }

        return Require(
            ours.Count == theirs.Count && gaps.Max() <= 4.5,
            $"Table 2: over {gaps.Count} figures in {theirs.Count} of pupl's {ours.Count} rows, " +
            $"the largest gap to NumPy's is {gaps.Max():0.0} Monte Carlo standard errors.");
    }

    private static JsonNode Analysis(string json) => JsonNode.Parse(json)!["analyses"]![0]!;

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static List<Dictionary<string, string>> Rows(string csv)
    {
        string[][] lines = [.. csv.TrimEnd().Split('\n').Select(line => line.TrimEnd().Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    private static string Require(bool holds, string finding) => holds ? finding : throw new InvalidOperationException(finding);
}
