namespace Pupl.Language.Expressions.Evaluating;

/// <summary>
/// Why a row has no value, kept in the spare bits of its NaN. A fault thus travels with its row through <c>Lag</c>, and is
/// dropped with the branch that a condition does not take.
/// </summary>
internal static class Absence
{
    private const long QuietNaN = 0x7FF8_0000_0000_0000;
    private const int ReasonMask = 0x7_FFFF;
    private const int FirstFault = 2;

    /// <summary>The data has no value here.</summary>
    public static double Missing => Encode(0, 0);

    /// <summary><c>Lag</c> looked before the unit's start.</summary>
    public static double Leading => Encode(1, 0);

    /// <param name="site">Which part of the expression failed.</param>
    /// <param name="detail">Where it did, in that part's terms.</param>
    public static double Fault(int site, int detail) => Encode(FirstFault + site, detail);

    public static bool IsLeading(double value) => Rank(value) == 1;

    public static bool IsFault(double value) => Rank(value) == FirstFault;

    public static int SiteOf(double fault) => Reason(fault) - FirstFault;

    public static int DetailOf(double fault) => unchecked((int)BitConverter.DoubleToInt64Bits(fault));

    /// <summary>A fault outranks a leading row, which outranks a missing value, which outranks any value. Ties go left.</summary>
    public static double Worse(double left, double right) => Rank(right) > Rank(left) ? right : left;

    private static int Rank(double value) => double.IsNaN(value) ? Math.Min(Reason(value), FirstFault) : -1;

    private static int Reason(double value) => (int)(BitConverter.DoubleToInt64Bits(value) >> 32) & ReasonMask;

    private static double Encode(int reason, int detail) =>
        BitConverter.Int64BitsToDouble(QuietNaN | ((long)reason << 32) | (uint)detail);
}
