using System.Diagnostics;
using System.Globalization;

namespace Pupl.Benchmarks.Targets;

/// <summary>What one whole process took, or the medians of several, with the most memory that any held.</summary>
internal sealed record Usage(double Seconds, double CpuSeconds, double Megabytes, string Output);

/// <summary>A program to time from its start to its exit.</summary>
internal sealed record Command(string Program, params string[] Arguments)
{
    /// <summary>GNU time, which alone reports the peak memory of a process that has ended.</summary>
    private const string Gauge = "/usr/bin/time";

    /// <summary>Null leaves OpenBLAS to use every core.</summary>
    public int? BlasThreads { get; init; }

    /// <summary>Runs the commands in turn, round after round, so that a change in the machine's load meets them all.</summary>
    /// <remarks>A first round fills the file cache, and is not counted.</remarks>
    public static Usage[] Pair(int rounds, params Command[] commands)
    {
        var runs = Array.ConvertAll(commands, _ => new List<Usage>());
        for (int round = 0; round <= rounds; round++)
        {
            for (int k = 0; k < commands.Length; k++)
            {
                runs[k].Add(commands[k].Run());
            }
        }

        return Array.ConvertAll(runs, all => Summarise(all[1..]));
    }

    /// <exception cref="InvalidOperationException">It did not exit with zero.</exception>
    public Usage Run()
    {
        var start = new ProcessStartInfo(Gauge, ["--format", "\\n%U %S %M", Program, .. Arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // The first two would hold OpenBLAS to the kernels of an older processor.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        start.Environment["OPENBLAS_NUM_THREADS"] = BlasThreads?.ToString(CultureInfo.InvariantCulture);

        long started = Stopwatch.GetTimestamp();
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"`{Program} {string.Join(' ', Arguments)}` failed:\n{errors.Result}");
        }

        double[] gauged = Array.ConvertAll(
            errors.Result.TrimEnd().Split('\n')[^1].Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture));
        return new Usage(seconds, gauged[0] + gauged[1], gauged[2] * 1024 / 1e6, output);
    }

    private static Usage Summarise(List<Usage> runs)
    {
        double Median(Func<Usage, double> of) => runs.Select(of).Order().ElementAt(runs.Count / 2);
        return new(Median(run => run.Seconds), Median(run => run.CpuSeconds), runs.Max(run => run.Megabytes), runs[0].Output);
    }
}
