using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Views;

/// <summary>What a reader must know of an event study's design, wherever its results are shown.</summary>
internal static class EventText
{
    public const string NoCarryOver =
        "Treatment switches off, and the estimates assume no carry-over: once a spell ends, outcomes are as if "
            + "it had never been.";

    /// <summary>Sentences that each start with a space; empty if there is nothing to say.</summary>
    public static string Of(Method method)
    {
        string weights = method.Weights is null ? ""
            : method.IsFitWeighted ? $" Means and the model's fit are weighted by {method.Weights}."
            : $" Means are weighted by {method.Weights}; the model's fit is not.";
        string anticipation = method.Anticipation == 0 ? ""
            : $" Every start counts as {Digits.Count(method.Anticipation, "period")} earlier, "
                + $"so treatment itself begins at h = {Digits.Count(method.Anticipation + 1)}.";
        return weights + anticipation + (method.Switches ? " " + NoCarryOver : "");
    }
}
