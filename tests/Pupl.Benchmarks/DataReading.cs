using System.Globalization;
using Pupl.Data;
using Pupl.Language.Tables;

namespace Pupl.Benchmarks;

/// <summary>Reads four of a CSV file's eight columns, each size in a process of its own.</summary>
internal sealed class DataReading : IBenchmark
{
    private const int Periods = 500;

    public string Name => "read";

    public string Summary => "Time and memory to read a CSV file of 100,000 to 10,000,000 rows";

    public void Run(string[] arguments)
    {
        if (arguments is [var file])
        {
            Report(file);
            return;
        }

        Console.WriteLine("      rows   file MB   first ms    warm ms   ns a row   allocated MB   peak MB");
        var path = Path.GetTempFileName();
        try
        {
            foreach (var rows in (int[])[100_000, 1_000_000, 10_000_000])
            {
                Write(path, rows / Periods);
                Measure.InFreshProcess(Name, path);
            }
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static void Report(string path)
    {
        var request = new TableRequest(path, new Dictionary<string, string>(), default)
        {
            Columns = ["outcome", "treated"],
            LabelColumns = ["unit", "time"],
        };
        var rows = 0;
        void Read() => rows = new FileTableSource("").Open(request).Table!.TimeAxis("time", default).Axis!.RowPeriods.Length;

        var before = GC.GetTotalAllocatedBytes();
        var first = Measure.Once(Read);
        var (allocated, peak) = ((GC.GetTotalAllocatedBytes() - before) / 1e6, Measure.PeakMegabytes);
        var warm = Measure.Warm(Read);
        Console.WriteLine($"{rows,10:N0}{new FileInfo(path).Length / 1e6,10:F0}{first.TotalMilliseconds,11:F0}" +
            $"{warm.TotalMilliseconds,11:F0}{warm.TotalNanoseconds / rows,11:F0}{allocated,15:F0}{peak,10:F0}");
    }

    private static void Write(string path, int units)
    {
        var random = new Random(1);
        using var file = new StreamWriter(path);
        file.Write("unit,time,outcome,treated,region,x1,x2,x3\n");
        for (var row = 0; row < units * Periods; row++)
        {
            var (unit, period) = Math.DivRem(row, Periods);
            var treated = unit == 0 && period >= 400 ? 1 : 0;
            file.Write(string.Create(CultureInfo.InvariantCulture,
                $"u{unit},{period + 1},{random.Next(1_000_000)}.{random.Next(10_000)},{treated},north,{row % 97},1.5,0.25\n"));
        }
    }
}
