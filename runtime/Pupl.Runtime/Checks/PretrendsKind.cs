using System.Text.Json;
using Pupl.Estimation.Checks;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Checks;

internal sealed class PretrendsKind : CheckKind<Pretrends>
{
    public override string Name => "pretrends";

    public override string JsonField => "pretrends";

    public override bool IsSingle => true;

    public override IEnumerable<TidyTable> Tables =>
    [
        Tidy("pretrends", LeadRows.Headers + " joint_p bound", (_, result) =>
            LeadRows.Tidy(result.Leads).Select(object?[] (row) => [.. row, result.P, result.Bound])),
    ];

    public override Check Request(CheckPlan plan, BuiltPanel panel, AnalysisPlan analysis) => new PretrendsCheck(Leads(plan));

    public override string Sentence(CheckPlan plan) =>
        $"a joint test of the {Digits.Count(Leads(plan), "period")} before treatment, on untreated data alone";

    protected override void AddBlocks(List<Block> blocks, ResultView view, List<Pretrends> results)
    {
        var result = results[0];
        string source = result.IsRegression
            ? "Coefficients of leads, fitted to untreated cells alone, against all earlier periods."
            : "Errors out of sample: these periods were hidden, and imputed by the whole analysis.";
        string test =
            double.IsNaN(result.P) ? "There is no joint test." : $"That all are zero has {Digits.PStatement(result.P)}.";
        string bound = double.IsFinite(result.Bound)
            ? $" With {Digits.Level(view.Result.Method.Level)} confidence all lie within "
                + $"{view.Digits.Text(result.Bound)} of zero."
            : " No bound on them can be shown.";
        blocks.Add(new Heading("Pre-trends", 2));
        blocks.Add(new Paragraph($"{source} The last untreated period is h = 0. {test}{bound}"));
        blocks.Add(LeadRows.Table("pretrends", view, result.Leads));
    }

    /// <summary>The figure of the effects draws the leads, unless there is no effect yet.</summary>
    protected override IEnumerable<Figure> Figures(ResultView view, List<Pretrends> results) => view.Result.Effects.Count > 0
        ? []
        : [EventFigures.Placebo(view, "pretrends", "Pre-trends", results[0].Leads, Timeline.SinceAdoption)];

    protected override IEnumerable<LockLine> LockLines(ResultView view, LockScale scale, List<Pretrends> results) =>
    [
        new(Name, [.. LeadRows.Locked(scale, results[0].Leads), scale.Amount("bound", results[0].Bound),
            LockScale.Share("p", results[0].P)]),
    ];

    protected override void WriteJson(Utf8JsonWriter json, StudyDesign design, Pretrends result)
    {
        LeadRows.Write(json, "leads", result.Leads);
        json.Number("p", result.P);
        json.Number("bound", result.Bound);
        json.WriteString("method", result.IsRegression ? "regression" : "out of sample");
        json.Number("statistic", result.Statistic);
        json.Number("df", result.Freedom);
    }

    private static int Leads(CheckPlan plan) => plan.Call.Integer("leads")!.Value;
}
