using System.Text.Json;
using Pupl.Language;
using Pupl.Language.Formatting;
using Pupl.Language.Text;
using Pupl.Lsp.Features;
using Pupl.Lsp.Workspace;

namespace Pupl.Lsp.Protocol;

/// <summary>Joins each method of the protocol to its feature.</summary>
internal sealed class Handlers
{
    private readonly Connection connection;
    private readonly OpenDocuments documents;
    private Capabilities client = new(default);

    public Handlers(Connection connection, DataCache data)
    {
        this.connection = connection;
        documents = new(data, PublishAsync, connection.Log);
    }

    public void Register(ClientProcess process)
    {
        connection.OnRequest<JsonElement>("initialize", (request, _) =>
        {
            process.Follow(request);
            return Task.FromResult<object?>((client = new(request)).Answer());
        });
        connection.OnRequest<JsonElement>("shutdown", (_, _) => Task.FromResult<object?>(null));
        connection.OnNotification<DidOpenParams>(
            "textDocument/didOpen", open =>
                documents.Set(open.TextDocument.Uri, open.TextDocument.Version, open.TextDocument.Text));
        connection.OnNotification<DidChangeParams>("textDocument/didChange", Change);
        connection.OnNotification<DocumentParams>("textDocument/didClose", close => documents.Close(close.TextDocument.Uri));

        On<PositionParams>("completion", (request, spec, reply) =>
            reply.Completions(Completion.At(spec, reply.Offset(request.Position), DocumentUri.Folder(request.TextDocument.Uri))));
        On<PositionParams>("hover", (request, spec, reply) => reply.Hover(Hover.At(spec, reply.Offset(request.Position))));
        On<PositionParams>("signatureHelp",
            (request, spec, reply) => reply.Signatures(Signatures.At(spec, reply.Offset(request.Position))));
        On<CodeActionParams>("codeAction", (request, spec, reply) =>
            request.Context?.Only?.Contains("quickfix") == false ? [] : reply.QuickFixes(spec.Diagnostics, request.Range));
        On<DocumentParams>("formatting", (_, spec, reply) => reply.Replacement(Formatter.Format(spec.Source).Text));
        On<DocumentParams>("semanticTokens/full", (_, spec, reply) => reply.Tokens(Highlighting.Of(spec)));
        On<DocumentParams>("documentSymbol", (_, spec, reply) => reply.Symbols(Outline.Of(spec.Syntax)));
        On<PositionParams>("definition", (request, spec, reply) =>
            LetReferences.Definitions(spec, reply.Offset(request.Position)).Select(reply.Location).ToArray());
        On<ReferenceParams>("references", (request, spec, reply) => LetReferences.At(spec, reply.Offset(request.Position))
            .Where(use => !use.IsDefinition || request.Context?.IncludeDeclaration != false)
            .Select(use => reply.Location(use.Span)).ToArray());
        On<PositionParams>("prepareRename", (request, spec, reply) =>
            LetReferences.Under(spec, reply.Offset(request.Position)) is { } use
                ? new PreparedRename(reply.Range(use.Span), use.Name)
                : null);
        On<RenameParams>("rename", (request, spec, reply) =>
        {
            var (edits, refusal) = LetReferences.Rename(spec, reply.Offset(request.Position), request.NewName);
            return refusal is null ? reply.Edit(edits) : throw Connection.Refusal(refusal);
        });
    }

    /// <summary>
    /// The answer is for the text as it was when the request came, and is worked out off the dispatching thread.
    /// </summary>
    private void On<T>(string method, Func<T, Compilation, Replies, object?> answer)
        where T : DocumentParams => connection.OnRequest<T>("textDocument/" + method, async (request, cancellation) =>
    {
        if (documents.Find(request.TextDocument.Uri) is not { } snapshot)
        {
            return null;
        }

        var spec = await snapshot.Compilation.WaitAsync(cancellation);
        return await Task.Run(() => answer(request, spec, new(request.TextDocument.Uri, spec.Source, client)), cancellation);
    });

    private void Change(DidChangeParams change)
    {
        if (documents.Find(change.TextDocument.Uri)?.Text is not { } text)
        {
            return;
        }

        foreach (var (inserted, range) in change.ContentChanges.OfType<ContentChange>())
        {
            var replaced = range is null ? new(0, text.Length) : new Replies("", new SourceText("", text), client).Span(range);
            text = text[..replaced.Start] + inserted + text[replaced.End..];
        }

        documents.Set(change.TextDocument.Uri, change.TextDocument.Version, text);
    }

    private Task PublishAsync(string uri, int? version, Compilation? spec) => connection.SendAsync(
        "textDocument/publishDiagnostics",
        new PublishDiagnosticsParams(uri, version, spec is null
            ? []
            : [.. spec.Diagnostics.Select(new Replies(uri, spec.Source, client).Diagnostic)]));
}
