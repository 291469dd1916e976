using System.ComponentModel;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Binding;

internal enum EventCode
{
    [Description("A window of horizons, or a number of periods to anticipate, is not a whole number in its range.")]
    BadPeriodCount = 1243,

    [Description("`balanced` needs a window of horizons.")]
    NothingToBalance = 1244,

    [Description("This test cannot be taken `by` subgroup.")]
    NoSubgroups = 1245,

    [Description("`by cohort` means the data's column of that name, and not the period of adoption.")]
    CohortIsColumn = 1246,
}

/// <summary>Mistakes in the statements of an event study.</summary>
internal static class EventErrors
{
    public const int MostPeriods = 1_000_000, MostAnticipated = 1000;

    public static Diagnostic BadAnticipation(TextSpan span) => Error(EventCode.BadPeriodCount, span,
        $"`anticipate` takes a whole number of periods, from 0 to {Count(MostAnticipated)}.",
        "`anticipate 1` counts every start as one period earlier.");

    public static Diagnostic BadHorizon(TextSpan span) => Error(EventCode.BadPeriodCount, span,
        "Horizons are whole numbers, and 1 is the first treated period.",
        "Event time 0 of other tools is horizon 1. For periods before treatment use `pretrends`.");

    public static Diagnostic NothingToBalance(TextSpan span) => Error(EventCode.NothingToBalance, span,
        "`balanced` keeps the units that are seen at all of a test's horizons, and this test names none.",
        "Write, for example, `test H_D mean over treated, horizons 1..3 balanced`.");

    public static Diagnostic NoSubgroups(HypothesisEntry hypothesis, TextSpan span) => Error(EventCode.NoSubgroups, span,
        $"{Code(hypothesis.Name)} takes no mean, so it cannot be taken by subgroup.", "Use `H_C`, `H_D` or `H_E`.");

    public static Diagnostic SubgroupsInSimulation(TextSpan span) => Error(EventCode.NoSubgroups, span,
        "A simulation's units all have the same effects, so its tests take no subgroups.", "Remove `by` and its column.");

    public static Diagnostic CohortIsColumn(TextSpan span) => Error(EventCode.CohortIsColumn, span,
        "The data has a column `cohort`, so the subgroups are its values.",
        "To group by the first treated period write `by adoption`. Backticks around the name silence this note.") with
    { Severity = Severity.Note };

    private static Diagnostic Error(EventCode code, TextSpan span, string message, string? help = null) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help };
}
