using System.Diagnostics;
using Pupl.Estimation;

namespace Pupl.Cli;

/// <summary>One bar for a whole run, on a terminal. It appears once work has taken a second, and leaves no trace.</summary>
internal sealed class ProgressLine : IDisposable
{
    public const string Erase = "\r\e[K";
    private const int BarWidth = 20;

    /// <summary>The pace is measured over so many redraws, which is ten seconds.</summary>
    private const int PaceTicks = 100;

    private readonly Action<string> write;
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly ManualResetEvent finished = new(false);
    private readonly Thread drawer;
    private readonly Queue<(double Seconds, double Done)> recent = new([(0, 0)]);

    /// <remarks>It has a thread of its own, since the work may keep every pooled one busy.</remarks>
    public ProgressLine(Action<string> write, int delayMilliseconds = 1000)
    {
        this.write = write;
        drawer = new Thread(() => Draw(delayMilliseconds)) { IsBackground = true };
        drawer.Start();
    }

    public Progress Progress { get; } = new();

    /// <param name="pace">The share of the run that is done in a second; zero if nothing is yet.</param>
    public static string Text(string task, double done, double seconds, double pace)
    {
        string bar = new string('#', (int)(BarWidth * done)).PadRight(BarWidth, '.');
        double left = Math.Ceiling((1 - done) / pace);
        FormattableString time = !(pace > 0) ? (FormattableString)$"{seconds:0} s so far"
            : left < 100 ? (FormattableString)$"about {left} s left"
            : $"about {Math.Round(left / 60)} min left";
        return FormattableString.Invariant($"[{bar}] {(int)(100 * done),2}%, {time}: {task}");
    }

    public void Dispose()
    {
        finished.Set();
        drawer.Join();
        finished.Dispose();
    }

    private void Draw(int delay)
    {
        if (finished.WaitOne(delay))
        {
            return;
        }

        do
        {
            write(Erase + Text());
        }
        while (!finished.WaitOne(100));

        write(Erase);
    }

    /// <summary>The time left follows the recent pace, since stages differ in theirs.</summary>
    private string Text()
    {
        var (task, done) = Progress.Now;
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        recent.Enqueue((seconds, done));
        var (then, doneThen) = recent.Count > PaceTicks ? recent.Dequeue() : recent.Peek();
        double pace = done > doneThen ? (done - doneThen) / (seconds - then) : done / seconds;
        return Text(task, done, seconds, pace);
    }
}
