using System.Text.Json;
using Pupl.Estimation.Checks;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Checks;

internal sealed class PowerKind : CheckKind<PowerCurve>
{
    public override string Name => "power";

    public override string JsonField => "power";

    public override bool IsSingle => true;

    public override IEnumerable<TidyTable> Tables =>
    [
        Tidy("power", "effect power", (_, curve) => curve.Points.Select(point => TidyTable.Row(point.Effect, point.Power))),
    ];

    public static string Detectable(ResultView view, PowerCurve power)
    {
        string test = $"Over {Digits.Count(power.Horizon, "period")}";
        return double.IsFinite(power.SmallestDetectable)
            ? $"{test}, the smallest constant effect detected with {Digits.Level(power.Target)} power is "
                + $"{view.Digits.Text(power.SmallestDetectable)}, "
                + $"where the outcome is about {view.Digits.Text(power.TypicalOutcome)}."
            : $"{test}, no effect is detected with {Digits.Level(power.Target)} power.";
    }

    public override Check Request(CheckPlan plan, BuiltPanel panel, AnalysisPlan analysis) =>
        new PowerCheck(plan.Call.Integer("horizon"), plan.Call.Number("target")!.Value)
        {
            IsOneSided = analysis.Tests is [{ Side: not 0 }, ..],
        };

    public override string Sentence(CheckPlan plan) => "a power analysis";

    protected override void AddBlocks(List<Block> blocks, ResultView view, List<PowerCurve> results)
    {
        var power = results[0];
        int stride = Math.Max(1, (power.Points.Count + 5) / 8);
        blocks.Add(new Heading("Power", 2));
        blocks.Add(new Paragraph(power.IsPlanned && view.Result.Effects.Count == 0
            ? "The data's last periods stand in for the test."
            : Detectable(view, power)));
        blocks.Add(new TableBuilder<PowerPoint>("power", [.. power.Points.Where((_, index) => index % stride == 0)])
            .Number("effect", point => view.Digits.Cell(point.Effect))
            .Number("power", point => Digits.Share(point.Power))
            .Build());
    }

    protected override IEnumerable<Figure> Figures(ResultView view, List<PowerCurve> results)
    {
        var power = results[0];
        double smallest = double.IsFinite(power.SmallestDetectable) ? power.SmallestDetectable : double.NaN;
        double[] effects = Series.Of(power.Points, point => point.Effect);
        var share = new NumberAxis("power") { IsShare = true, Covers = [0, 1] };
        var chart = new Chart(new NumberAxis($"constant effect on {view.Result.Data.Outcome}"), share,
        [
            new Rule(power.Target, IsUpright: false, Pen.Guide, $"{Digits.Level(power.Target)} power"),
            new Rule(smallest, IsUpright: true, Pen.Standard, $"smallest detectable, {view.Digits.Text(smallest)}"),
            new Line(effects, Series.Of(power.Points, point => point.Power), Pen.Corrected.Plain),
        ]);
        yield return new Figure("power", "Power", Detectable(view, power), [chart]);
    }

    protected override IEnumerable<LockLine> LockLines(ResultView view, LockScale scale, List<PowerCurve> results)
    {
        yield return new LockLine(Name, [scale.Amount("smallest_detectable", results[0].SmallestDetectable)]);
    }

    protected override void WriteJson(Utf8JsonWriter json, StudyDesign design, PowerCurve result)
    {
        json.WriteNumber("horizon", result.Horizon);
        json.WriteBoolean("planned", result.IsPlanned);
        json.Number("target", result.Target);
        json.Number("smallest_detectable", result.SmallestDetectable);
        json.Number("typical_outcome", result.TypicalOutcome);
        json.Objects("curve", result.Points, point =>
        {
            json.Number("effect", point.Effect);
            json.Number("power", point.Power);
        });
    }
}
