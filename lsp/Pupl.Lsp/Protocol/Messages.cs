namespace Pupl.Lsp.Protocol;

// The part of LSP 3.17 that this server speaks, under the specification's names.

/// <param name="Character">In UTF-16 code units.</param>
internal sealed record Position(int Line, int Character);

internal sealed record Range(Position Start, Position End);

internal sealed record Location(string Uri, Range Range);

internal sealed record TextEdit(Range Range, string NewText);

internal sealed record WorkspaceEdit(Dictionary<string, TextEdit[]> Changes);

internal sealed record MarkupContent(string Kind, string Value);

internal sealed record TextDocument(string Uri, int? Version = null);

internal sealed record TextDocumentItem(string Uri, string Text, int? Version = null);

internal sealed record DidOpenParams(TextDocumentItem TextDocument);

internal sealed record ContentChange(string Text, Range? Range = null);

internal sealed record DidChangeParams(TextDocument TextDocument, ContentChange?[] ContentChanges);

internal record DocumentParams(TextDocument TextDocument);

internal record PositionParams(TextDocument TextDocument, Position Position) : DocumentParams(TextDocument);

internal sealed record RenameParams(
    TextDocument TextDocument, Position Position, string NewName) : PositionParams(TextDocument, Position);

internal sealed record ReferenceContext(bool IncludeDeclaration = true);

internal sealed record ReferenceParams(TextDocument TextDocument, Position Position, ReferenceContext? Context = null)
    : PositionParams(TextDocument, Position);

internal sealed record CodeActionContext(string[]? Only = null);

internal sealed record CodeActionParams(TextDocument TextDocument, Range Range, CodeActionContext? Context = null)
    : DocumentParams(TextDocument);

internal sealed record LspDiagnostic(Range Range, int Severity, string Code, string Source, string Message);

internal sealed record PublishDiagnosticsParams(string Uri, int? Version, LspDiagnostic[] Diagnostics);

internal sealed record LogMessageParams(int Type, string Message);

internal sealed record CompletionList(bool IsIncomplete, CompletionItem[] Items);

/// <param name="Documentation">A string, or <see cref="MarkupContent"/>.</param>
internal sealed record CompletionItem(
    string Label, int Kind, string? Detail, object? Documentation, string SortText, string FilterText, int InsertTextFormat,
        TextEdit TextEdit);

internal sealed record LspHover(MarkupContent Contents, Range Range);

internal sealed record SignatureHelp(SignatureInformation[] Signatures, int ActiveSignature, int ActiveParameter);

internal sealed record SignatureInformation(string Label, object? Documentation, ParameterInformation[] Parameters);

/// <param name="Label">A part of the signature's label, or its start and end.</param>
internal sealed record ParameterInformation(object Label, object? Documentation);

internal sealed record CodeAction(string Title, string Kind, LspDiagnostic[] Diagnostics, bool? IsPreferred, WorkspaceEdit Edit);

internal sealed record SemanticTokens(List<int> Data);

internal sealed record DocumentSymbol(
    string Name, string? Detail, int Kind, Range Range, Range SelectionRange, DocumentSymbol[] Children);

internal sealed record SymbolInformation(string Name, int Kind, Location Location, string? ContainerName);

internal sealed record PreparedRename(Range Range, string Placeholder);
