using System.Globalization;
using System.Text;

namespace Pupl.Cli.Tests;

public sealed class FastPathTests
{
    /// <summary>The file is large enough for Sep and two readers, and the panel for the tiled Gram matrix.</summary>
    [Fact]
    public async Task A_processor_without_vectors_gives_the_same_bytes()
    {
        using var shell = Shell.With("""
            data "large.csv"; panel unit by period; outcome y; treat "u0", "u1" from 120
            model pca(r=2); correct direct ar(1); infer normal
            """);
        var (csv, random) = (new StringBuilder("unit,period,y,note\n"), new Random(1));
        for (int cell = 0; cell < 160 * 130; cell++)
        {
            double outcome = (Math.Sin(cell % 130) * (cell / 130 % 7)) + random.NextDouble();
            csv.Append(CultureInfo.InvariantCulture, $"u{cell / 130},{cell % 130},{outcome},{new string('x', 90)}\n");
        }

        shell.Folder.Write("large.csv", csv.ToString());
        string[] run = ["run", "study.pupl", "--format", "json"];

        var portable = await shell.RunProcessAsync("DOTNET_EnableHWIntrinsic", "0", run);

        Assert.Equal(shell.Run(run).Succeeded().Output, portable.Succeeded().Output);
    }

    /// <summary>Its faults are ignored when the tool runs, so only this would show that it has stopped short.</summary>
    [Fact]
    public void The_rehearsal_reaches_the_end_of_every_stage()
    {
        using var output = new MemoryStream();
        Rehearsal.Run(output);

        Assert.Contains("95% interval", Encoding.UTF8.GetString(output.ToArray()), StringComparison.Ordinal);
        Assert.True(double.IsFinite(Rehearsal.Estimate().Tests[0].Lower));
        Assert.NotNull(Assert.Single(Rehearsal.Expressions().Expressions));
    }

    [Fact]
    public void Only_a_spec_with_braces_has_Roslyn_loaded_ahead()
    {
        using var folder = new Scratch();

        Assert.True(Rehearsal.HasBraces(folder.Write("a.pupl", "outcome { sales }")));
        Assert.False(Rehearsal.HasBraces(folder.Write("b.pupl", "outcome sales")));
        Assert.False(Rehearsal.HasBraces(folder.Write("a.csv", "{")));
        Assert.False(Rehearsal.HasBraces(folder.PathOf("absent.pupl")));
    }

    [Theory]
    [InlineData("run a.pupl --threads 1", false)]
    [InlineData("run --threads=1 a.pupl", false)]
    [InlineData("run a.pupl --threads 2 --seed 1", true)]
    [InlineData("run a.pupl --threads", true)]
    public void A_run_on_one_thread_has_no_rehearsal(string line, bool expected) =>
        Assert.Equal(expected && Environment.ProcessorCount > 1, Rehearsal.MayUseAnotherCore(line.Split(' ')));
}
