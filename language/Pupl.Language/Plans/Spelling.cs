using Pupl.Language.Catalog;
using Pupl.Language.Lexing;

namespace Pupl.Language.Plans;

/// <summary>
/// Spells the parts of a plan as a spec would, without the statement's keyword. Options that the spec left at their defaults
/// appear only with <c>defaults</c>.
/// </summary>
internal static class Spelling
{
    /// <summary>Such as <c>pca(r=2) on controls with price</c>.</summary>
    public static string Of(ModelPlan model, bool defaults = false)
    {
        var sample = model.On == Sample.CovariatesAlone || model.Entry.IsAverage ? "" : $" on {Of(model.On)}";
        var covariates = model.Covariates.Count == 0 ? "" : $" with {string.Join(", ", model.Covariates.Select(Of))}";
        return Of(model.Call, defaults) + sample + covariates;
    }

    /// <summary>Such as <c>direct ar(1) + cross lasso</c>.</summary>
    public static string Of(CorrectionPlan correction, bool defaults = false)
    {
        var serial = correction.Serial is { } ar ? $"{ar.Name} ar({Literals.Number(ar.Number("p") ?? 1)})" : null;
        var cross = correction.Cross is { } term ? $"cross {Of(term, defaults)}" : null;
        return serial is not null && cross is not null
            ? $"{serial} + {cross}"
            : serial ?? cross ?? correction.Whole?.Name ?? "none";
    }

    /// <summary>Such as <c>bootstrap(draws=999)</c>.</summary>
    public static string Of(Call call, bool defaults = false)
    {
        var options = call.Options.Where(option => defaults || option.Span is not null)
            .Select(option => $"{option.Name}={Literals.Value(option.Value)}");
        var arguments = string.Join(", ", call.Units.Select(unit => Literals.Quoted(unit.Text)).Concat(options));
        return arguments.Length == 0 ? call.Name : $"{call.Name}({arguments})";
    }

    /// <summary>What follows a method of inference, such as <c> by state</c>.</summary>
    public static string ClustersOf(AnalysisPlan plan) => plan.Cluster is { } column ? $" by {Literals.Column(column.Text)}" : "";

    /// <summary>A check is a statement of its own, such as <c>placebo from 1980</c>.</summary>
    public static string Of(CheckPlan check, bool defaults = false) =>
        Of(check.Call, defaults) + (check.From is { } period ? " " + Of(period) : "");

    /// <summary>The full form, such as <c>H_C mean over post</c>.</summary>
    public static string Of(TestPlan test, bool defaults = false)
    {
        var summary = test.Sum ? "sum" : "mean";
        var periods = test.Horizons is { } horizons ? $"horizons {Of(horizons)}"
            : test.Window is { } window ? Of(window)
            : "post";
        var words = test.Hypothesis switch
        {
            HypothesisName.A => IsSingle(test.Window) ? $"at {periods}" : $"each over {periods}",
            HypothesisName.B => $"all over {periods}",
            HypothesisName.C => $"{summary} over {periods}",
            HypothesisName.D when test.Horizons is null =>
                $"{summary} over treated{(test.Window is null ? "" : $" at {periods}")}",
            _ => $"{summary} over treated, {periods}",
        };
        var by = test.By is null ? "" : $" by {Literals.Column(test.By.Name.Text)}";
        var balanced = test.Horizons is { IsBalanced: true } ? " balanced" : "";
        var value = defaults || test.Null != 0 || test.Side != 0 ? $" {test.Sign} {Literals.Number(test.Null)}" : "";
        return $"{Catalogue.Hypotheses[(int)test.Hypothesis].Name} {words}{by}{value}{balanced}";
    }

    public static string Of(HorizonRange range) =>
        Literals.Number(range.First) + (range.First == range.Last ? "" : $"..{Literals.Number(range.Last)}");

    public static string Of(Sample sample) => sample == Sample.Untreated ? "untreated" : "controls";

    public static string Of(CovariatePlan covariate) => Literals.Column(covariate.Column.Text)
        + (covariate.Window is { } window ? $" {(IsSingle(window) ? "at" : "over")} {Of(window)}" : "");

    public static string Of(PeriodRange range) => IsSingle(range) ? Of(range.First) : $"{Of(range.First)}..{Of(range.Last)}";

    public static string Of(PeriodName period) => Literals.Label(period.Text);

    private static bool IsSingle(PeriodRange? range) => range is not null && range.First.Text == range.Last.Text;
}
