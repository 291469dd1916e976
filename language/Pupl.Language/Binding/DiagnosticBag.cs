using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>Collects diagnostics, each once however many analyses meet the same mistake.</summary>
internal sealed class DiagnosticBag
{
    private readonly List<Diagnostic> items = [];
    private readonly HashSet<string> seen = [];

    /// <summary>Counts repeats too, so that a step can tell whether it met an error.</summary>
    public int ErrorsMet { get; private set; }

    /// <summary>No more will be shown, so a search for the nearest name is not worth its time.</summary>
    public bool IsFull => items.Count > SpecLimits.Diagnostics;

    public void Add(Diagnostic diagnostic)
    {
        ErrorsMet += diagnostic.Severity == Severity.Error ? 1 : 0;
        if (seen.Add($"{Printable.Count(diagnostic.Span.Start)} {diagnostic.Code} {diagnostic.Message}"))
        {
            items.Add(diagnostic);
        }
    }

    public void AddRange(IEnumerable<Diagnostic> diagnostics)
    {
        foreach (var diagnostic in diagnostics)
        {
            Add(diagnostic);
        }
    }

    /// <summary>
    /// In source order. Past the limit, errors are kept before the rest and a last note counts what is left out.
    /// </summary>
    public IReadOnlyList<Diagnostic> Sorted()
    {
        if (items.Count < 2)
        {
            return items;
        }

        var shown = items.OrderBy(item => item.Severity == Severity.Error ? 0 : 1).Take(SpecLimits.Diagnostics)
            .OrderBy(item => item.Span.Start).ToList();
        return IsFull ? [.. shown, StructureErrors.LeftOut(items.Count - shown.Count, new(shown[^1].Span.Start, 0))] : shown;
    }
}
