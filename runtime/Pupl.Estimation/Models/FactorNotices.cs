using System.ComponentModel;

namespace Pupl.Estimation.Models;

internal enum FactorCode
{
    [Description("Fewer factors than were asked for fit the data exactly, so the rest were left out.")]
    RankBelowFactors = 3101,

    [Description("The last factor explains exactly as much as the next, so the factors are not unique.")]
    TiedFactors = 3102,

    [Description("The factors vary too little before a unit's treatment to identify its loadings.")]
    LoadingsNotIdentified = 3103,

    [Description("Different starts led to different fits of the interactive fixed effects.")]
    SeveralMinima = 3104,

    [Description("Some untreated cells share too few units or periods with the rest to be used.")]
    CellsNotLinked = 3105,

    [Description("No treated cell has enough untreated units in its period to be imputed.")]
    NothingIdentified = 3106,

    [Description("The wide block of tallwide leaves out periods that a treated unit lacks.")]
    WidePeriodsLeftOut = 3107,

    [Description("The treated units share fewer periods before the first treatment than tallwide needs.")]
    WideBlockTooShort = 3108,

    [Description("The search for interactive fixed effects found no minimum, so the imputation is arbitrary.")]
    NoMinimum = 3109,
}

/// <summary>Refusals and warnings of the models with factors or two-way effects.</summary>
internal static class FactorNotices
{
    public static Notice RankBelowFactors(int rank, int factors) => Warning(
        FactorCode.RankBelowFactors,
        $"The data have rank {rank}, below r={factors}: further factors would be rounding error, so {rank} were used.");

    public static Notice TiedFactors(int factors) => Warning(
        FactorCode.TiedFactors,
        $"Singular values {factors} and {factors + 1} are tied, so the factors and the imputation are not unique. {OtherRank}");

    public static EstimationException LoadingsNotIdentified(string model, IEnumerable<string> units) => new(Warning(
        FactorCode.LoadingsNotIdentified,
        $"{model} cannot identify the loadings of {Notice.List(units)}: {CollinearFactors}"));

    public static Notice SeveralMinima(double excess) => excess > 0
        ? Warning(FactorCode.SeveralMinima, $"The fit has several local minima. The best is used; another has a sum of squares {100 * excess:G2}% higher. {Steadier}")
        : Warning(FactorCode.SeveralMinima, $"The fit is a local minimum: another start lowered the sum of squares by {-100 * excess:G2}% without converging. {Steadier}");

    public static Notice NoMinimum(int factors, double gradient) => Warning(
        FactorCode.NoMinimum,
        $"The fit with r={factors} did not converge (relative gradient {gradient:0.0e0}). {RunsAway} {Steadier}");

    public static Notice CellsNotLinked(string model, IEnumerable<string> cells, int needed) => Warning(
        FactorCode.CellsNotLinked,
        $"{model} left out {Notice.List(cells)}: each unit and period needs {needed} untreated cells shared with the rest.");

    public static EstimationException NothingIdentified(string model, int needed) => new(Warning(
        FactorCode.NothingIdentified,
        $"{model} can impute no treated cell: a period needs {UntreatedUnits(needed)}. Add units that are treated later or never."));

    public static string UntreatedUnits(int needed) =>
        (needed == 1 ? "an untreated unit" : FormattableString.Invariant($"{needed} untreated units"))
        + " linked to the treated one through shared periods";

    public static Notice WidePeriodsLeftOut(IEnumerable<string> cells) => Warning(
        FactorCode.WidePeriodsLeftOut,
        $"tallwide takes loadings from periods that every unit has, so it passed over those missing for {Notice.List(cells)}.");

    public static EstimationException WideBlockTooShort(string model, int count, int needed, IEnumerable<string> cells) => new(Warning(
        FactorCode.WideBlockTooShort,
        $"{model} needs {needed} periods in which all units are observed untreated, and has {count} for lack of {Notice.List(cells)}. Use pca or ife."));

    private const string OtherRank = "Choose a larger or smaller r.";
    private const string CollinearFactors = "before treatment the factors are constant or collinear. Choose a smaller r.";
    private const string Steadier = "A smaller r, or mc, is steadier.";
    private const string RunsAway =
        "Least squares may have no minimum here: a factor can fit ever better by growing without bound in the cells to impute. "
        + "Do not rely on the imputation.";

    private static Notice Warning(FactorCode code, FormattableString message) => Notice.Of((int)code, Stage.Model, message);
}
