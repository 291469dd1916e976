using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Runtime.Screening;

internal enum ScreenCode
{
    [Description("A control is a total or an average of other units, by its name or by its numbers.")]
    AggregateControl = 2801,

    [Description("Units that a column of the data marks as treated serve as controls.")]
    MarkedControls = 2802,

    [Description("A value such as 9999, -88 or 0 lies far from its unit's others, and may be a code for a missing one.")]
    MissingCode = 2803,

    [Description("A single outcome lies far from its unit's others, and other units show no such move.")]
    Outlier = 2804,

    [Description("The last or the first period is far lower than its neighbours, as when it is only partly counted.")]
    IncompletePeriod = 2805,

    [Description("Units change in proportion to their sizes, which differ too much for a model of levels.")]
    UnequalSizes = 2806,

    [Description("A covariate of the treated units breaks away at adoption, so treatment may move it.")]
    MovedCovariate = 2807,

    [Description("A unit has no rows just before its first treated one, so its start is not known.")]
    HiddenStart = 2808,
}

internal static class ScreenWarnings
{
    public static Diagnostic At(this ScreenCode code, TextSpan span, string message, string? help = null) =>
        new(Diagnostic.CodeText((int)code), Severity.Warning, message, span) { Help = help };
}
