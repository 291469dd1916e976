using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;

namespace Pupl.Runtime.Output;

/// <summary>Each check: a sentence that reads it, and its table.</summary>
internal static class CheckBlocks
{
    private const int MostDiagnosedInFull = 2, LagsShown = 6, ControlsShown = 4;

    public static void Add(List<Block> blocks, ResultView view)
    {
        var checks = view.Details.Checks;
        AddDiagnoses(blocks, view, checks.Diagnoses);
        if (checks.Backtest is { } backtest)
        {
            string own = view.HasOneUnit ? view.Result.Design.Treated[0].Unit : "the treated units";
            AddBacktest(blocks, view, "backtest", $"Backtest on {own} before treatment", backtest.Own, backtest.Correction);
            AddBacktest(blocks, view, "backtest-controls", "Backtest on the controls", backtest.Controls, backtest.Correction);
        }

        if (checks.PlaceboUnits is { } placebos)
        {
            AddPlaceboUnits(blocks, view, placebos);
        }

        AddPlacebosInTime(blocks, view, checks.PlacebosInTime);
        AddLeaveOneOut(blocks, view, checks.LeaveOneOut);
        if (checks.Power is { } power)
        {
            AddPower(blocks, view, power);
        }

        if (view.Details.Correction.Auto is { } evidence)
        {
            AddAuto(blocks, evidence);
        }
    }

    public static string Detectable(ResultView view, PowerCurve power)
    {
        string test = $"Over {Digits.Count(power.Horizon, "period")}";
        return double.IsFinite(power.SmallestDetectable)
            ? $"{test}, the smallest constant effect detected with {Digits.Level(power.Target)} power is "
                + $"{view.Digits.Text(power.SmallestDetectable)}, "
                + $"where the outcome is about {view.Digits.Text(power.TypicalOutcome)}."
            : $"{test}, no effect is detected with {Digits.Level(power.Target)} power.";
    }

    private static void AddDiagnoses(List<Block> blocks, ResultView view, IReadOnlyList<Diagnosis> diagnoses)
    {
        if (diagnoses.Count > MostDiagnosedInFull)
        {
            static Cell P(Diagnosis unit, string name) =>
                Digits.P(unit.Tests.FirstOrDefault(test => test.Name == name)?.P ?? double.NaN);
            var commonest = diagnoses.GroupBy(unit => unit.Advice).OrderByDescending(same => same.Count()).First();
            blocks.Add(new Heading("Residuals", 2));
            blocks.Add(new TableBuilder<Diagnosis>("diagnose", diagnoses)
                .Text(view.Result.Data.Unit ?? "", unit => unit.Unit)
                .Number("autocorrelation", unit => Digits.Two.Cell(unit.Autocorrelations is [var first, ..] ? first : double.NaN))
                .Number("serial", unit => P(unit, "serial"), over: "LM test, p")
                .Number("cross", unit => P(unit, "cross"), over: "LM test, p")
                .Number("joint", unit => P(unit, "joint"), over: "LM test, p")
                .Text("closest control", unit => unit.Correlations is [var first, ..] ? Correlation(first) : "")
                .Build(12));
            blocks.Add(new Paragraph($"For {Notice.List(commonest.Select(unit => unit.Unit), 3)}: {commonest.Key}"));
            return;
        }

        foreach (var unit in diagnoses)
        {
            blocks.Add(new Heading(view.HasOneUnit ? "Residuals" : $"Residuals of {unit.Unit}", 2));
            var lags = unit.Autocorrelations.Take(LagsShown).Select(Digits.Two.Text);
            blocks.Add(new Paragraph(
                $"Autocorrelations from lag 1: {string.Join(", ", lags)} (significant beyond {Digits.Two.Text(unit.Band)})."));
            if (unit.Correlations.Count > 0)
            {
                blocks.Add(new Paragraph(
                    $"Closest controls: {Notice.List(unit.Correlations.Take(ControlsShown).Select(Correlation))}."));
            }

            blocks.Add(new TableBuilder<DependenceTest>("dependence", unit.Tests)
                .Text("LM test", test => test.Name)
                .Number("statistic", test => Digits.Two.Cell(test.Statistic))
                .Number("p", test => Digits.P(test.P))
                .Text("form", test => test.Form)
                .Build());
            if (unit.Conditional.Count > 0)
            {
                blocks.Add(new Paragraph("Left uncorrected, given the residuals that were seen:"));
                blocks.Add(new TableBuilder<ConditionalCoverage>("conditional", unit.Conditional)
                    .Number("h", row => row.Horizon)
                    .Number("bias", row => view.Digits.Cell(row.Bias))
                    .Number("in s.d.", row => Digits.Two.Cell(row.StandardizedBias))
                    .Number($"coverage of the {view.Interval}", row => Share(row.Coverage))
                    .Build(5));
            }

            blocks.Add(new Paragraph(unit.Advice));
        }
    }

    private static void AddBacktest(
        List<Block> blocks, ResultView view, string id, string title, IReadOnlyList<BacktestRow> rows, string correction)
    {
        if (rows.Count == 0)
        {
            return;
        }

        var table = new TableBuilder<BacktestRow>(id, rows)
            .Number("h", row => row.Horizon)
            .Number("forecasts", row => row.Forecasts);
        void AddScores(Func<BacktestRow, BacktestScore> score, string over) => table
            .Number("bias", row => view.Digits.Cell(score(row).Bias), over: over)
            .Number("RMSE", row => view.Digits.Cell(score(row).Rmse), over: over)
            .Number("covered", row => Share(score(row).Coverage), over: over)
            .Number("width", row => view.Digits.Cell(score(row).Width), over: over);

        AddScores(row => row.Standard, "standard");
        AddScores(row => row.Corrected, correction);
        blocks.AddRange(new Heading(title, 2), table.Build(12));
    }

    private static void AddPlaceboUnits(List<Block> blocks, ResultView view, PlaceboUnits placebos)
    {
        static string Rank(PlaceboRank rank) =>
            $"{rank.Unit} ranks {Digits.Count(rank.Rank)} of {Digits.Count(rank.Of)} ({Digits.PStatement(rank.P)})";

        List<PlaceboRun> treatedFirst = [.. placebos.Runs.OrderBy(run => run.IsTreated && view.HasOneUnit ? 0 : 1)];
        bool staggered = placebos.Runs.Any(run => run.Adoption != placebos.Runs[0].Adoption);
        blocks.Add(new Heading("Placebo units", 2));
        blocks.Add(
            new Paragraph($"By the ratio of errors after and before treatment, {Notice.List(placebos.Ranks.Select(Rank), 4)}."));
        blocks.Add(new TableBuilder<PlaceboRun>("placebo-units", treatedFirst)
            .Text(view.Result.Data.Unit ?? "", run => run.IsTreated ? $"{run.Unit} (treated)" : run.Unit)
            .Text("from", run => view.Period(run.Adoption), staggered)
            .Number("mean effect", run => view.Digits.Cell(run.MeanEffect))
            .Number("before", run => view.Digits.Cell(run.PreRmse), over: "RMSE")
            .Number("after", run => view.Digits.Cell(run.PostRmse), over: "RMSE")
            .Number("ratio", run => Digits.Two.Cell(run.Ratio))
            .Build(6));
    }

    private static void AddPlacebosInTime(List<Block> blocks, ResultView view, IReadOnlyList<PlaceboInTime> placebos)
    {
        if (placebos.Count == 0)
        {
            return;
        }

        blocks.Add(new Heading("Placebo in time", 2));
        blocks.Add(new Paragraph("With treatment moved back, on untreated data alone, the effect should be near zero."));
        blocks.Add(new TableBuilder<PlaceboInTime>("placebo-time", placebos)
            .Text("from", placebo => view.Period(placebo.From))
            .Text("to", placebo => view.Period(placebo.Mean.LastPeriod))
            .Number("standard", placebo => view.Digits.Cell(placebo.Mean.Uncorrected), view.IsCorrected)
            .Number(view.IsCorrected ? "corrected" : "effect", placebo => view.Digits.Cell(placebo.Mean.Estimate))
            .Number(view.Interval, placebo => view.Digits.Interval(placebo.Mean.Lower, placebo.Mean.Upper))
            .Number("p", placebo => Digits.P(placebo.Mean.P))
            .Build());
    }

    private static void AddLeaveOneOut(List<Block> blocks, ResultView view, IReadOnlyList<LeftOut> runs)
    {
        List<LeftOut> ordered = [.. runs.Where(run => !double.IsNaN(run.MeanEffect)).OrderBy(run => run.MeanEffect)];
        if (ordered is not [var least, ..])
        {
            return;
        }

        var most = ordered[^1];
        blocks.Add(new Heading("Leave one out", 2));
        blocks.Add(new Paragraph(
            $"Without one control at a time, the mean effect runs from {view.Digits.Text(least.MeanEffect)} "
            + $"(without {least.Control}) to {view.Digits.Text(most.MeanEffect)} (without {most.Control})."));
        blocks.Add(new TableBuilder<LeftOut>("leave-one-out", [.. runs.OrderByDescending(run => Math.Abs(run.Change))])
            .Text("without", run => run.Control)
            .Number("mean effect", run => view.Digits.Cell(run.MeanEffect))
            .Number("change", run => view.Digits.Cell(run.Change))
            .Build(5));
    }

    private static void AddPower(List<Block> blocks, ResultView view, PowerCurve power)
    {
        int stride = Math.Max(1, (power.Points.Count + 5) / 8);
        blocks.Add(new Heading("Power", 2));
        blocks.Add(new Paragraph(power.IsPlanned && view.Result.Effects.Count == 0
            ? "The data's last periods stand in for the test."
            : Detectable(view, power)));
        blocks.Add(new TableBuilder<PowerPoint>("power", [.. power.Points.Where((_, index) => index % stride == 0)])
            .Number("effect", point => view.Digits.Cell(point.Effect))
            .Number("power", point => Share(point.Power))
            .Build());
    }

    private static void AddAuto(List<Block> blocks, AutoEvidence evidence)
    {
        const string Over = "squared error, relative to none";
        bool hasControls = evidence.Candidates.Any(candidate => !double.IsNaN(candidate.ControlsRelativeError));
        blocks.Add(new Heading("Choice of correction", 2));
        if (evidence.Forecasts == 0)
        {
            blocks.Add(new Paragraph(evidence.Reason));
            return;
        }

        blocks.Add(new Paragraph(
            $"{evidence.Reason} Each candidate made {Digits.Count(evidence.Forecasts, "forecast")} out of sample."));
        blocks.Add(new TableBuilder<AutoCandidate>("auto", evidence.Candidates)
            .Text("candidate", candidate => candidate.Chosen ? $"{candidate.Correction} (chosen)" : candidate.Correction)
            .Number("overall", candidate => Digits.Two.Cell(candidate.RelativeError), over: Over)
            .Number("treated", candidate => Digits.Two.Cell(candidate.OwnRelativeError), hasControls, Over)
            .Number("controls", candidate => Digits.Two.Cell(candidate.ControlsRelativeError), hasControls, Over)
            .Build());
    }

    private static string Correlation(ControlCorrelation pair) => $"{pair.Control} ({Digits.Two.Text(pair.Value)})";

    private static Cell Share(double share) => new(Digits.Percent(share), share);
}
