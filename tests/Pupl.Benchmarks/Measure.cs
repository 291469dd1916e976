using System.Diagnostics;

namespace Pupl.Benchmarks;

/// <summary>Clocks and gauges for work that is too long, or too large, for BenchmarkDotNet.</summary>
internal static class Measure
{
    /// <summary>The most memory that this process has held so far.</summary>
    public static double PeakMegabytes
    {
        get
        {
            using var process = Process.GetCurrentProcess();
            return process.PeakWorkingSet64 / 1e6;
        }
    }

    public static TimeSpan Once(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start);
    }

    /// <summary>The median time of a call, after a second of calls in which the JIT settles.</summary>
    public static TimeSpan Warm(Action work)
    {
        Repeat(work, TimeSpan.FromSeconds(1), 1);
        var times = Repeat(work, TimeSpan.FromSeconds(0.5), 3);
        times.Sort();
        return times[times.Count / 2];
    }

    /// <summary>Runs this program again, so that a case has a peak of memory and a first call of its own.</summary>
    public static void InFreshProcess(params string[] arguments)
    {
        string host = Environment.ProcessPath!;
        string[] program = Path.GetFileNameWithoutExtension(host) == "dotnet" ? [typeof(Measure).Assembly.Location] : [];
        using var child = Process.Start(host, [.. program, .. arguments]);
        child.WaitForExit();
        if (child.ExitCode != 0)
        {
            throw new InvalidOperationException($"The case '{string.Join(' ', arguments)}' failed.");
        }
    }

    private static List<TimeSpan> Repeat(Action work, TimeSpan least, int fewest)
    {
        List<TimeSpan> times = [];
        for (long start = Stopwatch.GetTimestamp(); times.Count < fewest || Stopwatch.GetElapsedTime(start) < least;)
        {
            times.Add(Once(work));
        }

        return times;
    }
}
