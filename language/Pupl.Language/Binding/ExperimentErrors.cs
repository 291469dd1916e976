using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Binding;

internal enum ExperimentCode
{
    [Description("An analysis has both `design` and `treat`.")]
    DesignAndTreat = 1140,

    [Description("The options of `design` contradict one another, or the units that it names.")]
    ImpossibleDesign = 1141,

    [Description("A check, or a `cost`, waits for the test that `design` plans.")]
    AfterTheTest = 1142,

    [Description("`cost` is not a number above zero.")]
    BadCost = 1270,

    [Description("A one-sided test is joint, or its level is not above one half.")]
    BadSide = 1271,

    [Description("A covariate names a part of the calendar that the periods do not have.")]
    NotOnCalendar = 1375,

    [Description("A text covariate has too many values to stand for its dummies.")]
    TooManyCategories = 1376,
}

internal static class ExperimentErrors
{
    public static Diagnostic NotOnCalendar(Token name, CalendarPart part, ITimeAxis axis)
    {
        var others = CalendarPart.All.Where(other => other.VariesOn(axis)).Select(other => Code(other.Name)).ToList();
        return Error(ExperimentCode.NotOnCalendar, name.Span,
            $"There is no column {Code(name.Value)}, and the periods, which are {axis.Calendar}, do not differ by {part.Name}.",
            others.Count > 0
                ? $"This calendar has {List(others, "and")}."
                : "For a cycle of 7 numbered periods, use `let season = { (TIME % 7).ToString() }`.");
    }

    public static Diagnostic TooManyCategories(ColumnName column, int count, int most) =>
        Error(ExperimentCode.TooManyCategories, column.Span,
            $"{Code(column.Text)} is text with {Count(count)} values, and a covariate may have at most {Count(most)}.",
            "Group its values with a `let`.");

    public static Diagnostic DesignAndTreat(Statement treat) => Error(ExperimentCode.DesignAndTreat, treat.Span,
        "`design` chooses the units to treat, so the same analysis cannot name them.",
        "Remove one of the two, or give each its own `analysis`. To insist on a unit, write `design(...) include \"UNIT\"`.");

    public static Diagnostic ImpossibleDesign(TextSpan span, string message, string? help = null) =>
        Error(ExperimentCode.ImpossibleDesign, span, message, help);

    public static Diagnostic AfterTheTest(Statement statement) =>
        Error(ExperimentCode.AfterTheTest, statement.Span,
            $"{Code(statement.Keyword.Value)} takes no part in a design. It goes into the spec to run once the test is over.",
            statement is CostStatement ? "To limit the spend, give `design` a `budget` and a `price`." : null) with
        { Severity = Severity.Note };

    public static Diagnostic BadCost(TextSpan span) => Error(ExperimentCode.BadCost, span,
        "A cost must be a number above zero.", "Give the total spent, or a column of what was spent on each row.");

    public static Diagnostic JointHasNoSide(Token sign) => Error(ExperimentCode.BadSide, sign.Span,
        "`H_B` tests all the effects at once, so it has no side.", "Write `=`, or test their mean with `H_C`.");

    public static Diagnostic SideAtLowLevel(Token sign) => Error(ExperimentCode.BadSide, sign.Span,
        "A one-sided test needs a level above 0.5.", "For a test at 5%, write `level 0.95`.");

    private static Diagnostic Error(ExperimentCode code, TextSpan span, string message, string? help) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help };
}
