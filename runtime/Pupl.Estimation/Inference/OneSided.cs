namespace Pupl.Estimation.Inference;

/// <summary>What a test takes as evidence against its null.</summary>
public enum Alternative
{
    /// <summary>An effect on either side of it.</summary>
    TwoSided,

    /// <summary>A larger effect.</summary>
    Greater,

    /// <summary>A smaller effect.</summary>
    Less,
}

/// <summary>
/// One-sided tests from any method's two-sided ones, taking the error to be as likely on either
/// side. The bound at a level is one end of the interval at 2 level - 1, and the p-value is halved,
/// so the two still agree.
/// </summary>
internal static class OneSided
{
    public static double TwoSidedLevel(double level) => (2 * level) - 1;

    /// <param name="side">1, -1 or 0.</param>
    public static Alternative OfSide(int side) =>
        side > 0 ? Alternative.Greater : side < 0 ? Alternative.Less : Alternative.TwoSided;

    /// <param name="twoSided">At <see cref="TwoSidedLevel"/>.</param>
    /// <param name="distance">The estimate less the null.</param>
    public static Uncertainty Of(Uncertainty twoSided, Alternative alternative, double distance)
    {
        if (double.IsNaN(twoSided.Lower))
        {
            return twoSided;
        }

        bool isGreater = alternative == Alternative.Greater;
        return twoSided with
        {
            Lower = isGreater ? twoSided.Lower : double.NegativeInfinity,
            Upper = isGreater ? double.PositiveInfinity : twoSided.Upper,
            P = distance > 0 == isGreater ? twoSided.P / 2 : 1 - (twoSided.P / 2),
        };
    }
}
