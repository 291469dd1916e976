using MathNet.Numerics.Distributions;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;

namespace Pupl.Estimation.Checks;

/// <summary>
/// Whether the treated units strayed before treatment. Two-way effects get the leads of
/// <see cref="LeadRegression"/>; other analyses their errors in hidden periods, since a fit shrinks
/// its own residuals. The bound is the least that two one-sided tests show every lead to lie within
/// (Schuirmann 1987; Dette and Schumann 2024):
/// <code>
/// bound = max over h of |lead[h]| + q(level) se[h]
/// </code>
/// </summary>
internal sealed record PretrendsCheck(int Leads) : Check
{
    private const double Nominal = 0.05;
    private const double TooOften = 0.07;

    /// <summary>A lead of fewer cells has next to no spread of its own.</summary>
    private const int FewestCells = 3;

    public override string Name => "pretrends";

    public override bool TakesSwitching => true;

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        var procedure = context.Procedure;
        var clustered = procedure.Inference as ClusteredInference;
        var clusters = Clusters.From(context.Panel, clustered?.Labels);
        bool isTextbook = clustered is { Adjust: false };

        // A lead fits the cells of a few treated clusters so closely that their residuals show nothing.
        int treated = context.Panel.Treated.DistinctBy(unit => clusters.Of[unit]).Count();
        bool hasSpread = treated > Math.Max(Leads + 1, isTextbook ? 1 : AutoInference.FewTreated);
        bool isTwoWay = procedure.Model is DifferenceInDifferences && context.Imputation.Applied.Correction == Correction.None;
        return [(isTwoWay && hasSpread ? Regressed(context, clusters, isTextbook) : null) ?? Imputed(context)];
    }

    /// <summary>Null if the clusters show no spread in some direction.</summary>
    /// <param name="isTextbook">Whether to take t and F with one degree of freedom less than there are clusters.</param>
    private Pretrends? Regressed(CheckContext context, Clusters clusters, bool isTextbook)
    {
        var fit = new LeadRegression(context.Panel, Leads, clusters, context.Imputation.Noise);
        double wald = LeadLaw.Wald(fit.Estimates, fit.Covariance);
        if (double.IsNaN(wald) || fit.Cells.Min() < (isTextbook ? 2 : FewestCells))
        {
            return null;
        }

        var law = new LeadLaw(fit, context.Procedure.Seed, context.Work);
        double level = context.Procedure.Level;
        double freedom = fit.ClusterCount - 1;
        var leads = new Lead[Leads];
        double bound = 0;
        foreach (var (k, estimate) in fit.Estimates.Index())
        {
            double se = Math.Sqrt(fit.Covariance[k, k]);
            double HalfWidth(double covered) =>
                se * (isTextbook ? StudentIntervals.Critical(freedom, covered) : law.Critical(k, covered));
            leads[k] =
                new Lead(k + 1 - Leads, fit.Cells[k], estimate, se, estimate - HalfWidth(level), estimate + HalfWidth(level));
            bound = Math.Max(bound, Math.Abs(estimate) + HalfWidth(OneSided(level)));
        }

        if (!isTextbook)
        {
            return new Pretrends(leads, law.P(wald), bound, IsRegression: true, wald / Leads, double.NaN);
        }

        double size = law.P(Leads * FisherSnedecor.InvCDF(Leads, freedom, 1 - Nominal));
        context.Warnings.AddRange(size > TooOften ? [EventCheckNotices.FewClusters(size, law.P(wald))] : []);
        double p = 1 - FisherSnedecor.CDF(Leads, freedom, wald / Leads);
        return new Pretrends(leads, p, bound, IsRegression: true, wald / Leads, freedom);
    }

    /// <summary>The level of the interval whose ends are one-sided limits at this one.</summary>
    private static double OneSided(double level) => Math.Max(0, (2 * level) - 1);

    /// <summary>A one-sided limit is taken from the interval, in the proportion that a normal law has.</summary>
    private Pretrends Imputed(CheckContext context)
    {
        var errors = new EventPlaceboCheck(Leads, IsAfter: false).Errors(context, Name);
        double level = context.Procedure.Level;
        double oneSided = NormalInference.Critical(OneSided(level)) / NormalInference.Critical(level);
        double Reach(Lead lead) => Math.Max(
            Math.Abs(lead.Estimate + (oneSided * (lead.Lower - lead.Estimate))),
            Math.Abs(lead.Estimate + (oneSided * (lead.Upper - lead.Estimate))));
        double bound = errors.ByHorizon.Select(Reach).Aggregate(Math.Max);
        return new Pretrends(errors.ByHorizon, errors.JointP, bound, IsRegression: false, double.NaN, double.NaN);
    }
}

/// <param name="Leads">The earliest first.</param>
/// <param name="P">That all are zero.</param>
/// <param name="IsRegression">Whether they are coefficients, and not errors out of sample.</param>
/// <param name="Statistic">For coefficients, the F statistic; its numerator has a degree of freedom for each.</param>
/// <param name="Freedom">Of its denominator; NaN where its law was simulated.</param>
internal sealed record Pretrends(
    IReadOnlyList<Lead> Leads, double P, double Bound, bool IsRegression, double Statistic, double Freedom) : ICheckResult;
