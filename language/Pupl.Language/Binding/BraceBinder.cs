using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;

namespace Pupl.Language.Binding;

/// <summary>The expressions of one analysis, typed together.</summary>
/// <param name="Lets">Each after those that it uses.</param>
internal sealed record BoundBraces(IReadOnlyList<LetPlan> Lets, IReadOnlyDictionary<Token, BoundExpression> Expressions)
{
    public BoundExpression? this[Token braces] => Expressions.GetValueOrDefault(braces);
}

/// <summary>
/// Declares the <c>let</c>s and hands all braces to the expression compiler, which loads only if there are some.
/// </summary>
internal static class BraceBinder
{
    public static BoundBraces Bind(Binder binder, Variant variant, OpenedTable data, Names names)
    {
        var pending = new List<Pending>();
        var spoilt = new List<string>();
        foreach (var statement in variant.Statements)
        {
            var name = Variant.LetName(statement);
            var text = name is null ? null : ComposedText.Of(name.Value);
            if (name is not null && !Declare(binder, names, text!, name))
            {
                continue;
            }

            if (statement is BrokenStatement)
            {
                spoilt.AddRange(text is null || spoilt.Contains(text) ? [] : [text]);
            }
            else if (statement.Tokens[^1] is { Kind: TokenKind.Braces } braces)
            {
                ColumnType? wanted = statement switch
                {
                    LetStatement => null,
                    OutcomeStatement or WeightStatement => ColumnType.Number,
                    _ => ColumnType.Condition,
                };
                pending.Add(new(braces, name, new(braces.Value, braces.Inside, wanted, text)));
            }
        }

        DropUsersOf(spoilt, pending);
        return pending.Count == 0 ? new([], new Dictionary<Token, BoundExpression>()) : Compile(binder, pending, data, names);
    }

    private static bool Declare(Binder binder, Names names, string name, Token token)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            binder.Bag.Add(StructureErrors.BlankName(token.Span));
            return false;
        }

        if (names.Table?.ColumnNames.Contains(name) == true)
        {
            binder.Bag.Add(NameErrors.LetHidesColumn(name, token.Span, names.Table));
            return false;
        }

        names.Define(new(name, token.Span, null));
        return true;
    }

    /// <summary>An expression that uses a <c>let</c> with a syntax error could only repeat that error.</summary>
    private static void DropUsersOf(List<string> spoilt, List<Pending> pending)
    {
        if (spoilt.Count == 0)
        {
            return;
        }

        var users = pending
            .SelectMany(item => ExpressionScanner.Names(item.Source.Text, 0), (item, name) => (name.Text, Item: item))
            .ToLookup(use => ComposedText.Of(use.Text), use => use.Item, StringComparer.OrdinalIgnoreCase);
        var dropped = new HashSet<Token>();
        for (var i = 0; i < spoilt.Count; i++)
        {
            foreach (var user in users[spoilt[i]])
            {
                if (dropped.Add(user.Braces) && user.Source.LetName is { } name)
                {
                    spoilt.Add(name);
                }
            }
        }

        pending.RemoveAll(item => dropped.Contains(item.Braces));
    }

    private static BoundBraces Compile(Binder binder, List<Pending> pending, OpenedTable data, Names names)
    {
        var result = binder.Compile(pending.ConvertAll(item => item.Source), data);
        var expressions = new Dictionary<Token, BoundExpression>();
        for (var i = 0; i < pending.Count; i++)
        {
            if (result.Expressions[i] is { } expression)
            {
                expressions[pending[i].Braces] = expression;
            }
        }

        var lets = new List<LetPlan>();
        foreach (var index in result.LetOrder)
        {
            if (result.Expressions[index] is { } expression && pending[index] is { Name: { } token, Source.LetName: { } name })
            {
                lets.Add(new(new(name, token.Span), expression));

                // Without data, the type of a let is only a guess.
                names.Define(new(name, token.Span, data.Table is null ? null : expression.Type));
            }
        }

        return new(lets, expressions);
    }

    private sealed record Pending(Token Braces, Token? Name, ExpressionSource Source);
}
