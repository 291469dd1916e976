using System.Runtime.ExceptionServices;

namespace Pupl.Estimation;

/// <summary>
/// The threads, cancellation and progress of one run. Results never depend on any of them.
/// </summary>
internal sealed record Work(
    int Threads, Progress? Progress = null, CancellationToken Cancellation = default)
{
    public static Work Serial { get; } = new(1);

    /// <summary>For what runs inside <see cref="For"/>, whose threads are already taken.</summary>
    public Work Inner => new(1, null, Cancellation);

    /// <summary>Side by side if there are two threads. A failure of the second waits for the first to end.</summary>
    public void Both(Action first, Action second) => For(2, index => (index == 0 ? first : second)());

    /// <summary>
    /// Runs the body for each index. Of several failures the first by index is thrown, as on one
    /// thread.
    /// </summary>
    public void For(int count, Action<int> body, string? task = null)
    {
        int next = -1;
        var advance = task is null ? null : Progress?.Start(task, count);
        int failedAt = int.MaxValue;
        ExceptionDispatchInfo? failure = null;
        var gate = new Lock();

        void Drain()
        {
            while (true)
            {
                int index = Interlocked.Increment(ref next);
                if (index >= count || index >= Volatile.Read(ref failedAt))
                {
                    return;
                }

                try
                {
                    Cancellation.ThrowIfCancellationRequested();
                    body(index);
                    advance?.Invoke();
                }
                catch (Exception exception)
                {
                    lock (gate)
                    {
                        if (index < failedAt)
                        {
                            failedAt = index;
                            failure = ExceptionDispatchInfo.Capture(exception);
                        }
                    }
                }
            }
        }

        var helpers = new Task[Math.Max(0, Math.Min(Threads, count) - 1)];
        for (int i = 0; i < helpers.Length; i++)
        {
            helpers[i] = Task.Run(Drain, CancellationToken.None);
        }

        Drain();
        Task.WaitAll(helpers, CancellationToken.None);
        failure?.Throw();
    }
}
