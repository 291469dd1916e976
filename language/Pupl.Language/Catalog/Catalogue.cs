using Pupl.Language.Lexing;

namespace Pupl.Language.Catalog;

/// <summary>
/// All that a spec can name. The binder, completion, hover and the reference page read it. Each list is built when first asked
/// for.
/// </summary>
internal static class Catalogue
{
    public static IReadOnlyList<StatementEntry> Statements => field ??= StatementEntries.Statements();

    public static IReadOnlyList<ModelEntry> Models => field ??= ModelEntries.Models();

    public static IReadOnlyList<CorrectionEntry> Corrections => field ??= MethodEntries.Corrections();

    public static IReadOnlyList<InferenceEntry> Inference => field ??= MethodEntries.Inference();

    public static IReadOnlyList<CheckEntry> Checks => field ??= CheckEntries.Checks();

    public static IReadOnlyList<HypothesisEntry> Hypotheses => field ??= MethodEntries.Hypotheses();

    /// <summary>The options of the <c>data</c> statement.</summary>
    public static Entry Data => field ??= DataEntries.Data();

    public static StatementEntry? Statement(string? keyword) => Statements.Named(keyword);

    public static T? Named<T>(this IReadOnlyList<T> entries, string? name)
        where T : Entry => entries.FirstOrDefault(entry => entry.Name == name);

    /// <summary>The entry that a token names, or whose brackets it is in.</summary>
    /// <param name="tokens">Those of its statement, which may be half written.</param>
    public static Entry? Called(IReadOnlyList<Token> tokens, Token token)
    {
        var upTo = tokens.TakeWhile(other => other != token).Count();
        var termStart = tokens.Take(upTo).ToList().FindLastIndex(other => other.Is("+")) + 1;
        string Words(int start) =>
            string.Join(' ', tokens.Skip(start).TakeWhile(word => word.Kind == TokenKind.Word).Select(word => word.Value));

        return tokens[0].Value switch
        {
            "data" => Data,
            "design" => Statement("design"),
            "simulate" => SimulationEntries.Designs.Named(Words(1)),
            "draw" => SimulationEntries.Draws.Named(Words(1)),
            "model" => Models.Named(tokens.ElementAtOrDefault(1)?.Value),
            "infer" => Inference.Named(Words(1)),
            "correct" => Corrections.Named(Words(Math.Max(1, termStart))),
            "test" => Hypotheses.Named(tokens.ElementAtOrDefault(1)?.Value),
            _ => Checks.Named(Words(0)),
        };
    }
}
