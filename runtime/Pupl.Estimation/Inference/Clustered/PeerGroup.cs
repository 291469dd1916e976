using System.Numerics;
using Pupl.Estimation.Corrections;

namespace Pupl.Estimation.Inference;

/// <summary>What a peer must share with a treated unit for their errors to be alike.</summary>
/// <param name="Past">How many periods before the adoption the peer may be fitted on.</param>
internal sealed record PeerGroup(int Adoption, int Past)
{
    /// <summary>
    /// A unit that lacks no more than this share of the periods counts as having them all.
    /// </summary>
    private const double FewMissing = 0.25;

    /// <summary>
    /// A short record is rounded down to 1, 2, 3, 4, 8, 16 and so on, so that an unbalanced panel
    /// has few groups.
    /// </summary>
    public static PeerGroup Of(Imputation imputation, int unit)
    {
        int adoption = imputation.Panel.Timing.Adoption(unit);
        int periods = imputation.Fit.Training[unit].Length;
        if (periods >= (1 - FewMissing) * adoption)
        {
            return new PeerGroup(adoption, adoption);
        }

        int past = periods < 4 ? periods : 1 << BitOperations.Log2((uint)periods);
        return new PeerGroup(adoption, past);
    }
}
