using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Pupl.Language.Expressions.Evaluating;
using Pupl.Language.Expressions.Functions;
using Pupl.Language.Tables;
using Diagnostic = Pupl.Language.Diagnostics.Diagnostic;

namespace Pupl.Language.Expressions.Checking;

/// <summary>
/// Turns what Roslyn has bound into <see cref="Node"/>s. Whatever has no case here is refused, so that a new feature of C# is
/// refused too.
/// </summary>
/// <param name="offset">Where the expression starts in the text that Roslyn was given.</param>
internal sealed partial class Translator(
    CSharpText text, int offset, SemanticModel model, NameScope scope, List<Diagnostic> diagnostics)
{
    private readonly List<string> reads = [];
    private bool failed;

    /// <summary>Set for what only Roslyn's full analysis can judge. That is slow, so it is asked for only then.</summary>
    private bool needsAnalysis;

    public BoundExpression? Translate(ExpressionSyntax syntax)
    {
        var root = Visit(syntax) with { At = text.Whole };
        if (needsAnalysis && !failed && root.Kind != Kind.Unknown)
        {
            RejectedByRoslyn(syntax, mustFail: false);
        }

        var wanted = (Kind?)text.Source.Wanted;
        if (root.Kind != Kind.Unknown && (wanted is null ? root.Kind > Kind.Condition : root.Kind != wanted))
        {
            Fail(ExpressionErrors.WrongResult(root, wanted, WhyText(root)));
        }

        if (failed)
        {
            return null;
        }

        if (text.Let is { } let)
        {
            (let.Kind, let.IsBound) = (root.Kind, true);
        }

        var type = root.Kind == Kind.Unknown ? text.Source.Wanted ?? ColumnType.Number : (ColumnType)root.Kind;
        return new TreeExpression(root, text.Let?.Name ?? root.At.Text, type) { Reads = reads };
    }

    private Node Visit(ExpressionSyntax syntax) => syntax switch
    {
        ParenthesizedExpressionSyntax bracketed => Visit(bracketed.Expression) with { At = At(syntax) },
        LiteralExpressionSyntax literal => Literal(literal),
        IdentifierNameSyntax name => Name(name),
        PrefixUnaryExpressionSyntax { OperatorToken.Text: "-" or "+" or "!" } unary => Unary(unary),
        BinaryExpressionSyntax { OperatorToken.Text: "is" } test => IsConstant(test),
        BinaryExpressionSyntax { OperatorToken.Text: not ("??" or "as") } binary => Binary(binary),
        ConditionalExpressionSyntax choice =>
            Choice(At(choice), Condition(choice.Condition), Visit(choice.WhenTrue), Visit(choice.WhenFalse)),
        CastExpressionSyntax { Type: PredefinedTypeSyntax { Keyword.Text: "int" or "long" or "double" } } cast => Cast(cast),
        IsPatternExpressionSyntax test => Match(Subject(test.Expression), test.Pattern) with { At = At(test) },
        SwitchExpressionSyntax choice => Switch(choice),
        InvocationExpressionSyntax call => Call(call),
        MemberAccessExpressionSyntax when scope.IgnoringCase(At(syntax).Text) is [var dotted, ..] =>
            Fail(ExpressionErrors.DottedName(At(syntax), dotted)),
        MemberAccessExpressionSyntax { OperatorToken.Text: "." } access => Member(access, access.Expression, access.Name, null),
        QualifiedNameSyntax name => Member(name, name.Left, name.Right, null),
        ElementAccessExpressionSyntax element => Element(element),
        AssignmentExpressionSyntax { OperatorToken.Text: "=", Parent: not ArgumentSyntax } assignment =>
            Fail(ExpressionErrors.Assignment(At(assignment.OperatorToken.Span))),
        _ => Refuse(syntax),
    };

    private UnknownNode Refuse(SyntaxNode syntax)
    {
        var (what, help) = syntax switch
        {
            AssignmentExpressionSyntax { Parent: ArgumentSyntax } or NameColonSyntax =>
                ("A named argument", "Give the arguments in order, as in Lag(x, 2). To compare, write ==."),
            AssignmentExpressionSyntax or PrefixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" }
                or PostfixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } =>
                ("Assignment", "Name a new column with `let`."),
            AnonymousFunctionExpressionSyntax => ("A lambda", "To compare, write >=."),
            BaseObjectCreationExpressionSyntax or ArrayCreationExpressionSyntax or ImplicitArrayCreationExpressionSyntax
                or AnonymousObjectCreationExpressionSyntax => ("`new`", "For a date, write Date(1983, 2, 1)."),
            TypeOfExpressionSyntax => ("Reflection", null),
            CastExpressionSyntax => ("This cast", "Only (int) and (double) are. For text, write x.ToString()."),
            LiteralExpressionSyntax or ConditionalAccessExpressionSyntax or BinaryExpressionSyntax { OperatorToken.Text: "??" } =>
                (null, ExpressionErrors.MissingHelp),
            RangeExpressionSyntax => ("A range", "Write year is >= 1980 and <= 1990, or for text Substring(start, length)."),
            TupleExpressionSyntax =>
                ("A list in brackets", "Numbers take a decimal point. For one of several, write x is 1 or 2."),
            _ => ((string?)null, (string?)null),
        };
        return Fail(ExpressionErrors.NotAllowed(At(syntax), what, help));
    }

    private Node Literal(LiteralExpressionSyntax literal) => literal.Token.Value switch
    {
        _ when literal.IsKind(SyntaxKind.DefaultLiteralExpression) => Refuse(literal),
        bool value => new ConstantNode(Kind.Condition, At(literal), Operands.Of(value)),
        string or char => new ConstantNode(Kind.Text, At(literal), 0, ComposedText.Of(literal.Token.ValueText)),
        int or uint or long or ulong or double =>
            new ConstantNode(Kind.Number, At(literal), Convert.ToDouble(literal.Token.Value, CultureInfo.InvariantCulture)),
        _ => Refuse(literal),
    };

    private Node Name(IdentifierNameSyntax syntax)
    {
        var at = At(syntax);
        if (text.UseAt(at.Span) is not { } use)
        {
            return Fail(ExpressionErrors.Unexpected(at, "A column of this name goes in backticks."));
        }

        if (use.Variable is { } variable)
        {
            failed |= !variable.IsBound;
            if (!reads.Contains(variable.Name))
            {
                reads.Add(variable.Name);
            }

            return variable.Kind == Kind.Unknown ? new UnknownNode(at) : new ColumnNode(variable.Kind, at, variable.Name);
        }

        var alike = scope.IgnoringCase(use.Name);
        if (!use.IsBackticked
            && Array.Find(FunctionTable.Bare, entry => entry.Name == use.Name && entry.Parameters is null) is not null)
        {
            return alike.Count > 0 ? Fail(ExpressionErrors.ConstantOrColumn(at, alike[0])) : Member(syntax, null, syntax, null);
        }

        return scope.Table is null ? new UnknownNode(at)
            : alike.Count > 1 ? Fail(ExpressionErrors.AmbiguousName(at, alike))
            : Fail(ExpressionErrors.UnknownName(at, use.Name, scope.Names, scope.Table.Name));
    }

    private Node Unary(PrefixUnaryExpressionSyntax syntax)
    {
        var operand = Visit(syntax.Operand);
        return operand.Kind == Kind.Unknown ? Unknown(syntax)
            : Operators.Unary(syntax.OperatorToken.Text, operand.Kind) is { } function ? Apply(At(syntax), function, operand)
            : Fail(ExpressionErrors.WrongOperand(At(syntax.OperatorToken.Span), operand, WhyText(operand)));
    }

    private Node Binary(BinaryExpressionSyntax syntax)
    {
        var symbol = syntax.OperatorToken.Text;
        if (symbol == "^" && Power(syntax) is { } power)
        {
            return power;
        }

        var (left, right) = (Visit(syntax.Left), Visit(syntax.Right));
        if (left.Kind == Kind.Unknown || right.Kind == Kind.Unknown)
        {
            return Unknown(syntax);
        }

        if (symbol is "&&" or "&" or "||" or "|" && (left.Kind, right.Kind) is (Kind.Condition, Kind.Condition))
        {
            return new LogicNode(At(syntax), IsAnd: symbol[0] == '&', left, right);
        }

        if (left.Kind == Kind.Text)
        {
            WarnIfCharactersAreAdded(syntax);
        }

        var result = Compare(At(syntax), At(syntax.OperatorToken.Span), symbol, left, right);
        return result.Kind == Kind.Unknown || model.GetSymbolInfo(syntax).Symbol is IMethodSymbol
            ? result
            : RejectedByRoslyn(syntax);
    }

    /// <summary>Applies a binary operator, which may be that of a pattern.</summary>
    private Node Compare(Excerpt at, Excerpt sign, string symbol, Node left, Node right)
    {
        if (left.Kind != right.Kind || Operators.Binary(symbol, left.Kind) is not { } function)
        {
            return Fail(ExpressionErrors.WrongOperands(sign, symbol, left, right, WhyText(left) ?? WhyText(right)));
        }

        if (function.Result == Kind.Condition && (IsMissingConstant(left) || IsMissingConstant(right)))
        {
            return Fail(ExpressionErrors.ComparedWithMissing(at, IsMissingConstant(left) ? right : left,
                negated: symbol == "!="));
        }

        if (symbol is "==" or "!=")
        {
            WarnIfAbsent(left, right);
            WarnIfAbsent(right, left);
        }

        return Apply(at, function, left, right);
    }

    private static bool IsMissingConstant(Node node) => node is ConstantNode { Value: double.NaN };

    /// <summary>
    /// C# reads ^ as an exclusive or that binds loosely, while its writer meant a power of the two values beside it. Null if
    /// both sides really are conditions.
    /// </summary>
    private UnknownNode? Power(BinaryExpressionSyntax syntax)
    {
        var (number, exponent) = (syntax.Left, syntax.Right);
        while (number is BinaryExpressionSyntax or PrefixUnaryExpressionSyntax)
        {
            number = number is BinaryExpressionSyntax binary ? binary.Right : ((PrefixUnaryExpressionSyntax)number).Operand;
        }

        while (exponent is BinaryExpressionSyntax binary)
        {
            exponent = binary.Left;
        }

        var sign = At(syntax.OperatorToken.Span);
        bool MayBeCondition(ExpressionSyntax side) =>
            model.GetTypeInfo(side).Type is { SpecialType: SpecialType.System_Boolean } or { TypeKind: TypeKind.Error };
        return sign.Text == "^" && MayBeCondition(syntax.Left) && MayBeCondition(syntax.Right)
            && exponent is not LiteralExpressionSyntax
            ? null
            : Fail(ExpressionErrors.Power(sign, At(number), At(exponent)));
    }

    private Node Cast(CastExpressionSyntax syntax)
    {
        var operand = Visit(syntax.Expression);
        return operand.Kind == Kind.Unknown ? Unknown(syntax)
            : operand.Kind is not (Kind.Number or Kind.Weekday)
                ? Fail(ExpressionErrors.WrongOperand(At(syntax.Type), operand, WhyText(operand)))
            : Apply(At(syntax), syntax.Type.ToString() == "double" ? Operators.Unary("+", Kind.Number)! : Operators.Truncate,
                operand);
    }

    private Node Condition(ExpressionSyntax syntax)
    {
        var node = Visit(syntax);
        return node.Kind is Kind.Condition or Kind.Unknown
            ? node
            : Fail(ExpressionErrors.WrongResult(node, Kind.Condition, null));
    }

    private Node Choice(Excerpt at, Node condition, Node then, Node otherwise) =>
        condition.Kind == Kind.Unknown || then.Kind == Kind.Unknown || otherwise.Kind == Kind.Unknown ? new UnknownNode(at)
        : then.Kind != otherwise.Kind ? Fail(ExpressionErrors.BranchesDiffer(then, otherwise))
        : new ChoiceNode(at, condition, then, otherwise);

    /// <summary>Constants are computed at once, so that 1 / 0 is found by a check and Lag can be told 2 * 6.</summary>
    private Node Apply(Excerpt at, Function function, params Node[] operands)
    {
        var node = new ApplyNode(at, function, operands);
        if (!Array.TrueForAll(operands, operand => operand is ConstantNode { Value: not double.NaN }))
        {
            return node;
        }

        var texts = new TextPool();
        double ValueAt(int i) => i >= operands.Length ? 0
            : operands[i] is ConstantNode { Text: { } constant } ? texts.Add(constant)
            : ((ConstantNode)operands[i]).Value;
        var value = function.Compute!(new(texts) { A = ValueAt(0), B = ValueAt(1), C = ValueAt(2) });
        return !double.IsFinite(value) ? Fail(ExpressionErrors.NoValue(node, [], where: null))
            : new ConstantNode(function.Result, at, value, function.Result == Kind.Text ? texts[value] : null);
    }

    /// <summary>A comparison with a misspelled label would be false in every row, in silence.</summary>
    private void WarnIfAbsent(Node column, Node label)
    {
        if (label is ConstantNode { Text: { } wanted } && DataColumn(column) is { } data
            && !data.Labels.Distinct.Contains(wanted))
        {
            diagnostics.Add(ExpressionErrors.AbsentLabel(label.At, wanted, data));
        }
    }

    /// <summary>Why a column that was taken for numbers is text.</summary>
    private string? WhyText(Node node) =>
        node.Kind == Kind.Text && DataColumn(node) is { FirstNonNumber: { } cell } column
            ? ExpressionErrors.WhyText(column.Name, cell, scope.Table!)
            : null;

    private IColumn? DataColumn(Node node) => node switch
    {
        SharedNode shared => DataColumn(shared.Operand),
        LagNode lag => DataColumn(lag.Operand),
        ColumnNode column => scope.Exactly(column.Name)?.Column,
        _ => null,
    };

    /// <summary>Reports Roslyn's own first error within a node, for the rare faults that have no message of ours.</summary>
    private UnknownNode RejectedByRoslyn(SyntaxNode syntax, bool mustFail = true)
    {
        foreach (var error in model.GetDiagnostics(syntax.Span))
        {
            if (error.Severity == DiagnosticSeverity.Error && syntax.Span.Contains(error.Location.SourceSpan))
            {
                return Fail(ExpressionErrors.Rejected(At(error.Location.SourceSpan), error.Id,
                    error.GetMessage(CultureInfo.InvariantCulture)));
            }
        }

        return mustFail ? Refuse(syntax) : Unknown(syntax);
    }

    private UnknownNode Fail(Diagnostic error)
    {
        diagnostics.Add(error);
        failed = true;
        return new(new(text.Source, error.Span));
    }

    private UnknownNode Unknown(SyntaxNode syntax) => new(At(syntax));

    private Excerpt At(SyntaxNode syntax) => At(syntax.Span);

    private Excerpt At(Microsoft.CodeAnalysis.Text.TextSpan span) => text.Locate(span.Start - offset, span.End - offset);
}
