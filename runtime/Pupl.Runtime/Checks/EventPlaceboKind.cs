using System.Text.Json;
using Pupl.Estimation.Checks;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Checks;

/// <summary><c>placebo before</c> and <c>placebo after</c>.</summary>
internal sealed class EventPlaceboKind<T>(bool isAfter) : CheckKind<T>
    where T : class, IEventPlacebo
{
    public override string Name => $"placebo {Side}";

    public override string JsonField => $"placebo_{Side}";

    public override bool IsSingle => true;

    public override IEnumerable<TidyTable> Tables =>
        [Tidy(Id, LeadRows.Headers, (_, result) => LeadRows.Tidy(result.Errors.ByHorizon).Append(MeanRow(result.Errors)))];

    private string Side => isAfter ? "after" : "before";

    private NumberAxis Axis => isAfter ? EventFigures.SinceExit : Timeline.SinceEntry;

    private string Id => $"placebo-{Side}";

    private string Title => isAfter ? "Placebo after exit" : "Placebo before entry";

    private string Event => isAfter ? "after each exit" : "before each entry";

    public override Check Request(CheckPlan plan, BuiltPanel panel, AnalysisPlan analysis) =>
        new EventPlaceboCheck(Periods(plan), isAfter);

    public override string Sentence(CheckPlan plan) => $"hiding and imputing the {Digits.Count(Periods(plan), "period")} {Event}";

    protected override void AddBlocks(List<Block> blocks, ResultView view, List<T> results)
    {
        var errors = results[0].Errors;
        var mean = errors.Mean;
        string p = double.IsNaN(mean.P) ? "" : $"; {Digits.PStatement(mean.P)}";
        blocks.Add(new Heading(Title, 2));
        string unless = isAfter ? "without carry-over " : "";
        string interval = $"{view.Interval} {view.Digits.Interval(mean.Lower, mean.Upper)}";
        blocks.Add(new Paragraph(
            $"The periods {Event} were hidden and imputed, so {unless}the effect should be near zero. "
            + $"Its mean is {view.Digits.Text(mean.Estimate)} ({interval}{p})."));
        blocks.Add(LeadRows.Table(Id, view, errors.ByHorizon));
    }

    protected override IEnumerable<Figure> Figures(ResultView view, List<T> results) =>
        [EventFigures.Placebo(view, Id, Title, results[0].Errors.ByHorizon, Axis)];

    protected override IEnumerable<LockLine> LockLines(ResultView view, LockScale scale, List<T> results) =>
        [new(Name, scale.Numbers([results[0].Errors.Mean]))];

    protected override void WriteJson(Utf8JsonWriter json, StudyDesign design, T result)
    {
        var errors = result.Errors;
        json.Number("estimate", errors.Mean.Estimate);
        json.Number("se", errors.Mean.StandardError);
        json.Number("lower", errors.Mean.Lower);
        json.Number("upper", errors.Mean.Upper);
        json.Number("p", errors.Mean.P);
        json.WriteNumber("cells", errors.Mean.Cells);
        json.WriteNumber("units", errors.Units);
        json.WriteString("inference", errors.Inference);
        LeadRows.Write(json, "periods", errors.ByHorizon);
        json.Number("joint_p", errors.JointP);
    }

    private static object?[] MeanRow(HiddenErrors errors) => TidyTable.Row(
        null, errors.Mean.Cells, errors.Mean.Estimate, errors.Mean.StandardError, errors.Mean.Lower, errors.Mean.Upper);

    private static int Periods(CheckPlan plan) => plan.Call.Integer("periods")!.Value;
}
