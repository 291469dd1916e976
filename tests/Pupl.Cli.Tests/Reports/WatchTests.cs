using System.Collections.Concurrent;
using System.Text;

namespace Pupl.Cli.Tests.Reports;

public sealed class WatchTests
{
    private const string Quick = Shell.Spec + "infer normal\n";

    /// <summary>Only so that a fault cannot hang the tests.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    [Fact]
    public async Task Each_save_runs_again_and_errors_are_survived()
    {
        using var shell = Shell.With(Quick);
        using var interruption = new CancellationTokenSource(Patience);
        using var screen = new Screen();
        var watching = Task.Factory.StartNew(
            () => shell.Run(
                terminal => terminal with { Output = screen, Error = screen, Cancellation = interruption.Token },
                "run", "study.pupl", "--watch"),
            TaskCreationOptions.LongRunning);
        string data = await File.ReadAllTextAsync(shell.Folder.PathOf("cigarettes.csv"));
        void Save(string file, string text) => File.Move(shell.Folder.Write("draft", text), shell.Folder.PathOf(file), true);
        string Next() => screen.Runs.Take(interruption.Token);

        Assert.Contains("over 1989 to 1992", Next());
        Save("study.pupl", Quick.Replace("sales", "sails"));
        Assert.Contains("`sails`", Next());
        Save("study.pupl", Quick.Replace("1989", "1990"));
        Assert.Contains("over 1990 to 1992", Next());
        Save("cigarettes.csv", data.Replace("Alabama", "Alabama,"));
        Assert.Contains("error PUPL2", Next());
        Save("study.pupl", Quick.Replace("cigarettes", "later"));
        Assert.Contains("later.csv", Next());
        Save("later.csv", data);
        Assert.Contains("Data later.csv", Next());
        File.Delete(shell.Folder.PathOf("study.pupl"));
        Assert.Contains("PUPL4001", Next());
        Save("study.pupl", Quick.Replace("cigarettes", "later"));
        Assert.Contains("over 1989 to 1992", Next());
        await interruption.CancelAsync();

        Assert.Equal(ExitCode.Interrupted, (await watching).Code);
    }

    [Fact]
    public void A_save_during_a_run_cancels_it_and_starts_another()
    {
        using var scratch = new Scratch();
        using var interruption = new CancellationTokenSource(Patience);
        var files = new FileWatch();
        files.Follow([scratch.Write("a", "1")]);
        int runs = 0;

        Assert.ThrowsAny<OperationCanceledException>(() => files.Repeat(stale =>
        {
            if (++runs > 1)
            {
                interruption.Cancel();
                return;
            }

            scratch.Write("a", "22");
            stale.WaitHandle.WaitOne();
            stale.ThrowIfCancellationRequested();
        }, interruption.Token));

        Assert.Equal(2, runs);
    }

    [Theory]
    [InlineData(2, "study.pupl", "--data", "-")]
    [InlineData(1, "absent.pupl")]
    public void What_cannot_be_watched_is_refused_at_once(int code, params string[] arguments)
    {
        using var shell = Shell.With(Quick);

        Assert.Equal(code, shell.Run(["run", "--watch", .. arguments]).Code);
    }

    /// <summary>Hands over all that a run printed, once it has ended.</summary>
    private sealed class Screen : MemoryStream
    {
        public BlockingCollection<string> Runs { get; } = [];

        public override void Flush()
        {
            string text = Encoding.UTF8.GetString(ToArray());
            if (text.EndsWith("Press Ctrl-C to stop.\n", StringComparison.Ordinal))
            {
                SetLength(0);
                Runs.Add(text);
            }
        }
    }
}
