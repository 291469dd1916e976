using System.Globalization;
using Pupl.Estimation;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Screening;

namespace Pupl.Benchmarks;

/// <summary>The screening pass beside the rest of a run with the quickest model, each shape in a process of its own.</summary>
internal sealed class ScreeningCost : IBenchmark
{
    private const int Rows = 1_000_000;

    public string Name => "screen";

    public string Summary => "Processor time that the screening pass adds to a run on a million rows";

    public void Run(string[] arguments)
    {
        if (arguments is [var spec])
        {
            Report(spec);
            return;
        }

        Console.WriteLine("   units  periods   run ms   first pass ms   compiled pass ms");
        var folder = Directory.CreateTempSubdirectory("pupl-screen-");
        try
        {
            string path = Path.Combine(folder.FullName, "study.pupl");
            File.WriteAllText(path, "data \"panel.csv\"; model did; infer normal");
            foreach (int units in (int[])[2000, 10_000, 100_000])
            {
                Write(Path.Combine(folder.FullName, "panel.csv"), units);
                Measure.InFreshProcess(Name, path);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Report(string path)
    {
        var study = new Study(SpecFile.Read(path, path));
        var job = (EstimateJob)study.Jobs(default)[0];
        var before = Environment.CpuUsage.TotalTime;
        var built = PanelBuilder.Build(job.Data, job.Rows, job.Plan, []);
        var building = Environment.CpuUsage.TotalTime - before;
        double Pass()
        {
            var start = Environment.CpuUsage.TotalTime;
            Screen.Run(job.Data, job.Rows, built, job.Plan.Model, isAdditive: true, []);
            return (Environment.CpuUsage.TotalTime - start).TotalMilliseconds;
        }

        double first = Pass();
        job.Run(new Work(1));
        double whole = (Environment.CpuUsage.TotalTime - building).TotalMilliseconds, warm = Pass();
        Console.WriteLine(
            $"{built.Panel.Units.Length,8:N0}{built.Panel.PeriodCount,9}{whole - first - warm,9:F0}{first,16:F0}{warm,19:F0}");
    }

    private static void Write(string path, int units)
    {
        var random = new Random(1);
        int periods = Rows / units;
        using var file = new StreamWriter(path);
        file.Write("unit,time,outcome,treated\n");
        for (int row = 0; row < Rows; row++)
        {
            var (unit, period) = Math.DivRem(row, periods);
            double noise = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
            int treated = unit < 100 && period >= 0.9 * periods ? 1 : 0;
            double outcome = 100 + (unit % 50) + Math.Sin(period) + noise;
            file.Write(string.Create(CultureInfo.InvariantCulture, $"unit {unit},{period + 1},{outcome:F4},{treated}\n"));
        }
    }
}
