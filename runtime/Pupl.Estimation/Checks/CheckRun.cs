using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;

namespace Pupl.Estimation.Checks;

/// <summary>
/// Runs the checks that were asked for. One that the data cannot support gives a warning, and spares the estimate.
/// </summary>
internal static class CheckRun
{
    public static CheckResults Of(Analysis analysis, Imputation imputation, Placebos placebos, List<Notice> warnings, Work work)
    {
        T? Try<T>(bool asked, string name, Func<T> check)
            where T : class
        {
            try
            {
                return asked ? check() : null;
            }
            catch (EstimationException exception)
            {
                warnings.Add(CheckNotices.NotRun(name, exception.Reason));
                return null;
            }
        }

        var (asked, panel) = (analysis.Checks, imputation.Panel);
        var plain = analysis with { Checks = CheckRequests.None, Tests = [] };
        var inTime = new List<PlaceboInTime>();
        foreach (int from in asked.PlaceboFrom)
        {
            if (Try(true, "placebo from", () => Robustness.InTime(plain, panel, from, warnings, work)) is { } placebo)
            {
                inTime.Add(placebo);
            }
        }

        return new CheckResults
        {
            Diagnoses = Try(asked.Diagnose is not null, "diagnose", () =>
                Diagnostics.Of(plain, imputation, asked.Diagnose!, warnings, work)) ?? [],
            Backtest = Try(asked.BacktestHorizon is not null, "backtest", () =>
                Backtester.Run(plain, panel, asked.BacktestHorizon!.Value, warnings, work)),
            PlaceboUnits = Try(asked.PlaceboUnits, "placebo units", () => Robustness.InSpace(imputation, placebos)),
            PlacebosInTime = inTime,
            LeaveOneOut =
                Try(asked.LeaveOneOut, "leave one out", () => Robustness.LeaveOneOut(plain, imputation, warnings, work)) ?? [],
            Power = Try(asked.Power is not null, "power", () => PowerAnalysis.Of(plain, panel, asked.Power!, work)),
        };
    }
}
