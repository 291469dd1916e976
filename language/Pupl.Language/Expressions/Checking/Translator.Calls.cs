using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Pupl.Language.Expressions.Functions;

namespace Pupl.Language.Expressions.Checking;

// Functions, properties and constants: the symbol that Roslyn chose must be an entry of the function table.
internal sealed partial class Translator
{
    private Node Call(InvocationExpressionSyntax call) => call.Expression switch
    {
        IdentifierNameSyntax name when text.UseAt(At(name).Span) is null => Member(call, null, name, call.ArgumentList),
        MemberAccessExpressionSyntax { OperatorToken.Text: "." } access =>
            Member(call, access.Expression, access.Name, call.ArgumentList),
        _ => Fail(ExpressionErrors.NotAFunction(At(call.Expression), "To multiply, write * before the bracket.")),
    };

    private Node Element(ElementAccessExpressionSyntax syntax)
    {
        var receiver = Visit(syntax.Expression);
        if (receiver.Kind is not (Kind.Text or Kind.Unknown))
        {
            return Fail(ExpressionErrors.NotAllowed(At(syntax.ArgumentList), "An index",
                "For an earlier period, write Lag(x, k)."));
        }

        return Resolve(syntax, [TextFunctions.Indexer], receiver, syntax.ArgumentList);
    }

    /// <param name="owner">What stands before the dot, if there is one.</param>
    /// <param name="arguments">Null for a property or constant.</param>
    private Node Member(ExpressionSyntax syntax, ExpressionSyntax? owner, SimpleNameSyntax name, ArgumentListSyntax? arguments)
    {
        Node? receiver = null;
        Function[] members;
        if (owner is null)
        {
            members = FunctionTable.Bare;
        }
        else if (TypeBeforeDot(owner) is { } type)
        {
            members = FunctionTable.StaticsOf(type);
        }
        else
        {
            var errors = diagnostics.Count;
            receiver = Visit(owner);
            if (receiver.Kind == Kind.Unknown && diagnostics.Count > errors)
            {
                return Unknown(syntax);
            }

            members = FunctionTable.MembersOf(receiver.Kind);
        }

        var overloads = Array.FindAll(members, member => member.Name == name.Identifier.ValueText);
        if (overloads.Length == 0 || name is GenericNameSyntax)
        {
            var bound = model.GetSymbolInfo(syntax);
            var exists = bound.Symbol is not null || !bound.CandidateSymbols.IsEmpty || members.Length == 0;
            return Fail(exists && receiver?.Kind is not (Kind.Condition or Kind.Weekday)
                ? ExpressionErrors.MemberNotAllowed(At(receiver is null && owner is not null ? name.Parent! : name),
                    name.Identifier.ValueText)
                : ExpressionErrors.UnknownFunction(At(name), receiver, members));
        }

        return (overloads[0].Parameters, arguments) switch
        {
            (null, not null) => Fail(ExpressionErrors.NeedlessBrackets(At(name), At(arguments))),
            (not null, null) => Fail(ExpressionErrors.WrongArguments(At(name), overloads, [], null)),
            _ => Resolve(syntax, overloads, receiver, arguments),
        };
    }

    /// <summary>The type that a dotted name such as <c>System.Math</c> spells; null if it starts with a value.</summary>
    private string? TypeBeforeDot(ExpressionSyntax owner)
    {
        var root = owner;
        while (root is MemberAccessExpressionSyntax or QualifiedNameSyntax)
        {
            root = root is QualifiedNameSyntax name ? name.Left : ((MemberAccessExpressionSyntax)root).Expression;
        }

        // A name that no column has may be one of the many types in System. Without data it may as well be a column.
        var use = text.UseAt(At(root).Span);
        if (root is not (NameSyntax or PredefinedTypeSyntax) || use is { Variable: not null }
            || (use is not null && scope.Table is null))
        {
            return null;
        }

        return model.GetSymbolInfo(owner).Symbol switch
        {
            INamedTypeSymbol { ContainingNamespace.Name: "System" } type => type.Name,
            INamespaceOrTypeSymbol => "",
            null when root is AliasQualifiedNameSyntax || At(root).Text == "System" => "",
            null when root == owner && owner.Parent?.Parent is InvocationExpressionSyntax && !IsMemberOfValue(owner.Parent) => "",
            _ => null,
        };
    }

    private static bool IsMemberOfValue(SyntaxNode access) =>
        access is MemberAccessExpressionSyntax { Name.Identifier.ValueText: var name }
        && Array.Exists(FunctionTable.MembersOf(Kind.Unknown), member => member.Name == name);

    private Node Resolve(ExpressionSyntax syntax, Function[] overloads, Node? receiver, BaseArgumentListSyntax? list)
    {
        var arguments = new Node[list?.Arguments.Count ?? 0];
        for (var i = 0; i < arguments.Length; i++)
        {
            var argument = list!.Arguments[i];
            arguments[i] = argument.NameColon is { } label ? Refuse(label)
                : argument.RefKindKeyword.IsKind(SyntaxKind.None) ? Visit(argument.Expression)
                : Refuse(argument);
        }

        if (Array.Find(overloads, overload => overload.Takes(arguments)) is not { } function)
        {
            var why = Array.Find(arguments, argument => argument.Kind == Kind.Text) is { } first ? WhyText(first) : null;
            return Fail(ExpressionErrors.WrongArguments(At(syntax), overloads, arguments, why));
        }

        var periods = function.Name is "Lag" or "Diff" ? Periods(arguments) : 0;
        Node[] operands = receiver is null ? arguments : [receiver, .. arguments];
        if (periods is null || Array.Exists(operands, operand => operand.Kind == Kind.Unknown))
        {
            return Unknown(syntax);
        }

        if (model.GetSymbolInfo(syntax).Symbol?.ContainingType?.Name != function.Owner)
        {
            return Unbound(syntax, function, arguments, list);
        }

        if (function.Name == "CompareOrdinal")
        {
            WarnIfOrderIsMeasured(syntax);
        }

        var at = At(syntax);
        return function.Name switch
        {
            "Lag" => new LagNode(at, operands[0], periods.Value),
            "Diff" when new SharedNode(operands[0]) is var value =>
                Apply(at, Operators.Binary("-", Kind.Number)!, value, new LagNode(at, value, periods.Value)),
            "IsMissing" or "IsNaN" => new IsMissingNode(at, operands[0]),
            "Missing" or "NaN" => new ConstantNode(Kind.Number, at, double.NaN),
            _ => Apply(at, function, operands),
        };
    }

    private int? Periods(Node[] arguments)
    {
        switch (arguments)
        {
            case [_]:
                return 1;
            case [_, ConstantNode { Value: var periods }] when Operands.IsWhole(periods, 0, ExpressionLimits.LongestLag):
                return (int)periods;
            case [_, { Kind: not Kind.Unknown } periods]:
                Fail(ExpressionErrors.BadLag(periods.At));
                return null;
            default:
                return null;
        }
    }

    /// <summary>The kinds fit, but C# tells whole numbers from others and characters from texts.</summary>
    private UnknownNode Unbound(ExpressionSyntax syntax, Function function, Node[] arguments, BaseArgumentListSyntax? list)
    {
        for (var i = 0; i < arguments.Length; i++)
        {
            var isWhole = model.GetTypeInfo(list!.Arguments[i].Expression).Type?.SpecialType == SpecialType.System_Int32;
            if (function.Parameters![i].IsWhole && !isWhole)
            {
                return Fail(ExpressionErrors.NotWhole(arguments[i], function, function.Parameters[i]));
            }

            if (i == 0 && isWhole && function.Name is "Round" or "Floor" or "Ceiling" or "Truncate")
            {
                return Fail(ExpressionErrors.AlreadyWhole(arguments[i], function));
            }
        }

        return RejectedByRoslyn(syntax);
    }
}
