using System.Globalization;
using System.Text;
using System.Text.Json;
using Pupl.Runtime.Output;

namespace Pupl.Runtime.Tests;

/// <summary>From the text of a spec to the numbers of an independent implementation, and of the paper.</summary>
public class PaperTests
{
    private static readonly JsonElement Reference =
        JsonDocument.Parse(File.ReadAllText(Repository.PathOf("tests/reference/paper.json"))).RootElement;

    public static TheoryData<int> Cases => [.. Enumerable.Range(0, Reference.GetArrayLength())];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_reference_case_matches_to_a_millionth_of_the_outcome(int index)
    {
        var expected = Reference[index];
        string data = File.ReadAllText(Repository.ExampleData(Path.GetFileName(expected.GetProperty("data").GetString()!)));
        var times = expected.GetProperty("time").EnumerateArray().Select(time => time.GetRawText()).ToArray();

        var outcome = Specs.Run(expected.GetProperty("spec").GetString()!, data);

        double size = outcome.Single.Effects.Average(cell => Math.Abs(cell.Observed));
        var effects = outcome.Json.GetProperty("analyses")[0].GetProperty("effects").EnumerateArray().Take(times.Length)
            .ToArray();
        Assert.Equal(times, effects.Select(cell => cell.GetProperty("time").GetRawText()));
        foreach (var field in expected.EnumerateObject().Where(field => field.Name is "standard" or "correction" or "se"))
        {
            Specs.AssertClose(
                field.Value.EnumerateArray().Select(value => value.GetDouble()),
                effects.Select(cell => cell.GetProperty(field.Name).GetDouble()),
                1e-6 * size);
        }
    }

    [Fact]
    public void The_one_line_spec_equals_the_declared_one()
    {
        const string Line = "model pca(r=2) on controls; correct direct ar(1) + cross lasso; test H_C mean over post";

        var bare = Specs.Run(Line, File.ReadAllText(Repository.ExampleData("default-names.csv")));

        Assert.Equal(4, bare.Effects.Length);
        Assert.Equal(Specs.Run(Specs.California + Line, Specs.Cigarettes).As(OutputFormat.Csv), bare.As(OutputFormat.Csv));
    }

    [Fact]
    public void On_the_design_of_table_2_the_correction_cuts_the_squared_error_as_printed()
    {
        const int Panels = 2000;
        var results = Specs.Run(
            """
            each replication; treat "0" from 51; model pca(r=2) on controls; infer normal
            analysis "standard"
            analysis "corrected"; correct direct ar(1)
            """,
            Table2(Panels, periods: 55)).All;

        double SquaredError(string name) =>
            results.Where(result => result.Name == name).Average(result => Math.Pow(result.Effects[0].Estimate, 2));

        // Three Monte Carlo standard errors: that of a mean of squares of normal errors is MSE * sqrt(2 / n).
        double margin = 3 * Math.Sqrt(2.0 / Panels);
        Assert.Equal(2 * Panels, results.Length);
        Assert.Equal(0.43, SquaredError("standard"), 0.43 * margin);
        Assert.Equal(0.33, SquaredError("corrected"), 0.33 * margin);
    }

    /// <summary>
    /// Two AR(1) factors, 20 controls and a treated unit with AR(1) errors. There is no effect, so estimates are errors.
    /// </summary>
    private static string Table2(int panels, int periods)
    {
        var random = new Random(2);
        double Normal(double variance) =>
            Math.Sqrt(-2 * variance * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

        double[] Autoregression(double slope, double variance)
        {
            double level = Normal(variance / (1 - (slope * slope)));
            return [.. Enumerable.Range(0, periods).Select(_ => level = (slope * level) + Normal(variance))];
        }

        var csv = new StringBuilder("replication,unit,time,outcome\n");
        for (int panel = 0; panel < panels; panel++)
        {
            double[] first = Autoregression(0.8, 0.5), second = Autoregression(0.5, 0.3);
            for (int unit = 0; unit <= 20; unit++)
            {
                double a = Normal(1), b = Normal(1);
                double[] errors = Autoregression(unit == 0 ? 0.6 : 0, 0.25);
                for (int t = 0; t < periods; t++)
                {
                    csv.Append(CultureInfo.InvariantCulture,
                        $"{panel},{unit},{t + 1},{(a * first[t]) + (b * second[t]) + errors[t]:F4}\n");
                }
            }
        }

        return csv.ToString();
    }
}
