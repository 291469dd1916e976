using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;
using Pupl.Lsp.Features;

namespace Pupl.Lsp.Protocol;

/// <summary>
/// Puts what the features find in one document into the protocol's terms, as far as this client understands them.
/// </summary>
internal sealed class Replies(string uri, SourceText source, Capabilities client)
{
    public int Offset(Position position) => source.Offset(position.Line, position.Character);

    public TextSpan Span(Range range) =>
        TextSpan.FromBounds(Offset(range.Start), Math.Max(Offset(range.Start), Offset(range.End)));

    public Range Range(TextSpan span) => new(Position(span.Start), Position(span.End));

    public Location Location(TextSpan span) => new(uri, Range(span));

    public WorkspaceEdit Edit(IEnumerable<Fix> edits) =>
        new(new() { [uri] = [.. edits.Select(edit => new TextEdit(Range(edit.Span), edit.Replacement))] });

    public LspDiagnostic Diagnostic(Diagnostic diagnostic) => new(
        Range(Shown(diagnostic)),
        diagnostic.Severity switch { Severity.Error => 1, Severity.Warning => 2, _ => 3 },
        diagnostic.Code,
        "pupl",
        (diagnostic.Help ?? (diagnostic.Fixes is [var fix, ..] ? fix.Title + "." : null)) is { } help
            ? $"{diagnostic.Message}\n{help}"
            : diagnostic.Message);

    public CodeAction[] QuickFixes(IEnumerable<Diagnostic> diagnostics, Range range)
    {
        var asked = Span(range);
        return [.. diagnostics
            .Where(diagnostic =>
            client.CodeActions && Shown(diagnostic).Start <= asked.End && asked.Start <= Shown(diagnostic).End)
            .SelectMany(diagnostic => diagnostic.Fixes.Select(fix => new CodeAction(
                fix.Title, "quickfix", [Diagnostic(diagnostic)],
                client.PreferredActions ? diagnostic.Fixes.Count == 1 : null, Edit([fix]))))];
    }

    /// <param name="text">Null leaves the document as it is.</param>
    public TextEdit[] Replacement(string? text) =>
        text is null || text == source.Text ? [] : [new(Range(new(0, source.Text.Length)), text)];

    public CompletionList Completions(Proposals proposals)
    {
        var (range, snippets, markdown) = (Range(proposals.Span), client.Snippets, client.MarkdownInCompletion);

        // Clients filter by what has been typed of the range, and that may start with a quote.
        var isQuoted = source.Slice(proposals.Span) is ['"' or '`', ..];
        return new(proposals.IsIncomplete, [.. proposals.Items.Select((item, place) => new CompletionItem(
            item.Label,
            CompletionKind(item.Kind),
            item.Detail,
            Documentation(item.Documentation, markdown),
            place.ToString("D5", CultureInfo.InvariantCulture),
            isQuoted ? source.Text[proposals.Span.Start] + item.Label + source.Text[proposals.Span.Start] : item.Label,
            snippets && item.Snippet is not null ? 2 : 1,
            new(range, snippets ? item.Snippet ?? item.Text : item.Text)))]);
    }

    public LspHover? Hover(HoverText? hover) => hover is null ? null : new(
        client.MarkdownInHover ? new("markdown", hover.Text.Markdown) : new("plaintext", hover.Text.Plain), Range(hover.Span));

    public SignatureHelp? Signatures(SignatureSet? set) => set is null ? null : new(
        [.. set.Overloads.Select(signature => new SignatureInformation(
            signature.Label,
            Documentation(signature.Documentation, client.MarkdownInSignatures),
            [.. signature.Parameters.Select(parameter => new ParameterInformation(
                client.LabelOffsets
                    ? (int[])[parameter.Span.Start, parameter.Span.End]
                    : signature.Label[parameter.Span.Start..parameter.Span.End],
                Documentation(parameter.Documentation, client.MarkdownInSignatures)))]))],
        set.ActiveOverload,
        set.ActiveParameter);

    public SemanticTokens Tokens(IEnumerable<Highlight> highlights)
    {
        var (data, last) = (new List<int>(), new LinePosition(0, 0));
        foreach (var highlight in highlights)
        {
            var start = source.Position(highlight.Span.Start);
            var step = start.Line == last.Line ? start.Column - last.Column : start.Column;
            data.AddRange(
                [start.Line - last.Line, step, highlight.Span.Length, (int)highlight.Colour, highlight.IsDefinition ? 1 : 0]);
            last = start;
        }

        return new(data);
    }

    public object Symbols(IReadOnlyList<OutlineItem> items) => client.NestedSymbols ? Nested(items) : Flat(items, null).ToArray();

    private DocumentSymbol[] Nested(IEnumerable<OutlineItem> items) => [.. items.Select(item =>
        new DocumentSymbol(item.Name, item.Detail, SymbolKind(item.Kind), Range(item.Span), Range(item.NameSpan),
            Nested(item.Children)))];

    private IEnumerable<SymbolInformation> Flat(IEnumerable<OutlineItem> items, string? container) => items.SelectMany(item =>
        Flat(item.Children, item.Name).Prepend(new(item.Name, SymbolKind(item.Kind), Location(item.Span), container)));

    /// <summary>What is said of the spec as a whole has an empty span, which editors would hardly show.</summary>
    private TextSpan Shown(Diagnostic diagnostic) => diagnostic.Span.End == 0 ? source.LineSpan(0) : diagnostic.Span;

    private Position Position(int offset)
    {
        var (line, column) = source.Position(offset);
        return new(line, column);
    }

    private static object? Documentation(Prose? prose, bool markdown) =>
        prose is null ? null : markdown ? new MarkupContent("markdown", prose.Markdown) : prose.Plain;

    // Both keep to the kinds of the protocol's first version, which every client knows.
    private static int CompletionKind(ProposalKind kind) => kind switch
    {
        ProposalKind.Keyword => 14,
        ProposalKind.Method or ProposalKind.Function => 3,
        ProposalKind.Option => 10,
        ProposalKind.Column => 5,
        ProposalKind.Let => 6,
        ProposalKind.Type => 7,
        ProposalKind.File => 17,
        ProposalKind.Folder => 9,
        _ => 12,
    };

    private static int SymbolKind(OutlineKind kind) => kind switch
    {
        OutlineKind.Analysis => 3,
        OutlineKind.Let => 13,
        _ => 7,
    };
}
