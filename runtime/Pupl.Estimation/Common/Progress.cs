namespace Pupl.Estimation;

/// <summary>
/// A share of a whole run, which is handed out to stages and then to their tasks. What is done only
/// grows, and reaches the whole when every share is finished. Safe to share between threads.
/// </summary>
internal sealed class Progress
{
    /// <summary>A stage's last expected task leaves this share, in case another follows.</summary>
    private const double Reserve = 0.1;

    private readonly Whole whole;

    /// <summary>What later stages may have.</summary>
    private double later;

    /// <summary>What the present stage has not handed out.</summary>
    private double stage;

    private int tasks;

    public Progress()
        : this(new Whole(), 1)
    {
    }

    private Progress(Whole whole, double share)
    {
        this.whole = whole;
        later = share;
    }

    /// <summary>What is being done, and the share of the whole run that is behind it.</summary>
    public (string Task, double Done) Now
    {
        get
        {
            lock (whole.Gate)
            {
                return (whole.Task, Math.Min(1, whole.Done));
            }
        }
    }

    /// <summary>Ends the present stage, and starts one with a share of all that is left.</summary>
    /// <param name="expectedTasks">They get equal parts of it.</param>
    public void Begin(string name, double share, int expectedTasks = 1)
    {
        lock (whole.Gate)
        {
            whole.Done += stage;
            whole.Task = name;
            stage = share * later;
            later -= stage;
            tasks = expectedTasks;
        }
    }

    public void Finish()
    {
        lock (whole.Gate)
        {
            whole.Done += stage + later;
            stage = later = 0;
        }
    }

    /// <summary>Divides all that is left into equal parts, which may run side by side.</summary>
    public Progress[] Split(int count)
    {
        lock (whole.Gate)
        {
            whole.Done += stage;
            double each = later / count;
            stage = later = 0;
            return Array.ConvertAll(new int[count], _ => new Progress(whole, each));
        }
    }

    /// <summary>Starts a task of the present stage. Returns what to call after each of its steps.</summary>
    public Action Start(string task, int steps)
    {
        double share;
        lock (whole.Gate)
        {
            share = tasks > 1 ? stage / tasks : stage * (1 - Reserve);
            stage -= share;
            tasks--;
            whole.Task = task;
        }

        return () =>
        {
            lock (whole.Gate)
            {
                whole.Done += share / steps;
                whole.Task = task;
            }
        };
    }

    private sealed class Whole
    {
        public Lock Gate { get; } = new();

        public string Task { get; set; } = "Reading the data";

        public double Done { get; set; }
    }
}
