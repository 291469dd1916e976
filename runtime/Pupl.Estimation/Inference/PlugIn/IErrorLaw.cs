using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>A covariance of the imputation errors, as normal intervals use it.</summary>
internal interface IErrorLaw
{
    /// <summary>NaN if a unit in it has no residuals.</summary>
    double StandardError(Contrast contrast);

    /// <summary>x' C^-1 x, for a unit's cells less a null, x, and their errors' covariance C.</summary>
    double Wald(ContrastPart part, Matrix cells, double expected);
}
