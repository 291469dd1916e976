using Pupl.Language;
using Pupl.Language.Binding;
using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Runtime;

namespace Pupl.Lsp.Features;

internal sealed record HoverText(TextSpan Span, Prose Text);

internal static class Hover
{
    public static HoverText? At(Compilation spec, int offset)
    {
        if (spec.Syntax.TokenAt(offset) is not { Kind: not TokenKind.Comment } token)
        {
            return null;
        }

        if (token.Kind == TokenKind.Braces)
        {
            return InBraces(spec, token, offset);
        }

        var (scope, tokens) = (spec.ScopeAt(offset), spec.Syntax.StatementAt(offset)!.Tokens);
        var called = Catalogue.Called(tokens, token);
        var prose = token.Role switch
        {
            Role.None or Role.Symbol => null,
            Role.Column or Role.LetName => scope.Describe(scope.Resolve(token.Value), spec.Source)
                ?? (tokens[0].Is("model") && CalendarPart.Named(token.Value) is { } part ? Prose.Of(part) : null),
            Role.GridName => scope.Statements.OfType<VaryStatement>()
                .FirstOrDefault(vary => vary.Names.Any(name => name.Value == token.Value)) is { } vary
                ? new Prose(spec.Source.Slice(vary.Span), "The simulation runs for each of its values.")
                : null,
            Role.Path => scope.Table is { } table ? Describe(table) : null,
            Role.Code => MessageCodes.All.GetValueOrDefault(token.Value.ToUpperInvariant()) is { } meaning
                ? new Prose(null, meaning)
                : null,
            Role.Unit => DescribeUnit(scope, token),
            Role.Period => scope.Axis is { Count: > 0 } axis ? DescribePeriod(axis, token) : null,
            Role.Value when called is { TakesUnits: true } && token.Kind == TokenKind.Quoted => DescribeUnit(scope, token),
            Role.Option or Role.Value => Signatures.OptionOf(called, tokens, token) is { } option ? Prose.Of(option) : null,
            Role.Statement or Role.Keyword or Role.Number or Role.AnalysisName =>
                (Catalogue.Checks.Named(called?.Name) ?? (Entry?)Catalogue.Statement(tokens[0].Value)) is { } entry
                    ? Prose.Of(entry)
                    : null,
            _ => called is null ? null : Prose.Of(called),
        };
        return prose is null ? null : new(token.Span, prose);
    }

    private static HoverText? InBraces(Compilation spec, Token token, int offset)
    {
        var braces = new Braces(spec, token);
        var index = braces.Parts.FindIndex(part =>
            part.Kind is PieceKind.Word or PieceKind.Backticked && part.Span.Touches(offset));
        var prose = index < 0 ? null
            : braces.FunctionsAt(index) is [_, ..] overloads ? Prose.Of(overloads)
            : spec.ScopeAt(offset).Describe(braces.NameAt(index), spec.Source);
        return prose is null ? null : new(braces.Parts[index].Span, prose);
    }

    private static Prose Describe(ITable table) => new(
        null,
        $"{Printable.Count(table.RowCount)} rows of {Printable.List(table.ColumnNames.Select(Prose.Code), "and", 30)}.",
        string.Join('\n', table.Layout.Select(fact => $"- {fact.Key}: {Prose.Code(fact.Value)}")));

    private static Prose? DescribeUnit(AnalysisScope scope, Token token)
    {
        var labels = scope.Column(scope.UnitColumn)?.Labels;
        var code = labels?.Distinct.ToList().IndexOf(ComposedText.Of(token.Value)) ?? -1;
        return code < 0 ? null : new(
            null, $"One of {Printable.Count(labels!.Distinct.Count)} units, with "
                + $"{Printable.Count(labels.Codes.Span.Count(code))} rows.");
    }

    private static Prose DescribePeriod(ITimeAxis axis, Token token) => new(
        null,
        $"The data runs from {axis.Label(0)} to {axis.Label(axis.Count - 1)}, in {axis.Calendar}.",
        axis.Locate(token.Value) is { Period: >= 0 and var period } && period < axis.Count
            ? $"Periods before this one: {Printable.Count(period)}. From it on: {Printable.Count(axis.Count - period)}."
            : null);
}
