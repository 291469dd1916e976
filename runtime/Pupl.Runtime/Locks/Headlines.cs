using Pupl.Estimation.Experiments;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;
using static Pupl.Runtime.Views.LockScale;

namespace Pupl.Runtime.Locks;

/// <summary>
/// The numbers of a result that a lock keeps. Old locks find theirs by name, so names may be added but never changed.
/// </summary>
internal static class Headlines
{
    private const int MostRowsOfATest = 12;

    public static string NameOf(JobResult job) =>
        $"analysis {LockFile.Quoted(job.Name)}{(job.Group is null ? "" : $" group {LockFile.Quoted(job.Group)}")}";

    public static IEnumerable<LockedResult> Of(JobResult job)
    {
        string name = NameOf(job);
        var lines = job switch
        {
            EstimateResult result => Of(new ResultView(result)),
            SimulationResult cell => cell.Predictors.SelectMany(Of),
            DesignResult design => design.Findings.Candidates.Select(Of),
            _ => [],
        };
        return lines.DistinctBy(line => line.Name).Select(line => new LockedResult(name, line.Name, line.Numbers));
    }

    /// <summary>A line for the horizons together, one for the average effect, and one for each test.</summary>
    private static IEnumerable<LockLine> Of(PredictorResult result)
    {
        foreach (var rows in result.Predictor.Rows.GroupBy(row => row.Target))
        {
            double Value(Measure measure) => Mean(rows, row => measure.Of(result.Of(row)).Value);
            double rmse = Math.Sqrt(Mean(rows, row => result.Of(row).Mse.Value));

            // An exact predictor's error is rounding alone.
            double size = double.MaxNumber(rmse, 1e-4);
            double Scale(Measure measure) => measure.Id switch { "mse" => size * size, "bias" or "width" => size, _ => 1 };
            var measures = Measure.All.Where(measure => !rows.First().IsJoint || measure.Id == "rejection");
            yield return new LockLine(
                $"{LockFile.Quoted(result.Predictor.Name)} {rows.Key}",
                [.. measures.Select(each => new LockedNumber(each.Id, Value(each), Scale(each)))]);
        }
    }

    /// <summary>Named by its units, so that another choice shows as another line.</summary>
    private static LockLine Of(DesignCandidate candidate, int rank)
    {
        var cells = candidate.Cells.Select(cell => string.Join(", ", cell.Units.Select(LockFile.Quoted)));
        return new LockLine(
            $"design {string.Join(" and ", cells)}, {Digits.Count(candidate.Horizon, "period")}",
            [new("rank", rank + 1), new("detectable_effect", candidate.DetectableEffect),
                new("detectable", candidate.Detectable)]);
    }

    private static IEnumerable<LockedNumber> Beside(TestResult row)
    {
        if (!double.IsNaN(row.Relative))
        {
            yield return new("relative", row.Relative, 0.01);
        }

        if (row.Payback is { } payback)
        {
            yield return new("cost", payback.Cost);
        }
    }

    private static string By(Test test) => test.By is null ? "" : $" by {LockFile.Quoted(test.By)}";

    private static IEnumerable<LockLine> Of(ResultView view)
    {
        var scale = new LockScale(view);
        var effects = view.Result.Effects;
        yield return new LockLine("effects",
        [
            new("cells", effects.Count), scale.Amount("mean", Mean(effects, cell => cell.Estimate)),
            scale.Amount("rms", Math.Sqrt(Mean(effects, cell => cell.Estimate * cell.Estimate))),
            scale.Amount("uncorrected", ResultView.Mean(effects, corrected: false)), scale.Amount("rmse_before", view.PreRmse),
        ]);
        foreach (var rows in view.Tests)
        {
            var test = rows[0].Test;
            string name = $"{ResultView.NameOf(test)}{(test.Sum ? " sum" : "")}{ResultView.HorizonsOf(test)}{By(test)}";
            string side = ResultView.SideOf(test);
            string value = test.Null == 0 && side == "" ? "" : $" {(side == "" ? "=" : side)} {LockFile.Text(test.Null)}";
            string Span(int first, int last) => first == last ? view.Period(first) : $"{view.Period(first)}..{view.Period(last)}";
            if (rows.Count > MostRowsOfATest)
            {
                string periods = Span(rows.Min(row => row.FirstPeriod), rows.Max(row => row.LastPeriod));
                LockedNumber[] numbers = [new("rows", rows.Count), .. scale.Numbers(rows)];
                yield return new LockLine($"{name} {periods}{value}, mean of rows", numbers);
                continue;
            }

            foreach (var row in rows)
            {
                string who = row.Unit is { } unit ? " " + LockFile.Quoted(unit)
                    : row.Horizon is int h ? $" h={Digits.Count(h)}"
                    : "";
                who += row.Subgroup is { } subgroup ? " in " + LockFile.Quoted(subgroup) : "";
                string line = $"{name}{who} {Span(row.FirstPeriod, row.LastPeriod)}{value}";
                yield return new LockLine(line, [.. scale.Numbers([row]), .. Beside(row)]);
            }
        }

        foreach (var rows in view.Result.Equalities.GroupBy(row => row.Test))
        {
            var test = rows.Key;
            string name = $"{ResultView.NameOf(test)}{(test.Sum ? " sum" : "")}{ResultView.HorizonsOf(test)}{By(test)}";
            yield return new LockLine($"{name}, equal", [Share("p", Mean(rows, row => row.P))]);
        }

        foreach (var line in CheckKind.All.SelectMany(kind => kind.LockLines(view, scale)))
        {
            yield return line;
        }
    }
}
