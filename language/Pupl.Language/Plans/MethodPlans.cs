using Pupl.Language.Catalog;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Plans;

internal sealed record ModelPlan(Call Call, Sample On, IReadOnlyList<CovariatePlan> Covariates, TextSpan Span)
{
    public ModelEntry Entry => Catalogue.Models.Named(Call.Name)!;

    /// <summary>Predictors are means over the pre-period, so they may be sparse and are not needed after treatment.</summary>
    public bool HasPredictors => Entry.Covariates == CovariateUse.Predictors;
}

/// <param name="Window">
/// For a predictor of <c>sc</c>, the periods to average: <c>beer over 1984..1988</c>, <c>sales at 1975</c>.
/// </param>
internal sealed record CovariatePlan(ColumnName Column, PeriodRange? Window)
{
    /// <summary>Null unless the name is that of a part of the calendar, and of no column.</summary>
    public CalendarPart? Calendar { get; init; }
}

/// <param name="Serial">Named "direct" or "iterated", with the option "p".</param>
/// <param name="Cross">Named "lasso", "ridge" or "ols".</param>
/// <param name="Whole">Named "none", "auto", "blup" or "pooled"; null when there is a term.</param>
internal sealed record CorrectionPlan(Call? Serial, Call? Cross, Call? Whole, TextSpan Span);

/// <param name="Window">Null is the whole post-period.</param>
internal sealed record TestPlan(HypothesisName Hypothesis, bool Sum, PeriodRange? Window, double Null, TextSpan Span)
{
    /// <summary>In place of a window of periods.</summary>
    public HorizonRange? Horizons { get; init; }

    public SubgroupPlan? By { get; init; }

    /// <summary>1 if only an effect above the null counts against it, -1 if only one below, and 0 if either.</summary>
    public int Side { get; init; }

    public string Sign => Side > 0 ? ">" : Side < 0 ? "<" : "=";
}

/// <summary>Periods since adoption, from 1. Both ends are included.</summary>
/// <param name="IsBalanced">Whether only the units that are seen at all of them count.</param>
internal sealed record HorizonRange(int First, int Last, bool IsBalanced);

/// <param name="IsCohort">Whether it is no column, but a word for the period of adoption.</param>
internal sealed record SubgroupPlan(ColumnName Name, bool IsCohort);

/// <param name="From">The period of <c>placebo from</c>.</param>
internal sealed record CheckPlan(Call Call, PeriodName? From)
{
    public CheckEntry Entry => Catalogue.Checks.Named(Call.Name)!;
}
