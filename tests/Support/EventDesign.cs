using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Testing;

/// <summary>
/// Event studies with no effect: unit effects, period effects and AR(1) errors, all of variance 1. The treated adopt in
/// cohorts that start in the middle period, or else switch on and off.
/// </summary>
internal sealed record EventDesign(int Units, int Treated, double Persistence = 0, int Periods = 12, int Cohorts = 4)
{
    /// <summary>The standard deviation of the log of a unit's weight; zero gives no weights.</summary>
    public double WeightSpread { get; init; }

    /// <summary>Whether an error's variance is the inverse of its weight, as for a mean over so many people.</summary>
    public bool HeavyIsPrecise { get; init; }

    /// <summary>A treated unit then enters with a chance of 0.2 in each period, and leaves with one of 0.35.</summary>
    public bool Switches { get; init; }

    /// <summary>What the treated units gain in each period, from the first on.</summary>
    public double Trend { get; init; }

    /// <summary>Even and odd treated units are the subgroups "half".</summary>
    public Panel Draw(int replication, long seed = 1)
    {
        var random = new RandomStream(seed, RandomPurpose.Simulation, ((long)Units << 32) + replication);
        string[] units = [.. Enumerable.Range(0, Units).Select(unit => $"u{unit}")];
        double[] common = [.. Enumerable.Range(0, Periods).Select(_ => random.NextNormal())];
        var outcomes = new double[Units, Periods];
        var treated = new bool[Units, Periods];
        var weights = new Dictionary<string, double[]>();
        for (int unit = 0; unit < Units; unit++)
        {
            double weight = Math.Exp(WeightSpread * random.NextNormal());
            double scale = HeavyIsPrecise ? 1 / Math.Sqrt(weight) : 1;
            double level = random.NextNormal(), error = random.NextNormal();
            weights[units[unit]] = [weight];
            for (int t = 0; t < Periods; t++)
            {
                error = (Persistence * error) + (Math.Sqrt(1 - (Persistence * Persistence)) * random.NextNormal());
                outcomes[unit, t] = level + common[t] + (scale * error) + (unit < Treated ? Trend * t : 0);
                treated[unit, t] = unit < Treated && (Switches
                    ? t > 1 && random.NextUniform() < (treated[unit, t - 1] ? 0.65 : 0.2)
                    : t >= (Periods / 2) + (unit / 2 % Cohorts));
            }
        }

        var panel = Panel.FromStatus(units, [.. Enumerable.Range(1, Periods).Select(t => $"{t}")], outcomes, treated)
            .WithSubgroups("half", units.Index().ToDictionary(unit => unit.Item, unit => unit.Index % 2 == 0 ? "even" : "odd"));
        return WeightSpread > 0 ? panel.WithWeights(weights) : panel;
    }
}
