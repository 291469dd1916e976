using System.Globalization;
using Pupl.Language.Text;

namespace Pupl.Language.Diagnostics;

internal enum Severity
{
    Error,
    Warning,
    Note,
}

/// <summary>An edit of the spec that mends a diagnostic.</summary>
internal sealed record Fix(string Title, TextSpan Span, string Replacement);

/// <summary>
/// A message about a spec. A fault in the data points at the statement that met it, and names its cell in words.
/// </summary>
internal sealed record Diagnostic(string Code, Severity Severity, string Message, TextSpan Span)
{
    /// <summary>What to do about it, where that is known.</summary>
    public string? Help { get; init; }

    /// <summary>A warning less the lines of data that it cites, for results, which row order must not change.</summary>
    public string? WithoutLines { get; init; }

    public IReadOnlyList<Fix> Fixes { get; init; } = [];

    /// <summary>Codes are the described members of enums whose names end in "Code"; the reference page lists them all.</summary>
    public static string CodeText(int code) => "PUPL" + code.ToString(CultureInfo.InvariantCulture);
}
