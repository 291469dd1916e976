using System.Text.Json;
using static Pupl.Cli.Tests.Simulation.SimulationTests;

namespace Pupl.Cli.Tests.Simulation;

/// <summary>The examples, at fewer replications, against the cells that Gonçalves and Ng print.</summary>
public sealed class PaperTableTests
{
    private const int Replications = 1500, Printed = 5000;

    [Fact]
    public void Table_1_and_its_coverage()
    {
        var cells = Run("paper-table1");
        string[] columns = ["best", "noadj", "ols", "plupI", "plupD"];

        Expect(cells[0], "mse", 1, columns, 0.05, 0.14, 0.14, 0.05, 0.05);
        Expect(cells[1], "mse", 1, columns, 0.05, 0.43, 0.43, 0.06, 0.06);
        Expect(cells[1], "mse", null, columns[1..], 0.28, 0.29, 0.21, 0.20);
        Expect(cells[2], "bias", 1, columns, 0, 0.80, 0.79, 0.01, 0.01);
        Expect(cells[3], "bias", 1, columns, 0, 1.10, 1.09, 0.18, 0.18);
        Expect(cells[3], "bias", 10, columns[1..], 0.21, 0.21, -0.23, 0.08);
        Expect(cells[3], "mse", 1, columns, 0.05, 1.25, 1.26, 0.09, 0.09);
        Expect(cells[2], "coverage", 1, columns, 0.96, 0.39, 0.40, 0.95, 0.95);
        Expect(cells[3], "coverage", 1, columns[2..], 0.69, 0.91, 0.91);
    }

    [Fact]
    public void Table_2_and_its_coverage()
    {
        var cells = Run("paper-table2");
        string[] columns = ["best", "noadj", "pca", "plupI", "plupD"];

        Expect(cells[0], "mse", 1, columns, 0.25, 0.37, 0.43, 0.33, 0.33);
        Expect(cells[0], "mse", null, columns, 0.12, 0.13, 0.18, 0.17, 0.17);
        Expect(cells[1], "bias", 1, columns, 0, 0.60, 0.56, 0.15, 0.15);
        Expect(cells[1], "mse", 1, columns, 0.25, 0.61, 0.66, 0.36, 0.36);
        Expect(cells[1], "coverage", 1, columns[2..], 0.86, 0.92, 0.92);
    }

    [Fact]
    public void The_analytic_table_is_exact_and_the_simulation_agrees_with_it()
    {
        var cell = Run("paper-conditional")[0];
        double[] Exact(string name) =>
            [.. cell.GetProperty("exact").EnumerateArray().Select(row => Math.Round(row.GetProperty(name).GetDouble(), 2))];

        Assert.Equal([0.84, 0.87, 0.90, 0.92, 0.93], Exact("coverage"));
        Assert.Equal([-2.26, -1.41, -1.01, -0.76, -0.59], Exact("standardized_bias"));
        Expect(cell, "coverage", 1, ["noadj"], 0.84);
    }

    [Theory]
    [InlineData("paper-table1b")]
    [InlineData("paper-table2b")]
    [InlineData("paper-table2-cross")]
    public void The_other_tables_run(string name) => Assert.All(
        Run(name, 3).SelectMany(cell => cell.GetProperty("predictors").EnumerateArray()),
        predictor => Assert.Equal(3, predictor.GetProperty("rows")[0].GetProperty("coverage_n").GetInt32()));

    private static JsonElement[] Run(string example, int replications = Replications)
    {
        string spec = File.ReadAllText(Repository.PathOf($"examples/{example}.pupl"));
        using var shell = Shell.With(
            spec.Replace($"replications {Printed}", $"replications {replications}", StringComparison.Ordinal));
        return Cells(shell);
    }

    /// <summary>Within rounding and three standard errors of the difference between two independent simulations.</summary>
    private static void Expect(JsonElement cell, string measure, int? horizon, string[] predictors, params double[] printed)
    {
        foreach (var (name, value) in predictors.Zip(printed))
        {
            var rows = Predictor(cell, name).GetProperty("rows");
            var row = rows[(horizon ?? rows.GetArrayLength()) - 1];
            double reach = 0.005
                + (3 * row.GetProperty(measure + "_se").GetDouble() * Math.Sqrt(1 + ((double)Replications / Printed)));
            Assert.InRange(row.GetProperty(measure).GetDouble(), value - reach, value + reach);
        }
    }
}
