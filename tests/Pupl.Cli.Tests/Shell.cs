using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace Pupl.Cli.Tests;

internal sealed record Exit(int Code, string Output, string Error)
{
    public JsonElement Analyses => JsonDocument.Parse(Output).RootElement.GetProperty("analyses");

    public Exit Succeeded()
    {
        Assert.True(Code == 0, Error);
        return this;
    }
}

/// <summary>Runs commands in this process, in a folder of their own.</summary>
internal sealed class Shell : IDisposable
{
    public const string Spec = """
        data "cigarettes.csv"
        panel state by year
        outcome sales
        treat "California" from 1989
        model pca(r=2) on controls
        correct direct ar(1)

        """;

    public Scratch Folder { get; } = new();

    /// <summary>With the cigarette data, and this spec as study.pupl.</summary>
    public static Shell With(string spec)
    {
        var shell = new Shell();
        File.Copy(Repository.ExampleData("cigarettes.csv"), shell.Folder.PathOf("cigarettes.csv"));
        shell.Folder.Write("study.pupl", spec);
        return shell;
    }

    public Exit Run(params string[] arguments) => Run(terminal => terminal, arguments);

    public Exit Run(Func<Terminal, Terminal> change, params string[] arguments)
    {
        using MemoryStream output = new(), error = new();
        int code = CommandLine.Run(arguments, change(new Terminal(() => Stream.Null, output, error) { Folder = Folder.Folder }));
        return new Exit(code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    /// <summary>Runs the real program, with one environment variable set.</summary>
    public async Task<Exit> RunProcessAsync(string variable, string value, params string[] arguments)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using var process = Process.Start(new ProcessStartInfo(host, [typeof(CommandLine).Assembly.Location, .. arguments])
        {
            WorkingDirectory = Folder.Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            Environment = { [variable] = value },
        })!;
        string[] written = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new Exit(process.ExitCode, written[0], written[1]);
    }

    public void Dispose() => Folder.Dispose();
}
