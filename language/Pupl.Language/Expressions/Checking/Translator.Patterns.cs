using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Pupl.Language.Expressions.Functions;

namespace Pupl.Language.Expressions.Checking;

// Patterns become comparisons, so a missing subject gives a missing answer, even from `_` and `not`.
internal sealed partial class Translator
{
    private SharedNode Subject(ExpressionSyntax syntax)
    {
        // Roslyn knows when a pattern can never match, or an arm never be reached.
        needsAnalysis = true;
        return new(Visit(syntax));
    }

    /// <summary>The parser takes the name in <c>day is DayOfWeek.Monday</c> for a type.</summary>
    private Node IsConstant(BinaryExpressionSyntax syntax) =>
        MatchConstant(Subject(syntax.Left), "==", syntax.Right, At(syntax.Right)) with { At = At(syntax) };

    private Node Switch(SwitchExpressionSyntax syntax)
    {
        var subject = Subject(syntax.GoverningExpression);
        var (conditions, values) = (new List<Node>(), new List<Node>());
        foreach (var arm in syntax.Arms)
        {
            var matches = Match(subject, arm.Pattern);
            conditions.Add(arm.WhenClause is { } guard
                ? Join(At(arm), isAnd: true, matches, Condition(guard.Condition))
                : matches);
            values.Add(Visit(arm.Expression));
        }

        if (values.Count == 0)
        {
            return Fail(ExpressionErrors.Unexpected(At(syntax.CloseBraceToken.Span), "A switch needs an arm, such as _ => 0."));
        }

        if (values.Find(value => value.Kind != values[0].Kind) is { Kind: not Kind.Unknown } other
            && values[0].Kind != Kind.Unknown)
        {
            return Fail(ExpressionErrors.BranchesDiffer(values[0], other));
        }

        Node result = new NoMatchNode(values[^1].Kind, At(syntax), subject);
        for (var i = values.Count - 1; i >= 0; i--)
        {
            result = Choice(At(syntax), conditions[i], values[i], result);
        }

        return result;
    }

    private Node Match(SharedNode subject, PatternSyntax pattern) => pattern switch
    {
        ParenthesizedPatternSyntax bracketed => Match(subject, bracketed.Pattern),
        ConstantPatternSyntax constant => MatchConstant(subject, "==", constant.Expression, At(pattern)),
        TypePatternSyntax { Type: NameSyntax name } => MatchConstant(subject, "==", name, At(pattern)),
        RelationalPatternSyntax relation => MatchConstant(subject, relation.OperatorToken.Text, relation.Expression, At(pattern)),
        BinaryPatternSyntax both =>
            Join(At(pattern), both.OperatorToken.Text == "and", Match(subject, both.Left), Match(subject, both.Right)),
        UnaryPatternSyntax negation => Match(subject, negation.Pattern) is { Kind: Kind.Condition } inner
            ? Apply(At(pattern), Operators.Unary("!", Kind.Condition)!, inner)
            : Unknown(pattern),
        DiscardPatternSyntax => MatchAnything(subject, pattern),
        RecursivePatternSyntax
        {
            Type: null, Designation: null, PositionalPatternClause: null,
            PropertyPatternClause: { } properties
        } =>
            MatchProperties(subject, properties),
        _ => Refuse(pattern),
    };

    private Node MatchConstant(SharedNode subject, string symbol, ExpressionSyntax syntax, Excerpt at) => Visit(syntax) switch
    {
        { Kind: Kind.Unknown } => new UnknownNode(at),
        not ConstantNode or { Kind: Kind.Date } => Fail(ExpressionErrors.NotConstant(At(syntax))),
        _ when subject.Kind == Kind.Unknown => new UnknownNode(at),
        var constant => Compare(new(text.Source, Text.TextSpan.FromBounds(subject.At.Span.Start, at.Span.End)), at, symbol,
            subject, constant),
    };

    private Node MatchAnything(SharedNode subject, CSharpSyntaxNode pattern) =>
        subject.Kind == Kind.Unknown
            ? Unknown(pattern)
            : Apply(At(pattern), Operators.Binary("==", subject.Kind)!, subject, subject);

    private Node MatchProperties(SharedNode subject, PropertyPatternClauseSyntax properties)
    {
        var members = FunctionTable.MembersOf(subject.Kind);
        var result = MatchAnything(subject, properties);
        foreach (var part in properties.Subpatterns)
        {
            if (part.NameColon?.Name is not { } name)
            {
                return Refuse(part);
            }

            if (Array.Find(members,
                member => member.Parameters is null && member.Name == name.Identifier.ValueText) is not { } property)
            {
                return Fail(ExpressionErrors.UnknownFunction(At(name), subject, members));
            }

            var value = subject.Kind == Kind.Unknown ? Unknown(name) : Apply(At(name), property, subject);
            result = Join(At(properties), isAnd: true, result, Match(new(value), part.Pattern));
        }

        return result;
    }

    private static Node Join(Excerpt at, bool isAnd, Node left, Node right) =>
        left.Kind == Kind.Unknown || right.Kind == Kind.Unknown ? new UnknownNode(at) : new LogicNode(at, isAnd, left, right);
}
