using System.CommandLine;
using Pupl.Lsp;

namespace Pupl.Cli.Commands;

internal static class LspCommand
{
    public static Command Create(Terminal terminal)
    {
        // Editors' client libraries add both options on their own.
        var client = new Option<string>("--clientProcessId") { Hidden = true };
        var command = new Command("lsp", "Start the language server on standard input and output")
        {
            new Option<bool>("--stdio") { Hidden = true },
            client,
        };
        command.SetAction(parsed => Serve(terminal, int.TryParse(parsed.GetValue(client), out int id) ? id : 0));
        return command;
    }

    /// <summary>A method of its own, so that no other command loads the server.</summary>
    private static int Serve(Terminal terminal, int clientId) =>
        LanguageServer.RunAsync(terminal.Input(), terminal.Output, clientId).GetAwaiter().GetResult();
}
