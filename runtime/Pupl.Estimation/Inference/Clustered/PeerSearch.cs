using Pupl.Estimation.Corrections;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>
/// Finds the treated units' peers. They are controls, marked as treated a few at a time and imputed
/// from the rest. Where that gives fewer than two, they are the treated units' effects around their
/// mean, which also differ if the effects do.
/// </summary>
internal static class PeerSearch
{
    /// <summary>More peers than this shorten an interval by under 2%.</summary>
    private const int MostPerCohort = 60;

    /// <summary>
    /// Many cohorts share this total, but each keeps <see cref="FewestPerCohort"/>.
    /// </summary>
    private const int MostInAll = 600;

    private const int FewestPerCohort = 20;

    /// <summary>
    /// A linear model is quick to fit, so it gets so many times more, and the seed matters less.
    /// </summary>
    private const int MoreIfLinear = 8;

    private const int ManyTreated = 200;

    /// <summary>
    /// A run marks at most one control in so many, so that its fit is nearly as good as the real
    /// one.
    /// </summary>
    private const int Folds = 10;

    /// <summary>A group has two peers or more, or none.</summary>
    public static Dictionary<PeerGroup, Peer[]> Of(InferenceTask task)
    {
        var imputation = task.Imputation;
        PeerGroup[] groups = [.. task.Panel.Treated
            .Where(unit => imputation.Cells(unit).Length > 0)
            .Select(unit => PeerGroup.Of(imputation, unit))
            .Distinct()];
        var runs = Runs(task, groups);
        var found = new Found[runs.Count][];
        task.Work.For(runs.Count, k => found[k] = Run(task, runs[k]), "Controls as placebos");
        var controls = found.SelectMany(run => run)
            .Where(each => each.Peer is not null)
            .ToLookup(each => each.Group, each => each.Peer!);
        var treated = new Lazy<Matrix>(() => AroundHorizonMeans(imputation));
        Peer[] PeersOf(PeerGroup group) => controls[group].Count() >= 2
            ? [.. controls[group]]
            : AmongTreated(task, treated.Value, group);
        return groups.ToDictionary(group => group, PeersOf);
    }

    /// <summary>
    /// Each run's controls, with the groups that they stand in for. No control is twice in a run or
    /// a group.
    /// </summary>
    private static List<StandIn[]> Runs(InferenceTask task, PeerGroup[] groups)
    {
        var panel = task.Panel;
        if (panel.Controls.Length < 2)
        {
            return [];
        }

        var random = new RandomStream(task.Procedure.Seed, RandomPurpose.Folds, 1);
        int[] controls = random.Shuffled([.. panel.Controls]);
        int wanted = Math.Clamp(MostInAll / groups.Length, FewestPerCohort, MostPerCohort);

        // A placebo reports means alone, in which peers count for little beside so many treated.
        bool needsFew = task.Procedure.AssumesNoDrift && panel.Treated.Length > ManyTreated;
        wanted *= task.Imputation.Fit.Influence is null || needsFew ? 1 : MoreIfLinear;
        int each = Math.Min(controls.Length, wanted);
        int size = (controls.Length + Folds - 1) / Folds;

        // Where a cohort shares its weights, a member's residuals depend on how many members there
        // are.
        if (task.Procedure.Model.PoolsCohorts)
        {
            size = Math.Min(size, panel.Treated.Length / groups.Length);
        }

        return [.. Array
            .ConvertAll(Indices.Range(each * groups.Length), k => new StandIn(controls[k % controls.Length], groups[k / each]))
            .Chunk(size)];
    }

    private static Found[] Run(InferenceTask task, StandIn[] marked)
    {
        var procedure = task.Procedure.SettledBy(task.Imputation);
        var (placebo, rows) = Marked(task.Panel, marked, procedure.Model.LearnsFromTreated);
        if (Attempts.OrNull(() => procedure.Impute(placebo, task.Work.Inner)) is not { } imputation)
        {
            // One control with too short a record must not cost the others of its run.
            var halves = marked.Chunk((marked.Length + 1) / 2);
            return marked.Length == 1 ? [] : [.. halves.SelectMany(half => Run(task, half))];
        }

        if (Refits.RanAway(imputation, task.Imputation))
        {
            return [];
        }

        var forecasts = (Attempts.OrNull(() => imputation.OnReference) ?? imputation).Forecasts;
        return Array.ConvertAll(Indices.Range(marked.Length), k =>
        {
            var (control, group) = marked[k];
            double[] errors = imputation.Effects.Row(rows[k]).ToArray();
            return new Found(group, Filled(control, errors, group.Adoption, forecasts[rows[k]]?.Remainder));
        });
    }

    /// <summary>
    /// The panel with these controls treated, and left with as long a past as their groups have; and
    /// their rows in it.
    /// </summary>
    private static (Panel Placebo, int[] Rows) Marked(Panel panel, StandIn[] marked, bool withTreated)
    {
        int[] units = withTreated ? Indices.Range(panel.Units.Length) : panel.Controls;
        var timing = panel.Timing.With(marked.Select(each => (each.Control, each.Group.Adoption)));
        var placebo = panel.Subset(units, timing.Take(units));
        int[] rows = placebo.RowsOf(Array.ConvertAll(marked, each => panel.Units[each.Control]));
        for (int k = 0; k < marked.Length; k++)
        {
            var (control, group) = marked[k];
            var outcomes = placebo.Outcomes.Row(rows[k]);
            int[] seen = Indices.Where(group.Adoption, t => panel.IsUntreated(control, t));
            int firstKept = seen.Length > group.Past ? seen[^group.Past] : 0;
            outcomes[..firstKept].Fill(double.NaN);
        }

        return (placebo, rows);
    }

    /// <summary>
    /// A row for each treated unit and a column for each horizon, NaN where fewer than two units
    /// have an effect.
    /// </summary>
    private static Matrix AroundHorizonMeans(Imputation imputation)
    {
        var panel = imputation.Panel;
        var deviations = Matrix.Filled(panel.Treated.Length, panel.PeriodCount, double.NaN);
        for (int h = 0; h < panel.PeriodCount - panel.Timing.FirstAdoption; h++)
        {
            double Effect(int unit) => panel.Timing.PeriodAt(unit, h + 1) is int t
                ? imputation.Effects[unit, t]
                : double.NaN;
            int[] seen = Indices.Where(panel.Treated, unit => !double.IsNaN(Effect(unit)));
            if (seen.Length < 2)
            {
                continue;
            }

            double mean = seen.Average(Effect);
            double bessel = Math.Sqrt(seen.Length / (seen.Length - 1.0));
            foreach (int unit in seen)
            {
                deviations[unit, h] = (Effect(unit) - mean) * bessel;
            }
        }

        return deviations;
    }

    private static Peer[] AmongTreated(InferenceTask task, Matrix deviations, PeerGroup group)
    {
        var panel = task.Panel;
        int adoption = group.Adoption;

        // The deviations lack the error of the period effects, which all of them share.
        int untreated = panel.Controls.Length;
        if (task.Procedure.Model.LearnsFromTreated)
        {
            untreated += panel.Timing.CountUntreated(panel.Treated, adoption);
        }

        double factor = untreated > 0 ? Math.Sqrt(1 + (1.0 / untreated)) : 1;
        Peer? AsPeer(int unit)
        {
            var errors = new double[panel.PeriodCount];
            var after = errors.AsSpan(adoption);
            Vectors.AddScaled(after, factor, deviations.Row(unit)[..after.Length]);
            double[]? residuals = task.Imputation.OnReference.Forecasts[unit]?.Remainder;
            return Filled(unit, errors, adoption, residuals);
        }

        var random = new RandomStream(task.Procedure.Seed, RandomPurpose.Folds, 2);
        int[] order = random.Shuffled([.. panel.Treated]);
        Peer[] peers = [.. order.Select(AsPeer).OfType<Peer>().Take(MostPerCohort)];
        return peers.Length >= 2 ? peers : [];
    }

    private static Peer? Filled(int unit, double[] errors, int adoption, double[]? residuals)
    {
        int first = Array.FindIndex(errors, adoption, error => !double.IsNaN(error));
        if (first < 0)
        {
            return null;
        }

        for (int t = adoption; t < errors.Length; t++)
        {
            if (double.IsNaN(errors[t]))
            {
                errors[t] = errors[Math.Max(first, t - 1)];
            }
        }

        return new Peer(unit, errors, residuals);
    }

    private sealed record StandIn(int Control, PeerGroup Group);

    /// <param name="Peer">Null if the control was left with no error to show.</param>
    private sealed record Found(PeerGroup Group, Peer? Peer);
}
