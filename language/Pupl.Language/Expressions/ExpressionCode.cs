using System.ComponentModel;

namespace Pupl.Language.Expressions;

internal enum ExpressionCode
{
    [Description("The text between braces is not one C# expression.")]
    Syntax = 1501,

    [Description("An operator, quote or number is written as another language would write it.")]
    Misspelled = 1502,

    [Description("An expression is past a limit on length, nesting or operators.")]
    Limit = 1503,

    [Description("An expression uses something that is not on the list of what is allowed.")]
    NotAllowed = 1504,

    [Description("A name between braces is neither a column nor a `let`.")]
    UnknownName = 1510,

    [Description("A name between braces could mean two things.")]
    AmbiguousName = 1511,

    [Description("There is no such function or member.")]
    UnknownFunction = 1512,

    [Description("A `let` uses itself, directly or through others.")]
    Cycle = 1513,

    [Description("An expression gives one type where another is needed.")]
    WrongType = 1520,

    [Description("An operator does not apply to values of these types.")]
    WrongOperands = 1521,

    [Description("A function is given the wrong number or types of arguments.")]
    WrongArguments = 1522,

    [Description("`^` or `**` is used for a power, which is written `Pow(x, y)`.")]
    Power = 1523,

    [Description("`=` is used to compare, which is written `==`.")]
    Assignment = 1524,

    [Description("The periods of `Lag` or `Diff` are not a fixed whole number that looks back.")]
    BadLag = 1525,

    [Description("A value is compared with a missing one, which is tested with `IsMissing`.")]
    ComparedWithMissing = 1526,

    [Description("A pattern is not constant, can never match or can never be reached.")]
    BadPattern = 1527,

    [Description("The C# compiler rejects the expression for a reason of its own.")]
    Rejected = 1528,

    [Description("A column is compared with a text that none of its cells holds.")]
    AbsentLabel = 1530,

    [Description("An expression has another value than it would in C#.")]
    UnlikeCSharp = 1531,

    [Description("A `let` gives an empty text, which is missing to the expressions that use it.")]
    EmptyText = 1532,

    [Description("An expression has no value in some row, as with a logarithm of zero or a division by zero.")]
    NoValue = 1540,

    [Description("No arm of a `switch` matches some row.")]
    NoArmMatches = 1541,
}
