using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>Penalties that were given for all treated units, or chosen for each.</summary>
internal static class Penalties
{
    public static double? Checked(double? lambda) =>
        lambda is null or (>= 0 and < double.PositiveInfinity)
            ? lambda
            : throw new ArgumentOutOfRangeException(
                nameof(lambda), "The penalty must be a finite number, zero or more.");

    /// <summary>
    /// Whether the panel is so large that placebo units take the treated ones' tuning. That can only
    /// enlarge their errors.
    /// </summary>
    public static bool IsCostly(Panel panel) => panel.Outcomes.Data.Length > 20_000;

    public static Tuning Given(double lambda) => new("lambda", null, lambda, null, []);

    /// <summary>The median over the treated units, with which the controls are fitted.</summary>
    public static double Typical(Tuning[] byUnit)
    {
        double[] values = Array.ConvertAll(byUnit, tuning => tuning.Value);
        Array.Sort(values);
        return values[values.Length / 2];
    }

    public static Tuning[] Shown(Panel panel, Tuning[] byUnit) => byUnit[0].Method is null
        ? [byUnit[0]]
        : Array.ConvertAll(Design.ByName(panel, panel.Treated), unit => byUnit[unit]);
}
