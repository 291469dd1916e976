using System.Text.Json;
using Pupl.Lsp.Features;

namespace Pupl.Lsp.Protocol;

/// <summary>What the client said that it understands. Whatever is absent or malformed, it does not.</summary>
internal sealed class Capabilities(JsonElement initialize)
{
    public bool Snippets => Flag("completion.completionItem.snippetSupport");

    public bool MarkdownInHover => PrefersMarkdown("hover.contentFormat");

    public bool MarkdownInCompletion => PrefersMarkdown("completion.completionItem.documentationFormat");

    public bool MarkdownInSignatures => PrefersMarkdown("signatureHelp.signatureInformation.documentationFormat");

    public bool LabelOffsets => Flag("signatureHelp.signatureInformation.parameterInformation.labelOffsetSupport");

    public bool CodeActions => Find("codeAction.codeActionLiteralSupport") is { ValueKind: JsonValueKind.Object };

    public bool PreferredActions => Flag("codeAction.isPreferredSupport");

    public bool NestedSymbols => Flag("documentSymbol.hierarchicalDocumentSymbolSupport");

    public bool PrepareRename => Flag("rename.prepareSupport");

    /// <summary>The result of <c>initialize</c>.</summary>
    public object Answer() => new
    {
        Capabilities = new
        {
            PositionEncoding = "utf-16",

            // A spec is short, and sending all of it means that a lost message is made good by the next.
            TextDocumentSync = new { OpenClose = true, Change = 1 },
            CompletionProvider = new { TriggerCharacters = (string[])["\"", "`", "(", "=", ".", "/"] },
            HoverProvider = true,
            SignatureHelpProvider = new { TriggerCharacters = (string[])["(", ","] },
            CodeActionProvider = CodeActions ? new { CodeActionKinds = (string[])["quickfix"] } : null,
            DocumentFormattingProvider = true,
            DocumentSymbolProvider = true,
            DefinitionProvider = true,
            ReferencesProvider = true,
            RenameProvider = PrepareRename ? new { PrepareProvider = true } : (object)true,
            SemanticTokensProvider = new
            {
                Legend = new
                {
                    TokenTypes = Array.ConvertAll(Enum.GetNames<Colour>(), JsonNamingPolicy.CamelCase.ConvertName),
                    TokenModifiers = (string[])["declaration"],
                },
                Full = true,
            },
        },
        ServerInfo = new { Name = "pupl", Version = typeof(Capabilities).Assembly.GetName().Version?.ToString(3) },
    };

    private JsonElement? Find(string path) => Json.Find(initialize, "capabilities.textDocument." + path);

    private bool Flag(string path) => Find(path) is { ValueKind: JsonValueKind.True };

    private bool PrefersMarkdown(string path) =>
        Find(path) is { ValueKind: JsonValueKind.Array } formats && formats.GetArrayLength() > 0
            && formats[0].GetRawText() == "\"markdown\"";
}
