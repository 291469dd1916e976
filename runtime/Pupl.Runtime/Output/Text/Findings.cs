using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>The sentences that open a result: what was found, by which method, on which data.</summary>
internal static class Findings
{
    public static string Finding(ResultView view)
    {
        var (result, digits) = (view.Result, view.Digits);
        if (result.Effects.Count == 0)
        {
            return view.Details.Checks.One<PowerCurve>() is { } power
                ? $"Treatment has not started, so there is no effect yet. {PowerKind.Detectable(view, power)}"
                : "No treated period has an outcome, so there is no effect.";
        }

        var test = view.Headline;
        string finding = $"The {Subject(view)} is "
            + (double.IsNaN(view.Estimate) ? "not identified" : digits.Text(view.Estimate));
        if (test is not null && !double.IsNaN(test.Estimate))
        {
            string interval = double.IsNaN(test.Lower) || double.IsNaN(test.Upper) ? $"no {view.Interval} can be given"
                : double.IsInfinity(test.Lower) && double.IsInfinity(test.Upper) ? $"the {view.Interval} is unbounded"
                : $"{view.Interval} {digits.Interval(test.Lower, test.Upper)}";
            string against = test.Test.Null == 0 ? "" : $" against an effect of {Digits.Exact(test.Test.Null)}";
            against += test.Test.Alternative == Alternative.TwoSided ? "" : ", one-sided";
            finding += double.IsNaN(test.P) ? $" ({interval})" : $" ({interval}; {Digits.PStatement(test.P)}{against})";
        }

        return view.IsCorrected && !double.IsNaN(view.Uncorrected)
            ? $"{finding}. Without the correction it is {digits.Text(view.Uncorrected)}."
            : finding + ".";
    }

    /// <summary>"mean effect on sales in California over 1989 to 1992".</summary>
    public static string Subject(ResultView view)
    {
        var (result, test) = (view.Result, view.Headline);
        int first = test?.FirstPeriod ?? result.Effects.Min(cell => cell.Period);
        int last = test?.LastPeriod ?? result.Effects.Max(cell => cell.Period);
        int cells = test?.Cells ?? result.Effects.Count(cell => !double.IsNaN(cell.Estimate));
        string kind = cells == 1 ? "" : test is not { Test.Sum: true } ? "mean " : first == last ? "total " : "cumulative ";
        string noun = view.HasPools ? "pool" : "treated unit";
        string who = view.IsSeries ? ""
            : test?.Unit is { } unit ? $" in {unit}"
            : view.HasOneUnit ? $" in {result.Design.Treated[0].Unit}"
            : $" across {Digits.Count(test is { Units: > 0 } ? test.Units : UnitsIn(view, test, first, last), noun)}";
        who = view.HasPools && kind == "mean " && view.HasOneUnit ? $" for each unit of{who[3..]}" : who;
        string when = test?.Test is { FirstHorizon: int from, LastHorizon: int to } && from < to && test.Horizon is null
            ? $"over h = {Digits.Count(from)} to {Digits.Count(to)}"
            : test?.Test.FirstHorizon is int only ? $"at h = {Digits.Count(test.Horizon ?? only)}"
            : test is { Test.Hypothesis: Hypothesis.D, Horizon: int h } && first != last ? $"at h = {Digits.Count(h)}"
            : $"{(first == last ? "in" : "over")} {view.Periods(first, last)}";
        return $"{kind}effect on {result.Data.Outcome}{who} {when}";
    }

    public static string Method(ResultView view) =>
        Method(view.Result.Method, view.Details.Correction is { Auto: not null } correction ? correction.Applied : null);

    /// <param name="chosen">What <c>auto</c> chose, if the sentence is about a single result.</param>
    public static string Method(Method method, string? chosen = null)
    {
        string correction = !method.IsCorrected() ? "no correction"
            : method is { Correction: "auto" } && method.IsAverage() ? "each candidate's own correction"
            : chosen is not null ? $"correction {method.Correction}, which chose {chosen}"
            : $"correction {method.Correction}";
        string seed = method.InferenceEntry().IsRandom ? $", seed {Digits.Count(method.Seed)}" : "";
        return $"Model {method.Model}; {correction}; inference {method.Inference}{seed}.{EventText.Of(method)}";
    }

    /// <summary>Why the method of inference was chosen, and what its intervals are for. Empty if neither is known.</summary>
    public static string Inference(Method method) =>
        ((method.Reason is null ? "" : $"That inference was chosen since {method.Reason}. ") + method.Target).TrimEnd();

    /// <summary>Groups of different designs may each have had their own method of inference.</summary>
    public static string Methods(IEnumerable<ResultView> groups)
    {
        List<Method> methods = [.. groups.Select(view => view.Result.Method)];
        var first = methods[0] with { Switches = methods.Exists(method => method.Switches) };
        if (methods.TrueForAll(method => method.Inference == first.Inference))
        {
            return Method(first) + (first.Reason is null ? "" : " That inference was chosen from each group's design.");
        }

        var counts = methods.CountBy(method => method.Inference)
            .Select(pair => $"{pair.Key} in {Digits.Count(pair.Value, "group")}");
        return $"{Method(first with { Inference = "auto" })} From each group's design, it chose {Notice.List(counts)}.";
    }

    public static string Data(ResultView view)
    {
        var design = view.Result.Design;
        string units = view.IsSeries ? "one series" : $"{Treated(design)} and {Controls(view.Result)}";
        string leftOut = design.LeftOut.Count == 0 ? "" : $" ({Digits.Count(design.LeftOut.Count, "unit")} left out)";
        return $"Data {view.Result.Data.File}: {units}{leftOut}, {view.Periods(0, design.Periods.Count - 1)}."
            + NoDonors(view.Result);
    }

    /// <summary>"33 controls", or "30 of 33 controls" if the model used fewer.</summary>
    public static string Controls(EstimateResult result)
    {
        int used = result.Details.Fit.Controls.Count;
        string all = Digits.Count(result.Design.Controls.Count, "control");
        return used > 0 && used < result.Design.Controls.Count ? $"{Digits.Count(used)} of {all}" : all;
    }

    /// <summary>"2 treated units", or "5 treated units pooled into 2".</summary>
    public static string Treated(StudyDesign design)
    {
        int units = design.Treated.Sum(unit => unit.Members?.Count ?? 1);
        return Digits.Count(units, "treated unit")
            + (units > design.Treated.Count ? $" pooled into {Digits.Count(design.Treated.Count)}" : "");
    }

    /// <summary>The other models warn of the controls that they leave out.</summary>
    private static string NoDonors(EstimateResult result)
    {
        var fit = result.Details.Fit;
        string[] unused = fit is { Average: not null, Controls.Count: > 0 } ? [.. result.Design.Controls.Except(fit.Controls)] : [];
        return unused.Length == 0 ? "" : $" Missing periods keep {Notice.List(unused)} from the donors.";
    }

    private static int UnitsIn(ResultView view, TestResult? test, int first, int last) => view.Result.Effects
        .Where(cell => cell.Period >= first && cell.Period <= last && !double.IsNaN(cell.Estimate))
        .Where(cell => test?.Horizon is not int horizon || cell.Horizon == horizon)
        .Select(cell => cell.Unit)
        .Distinct()
        .Count();
}
