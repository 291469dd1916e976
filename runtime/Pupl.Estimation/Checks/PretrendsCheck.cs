using MathNet.Numerics.Distributions;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;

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
    private const double TooOften = 0.075;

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

    private static double Bound(double estimate, double halfWidth) => Math.Abs(estimate) + halfWidth;

    /// <summary>Null if the clusters are too uneven for a joint test.</summary>
    private Pretrends? Regressed(CheckContext context, Clusters clusters, bool isTextbook)
    {
        var fit = new LeadRegression(context.Panel, Leads, clusters);
        double level = context.Procedure.Level;
        var leads = new Lead[Leads];
        double bound = 0;
        for (int k = 0; k < Leads; k++)
        {
            var (bias, freedom) = isTextbook ? (1, fit.ClusterCount - 1) : fit.SmallSample([k]);
            if (!(freedom > 0))
            {
                return null;
            }

            double estimate = fit.Estimates[k];
            double se = Math.Sqrt(fit.Covariance[k, k]);
            double HalfWidth(double below) => StudentT.InvCDF(0, 1, freedom, below) * se * Math.Sqrt(bias);
            double halfWidth = HalfWidth((1 + level) / 2);
            leads[k] = new Lead(k + 1 - Leads, fit.Cells[k], estimate, se, estimate - halfWidth, estimate + halfWidth);
            bound = Math.Max(bound, Bound(estimate, HalfWidth(Math.Max(0.5, level))));
        }

        // Hotelling's approximation (Pustejovsky and Tipton 2018).
        var joint = fit.SmallSample(Indices.Range(Leads));
        double adjustedFreedom = joint.Freedom - Leads + 1;
        double shrink = adjustedFreedom / (joint.Freedom * joint.Bias);
        double statistic = fit.Wald() / Leads * (isTextbook ? 1 : shrink);
        double denominator = isTextbook ? fit.ClusterCount - 1 : adjustedFreedom;
        if (double.IsNaN(statistic) || !(denominator >= 1))
        {
            return null;
        }

        if (isTextbook)
        {
            double critical = FisherSnedecor.InvCDF(Leads, denominator, 1 - Nominal);
            double size = adjustedFreedom > 0 ? 1 - FisherSnedecor.CDF(Leads, adjustedFreedom, critical * shrink) : 1;
            context.Warnings.AddRange(size > TooOften ? [EventCheckNotices.FewClusters(size)] : []);
        }

        double p = 1 - FisherSnedecor.CDF(Leads, denominator, statistic);
        return new Pretrends(leads, p, bound, IsRegression: true, statistic, denominator);
    }

    /// <summary>A one-sided limit is taken from the interval, in the proportion that a normal law has.</summary>
    private Pretrends Imputed(CheckContext context)
    {
        var errors = new EventPlaceboCheck(Leads, IsAfter: false).Errors(context, Name);
        double level = context.Procedure.Level;
        double oneSided = NormalInference.Critical(Math.Max(0, (2 * level) - 1)) / NormalInference.Critical(level);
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
/// <param name="Freedom">Of its denominator.</param>
internal sealed record Pretrends(
    IReadOnlyList<Lead> Leads, double P, double Bound, bool IsRegression, double Statistic, double Freedom) : ICheckResult;
