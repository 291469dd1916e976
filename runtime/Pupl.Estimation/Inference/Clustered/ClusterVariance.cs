using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>A variance, with what a t interval needs.</summary>
/// <param name="Bias">
/// The true variance over this one's expectation, by which the critical value is adjusted.
/// </param>
/// <param name="Directions">
/// Independent terms of the error, whose products give its correlation with other errors.
/// </param>
internal sealed record Variance(double Value, double Freedom, double[] Directions, double Bias = 1)
{
    /// <summary>The part of it that comes from shocks which the treated units share.</summary>
    public double Shared { get; init; }
}

/// <summary>
/// The variance of a contrast with weights w, from the spread across clusters g:
/// <code>
/// V = sum_g (own_g + fit_g)^2,    own_g = sum over g's treated cells of w (effect - cohort mean)
/// </code>
/// with fit_g from <see cref="FitInfluence"/>. For two-way effects without a correction this is the
/// conservative estimator of Borusyak, Jaravel and Spiess (2024, theorem 3). For one thread.
/// </summary>
internal sealed class ClusterVariance
{
    /// <summary>
    /// What stands in for a spread among few clusters counts as so many degrees of freedom.
    /// </summary>
    private const double PriorFreedom = 5;

    private readonly InferenceTask task;
    private readonly Clusters labelled;
    private readonly Lazy<FitInfluence> influence;
    private readonly Lazy<PeerErrors> peers;
    private readonly Lazy<SharedShocks> shocks;

    /// <summary>Stands in for the peers and the shared shocks; null where treatment stays on.</summary>
    private readonly Lazy<SpellErrors>? spells;

    public ClusterVariance(InferenceTask task, Clusters clusters)
    {
        this.task = task;
        labelled = clusters;
        influence = new(() => new FitInfluence(task, clusters));
        peers = new(() => new PeerErrors(task, clusters));
        spells = task.Panel.Timing.Switches ? new(() => new SpellErrors(task, clusters)) : null;
        shocks = new(() =>
            new SharedShocks(task.Imputation, task.Procedure.Model.LearnsFromTreated));
    }

    /// <summary>Of a mean or sum over the treated units.</summary>
    public Variance Of(Contrast contrast, bool adjust) =>
        adjust || task.Panel.Treated.Length == 1 ? Adjusted(contrast) : Plain(contrast);

    /// <summary>One unit has no spread of its own, so this comes from its peers alone.</summary>
    public Variance OfUnit(ContrastPart part) => spells is null
        ? new(peers.Value.Variance(part), peers.Value.Freedom(part.Unit), peers.Value.Directions(part))
        : new(spells.Value.Variance(part), spells.Value.Freedom, [0]);

    /// <summary>
    /// The textbook sum of squares. Few clusters bias it down and make it noisy; both are worked
    /// out for independent units of equal variance (Bell and McCaffrey 2002, Young 2016), and go to
    /// the critical value.
    /// </summary>
    public Variance Plain(Contrast contrast)
    {
        var clusters = influence.Value.Clusters;
        var fit = influence.Value.Of(contrast);
        var expected = new Satterthwaite().Plus(fit.Mass * fit.Kept, fit.Freedom);
        double mass = fit.Mass;
        foreach (var cohort in CohortShare.Of(contrast, task.Imputation, clusters))
        {
            Add(fit.Scores, 1, cohort.Scores(task.Imputation.Effects, clusters));
            expected = expected.Plus(cohort.Mass * cohort.Spread.Kept, cohort.Spread.Freedom);
            mass += cohort.Mass;
        }

        double freedom = Math.Min(expected.Freedom, clusters.Count - 1);
        double bias = mass / expected.Total;
        return new Variance(Vectors.SumOfSquares(fit.Scores), freedom, fit.Scores, bias);
    }

    /// <summary>
    /// The variance for independent clusters, raised to what the shocks that they share imply, if
    /// that is more.
    /// </summary>
    /// <param name="useSpread">
    /// False leaves out the spread of the treated units' effects, where they have peers.
    /// </param>
    public Variance Adjusted(Contrast contrast, bool useSpread = true)
    {
        if (contrast.Parts is [var only])
        {
            return OfUnit(only);
        }

        if (spells is not null)
        {
            return OfSpells(contrast, spells.Value);
        }

        var cohorts = CohortShare.Of(contrast, task.Imputation, influence.Value.Clusters);
        var independent = Independent(cohorts, influence.Value.Of(contrast), useSpread);
        var (overTime, periods) = OverTime(cohorts, useSpread);
        double shared = task.Procedure.AssumesNoDrift ? 0 : Excess(overTime, independent.Value, periods);

        // A shock that the peers show after treatment counts as one more period.
        shared += Math.Max(0, PeersBias(cohorts) - shared) / (periods + 1);

        // Its AR coefficient about doubles the noise of a variance over time, and its scale comes
        // from the units.
        double freedom = 1 / ((2.0 / (periods + 3)) + (1 / independent.Freedom));
        var total = new Satterthwaite()
            .Plus(independent.Value, independent.Freedom)
            .Plus(shared, freedom);
        return new Variance(total.Total, total.Freedom, independent.Directions) { Shared = shared };
    }

    /// <summary>
    /// Whether the unit's residuals stand so far out among its peers' that their errors may not
    /// speak for it.
    /// </summary>
    public bool IsUnlikePeers(ContrastPart part) => peers.Value.IsUnlike(part);

    /// <summary>
    /// The variance that the treated units' past implies, scaled by their spread, and the periods
    /// behind it.
    /// </summary>
    public (double Value, int Periods) OverTime(Contrast contrast)
    {
        var cohorts = CohortShare.Of(contrast, task.Imputation, influence.Value.Clusters);
        var effect = shocks.Value.Of(cohorts);
        return (cohorts.Sum(SumOfSquares) * effect.OverSpread, effect.Periods);
    }

    /// <summary>The plain variance made unbiased, averaged by degrees of freedom with that of hidden spells.</summary>
    private Variance OfSpells(Contrast contrast, SpellErrors errors)
    {
        var clusters = influence.Value.Clusters;
        var plain = Plain(contrast);
        var all = CohortShare.Of(contrast, task.Imputation, clusters)[0];
        double weight = errors.Freedom == 0 ? 1 : all.Spread.Freedom / (all.Spread.Freedom + PriorFreedom);
        var total = new Satterthwaite().Plus(weight > 0 ? weight * plain.Value * plain.Bias : 0, plain.Freedom);
        if (weight < 1)
        {
            // Nothing shows how the units of one cluster are correlated, so they count as one.
            double own = all.Parts.GroupBy(part => labelled.Of[part.Unit])
                .Sum(cluster => Math.Pow(cluster.Sum(part => Math.Sqrt(errors.Variance(part))), 2));
            double withFit = own * (1 + (influence.Value.Mass(contrast) / all.Mass));
            total = total.Plus((1 - weight) * withFit, errors.Freedom);
        }

        return new Variance(total.Total, total.Freedom, plain.Directions);
    }

    /// <summary>
    /// Each spread is made unbiased, and averaged by degrees of freedom with a stand-in: the peers'
    /// variance for a cohort, and the treated units' for the fit.
    /// </summary>
    private Variance Independent(CohortShare[] cohorts, FitScores fit, bool useSpread)
    {
        var clusters = influence.Value.Clusters;
        var scores = new double[clusters.Count];
        var spread = new Satterthwaite();
        var borrowed = new Satterthwaite();
        double doubled = 0;
        foreach (var cohort in cohorts)
        {
            int peerFreedom = peers.Value.Freedom(cohort);
            double freedom = useSpread ? cohort.Spread.Freedom : 0;
            double priorFreedom = Math.Min(peerFreedom, PriorFreedom);
            double weight = peerFreedom == 0 ? 1 : freedom / (freedom + priorFreedom);
            double factor = weight > 0 ? Math.Sqrt(weight / cohort.Spread.Kept) : 0;
            double squares = Add(scores, factor, cohort.Scores(task.Imputation.Effects, clusters));
            spread = spread.Plus(squares, cohort.Spread.Freedom);
            if (weight < 1)
            {
                borrowed = borrowed.Along((1 - weight) * peers.Value.Variance(cohort), peerFreedom);
            }

            doubled += CountedTwice(cohort, fit, clusters, factor, 1 - weight);
        }

        // A peer's error holds that of the other controls' mean too, which the fit's part counts
        // already.
        int controls = task.Panel.Controls.Length;
        borrowed = borrowed.Times(controls > 1 ? (controls - 1.0) / controls : 1);

        double fitWeight = fit.Freedom / (fit.Freedom + PriorFreedom);
        double ofFit = AddFit(scores, fit, fitWeight, doubled);
        double standInShare = (1 - fitWeight) * fit.Mass / cohorts.Sum(cohort => cohort.Mass);
        double standIn = standInShare * (spread.Total + borrowed.Total);

        double variance = Vectors.SumOfSquares(scores) + borrowed.Total + standIn;
        var parts = spread
            .Plus(borrowed.Total, borrowed.Freedom)
            .Times(1 + standInShare)
            .Plus(ofFit, fit.Freedom);
        return new Variance(variance, parts.Freedom, scores);
    }

    /// <summary>
    /// Adds the fit's scores, scaled to its unbiased variance times the weight, and returns that.
    /// </summary>
    private static double AddFit(double[] scores, FitScores fit, double weight, double doubled)
    {
        double squares = Vectors.SumOfSquares(fit.Scores);
        double variance = weight > 0 ? weight * Math.Max(0, squares - doubled) / fit.Kept : 0;
        Vectors.AddScaled(scores, variance > 0 ? Math.Sqrt(variance / squares) : 0, fit.Scores);
        return variance;
    }

    /// <summary>
    /// The plug-in variance of the treated units' mean, scaled to errors out of sample by the peers
    /// and by the spread. The peers lead, since units that were treated for being alike have too
    /// small a spread before treatment.
    /// </summary>
    private (double Value, int Periods) OverTime(CohortShare[] cohorts, bool useSpread)
    {
        var effect = shocks.Value.Of(cohorts);
        double mass = cohorts.Sum(cohort => cohort.Mass);
        double variance = 0;
        foreach (var cohort in cohorts)
        {
            double optimism = peers.Value.Optimism(cohort);
            double ofPeers = double.IsNaN(optimism) ? 0 : peers.Value.Freedom(cohort);
            double ofSpread = useSpread ? Math.Min(cohort.Spread.Freedom, PriorFreedom) : 0;
            if (ofPeers > 0)
            {
                double weight = ofPeers / (ofPeers + ofSpread);
                variance += weight * optimism * effect.Whole * cohort.Mass / mass;
            }

            if (ofSpread > 0)
            {
                double weight = ofSpread / (ofPeers + ofSpread);
                variance += weight * effect.OverSpread * SumOfSquares(cohort) / cohort.Spread.Kept;
            }
        }

        // A few noisy controls in a sample of them must not outvote the spread of more treated units.
        double spreadFreedom = useSpread ? cohorts.Sum(cohort => cohort.Spread.Freedom) : 0;
        if (PeersAreSample(cohorts) && spreadFreedom > cohorts.Max(peers.Value.Freedom))
        {
            variance = Math.Min(variance, effect.OverSpread * cohorts.Sum(SumOfSquares));
        }

        return (variance, effect.Periods);
    }

    private bool PeersAreSample(CohortShare[] cohorts) => Array.Exists(cohorts, cohort =>
        peers.Value.Count(cohort.Parts[0].Unit) < task.Panel.Controls.Length);

    private double SumOfSquares(CohortShare cohort) =>
        cohort.SquaredScores(task.Imputation.Effects, influence.Value.Clusters);

    /// <summary>
    /// What a variance measured over time has beyond the one for independent units, times the
    /// weight of evidence that this is no chance: 1 - 1/LR, for the likelihood ratio of a
    /// chi-square with a free scale.
    /// </summary>
    private static double Excess(double overTime, double independent, double freedom)
    {
        double ratio = overTime / independent;
        if (!(ratio > 1 && double.IsFinite(ratio)))
        {
            return 0;
        }

        double logLikelihoodRatio = freedom * (ratio - 1 - Math.Log(ratio)) / 2;
        return (overTime - independent) * (1 - Math.Exp(-logLikelihoodRatio));
    }

    /// <summary>Returns the sum of the squares that were added.</summary>
    private static double Add(double[] scores, double factor, Dictionary<int, double> more)
    {
        double squares = 0;
        foreach (var (cluster, score) in more)
        {
            scores[cluster] += factor * score;
            squares += Math.Pow(factor * score, 2);
        }

        return squares;
    }

    /// <summary>
    /// A refit also moves each treated unit on its own, which their spread and their peers show
    /// already. As in two-way clustering (Cameron, Gelbach and Miller 2011), that intersection is
    /// taken off once.
    /// </summary>
    private static double CountedTwice(
        CohortShare cohort, FitScores fit, Clusters clusters, double factor, double borrowed)
    {
        double sum = 0;
        foreach (var (cells, scale) in fit.Changes)
        {
            double around = cohort.SquaredScores(cells, clusters);
            double whole = cohort.Parts.Sum(part => Math.Pow(part.Of(cells.Row(part.Unit)), 2));
            sum += scale * scale * ((factor * factor * around) + (borrowed * whole));
        }

        return sum;
    }

    /// <summary>
    /// The squared mean error of the peers, beyond chance: a shock to all units that the model does
    /// not take out.
    /// </summary>
    private double PeersBias(CohortShare[] cohorts)
    {
        double mean = 0;
        double noise = 0;
        var withPeers = cohorts.Where(cohort => peers.Value.Freedom(cohort) > 0);
        foreach (var part in withPeers.SelectMany(cohort => cohort.Parts))
        {
            var bias = peers.Value.Bias(part);
            mean += bias.Mean;
            noise += Math.Sqrt(bias.Noise);
        }

        // Peers that are only a sample of the controls miss their mean by chance, which may dwarf
        // the error of many treated.
        double chance = PeersAreSample(cohorts) ? 3 * noise : noise;
        return Math.Max(0, (mean * mean) - Math.Pow(chance, 2));
    }
}
