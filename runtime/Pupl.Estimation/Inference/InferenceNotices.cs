using System.ComponentModel;

namespace Pupl.Estimation.Inference;

internal enum InferenceCode
{
    [Description("No unit is treated, or no treated cell was observed and identified.")]
    NoTreatedCell = 3401,

    [Description("A test's window holds no treated cell.")]
    NothingToTest = 3402,

    [Description("There are too few bootstrap draws to reach the level.")]
    TooFewDraws = 3403,

    [Description("Draws times estimates exceed what the bootstrap will hold in memory.")]
    TooManyDraws = 3404,

    [Description("So many draws were fitted perfectly that an interval is unbounded.")]
    DegenerateDraws = 3405,

    [Description("A unit has so few periods before treatment that its interval is rough.")]
    ShortPrePeriod = 3406,

    [Description("There are too few periods for the conformal test to reach the level.")]
    TooFewPeriods = 3407,

    [Description("The conformal test accepts effects of any size, since the refitted model absorbs them.")]
    NullIsAbsorbed = 3408,

    [Description("The conformal test has no block of residuals to rank.")]
    NoBlockToRank = 3409,

    [Description("There are too few placebos to reach the level.")]
    TooFewPlacebos = 3410,

    [Description("Placebos need never-treated units, and there are none.")]
    NoPlacebos = 3411,

    [Description("The analysis was refused for some controls as placebos, which were left out.")]
    PlacebosLeftOut = 3412,

    [Description("There are too few controls to stand in for all treated units at once.")]
    TooFewToAssign = 3413,

    [Description("A mean or sum leaves out treated cells that have no effect.")]
    CellsLeftOut = 3414,

    [Description("A treated unit strays further before treatment than the units compared with it, so its intervals may be too short.")]
    UnlikePlacebos = 3415,

    [Description("The treated units helped to fit the period effects, in a way that leaves this method's intervals too short.")]
    ResidualsShrunk = 3416,

    [Description("A unit has no residuals, so a method that learns from its own past gives no interval for what includes it.")]
    NoOwnPast = 3417,

    [Description("There are too few clusters, or a unit has none.")]
    TooFewClusters = 3418,

    [Description("So few treated clusters stand behind a mean that its clustered standard error is too small, or missing.")]
    FewTreatedClusters = 3419,

    [Description("Before treatment the treated units moved together, across clusters, so clustered intervals may be too short.")]
    SharedShocks = 3420,

    [Description("No other units show how large a treated unit's error may be, so it has no clustered interval.")]
    NoPeers = 3421,

    [Description("A tested mean is so long against the pre-period that normal intervals are much too short.")]
    FitLeftOut = 3422,
}

internal static class InferenceNotices
{
    public static EstimationException NoTreatedUnit() => new(Notice.Of(
        (int)InferenceCode.NoTreatedCell,
        Stage.Treatment,
        $"No unit is treated, so there is no effect to estimate."));

    public static EstimationException NoTreatedCell() => new(Notice.Of(
        (int)InferenceCode.NoTreatedCell,
        Stage.Treatment,
        $"No treated cell has both an outcome and an imputation, so there is no effect to estimate."));

    public static Notice CellsLeftOut(IEnumerable<string> cells) => Notice.Of(
        (int)InferenceCode.CellsLeftOut, Stage.Test,
        $"Tests, means and sums leave out {Notice.List(cells)}, where there is no imputation.");

    public static Notice TooFewDraws(int draws, double level) => Of(
        InferenceCode.TooFewDraws,
        $"{draws} draws cannot reach the level {level}, so the intervals are unbounded. Ask for at least {RankTest.Needed(level) - 1}.");

    public static EstimationException TooManyDraws(int draws, int estimates, long most) => new(Of(
        InferenceCode.TooManyDraws,
        $"{draws:N0} draws of {estimates:N0} estimates exceed the limit of {most:N0} in all. Ask for fewer draws, or use {Adjusted}."));

    public static Notice DegenerateDraws() => Of(
        InferenceCode.DegenerateDraws,
        $"Many bootstrap draws were fitted perfectly before treatment, so some intervals are unbounded. Use a smaller model.");

    /// <param name="supported">Null if no method does better.</param>
    public static Notice ShortPrePeriod(IEnumerable<string> units, int needed, string? supported) => Of(
        InferenceCode.ShortPrePeriod,
        $"With fewer than {needed} periods before treatment, the error of {Notice.List(units)} is measured only roughly. {MayNotCover(supported)}");

    public static Notice ResidualsShrunk(string supported) => Of(
        InferenceCode.ResidualsShrunk,
        $"The treated units helped to fit the period effects, so normal intervals for their mean are too short. Use {supported}.");

    public static Notice FitLeftOut(string supported) => Of(
        InferenceCode.FitLeftOut,
        $"Normal intervals leave out the error of the fit, which matters for a mean over so many periods. Use {supported}.");

    public static Notice NoOwnPast(IEnumerable<string> units, string? supported) => Of(
        InferenceCode.NoOwnPast,
        $"There are no residuals of {Notice.List(units)} to learn from, so no estimate that includes them has an interval.{FromOthers(supported)}");

    public static Notice ControlsUnseen(string? supported) => Of(
        InferenceCode.ResidualsShrunk,
        $"In some earlier periods only treated units were seen, whose residuals there hide their error. {Short(supported)}");

    public static Notice TooFewPeriods(int blocks, double level, string supported) => Of(
        InferenceCode.TooFewPeriods,
        $"The conformal test has as few as {blocks} blocks to rank, and the level {level} needs {RankTest.Needed(level)}. {Unbounded(supported)}");

    public static Notice NullIsAbsorbed(string supported) => Of(
        InferenceCode.NullIsAbsorbed,
        $"Some conformal intervals are unbounded: refitted under the null, the model absorbs an effect of any size. {Alternatives(supported)}");

    public static Notice NoBlockToRank(string supported) => Of(
        InferenceCode.NoBlockToRank,
        $"Some conformal tests are undefined, since gaps leave their own block without a residual or its lags. {Alternatives(supported)}");

    public static Notice TooFewPlacebos(int placebos, double level, string supported) => Of(
        InferenceCode.TooFewPlacebos,
        $"There are as few as {placebos} placebos, and the level {level} needs {RankTest.Needed(level) - 1}. {Unbounded(supported)}");

    public static EstimationException NoPlacebos() => new(Of(
        InferenceCode.NoPlacebos,
        $"Placebos need units that are never treated, and there are none."));

    public static Notice PlacebosLeftOut(IEnumerable<string> units, Notice first) => Of(
        InferenceCode.PlacebosLeftOut,
        $"The placebos leave out {Notice.List(units)}, for which the analysis is refused. The first refusal: {first.Message}");

    public static Notice TooFewToAssign(int controls, int treated, string supported) => Of(
        InferenceCode.TooFewToAssign,
        $"{controls} controls cannot stand in for {treated} treated units and leave enough to fit them. {NoPooledInterval(supported)}");

    public static Notice UnlikePlacebos(IEnumerable<string> units, string supported) => Of(
        InferenceCode.UnlikePlacebos,
        $"Before treatment the model misses {Notice.List(units)} by more, or for longer, than nearly all placebos. {TooShort(supported)}");

    private const string Adjusted = "'infer clustered(adjust=true)'";

    private static string TooShort(string supported) =>
        $"So placebo intervals may be too short; {supported} uses a unit's own errors.";

    private static string MayNotCover(string? supported) =>
        "Its intervals may be wide, and yet cover less often than the level says." + FromOthers(supported);

    private static string Short(string? supported) => "So the intervals are too short." + FromOthers(supported);

    private static string FromOthers(string? supported) =>
        supported is null ? "" : $" {supported} learns from the other units too.";

    private static string Unbounded(string supported) =>
        $"Such a test cannot reject, and its interval is unbounded. Lower the level, or use {supported}.";

    private static string Alternatives(string supported) =>
        $"Test a shorter window, or use {supported}.";

    private static string NoPooledInterval(string supported) =>
        $"So means over treated units have no placebo interval; use {supported}.";

    private static Notice Of(InferenceCode code, FormattableString message) =>
        Notice.Of((int)code, Stage.Inference, message);
}
