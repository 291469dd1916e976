namespace Pupl.Language.Expressions.Functions;

/// <summary>The allow-list: every function, property and constant that may stand between braces.</summary>
internal static class FunctionTable
{
    /// <summary>The class that declares our own functions to Roslyn.</summary>
    public const string Own = "Spec";

    private static readonly Parameter Any = new("x", Kind.Unknown);
    private static readonly Parameter Number = new("x", Kind.Number);
    private static readonly Parameter Periods = new("k", Kind.Number, IsWhole: true);

    private static readonly Function[] Panel =
    [
        new(Own, "Lag", [Any], Kind.Unknown, "The same unit's x one calendar period earlier.", null),
        new(Own, "Lag", [Any, Periods], Kind.Unknown, "The same unit's x, k calendar periods earlier.", null),
        new(Own, "Diff", [Number], Kind.Number, "The change since the period before: x - Lag(x).", null),
        new(Own, "Diff", [Number, Periods], Kind.Number, "The change over k periods: x - Lag(x, k).", null),
        new(Own, "IsMissing", [Any], Kind.Condition, "Whether x is missing.", null),
        new(Own, "Missing", null, Kind.Number, "A missing number, as in x > 0 ? Log(x) : Missing.", null),
        new(Own, "Date", [new("year", Kind.Number), new("month", Kind.Number), new("day", Kind.Number)], Kind.Date,
            "The date with this year, month and day.", DateFunctions.FromParts) { Needs = "No such day is in the calendar." },
    ];

    /// <summary>Those that need no prefix.</summary>
    public static Function[] Bare { get; } = [.. Panel, .. NumberFunctions.OfMath];

    /// <summary>The types whose names may stand before a dot.</summary>
    public static string[] TypeNames { get; } =
        ["Math", "DateOnly", "DayOfWeek", "string", "double", "MidpointRounding", "StringComparison"];

    /// <summary>What may follow a value of this kind and a dot.</summary>
    public static Function[] MembersOf(Kind kind) => kind switch
    {
        Kind.Text => TextFunctions.Members,
        Kind.Date => DateFunctions.Members,
        Kind.Number => NumberFunctions.Members,
        Kind.Unknown => [.. TextFunctions.Members, .. DateFunctions.Members, .. NumberFunctions.Members],
        _ => [],
    };

    /// <summary>What may follow the name of a type and a dot; empty for any other name.</summary>
    public static Function[] StaticsOf(string type) => type switch
    {
        "Math" => NumberFunctions.OfMath,
        "DateOnly" => DateFunctions.Statics,
        "DayOfWeek" => DateFunctions.Weekdays,
        "string" or "String" => TextFunctions.Statics,
        "double" or "Double" => NumberFunctions.OfDouble,
        "MidpointRounding" => NumberFunctions.Roundings,
        "StringComparison" => TextFunctions.Comparisons,
        _ => [],
    };

    public static string Describe(Kind kind) => kind switch
    {
        Kind.Number => "a number",
        Kind.Text => "text",
        Kind.Date => "a date",
        Kind.Condition => "a condition",
        Kind.Weekday => "a day of the week",
        Kind.Rounding => "a way to round",
        Kind.Comparison => "a way to compare text",
        _ => "any value",
    };
}
