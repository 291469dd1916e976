using System.Diagnostics;
using System.Globalization;

namespace Pupl.Benchmarks;

/// <summary>The time from sending an edit to having the answer, through the whole protocol.</summary>
internal sealed class EditorLatency : IBenchmark
{
    private const int WarmUpEdits = 50;
    private const int TimedEdits = 200;

    private const string Plain = "outcome sales\ntreat when law\n";

    private const string WithBraces = """
        let real = { price / 100 * Exp(sales / 1000) }
        keep { year is >= 1910 and < 2000 && state != "u3" }
        outcome { 100 * Diff(Log(sales / real)) }
        treat when { law == "yes" }

        """;

    public string Name => "editor";

    public string Summary => "Diagnostics and completion after an edit, with and without braces, on small and large data";

    public void Run(string[] arguments) => RunAsync().GetAwaiter().GetResult();

    private static async Task RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("pupl-");
        try
        {
            Console.WriteLine("     rows  braces  data read (ms)  diagnostics: median, 95%  completion: median, 95% (ms)");
            foreach (var units in new[] { 10, 10_000 })
            {
                WritePanel(Path.Combine(folder.FullName, "panel.csv"), units);
                foreach (var statements in new[] { Plain, WithBraces })
                {
                    await MeasureAsync(new Uri(Path.Combine(folder.FullName, "a.pupl")).AbsoluteUri, statements, units * 100);
                }
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task MeasureAsync(string uri, string statements, int rows)
    {
        var spec = $"data \"panel.csv\"\npanel state by year\n{statements}model pca(r=2) with price\ncorrect direct ar(1) + "
            + $"cross lasso\n";
        var lastLine = spec.Count('\n');
        await using var client = new LspClient();
        await client.InitializeAsync();

        // Only the data can show that this unit is unknown.
        var opened = Stopwatch.GetTimestamp();
        await client.OpenAsync(uri, spec + "controls except \"nowhere\"");
        await client.DiagnosticsAsync(list => list.ToString().Contains("nowhere", StringComparison.Ordinal));
        var read = Stopwatch.GetElapsedTime(opened).TotalMilliseconds;

        var (diagnostics, completions) = (new List<double>(), new List<double>());
        for (var edit = 0; edit < WarmUpEdits + TimedEdits; edit++)
        {
            var typed = $"controls except \"v{edit}\", \"u{edit % 10}\"";
            var start = Stopwatch.GetTimestamp();
            await client.ChangeAsync(uri, spec + typed);
            var isAnswered = edit % 2 == 0
                ? (await client.DiagnosticsAsync()).Count > 0
                : (await client.RequestAsync("textDocument/completion", LspClient.At(uri, lastLine, typed.Length - 1)))
                    ["result"]!["items"]!.AsArray().Count > 0;
            var elapsed = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
            if (!isAnswered)
            {
                throw new InvalidOperationException("The server answered without the data.");
            }

            (edit < WarmUpEdits ? [] : edit % 2 == 0 ? diagnostics : completions).Add(elapsed);
        }

        Console.WriteLine(string.Create(
            CultureInfo.InvariantCulture,
            $"{rows,9:N0}  {(statements == Plain ? "no" : "yes"),6}  {read,14:F0}  {Spread(diagnostics),24}  "
                + $"{Spread(completions),23}"));
    }

    private static string Spread(List<double> times)
    {
        times.Sort();
        return string.Create(CultureInfo.InvariantCulture, $"{times[times.Count / 2]:F1}, {times[times.Count * 95 / 100]:F1}");
    }

    private static void WritePanel(string path, int units)
    {
        using var file = File.CreateText(path);
        file.WriteLine("state,year,sales,price,law");
        for (var row = 0; row < units * 100; row++)
        {
            var (unit, year) = (row / 100, 1900 + (row % 100));
            var law = unit == 0 && year >= 1990 ? "yes" : "no";
            file.WriteLine(string.Create(CultureInfo.InvariantCulture,
                $"u{unit},{year},{100 + Math.Sin(row):F4},{50 + Math.Cos(row):F2},{law}"));
        }
    }
}
