using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Figures;

internal static class DesignFigures
{
    public static Figure Power(DesignResult result)
    {
        var findings = result.Findings;
        string outcome = result.Data.LogOf ?? result.Data.Outcome;
        string noun = findings.Side < 0 ? "fall" : "lift";
        var lift = new NumberAxis(findings.IsRelative ? $"{noun} in {outcome}, %" : $"mean effect on {outcome}");
        var curves = findings.Candidates.Zip(Pen.Series).Select((pair, k) => new Line(
            Series.Of(pair.First.Curve, point => findings.IsRelative ? 100 * point.Lift : point.Lift),
            Series.Of(pair.First.Curve, point => point.Power),
            pair.Second,
            $"{Digits.Count(k + 1)}: {Digits.Count(pair.First.Units.Count, "unit")}, "
                + $"{Digits.Count(pair.First.Horizon, "period")}"));
        var target = new Rule(findings.Target, IsUpright: false, Pen.Guide, $"{Digits.Level(findings.Target)} power");
        var chart = new Chart(lift, new NumberAxis("power") { IsShare = true, Covers = [0, 1] }, [target, .. curves.Reverse()]);
        return new Figure(
            "candidate-power", "Power of the best candidates",
            "The chance that the test finds an effect of each size, by rank, from periods that the search did not see.", [chart]);
    }
}
