using Pupl.Estimation;
using Pupl.Estimation.Experiments;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Studies;

/// <summary>
/// Plans a test on a real panel up to a date, and then runs it on the window that follows, which the plan never saw.
/// </summary>
internal sealed class DesignPlacebos(Settings settings, Model model)
{
    private const int RandomSets = 12;
    private const int ShortestPast = 60;

    public void Run()
    {
        Tally.Header(
            "Panel", "Dates", "Detectable lift, %", "Random sets with a larger error, %", "Planted lift found, %",
                "False alarms, %",
            "Foretold, %", "At the advised level: found, %", "False alarms, %");
        var analysis = new Analysis(model) { Seed = settings.Seed };
        foreach (var (name, data, horizon, _) in SalesPanels.All().Take(2))
        {
            int last = data.Periods.Length - horizon, span = last - ShortestPast;
            var dates = new Outcome[Math.Clamp(settings.Replications, 2, span + 1)];
            Settings.Cores.For(dates.Length, k =>
                dates[k] = At(data, analysis, last - (k * span / (dates.Length - 1)), horizon, size: 2 + (k % 4)));
            string Mean(Func<Outcome, double> value) => $"{100 * dates.Average(value):0.0}";
            Tally.Row(
                name, $"{dates.Length}", Mean(date => date.Detectable), Mean(date => date.Beaten), Mean(date => date.Found),
                Mean(date => date.FalseAlarm), Mean(date => date.Foretold), Mean(date => date.FoundAsAdvised),
                Mean(date => date.AlarmAsAdvised));
        }
    }

    private Outcome At(PanelData data, Analysis analysis, int start, int horizon, int size)
    {
        var selection = new MarketSelection(
            Untreated(data, start), new DesignRequest(analysis.Procedure) { Size = (size, size), Horizon = (horizon, horizon) });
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
            return Math.Abs(Vectors.Mean(imputation.Effects.Row(0)[start..])
                / Vectors.Mean(imputation.Panel.Outcomes.Row(0)[start..]));
        }

        int[] chosen = [.. best.Units.Select(unit => Array.IndexOf(panel.Units, unit))];
        double P(double lift)
        {
            var planted = Pooled(chosen, lift);
            return analysis.Estimate(planted, model.Fit(planted, settings.Seed, Work.Serial), Work.Serial).Tests[0].P;
        }

        var random = new RandomStream(settings.Seed, RandomPurpose.Placebo, start);
        double own = Error(chosen);
        double beaten = Enumerable.Range(0, RandomSets)
            .Average(_ => Error(random.Shuffled(Indices.Range(panel.Units.Length))[..size]) > own ? 1 : 0);
        double planted = P(best.Detectable), none = P(0), advised = 1 - selection.AdvisedLevel;
        static double Rejects(double p, double size) => p <= size + 1e-12 ? 1 : 0;
        return new Outcome(
            best.Detectable, beaten, Rejects(planted, 0.05), Rejects(none, 0.05), best.FalseAlarms,
            Rejects(planted, advised), Rejects(none, advised));
    }

    private static Panel Untreated(PanelData data, int periods) => new(
        [.. data.Units], data.Periods[..periods], data.Outcomes.TakeColumns(Indices.Range(periods)).Clone(),
        Array.ConvertAll(data.Units, _ => TreatmentTiming.Never), []);

    private sealed record Outcome(double Detectable, double Beaten, double Found, double FalseAlarm, double Foretold,
        double FoundAsAdvised, double AlarmAsAdvised);
}
