namespace Pupl.Estimation.Solvers;

/// <summary>
/// Narrows a bracket on where a margin turns negative, by the Illinois method of Dowell and Jarratt
/// (1971). MathNet's root finders stop where a function is nearly zero, which a tied rank's margin
/// may be over a whole range.
/// </summary>
internal static class Crossing
{
    /// <summary>After so many steps that fail to halve the bracket, the next one bisects it.</summary>
    private const int Patience = 3;

    /// <param name="inside">Its margin is not negative, or is NaN if unknown.</param>
    /// <param name="outside">Further on. Its margin is negative, or NaN. Without finite margins a step bisects.</param>
    /// <param name="share">How much of the bracket may be left.</param>
    /// <returns>The middle of what is left.</returns>
    public static double Find(Point inside, Point outside, double share, Func<double, double> margin)
    {
        double tolerance = share * (outside.At - inside.At);
        double halved = (outside.At - inside.At) / 2;
        int slowSteps = 0;
        bool? wasInside = null;
        while (outside.At - inside.At > tolerance)
        {
            double width = outside.At - inside.At;
            double along = inside.Margin / (inside.Margin - outside.Margin);
            along = along >= 0 && along <= 1 && slowSteps < Patience ? along : 0.5;

            // Kept off the ends, a step from the root itself closes the bracket.
            double at = inside.At + Math.Clamp(along * width, tolerance / 4, width - (tolerance / 4));
            if (at <= inside.At || at >= outside.At)
            {
                break;
            }

            var next = new Point(at, margin(at));
            bool isInside = next.Margin >= 0;
            double damping = isInside == wasInside ? 0.5 : 1;
            inside = isInside ? next : inside with { Margin = damping * inside.Margin };
            outside = isInside ? outside with { Margin = damping * outside.Margin } : next;
            wasInside = isInside;
            slowSteps++;
            if (outside.At - inside.At <= halved)
            {
                halved = (outside.At - inside.At) / 2;
                slowSteps = 0;
            }
        }

        return (inside.At + outside.At) / 2;
    }

    public readonly record struct Point(double At, double Margin);
}
