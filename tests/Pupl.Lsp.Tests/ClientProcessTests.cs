using System.Diagnostics;

namespace Pupl.Lsp.Tests;

public sealed class ClientProcessTests
{
    [Fact]
    public async Task The_server_ends_with_the_editor_although_its_input_stays_open()
    {
        // A shell that waits for its input stands for the editor.
        using var editor = Process.Start(new ProcessStartInfo(OperatingSystem.IsWindows() ? "cmd" : "sh")
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        await using LspClient client = new(), unowned = new();
        await client.RequestAsync("initialize", new { processId = editor.Id, capabilities = new { } });
        await unowned.RequestAsync("initialize", new { processId = (int?)null, capabilities = new { } });
        await Task.Delay(TimeSpan.FromSeconds(1.5));
        Assert.False(client.ExitCode.IsCompleted);

        editor.StandardInput.Close();

        Assert.Equal(1, await client.ExitCode.WaitAsync(TimeSpan.FromSeconds(120)));
        Assert.Null((await unowned.RequestAsync("shutdown"))["error"]);
    }
}
