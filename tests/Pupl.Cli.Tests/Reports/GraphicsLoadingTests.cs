using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Loader;

namespace Pupl.Cli.Tests.Reports;

public sealed class GraphicsLoadingTests
{
    [Theory]
    [InlineData("run", false)]
    [InlineData("lock", false)]
    [InlineData("run", true)]
    public void Only_a_report_loads_the_graphics_libraries(string command, bool report)
    {
        using var shell = Shell.With(Shell.Spec + "infer normal");
        var context = new FreshPupl();
        var tool = context.LoadFromAssemblyPath(typeof(CommandLine).Assembly.Location);
        var type = tool.GetType(typeof(Terminal).FullName!)!;
        object terminal = Activator.CreateInstance(type, () => Stream.Null, Stream.Null, Stream.Null)!;
        type.GetProperty(nameof(Terminal.OutputIsTerminal))!.SetValue(terminal, true);
        string[] options = report ? ["--out", shell.Folder.PathOf("out")] : [];
        string[] arguments = [command, shell.Folder.PathOf("study.pupl"), .. options];

        var run = tool.GetType(typeof(CommandLine).FullName!)!.GetMethod(nameof(CommandLine.Run))!;

        Assert.Equal(0, run.Invoke(null, [arguments, terminal]));
        Assert.Equal((report, report), (context.Asked.Contains("ScottPlot"), context.Asked.Contains("SkiaSharp")));
    }

    /// <summary>Loads pupl's own assemblies again, and notes every one that they ask for.</summary>
    private sealed class FreshPupl : AssemblyLoadContext
    {
        public ConcurrentBag<string> Asked { get; } = [];

        protected override Assembly? Load(AssemblyName name)
        {
            Asked.Add(name.Name!);
            return name.Name!.StartsWith("Pupl.", StringComparison.Ordinal)
                ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, name.Name + ".dll"))
                : null;
        }
    }
}
