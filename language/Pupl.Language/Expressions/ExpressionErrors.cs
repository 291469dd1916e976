using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions.Functions;
using Pupl.Language.Lexing;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Expressions;

/// <summary>What is said of an expression's form and names.</summary>
internal static partial class ExpressionErrors
{
    public const string ChoiceHelp = "A choice is written condition ? value : other.";
    public const string MissingHelp = "Test for a missing value with IsMissing(x), and fill one with IsMissing(x) ? 0 : x.";

    private const string SplitHelp = "Split it into steps with `let`.";
    private const string AllowedHelp =
        "Braces may hold operators, conditionals, patterns, Math, Lag, Diff, and the pure members of text and dates.";

    public static Diagnostic TooLong(TextSpan span, int length) => Error(
        ExpressionCode.Limit, span,
            $"This expression has {Count(length)} characters; the limit is {Count(ExpressionLimits.MostCharacters)}.",
        SplitHelp);

    public static Diagnostic TooMany(TextSpan span, int count) => Error(
        ExpressionCode.Limit, span,
        $"This analysis has {Count(count)} expressions; the limit is {Count(ExpressionLimits.MostInAnAnalysis)}.",
        "Join some of them, or compute those columns before pupl reads the file.");

    public static Diagnostic TooDeep(TextSpan span) =>
        Error(ExpressionCode.Limit, span, $"Brackets nest deeper here than the limit of {ExpressionLimits.DeepestBrackets}.",
            SplitHelp);

    public static Diagnostic TooManyOperators(TextSpan span) =>
        Error(ExpressionCode.Limit, span, $"This expression passes the limit of {ExpressionLimits.MostOperators} operators here.",
            SplitHelp);

    public static Diagnostic Empty(TextSpan span) =>
        Error(ExpressionCode.Syntax, span, "These braces are empty.", "Write an expression, such as Log(sales).");

    public static Diagnostic NotClosed(TextSpan span, char opening) =>
        Error(ExpressionCode.Syntax, span,
            $"This {opening switch { '`' => "backtick", '"' or '\'' => "quote", _ => "bracket" }} is never closed.");

    public static Diagnostic EndsEarly(Excerpt last, bool inChoice) =>
        Error(ExpressionCode.Syntax, last.Span, $"The expression stops short after {Show(last)}.", inChoice ? ChoiceHelp : null);

    public static Diagnostic Unexpected(Excerpt at, string? help) =>
        Error(ExpressionCode.Syntax, at.Span, $"{Show(at)} cannot stand here.", help);

    public static Diagnostic Misspelled(Excerpt at, string spelling, string? help = null) =>
        Error(ExpressionCode.Misspelled, at.Span, $"Between braces, {Show(at)} is written {Shown(spelling)}.", help,
            Write(at.Span, spelling));

    public static Diagnostic DottedName(Excerpt at, string name) => Error(
        ExpressionCode.Misspelled, at.Span, "Between braces, a name with a dot goes in backticks.", null,
        Write(at.Span, ExpressionScanner.Spell(name)));

    public static Diagnostic Assignment(Excerpt sign) =>
        Error(ExpressionCode.Assignment, sign.Span, "A single `=` assigns, which is not allowed; `==` compares.", null,
            Write(sign.Span, "=="));

    public static Diagnostic Power(Excerpt sign, Excerpt number, Excerpt exponent) => Error(
        ExpressionCode.Power, sign.Span, $"{Show(sign)} is not a power in C#.", null,
        Write(TextSpan.FromBounds(number.Span.Start, exponent.Span.End), $"Pow({number.Text}, {exponent.Text})"));

    public static Diagnostic NotAllowed(Excerpt at, string? what, string? help) =>
        Error(ExpressionCode.NotAllowed, at.Span, $"{what ?? Show(at)} is not allowed between braces.", help ?? AllowedHelp);

    public static Diagnostic MemberNotAllowed(Excerpt at, string name) =>
        NotAllowed(at, null, name.StartsWith("IsNullOr", StringComparison.Ordinal) ? MissingHelp : null);

    public static Diagnostic Cycle(TextSpan span, List<string> lets) => Error(
        ExpressionCode.Cycle, span,
        lets.Count == 1
            ? $"{Code(lets[0])} is defined by itself."
            : $"These are defined in a circle: {string.Join(" uses ", lets.Append(lets[0]).Select(Code))}.",
        "A `let` can use columns and other lets, but never its own value, not even through Lag.");

    public static Diagnostic UnknownName(Excerpt at, string name, IReadOnlyList<string> names, string file)
    {
        var message = $"{Code(name)} is neither a column of {file} nor a `let`.";
        var folded = name.ToUpperInvariant();
        if (folded is "NA" or "NAN" or "NULL" or "NONE")
        {
            return Error(ExpressionCode.UnknownName, at.Span, message, MissingHelp);
        }

        if (Array.Find(FunctionTable.Bare, function => function.Name == name) is { Parameters: not null } uncalled)
        {
            return Error(ExpressionCode.UnknownName, at.Span, message, $"The function takes brackets: {uncalled.Signature}.");
        }

        string[] meant = folded switch
        {
            "TRUE" or "FALSE" => [name.ToLowerInvariant()],
            "PI" or "E" => [folded],
            "MISSING" => ["Missing"],
            _ => [.. Nearest.Names(name, names).Select(ExpressionScanner.Spell)],
        };
        var help = meant.Length > 0
            ? $"Did you mean {List(meant.Select(Shown), "or")}?"
            : $"Text goes in double quotes. The columns are {List(names.Select(Code), "and")}.";
        return Error(ExpressionCode.UnknownName, at.Span, message, help,
            Array.ConvertAll(meant, spelling => Write(at.Span, spelling)));
    }

    public static Diagnostic AmbiguousName(Excerpt at, List<string> names) => Error(
        ExpressionCode.AmbiguousName, at.Span,
            $"{Show(at)} could be {List(names.Select(Code), "or")}, which differ only in case.",
        "Spell it exactly.", [.. names.Select(name => Write(at.Span, ExpressionScanner.Spell(name)))]);

    public static Diagnostic ConstantOrColumn(Excerpt at, string column)
    {
        var constant = at.Text == "Missing" ? "double.NaN" : "Math." + at.Text;
        return Error(
            ExpressionCode.AmbiguousName, at.Span, $"{Show(at)} could be the constant or the column {Code(column)}.",
            $"Write {Code(column)} or {Code(constant)}.", Write(at.Span, column), Write(at.Span, constant));
    }

    public static Diagnostic UnknownFunction(Excerpt at, Node? receiver, Function[] members)
    {
        var message = receiver is null or { Kind: Kind.Unknown }
            ? $"There is no function {Show(at)}."
            : $"{Show(receiver.At)} is {FunctionTable.Describe(receiver.Kind)}, which has no {Show(at)}.";
        var folded = at.Text.ToUpperInvariant();
        var alias = folded switch
        {
            "LN" => "Log",
            "POWER" => "Pow",
            "CEIL" => "Ceiling",
            "L" or "SHIFT" => "Lag",
            "D" => "Diff",
            "ISNA" or "ISNAN" or "ISNULL" or "MI" => "IsMissing",
            "IHS" or "ARCSINH" => "Asinh",
            _ => at.Text,
        };
        var help = receiver is not null ? null : folded switch
        {
            "IFELSE" or "IIF" or "COND" or "WHERE" => ChoiceHelp,
            "NOT" => "A condition is negated with !, as in !(year < 1970).",
            "MEAN" or "SUM" or "SD" or "MEDIAN" or "CUMSUM" =>
                "An expression sees one row, and earlier ones through Lag; it cannot sum over rows.",
            "LEAD" => "An expression can look back with Lag, but not ahead.",
            "YEAR" or "MONTH" or "DAY" => "The parts of a date follow a dot, as in date.Year.",
            "INLIST" or "C" => "Write it as a pattern: state is \"A\" or \"B\".",
            "LOG1P" => "Write Log(1 + x).",
            _ => null,
        };
        var names = members.Select(member => member.Name).Distinct();
        var known = members.Length == 0 ? null : $"Allowed here: {List(names, "and")}.";
        return help is null && Nearest.Name(alias, names) is { } meant
            ? Error(ExpressionCode.UnknownFunction, at.Span, message, $"Did you mean {Code(meant)}?", Write(at.Span, meant))
            : Error(ExpressionCode.UnknownFunction, at.Span, message,
                help ?? (receiver?.Kind == Kind.Unknown ? AllowedHelp : known));
    }

    public static Diagnostic NotAFunction(Excerpt at, string help) =>
        Error(ExpressionCode.UnknownFunction, at.Span, $"{Show(at)} is not a function.", help);

    private static Diagnostic Error(
        ExpressionCode code, TextSpan span, string message, string? help = null, params Fix[] fixes) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help, Fixes = fixes };

    private static Fix Write(TextSpan span, string replacement) => new($"Write {Shown(replacement)}", span, replacement);

    private static string Show(Excerpt at) => Shown(at.Text);

    /// <summary>On one line, and in backticks unless it has its own.</summary>
    private static string Shown(string code)
    {
        var line = string.Join(' ',
            code.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
        return line.Contains('`', StringComparison.Ordinal) ? Code(line)[1..^1] : Code(line);
    }
}
