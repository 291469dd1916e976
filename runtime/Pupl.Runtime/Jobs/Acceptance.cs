using Pupl.Language;
using Pupl.Language.Binding;
using Pupl.Language.Diagnostics;
using Pupl.Language.Syntax;

namespace Pupl.Runtime.Jobs;

/// <summary>Which warnings and notes a spec's <c>accept</c> statements cover. An error is never accepted.</summary>
internal sealed class Acceptance
{
    private readonly Compilation spec;
    private readonly bool acceptsAny;

    public Acceptance(Compilation spec)
    {
        this.spec = spec;
        var statements = spec.Syntax.Statements.OfType<AcceptStatement>().ToList();
        acceptsAny = statements.Count > 0;
        OfSpec = !acceptsAny ? spec.Diagnostics :
        [
            .. spec.Diagnostics.Where(found => !Covers(spec.Scopes.Where(scope => BearsOn(scope, found)), found)),
            .. statements.SelectMany(statement => statement.Codes)
                .Where(code => AcceptBinder.CodeOf(code) is { } text && !MessageCodes.All.ContainsKey(text))
                .Select(code => CommandFaults.UnknownCode(code.Span, code.Value))
                .Where(unknown => !spec.Diagnostics.Any(known => known.Span == unknown.Span)),
        ];
    }

    /// <summary>The spec's own diagnostics, less those that every variant concerned accepts.</summary>
    public IReadOnlyList<Diagnostic> OfSpec { get; }

    public static bool BearsOn(AnalysisScope scope, Diagnostic found) =>
        found.Span.End == 0 || scope.Statements.Any(statement => statement.Span.Touches(found.Span.Start));

    /// <summary>Whether all of these variants accept it.</summary>
    public bool Covers(IEnumerable<string> variants, Diagnostic found) =>
        acceptsAny && Covers(spec.Scopes.Where(scope => variants.Contains(scope.Name)), found);

    private static bool Covers(IEnumerable<AnalysisScope> scopes, Diagnostic found) =>
        found.Severity != Severity.Error && scopes.Any()
            && scopes.All(scope => AcceptBinder.Codes(scope.Statements).Contains(found.Code));
}
