using System.Diagnostics;
using System.Text.Json;

namespace Pupl.Cli.Tests;

/// <summary>Runs a copy of the tool that lacks Roslyn, so that any attempt to load it fails.</summary>
public sealed class RoslynLoadingTests : IDisposable
{
    private const string Roslyn = "Microsoft.CodeAnalysis";
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("pupl-");

    public RoslynLoadingTests()
    {
        var files = Directory.EnumerateFiles(AppContext.BaseDirectory, "*.dll")
            .Append(Path.Combine(AppContext.BaseDirectory, "pupl.runtimeconfig.json"));
        foreach (var file in files.Append(Repository.ExampleData("cigarettes.csv")))
        {
            if (!Path.GetFileName(file).StartsWith(Roslyn, StringComparison.Ordinal))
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

        // Only the data shows that this unit is unknown.
        var textDocument = new { uri = new Uri(path).AbsoluteUri, text = spec + "; controls except \"Nowhere\"" };
        var messages = Frame(new { id = 1, method = "initialize", @params = new { } })
            + Frame(new { method = "textDocument/didOpen", @params = new { textDocument } });

        Assert.Equal(works, await SaysAsync("The mean effect", "", "run", "a.pupl"));
        Assert.Equal(works, await SaysAsync("There is no unit", messages, "lsp"));
    }

    private static string Frame(object message)
    {
        var body = JsonSerializer.Serialize(message);
        return $"Content-Length: {body.Length}\r\n\r\n{body}";
    }

    /// <summary>True once the tool says the text, and false once it misses Roslyn.</summary>
    private async Task<bool> SaysAsync(string text, string input, params string[] arguments)
    {
        var host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using var process = Process.Start(new ProcessStartInfo(host, ["pupl.dll", .. arguments])
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        await process.StandardInput.WriteAsync(input);
        await process.StandardInput.FlushAsync();

        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var (said, buffer) = ("", new char[4096]);
        while (!said.Contains(text, StringComparison.Ordinal) && !said.Contains(Roslyn, StringComparison.Ordinal)
            && await process.StandardOutput.ReadAsync(buffer, patience.Token) is > 0 and var length)
        {
            said += new string(buffer, 0, length);
        }

        process.StandardInput.Close();
        said += await process.StandardError.ReadToEndAsync(patience.Token);
        await process.WaitForExitAsync(patience.Token);
        Assert.NotEqual(said.Contains(text, StringComparison.Ordinal), said.Contains(Roslyn, StringComparison.Ordinal));
        return said.Contains(text, StringComparison.Ordinal);
    }
}
