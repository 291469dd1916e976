using System.ComponentModel;

namespace Pupl.Estimation.Experiments;

internal enum DesignCode
{
    [Description("The data have too few periods to search some and measure power on others.")]
    TooFewPeriods = 3550,

    [Description("No set of units meets the design's conditions.")]
    NoSet = 3551,

    [Description("Some units cannot be chosen, since their outcomes have gaps or never change.")]
    UnitsLeftOut = 3552,

    [Description("The analysis gives no bounded interval for any of the sets that the search found.")]
    NoInterval = 3553,

    [Description("Every set that the search found costs more than the budget.")]
    OverBudget = 3554,

    [Description("The outcome is not positive, so a design gives amounts in place of lifts.")]
    NotPositive = 3555,

    [Description("On the held-out periods, the best set's errors are larger than its intervals allow for.")]
    FalseAlarms = 3556,

    [Description("The held-out periods hold fewer than two tests' worth, so the detectable lift is rough.")]
    FewWindows = 3557,

    [Description("The panel has so many units that the search looked at a part of them.")]
    Thinned = 3558,

    [Description("The trial of the best set on past data drew a warning.")]
    InTrial = 3559,
}

internal static class DesignNotices
{
    public static EstimationException TooFewPeriods(int periods, int horizon, int needed) => new(Of(
        DesignCode.TooFewPeriods,
        $"A test of {horizon} periods needs {needed} of data, to search some and measure power on the others, but there are {periods}. Shorten the horizon, or add data."));

    public static EstimationException NoSet(FormattableString reason) => new(Of(DesignCode.NoSet, reason));

    public static EstimationException TooFewUnits(int least, int room) =>
        NoSet($"The design treats at least {least} units, but only {room} can be, with two left as controls.");

    public static EstimationException NoSetWithShare(double least, double most) => NoSet(
        $"No set of these sizes was found with {100 * least:0.##}% to {100 * most:0.##}% of the total outcome. Widen 'share' or 'size'.");

    public static Notice UnitsLeftOut(IEnumerable<string> units) => Of(
        DesignCode.UnitsLeftOut,
        $"The search passes over {Notice.List(units)}, whose outcomes have gaps or never change.");

    public static EstimationException NoInterval(string? cause) => new(Of(
        DesignCode.NoInterval,
        $"Tried on past data, the analysis gives no bounded interval for any set, so it could detect nothing. {cause}"));

    public static Notice OverBudget(double budget, double least) => Of(
        DesignCode.OverBudget,
        $"No set was found whose detectable lift costs {budget:N0} or less. These are the cheapest, from {least:N0}. Raise the budget, or allow fewer units or a shorter test.");

    public static Notice NotPositive() => Of(
        DesignCode.NotPositive,
        $"The outcome is often zero or negative, so a lift in per cent means nothing. Sets are ranked by the detectable mean effect.");

    /// <param name="level">The level at which the test would reject as often as it should.</param>
    public static Notice FalseAlarms(double rate, double nominal, double level) => Of(
        DesignCode.FalseAlarms,
        $"The best set's past was calm partly by luck, so its intervals are too short for its errors on the held-out periods. With no effect the test would reject about {100 * rate:F0}% of the time, not {100 * nominal:0.#}%. Give the final spec 'level {level}', which the detectable lift allows for.");

    public static Notice FewWindows(int heldOut, int horizon) => Of(
        DesignCode.FewWindows,
        $"Only {heldOut} periods could be held out for a test of {horizon}, so the detectable lift is rough. Add data, or shorten the horizon.");

    public static Notice Thinned(int kept, int all) => Of(
        DesignCode.Thinned,
        $"The search looked at {kept} of the {all} units, evenly spread by size. Use 'keep' to choose which.");

    public static Notice InTrial(Notice drawn) =>
        Of(DesignCode.InTrial, $"In the trial of the best set ({drawn.Code}): {drawn.Message}");

    private static Notice Of(DesignCode code, FormattableString message) =>
        Notice.Of((int)code, Stage.Treatment, message);
}
