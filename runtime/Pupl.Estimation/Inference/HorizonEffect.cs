namespace Pupl.Estimation.Inference;

/// <param name="BandLower">
/// The lower edge of the band that covers all horizons of the event study at once.
/// </param>
internal sealed record HorizonEffect(
    int Horizon,
    int Units,
    double Estimate,
    double Uncorrected,
    double Lower,
    double Upper,
    double BandLower = double.NaN,
    double BandUpper = double.NaN,
    double StandardError = double.NaN);
