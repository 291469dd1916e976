using Pupl.Estimation;
using Pupl.Estimation.Experiments;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Studies;

/// <summary>
/// Plans a test on a real panel up to a date, and then runs it on the window that follows, which the plan never saw.
/// </summary>
internal sealed class DesignPlacebos(Settings settings)
{
    private const int Size = 3;
    private const int RandomSets = 40;
    private const int ShortestPast = 60;

    public void Run()
    {
        Tally.Header(
            "Panel", "Model", "Dates", "Detectable lift, %", "Random sets with a larger error, %", "Planted lift found, %",
            "False alarms, %", "Warned, %");
        (string, Model)[] models = [("sc(intercept=true)", new SyntheticControl { Intercept = true })];
        foreach (var (name, data, horizon, _) in SalesPanels.All().Where(panel => !panel.Name.EndsWith("logs", StringComparison.Ordinal)))
        {
            foreach (var (label, model) in models)
            {
                var analysis = new Analysis(model) { Seed = settings.Seed, Inference = InferenceMethod.Bootstrap(199) };
                int last = data.Periods.Length - horizon, count = Math.Min(settings.Replications, last - ShortestPast + 1);
                var dates = new Outcome[count];
                Settings.Cores.For(count, k => dates[k] = At(data, analysis, last - (k * (last - ShortestPast) / Math.Max(1, count - 1)), horizon));
                string Mean(Func<Outcome, double> value) => $"{100 * dates.Average(value):0.0}";
                Tally.Row(
                    name, $"`{label}`", $"{count}", Mean(date => date.Detectable), Mean(date => date.Beaten), Mean(date => date.Found),
                    Mean(date => date.FalseAlarm), Mean(date => date.Warned), Mean(date => date.RandomAlarm), Mean(date => date.Own));
            }
        }
    }

    private Outcome At(PanelData data, Analysis analysis, int start, int horizon)
    {
        var selection = new MarketSelection(
            Untreated(data, start), new DesignRequest(analysis.Procedure) { Size = (Size, Size), Horizon = (horizon, horizon) });
        var best = selection.Run(Work.Serial).Findings.Candidates[0];
        var panel = Untreated(data, start + horizon);
        Panel Pooled(int[] units, double lift)
        {
            int[][] pools = [units, .. Indices.Range(panel.Units.Length).Except(units).Select(unit => new[] { unit })];
            int[] adoption = [start, .. pools.Skip(1).Select(_ => TreatmentTiming.Never)];
            var pooled = TreatedPools.Average(panel, pools, TreatmentTiming.FromAdoptions(adoption, panel.PeriodCount));
            Vectors.Scale(pooled.Outcomes.Row(0)[start..], 1 + lift);
            return pooled;
        }

        double Error(int[] units)
        {
            var imputation = analysis.Procedure.Impute(Pooled(units, 0), Work.Serial);
            return Math.Abs(Vectors.Mean(imputation.Effects.Row(0)[start..]) / Vectors.Mean(imputation.Panel.Outcomes.Row(0)[start..]));
        }

        int[] chosen = [.. best.Units.Select(unit => Array.IndexOf(panel.Units, unit))];
        double Rejects(double lift) => analysis.Run(Pooled(chosen, lift), Work.Serial).Tests[0].P <= 0.05 ? 1 : 0;
        var random = new RandomStream(settings.Seed, RandomPurpose.Placebo, start);
        double own = Error(chosen);
        double beaten = Enumerable.Range(0, RandomSets)
            .Average(_ => Error(random.Shuffled(Indices.Range(panel.Units.Length))[..Size]) > own ? 1 : 0);
        bool warned = selection.Warnings.Exists(notice => notice.Code == Notice.CodeText((int)DesignCode.FalseAlarms));
        return new Outcome(best.Detectable, beaten, Rejects(best.Detectable), Rejects(0), warned ? 1 : 0, analysis.Run(Pooled(random.Shuffled(Indices.Range(panel.Units.Length))[..Size], 0), Work.Serial).Tests[0].P <= 0.05 ? 1 : 0, 10 * own);
    }

    private static Panel Untreated(PanelData data, int periods) => new(
        [.. data.Units], data.Periods[..periods], data.Outcomes.TakeColumns(Indices.Range(periods)).Clone(),
        Array.ConvertAll(data.Units, _ => TreatmentTiming.Never), []);

    private sealed record Outcome(double Detectable, double Beaten, double Found, double FalseAlarm, double Warned, double RandomAlarm, double Own);
}
