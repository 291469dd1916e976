using System.Diagnostics;
using System.Text;

namespace Pupl.Cli.Tests;

/// <summary>Runs a copy of the tool that lacks Roslyn, so that any attempt to load it fails.</summary>
public sealed class RoslynLoadingTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("pupl-");

    public RoslynLoadingTests()
    {
        var files = Directory.EnumerateFiles(AppContext.BaseDirectory, "*.dll").Append(Path.Combine(AppContext.BaseDirectory, "pupl.runtimeconfig.json"));
        foreach (var file in files.Append(Repository.ExampleData("cigarettes.csv")))
        {
            if (!Path.GetFileName(file).StartsWith("Microsoft.CodeAnalysis", StringComparison.Ordinal))
            {
                File.Copy(file, Path.Combine(folder.FullName, Path.GetFileName(file)));
            }
        }
    }

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("sales", true)]
    [InlineData("{ sales }", false)]
    public async Task Only_a_spec_with_braces_needs_Roslyn(string outcome, bool works)
    {
        var spec = $"data \"cigarettes.csv\"; panel state by year; outcome {outcome}; treat \"California\" from 1989; model did";
        var path = Path.Combine(folder.FullName, "a.pupl");
        await File.WriteAllTextAsync(path, spec);
        var document = $"\"uri\":\"{new Uri(path).AbsoluteUri}\"";
        string[] messages =
        [
            """{"id":1,"method":"initialize","params":{}}""",
            $$$"""{"method":"textDocument/didOpen","params":{"textDocument":{ {{{document}}},"text":"{{{spec.Replace("\"", "\\\"")}}}"}} }""",
            $$$"""{"id":2,"method":"textDocument/hover","params":{"textDocument":{ {{{document}}} },"position":{"line":0,"character":55}} }""",
        ];

        var run = await StartAsync("", "run", "a.pupl");
        var served = await StartAsync(string.Concat(messages.Select(body => $"Content-Length: {Encoding.UTF8.GetByteCount(body)}\r\n\r\n{body}")), "lsp");

        Assert.Equal(works, run.Contains("The mean effect", StringComparison.Ordinal));
        Assert.Equal(works, served.Contains("sales: number", StringComparison.Ordinal));
        Assert.Equal(!works, served.Contains("Microsoft.CodeAnalysis", StringComparison.Ordinal));
    }

    private async Task<string> StartAsync(string input, params string[] arguments)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", ["pupl.dll", .. arguments])
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        return (await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync()))[0];
    }
}
