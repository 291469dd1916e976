using System.Globalization;
using System.Text.RegularExpressions;
using static Pupl.Language.Expressions.Functions.Operands;

namespace Pupl.Language.Expressions.Functions;

/// <summary>All of <see cref="Math"/> but the members that give several values, or that differ between processors.</summary>
internal static partial class NumberFunctions
{
    private const string Positive = "A logarithm needs a number above zero.";
    private const string WithinOne = "The number must lie between -1 and 1.";
    private const string DigitRange = "The digits must be a whole number from 0 to 15.";

    private static readonly Parameter X = new("x", Kind.Number);
    private static readonly Parameter Y = new("y", Kind.Number);
    private static readonly Parameter Digits = new("digits", Kind.Number, IsWhole: true);
    private static readonly Parameter Mode = new("mode", Kind.Rounding);

    public static Function[] OfMath { get; } =
    [
        Of("Log", [X], "The natural logarithm.", x => Math.Log(x.A), Positive),
        Of("Log", [X, new("base", Kind.Number)], "The logarithm to a base.", x => x.B > 0 ? Math.Log(x.A, x.B) : double.NaN,
            "A logarithm needs a number above zero, and a base above zero that is not 1."),
        Of("Log10", [X], "The logarithm to base 10.", x => Math.Log10(x.A), Positive),
        Of("Log2", [X], "The logarithm to base 2.", x => Math.Log2(x.A), Positive),
        Of("Exp", [X], "e to the power x.", x => Math.Exp(x.A)),
        Of("Pow", [X, Y], "x to the power y.", x => Math.Pow(x.A, x.B),
            "A negative number needs a whole power, zero a power that is not negative, and the result must stay below 1e308."),
        Of("Sqrt", [X], "The square root.", x => Math.Sqrt(x.A), "A square root needs a number that is not negative."),
        Of("Cbrt", [X], "The cube root.", x => Math.Cbrt(x.A)),
        Of("Abs", [X], "The absolute value.", x => Math.Abs(x.A)),
        Of("Sign", [X], "-1, 0 or 1.", x => Math.Sign(x.A)),
        Of("Min", [X, Y], "The smaller of two numbers in the same row.", x => Math.Min(x.A, x.B)),
        Of("Max", [X, Y], "The larger of two numbers in the same row.", x => Math.Max(x.A, x.B)),
        Of("Clamp", [X, new("min", Kind.Number), new("max", Kind.Number)], "x, held between two bounds.",
            x => x.B <= x.C ? Math.Clamp(x.A, x.B, x.C) : double.NaN, "The lower bound must not exceed the upper."),
        Of("Floor", [X], "Rounds down.", x => Math.Floor(x.A)),
        Of("Ceiling", [X], "Rounds up.", x => Math.Ceiling(x.A)),
        Of("Truncate", [X], "Rounds towards zero.", x => Math.Truncate(x.A)),
        Of("Round", [X], "The nearest whole number; a half goes to the even one.", x => Math.Round(x.A)),
        Of("Round", [X, Digits], "Rounds to so many decimals.", x => Round(x.A, x.B, (int)MidpointRounding.ToEven), DigitRange),
        Of("Round", [X, Mode], "Rounds as a MidpointRounding says.", x => Round(x.A, 0, x.B)),
        Of("Round", [X, Digits, Mode], "Rounds to so many decimals, as a MidpointRounding says.", x => Round(x.A, x.B, x.C),
            DigitRange),
        Of("Sin", [X], "The sine of an angle in radians.", x => Math.Sin(x.A)),
        Of("Cos", [X], "The cosine of an angle in radians.", x => Math.Cos(x.A)),
        Of("Tan", [X], "The tangent of an angle in radians.", x => Math.Tan(x.A)),
        Of("Asin", [X], "The inverse sine.", x => Math.Asin(x.A), WithinOne),
        Of("Acos", [X], "The inverse cosine.", x => Math.Acos(x.A), WithinOne),
        Of("Atan", [X], "The inverse tangent.", x => Math.Atan(x.A)),
        Of("Atan2", [Y, X], "The angle of the point (x, y).", x => Math.Atan2(x.A, x.B)),
        Of("Sinh", [X], "The hyperbolic sine.", x => Math.Sinh(x.A)),
        Of("Cosh", [X], "The hyperbolic cosine.", x => Math.Cosh(x.A)),
        Of("Tanh", [X], "The hyperbolic tangent.", x => Math.Tanh(x.A)),
        Of("Asinh", [X], "The inverse hyperbolic sine, which unlike Log is defined at zero and below.", x => Math.Asinh(x.A)),
        Of("Acosh", [X], "The inverse hyperbolic cosine.", x => Math.Acosh(x.A), "The number must be at least 1."),
        Of("Atanh", [X], "The inverse hyperbolic tangent.", x => Math.Atanh(x.A),
            "The number must lie strictly between -1 and 1."),
        Of("CopySign", [X, Y], "The size of x with the sign of y.", x => Math.CopySign(x.A, x.B)),
        Of("MinMagnitude", [X, Y], "Whichever is nearer to zero.", x => Math.MinMagnitude(x.A, x.B)),
        Of("MaxMagnitude", [X, Y], "Whichever is further from zero.", x => Math.MaxMagnitude(x.A, x.B)),
        Of("IEEERemainder", [X, Y], "x less the nearest multiple of y.", x => Math.IEEERemainder(x.A, x.B),
            "y must not be zero."),
        Of("FusedMultiplyAdd", [X, Y, new("z", Kind.Number)], "x * y + z, rounded once.",
            x => Math.FusedMultiplyAdd(x.A, x.B, x.C)),
        Of("ScaleB", [X, new("n", Kind.Number, IsWhole: true)], "x times 2 to the power n.",
            x => double.IsInteger(x.B) ? Math.ScaleB(x.A, (int)x.B) : double.NaN, "n must be whole, and the result below 1e308."),
        Of("ILogB", [X], "The binary exponent.", x => x.A == 0 ? double.NaN : Math.ILogB(x.A), "The number must not be zero."),
        Of("BitIncrement", [X], "The next double above x.", x => Math.BitIncrement(x.A)),
        Of("BitDecrement", [X], "The next double below x.", x => Math.BitDecrement(x.A)),
        Of("PI", null, "3.14159...", _ => Math.PI),
        Of("E", null, "2.71828..., the base of the natural logarithm.", _ => Math.E),
        Of("Tau", null, "Twice PI.", _ => Math.Tau),
    ];

    public static Function[] OfDouble =>
    [
        new("Double", "NaN", null, Kind.Number, "The same as Missing.", null),
        new("Double", "IsNaN", [X], Kind.Condition, "The same as IsMissing.", null),
        new("Double", "Parse", [new("text", Kind.Text)], Kind.Number, "Reads a number written with a decimal point.",
            x => Parse(x.Text(x.A)))
        {
            Needs = "The text must be a number such as 1234.5 or 1,234.5. A comma that could be decimal, as in 1,234, is "
                + "refused: first write Replace(\",\", \"\") or Replace(\",\", \".\").",
        },
    ];

    public static Function[] Members =>
    [
        new("Double", "ToString", [], Kind.Text, "The number as text, with a decimal point.", x => x.Of(Format(x.A)))
        {
            Receiver = Kind.Number,
        },
    ];

    public static Function[] Roundings =>
    [
        Rounding("ToEven", MidpointRounding.ToEven, "A half goes to the even neighbour."),
        Rounding("AwayFromZero", MidpointRounding.AwayFromZero, "A half goes away from zero."),
        Rounding("ToZero", MidpointRounding.ToZero, "Always towards zero."),
        Rounding("ToNegativeInfinity", MidpointRounding.ToNegativeInfinity, "Always down."),
        Rounding("ToPositiveInfinity", MidpointRounding.ToPositiveInfinity, "Always up."),
    ];

    public static string Format(double value) => value == 0 ? "0" : value.ToString(CultureInfo.InvariantCulture);

    /// <summary>C# skips every comma, and so reads 1,5 as 15. Here they must be unmistakable marks of thousands.</summary>
    private static double Parse(string text)
    {
        var styles = NumberStyles.Float | (text.Contains(',') && Thousands().IsMatch(text) ? NumberStyles.AllowThousands : 0);
        return double.TryParse(text, styles, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;
    }

    [GeneratedRegex(@"^\s*[-+]?[1-9][0-9]{0,2},[0-9]{3}((,[0-9]{3})+(\.[0-9]*)?|\.[0-9]*)([eE][-+]?[0-9]+)?\s*$")]
    private static partial Regex Thousands();

    private static double Round(double value, double digits, double mode) =>
        IsWhole(digits, 0, 15) ? Math.Round(value, (int)digits, (MidpointRounding)mode) : double.NaN;

    private static Function Of(
        string name, Parameter[]? parameters, string summary, Func<Operands, double> compute, string? needs = null) =>
        new("Math", name, parameters, Kind.Number, summary, compute) { Needs = needs };

    private static Function Rounding(string name, MidpointRounding mode, string summary) =>
        new("MidpointRounding", name, null, Kind.Rounding, summary, _ => (int)mode);
}
