using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Lsp.Features;

internal enum ProposalKind
{
    Keyword,

    /// <summary>A model, correction, kind of inference or hypothesis.</summary>
    Method,
    Option,

    /// <summary>A unit, a period, a label or an option's value.</summary>
    Value,
    Column,
    Let,
    Function,
    Type,
    File,
    Folder,
}

/// <param name="Text">What is inserted.</param>
internal sealed record Proposal(string Label, ProposalKind Kind, string Text)
{
    /// <summary>Inserted in place of the text by clients that take snippets.</summary>
    public string? Snippet { get; init; }

    public string? Detail { get; init; }

    public Prose? Documentation { get; init; }

    /// <summary>Of a column or <c>let</c>, if it is known.</summary>
    public ColumnType? Type { get; init; }
}

/// <param name="Span">What each of them replaces.</param>
/// <param name="IsIncomplete">Whether typing on may bring up others.</param>
internal sealed record Proposals(TextSpan Span, IReadOnlyList<Proposal> Items, bool IsIncomplete = false)
{
    private const int Most = 500;

    /// <summary>
    /// Clients narrow a list themselves. One that is too long to send is narrowed here, by what has been typed.
    /// </summary>
    public static Proposals Of(TextSpan span, string typed, IEnumerable<Proposal> items)
    {
        var first = items.Take(Most + 1).ToList();
        return first.Count <= Most
            ? new(span, first)
            : new(span, [.. items.Where(item => item.Label.Contains(typed, StringComparison.OrdinalIgnoreCase)).Take(Most)],
                IsIncomplete: true);
    }
}
