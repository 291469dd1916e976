using Pupl.Estimation;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Figures;

/// <summary>Several treated units one by one: what happened to each, and when.</summary>
internal static class UnitFigures
{
    private const int MostUnitPanels = 6, MostUnitRows = 50;

    /// <summary>A panel for each of a few units, or each one's mean effect.</summary>
    public static Figure? Each(ResultView view)
    {
        var paths = view.Details.Paths;
        if (paths.Count is > 1 and <= MostUnitPanels)
        {
            List<Chart> panels =
                [.. paths.Select(path => EffectFigures.Paths(view, new Timeline(view, [path])) with { Title = path.Unit })];
            return new Figure(
                "units", "Each treated unit", "Observed and counterfactual paths." + Series.UnboundedNote(panels), panels);
        }

        List<Estimate> means = [.. view.Result.Effects.GroupBy(cell => cell.Unit)
            .Select(unit => new Estimate(
                unit.Key, ResultView.Mean(unit, corrected: true), ResultView.Mean(unit, corrected: false)))
            .Where(unit => double.IsFinite(unit.Value))
            .OrderBy(unit => unit.Value)];
        return means.Count < 2 ? null : new Figure("units", "Each treated unit", "Each unit's mean effect after adoption.",
            [ComparisonFigures.Forest(means, $"mean effect on {view.Result.Data.Outcome}", "treated units", null)]);
    }

    public static Figure? TreatmentMap(ResultView view)
    {
        var (design, paths) = (view.Result.Design, view.Details.Paths.OrderBy(path => path.Adoption).ToList());
        bool switches = view.Result.Method.Switches;
        if (!switches && paths[0].Adoption == paths[^1].Adoption)
        {
            return null;
        }

        bool byCohort = paths.Count > MostUnitRows;
        static string History(UnitPath path) =>
            string.Join(' ', path.Spells?.SelectMany(spell => new[] { spell.Start, spell.End }) ?? [path.Adoption]);
        List<UnitPath[]> rows = [.. byCohort ? paths.GroupBy(History).Select(cohort => cohort.ToArray()) : paths.Chunk(1)];
        int histories = rows.Count;
        if (switches && histories > MostUnitRows)
        {
            rows = [.. rows.OrderByDescending(row => row.Length).Take(MostUnitRows).OrderBy(row => row[0].Adoption)];
        }

        var names = rows.ConvertAll(row => !byCohort || (switches && row.Length == 1) ? row[0].Unit
            : switches ? Digits.Count(row.Length, "unit")
            : $"{view.Period(row[0].Adoption)}: {Digits.Count(row.Length, "unit")}");
        List<Box> before = [], after = [];
        for (int row = 0; row < rows.Count; row++)
        {
            for (int t = 0; t < design.Periods.Count; t++)
            {
                var boxes = rows[row][0].IsTreated(t) ? after : before;
                if (rows[row].All(path => double.IsNaN(path.Observed[t])))
                {
                    continue;
                }

                if (boxes is [.., var last] && last.Right == t - 0.5 && last.Top == row + 0.42)
                {
                    boxes[^1] = last with { Right = t + 0.5 };
                }
                else
                {
                    boxes.Add(new Box(t - 0.5, t + 0.5, row - 0.42, row + 0.42));
                }
            }
        }

        if (design.Controls.Count > 0)
        {
            names.Add(Digits.Count(design.Controls.Count, "control"));
            before.Add(new Box(-0.5, design.Periods.Count - 0.5, rows.Count - 0.42, rows.Count + 0.42));
        }

        return new Figure(
            "treatment",
            "Who is treated when",
            $"Treated {(byCohort && !switches ? "cohorts" : "units")} in order of adoption. A blank is a period with no outcome."
                + Series.Shown(rows.Count, histories, "commonest histories"),
            [
                new Chart(Timeline.Calendar(view), new RowAxis(names),
                    [new Boxes(before, new Pen(0xD4D4D4), "untreated"), new Boxes(after, Pen.Corrected, "treated")]),
            ]);
    }
}
