using Pupl.Estimation;
using Pupl.Estimation.Inference;

namespace Pupl.Studies;

/// <summary>An interval for an effect that is truly zero.</summary>
internal sealed record Trial(double Estimate, double Lower, double Upper)
{
    public bool Covers => Lower <= 0 && Upper >= 0;

    public static Trial Of(TestResult test) => new(test.Estimate, test.Lower, test.Upper);

    public static Trial Of(Effect effect) => new(effect.Estimate, effect.Lower, effect.Upper);
}

internal static class Tally
{
    /// <summary>
    /// Coverage in per cent, the mean width, and that width over the shortest fixed one that covers 95%. A trial with no
    /// interval counts as a miss, and unbounded ones are counted beside the width of the rest.
    /// </summary>
    public static string Of(IEnumerable<Trial> trials)
    {
        Trial[] all = [.. trials];
        double[] errors = [.. all.Select(trial => Math.Abs(trial.Estimate)).Order()];
        double width = all.Select(trial => trial.Upper - trial.Lower).Where(double.IsFinite).Average();
        int unbounded = all.Count(trial => double.IsInfinity(trial.Upper - trial.Lower));
        double shortest = 2 * errors[(int)Math.Ceiling(0.95 * errors.Length) - 1];
        string rest = unbounded > 0 ? $"; {unbounded} unbounded" : "";
        return $"{Percent(all.Select(trial => trial.Covers))} ({width:G3}; {width / shortest:0.00}×{rest})";
    }

    public static string Percent(IEnumerable<bool> events) => $"{100 * events.Average(happened => happened ? 1 : 0):0.0}";

    public static void Header(params string[] names)
    {
        Row(names);
        Console.WriteLine("|" + string.Concat(names.Select(_ => "---|")));
    }

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
