using System.Diagnostics;
using System.Text.Json;

namespace Pupl.Lsp.Protocol;

/// <summary>
/// Watches the editor's process, with which LSP 3.17 asks a server to end. The input may outlive it, if another child
/// of the editor has inherited the pipe.
/// </summary>
internal sealed class ClientProcess : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Timer timer;
    private volatile int id;

    /// <param name="id">As the command line gave it, or 0.</param>
    public ClientProcess(int id)
    {
        this.id = id;
        timer = new(_ => Look(), null, Interval, Interval);
    }

    public Task Ended => ended.Task;

    /// <param name="initialize">The parameters of that request. A <c>processId</c> of null names no process.</param>
    public void Follow(JsonElement initialize)
    {
        if (Json.Find(initialize, "processId") is { ValueKind: JsonValueKind.Number } number
            && number.TryGetInt32(out var named) && named > 0)
        {
            id = named;
        }
    }

    public void Dispose() => timer.Dispose();

    private void Look()
    {
        try
        {
            if (id > 0)
            {
                // Looking it up needs no right to the process, unlike waiting for it.
                Process.GetProcessById(id).Dispose();
            }
        }
        catch (ArgumentException)
        {
            ended.TrySetResult();
        }
    }
}
