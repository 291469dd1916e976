using Pupl.Lsp.Protocol;
using Pupl.Lsp.Workspace;

namespace Pupl.Lsp;

internal static class LanguageServer
{
    /// <summary>Serves one client until it says <c>exit</c> or closes the input.</summary>
    /// <returns>0 if it asked for a shutdown first, and otherwise 1.</returns>
    public static Task<int> RunAsync(Stream input, Stream output) => RunAsync(input, output, DataCache.ReadFile);

    /// <param name="read">Reads a data file.</param>
    public static async Task<int> RunAsync(Stream input, Stream output, DataCache.Reader read)
    {
        using var transport = new Transport(input, output);
        using var data = new DataCache(read);
        using var connection = new Connection(transport);
        new Handlers(connection, data).Register();
        connection.StartListening();
        await transport.Ended;
        return transport.IsShutDown ? 0 : 1;
    }
}
