using System.CommandLine;
using Pupl.Lsp;

namespace Pupl.Cli.Commands;

internal static class LspCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("lsp", "Start the language server on standard input and output")
        {
            // Editors' client libraries add these on their own.
            new Option<bool>("--stdio") { Hidden = true },
            new Option<string>("--clientProcessId") { Hidden = true },
        };
        command.SetAction(_ => Serve(terminal));
        return command;
    }

    /// <summary>A method of its own, so that no other command loads the server.</summary>
    private static int Serve(Terminal terminal) =>
        LanguageServer.RunAsync(terminal.Input(), terminal.Output).GetAwaiter().GetResult();
}
