using Pupl.Lsp.Protocol;
using Pupl.Lsp.Workspace;

namespace Pupl.Lsp;

internal static class LanguageServer
{
    /// <summary>Serves one client until it says <c>exit</c>, closes the input or ends.</summary>
    /// <param name="clientId">Its process, if that is known before <c>initialize</c>.</param>
    /// <returns>0 if it asked for a shutdown first, and otherwise 1.</returns>
    public static Task<int> RunAsync(Stream input, Stream output, int clientId = 0) =>
        RunAsync(input, output, DataCache.ReadFile, clientId);

    /// <param name="read">Reads a data file.</param>
    public static async Task<int> RunAsync(Stream input, Stream output, DataCache.Reader read, int clientId = 0)
    {
        using var transport = new Transport(input, output);
        using var data = new DataCache(read);
        using var connection = new Connection(transport);
        using var client = new ClientProcess(clientId);
        new Handlers(connection, data).Register(client);
        connection.StartListening();
        await Task.WhenAny(transport.Ended, client.Ended);
        return transport.IsShutDown ? 0 : 1;
    }
}
