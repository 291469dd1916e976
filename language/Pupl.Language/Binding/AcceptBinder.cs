using Pupl.Language.Lexing;
using Pupl.Language.Syntax;

namespace Pupl.Language.Binding;

/// <summary>Binds <c>accept</c>. Which codes exist is known only to the runtime.</summary>
internal static class AcceptBinder
{
    public static List<string> Bind(Variant variant, DiagnosticBag bag)
    {
        var tokens = variant.Statements.OfType<AcceptStatement>().SelectMany(statement => statement.Codes);
        bag.AddRange(tokens.Where(token => CodeOf(token) is null).Select(DataErrors.NotACode));
        return Codes(variant.Statements);
    }

    /// <summary>In order, and each once.</summary>
    public static List<string> Codes(IEnumerable<Statement> statements) =>
    [
        .. statements.OfType<AcceptStatement>().SelectMany(statement => statement.Codes)
            .Select(CodeOf).OfType<string>().Distinct().Order(StringComparer.Ordinal),
    ];

    /// <summary>Null unless the token is spelt as messages spell their codes, in either case.</summary>
    public static string? CodeOf(Token token) =>
        token.Value.ToUpperInvariant() is ['P', 'U', 'P', 'L', .. { Length: 4 } digits] code && digits.All(char.IsAsciiDigit)
            ? code
            : null;
}
