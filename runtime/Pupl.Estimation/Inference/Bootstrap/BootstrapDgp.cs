using Pupl.Estimation.Corrections;
using Pupl.Estimation.Covariance;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// One draw, fitted and corrected as the data were. Its matrices are reused once its visitor
/// returns.
/// </summary>
/// <param name="Errors">The imputation errors, in the periods after each unit's origin.</param>
internal sealed record Draw(int Index, Matrix Residuals, Matrix Errors, UnitForecast?[] Forecasts);

/// <summary>
/// The bootstrap's data-generating process, an autoregressive sieve (Bühlmann 1997) around the fit:
/// <code>
/// y*[i,t] = path[i,t] + cross[i,t] + u*[i,t]
/// u*[i,t] = sum_j phi[i,j] u*[i,t-j] + sigma[i] v*[i,t]
/// </code>
/// The shocks v* come from <see cref="ShockSampler"/>, and phi and sigma from
/// <see cref="Calibration"/>. The controls stay as they are, so a draw refits only the treated
/// units.
/// </summary>
internal sealed class BootstrapDgp
{
    private const int BiasRounds = 2;
    private const int BiasDraws = 128;
    private const int Batch = 16;

    private readonly Imputation imputation;
    private readonly Matrix centre;
    private readonly Refit refit;
    private readonly bool keepsCross;
    private ErrorProcess process;
    private ErrorProcess pooledProcess;

    /// <summary>
    /// The analysis whose errors are wanted, if it fits the period effects to the treated units
    /// too.
    /// </summary>
    private Imputation? joint;

    /// <summary>The errors' process is taken as given.</summary>
    /// <param name="keepCross">Whether the draws hold the fitted cross term.</param>
    public BootstrapDgp(Imputation imputation, ErrorProcess process, bool keepCross)
    {
        this.imputation = imputation;
        this.process = process;
        pooledProcess = process;
        keepsCross = keepCross;
        refit = imputation.Fit.PrepareRefit(imputation.Fit.Training);
        centre = imputation.Fit.Paths.Clone();
        for (int unit = 0; unit < centre.Rows; unit++)
        {
            if (keepCross && imputation.Forecasts[unit]?.Cross is { } cross)
            {
                Vectors.AddScaled(centre.Row(unit), 1, cross.Explained);
            }

            foreach (int t in imputation.Fit.Training[unit])
            {
                if (double.IsNaN(centre[unit, t]))
                {
                    centre[unit, t] = imputation.Panel.Outcomes[unit, t];
                }
            }
        }
    }

    /// <summary>
    /// The process for means over several units. Their mistakes about persistence partly cancel, so
    /// its margin towards a unit root is smaller.
    /// </summary>
    public BootstrapDgp Pooled()
    {
        var dgp = (BootstrapDgp)MemberwiseClone();
        dgp.process = pooledProcess;
        return dgp;
    }

    /// <summary>
    /// The process whose errors, once fitted, look like the data's residuals. Every round draws the
    /// same shocks.
    /// </summary>
    public static BootstrapDgp Calibrated(Imputation analysed, long seed, Work work)
    {
        var imputation = analysed.OnReference;
        Autoregression?[] fitted = Array.ConvertAll(imputation.Forecasts, Sieve);
        var process = ProcessOf(fitted, unit => imputation.Forecasts[unit]!.Remainder);
        var dgp = new BootstrapDgp(imputation, process, keepCross: true);
        var calibrations = Array.ConvertAll(fitted, own => own is null ? null : new Calibration(own));
        for (int round = 0; round < BiasRounds; round++)
        {
            bool isLast = round == BiasRounds - 1;
            var refits = dgp.RefitDraws(calibrations, seed, work);
            if (isLast)
            {
                double pooledShare = 1 / Math.Sqrt(fitted.Length);
                dgp.pooledProcess = dgp.Moved(calibrations, refits, isLast, pooledShare);
            }

            dgp.process = dgp.Moved(calibrations, refits, isLast, marginShare: 1);
        }

        dgp.joint = analysed == imputation ? null : analysed;
        return dgp;
    }

    /// <summary>
    /// The process of given autoregressions, driven by their own innovations in each unit's series.
    /// </summary>
    public static ErrorProcess ProcessOf(Autoregression?[] fitted, Func<int, double[]> seriesOf)
    {
        var units = new ErrorDynamics?[fitted.Length];
        var innovations = new double[]?[fitted.Length];
        for (int unit = 0; unit < fitted.Length; unit++)
        {
            if (fitted[unit] is { } own)
            {
                var stable = Autoregression.Confine(own.Coefficients, ErrorDynamics.LargestRoot);
                units[unit] = new ErrorDynamics(stable, Math.Sqrt(own.Variance));
                innovations[unit] = own.Innovations(seriesOf(unit));
            }
        }

        return new ErrorProcess(units, new ShockSampler(innovations));
    }

    /// <summary>
    /// Hands each draw to the visitor, on any thread. A draw depends only on the seed, the purpose
    /// and its index.
    /// </summary>
    public void Visit(
        int draws,
        Corrector corrector,
        long seed,
        RandomPurpose purpose,
        Work work,
        Action<Draw> visit,
        string? task = null)
    {
        var inner = work.Inner;
        var ofResiduals = joint is null ? corrector : imputation.Applied;
        int batches = (draws + Batch - 1) / Batch;
        work.For(batches, batch =>
        {
            var outcomes = Blank();
            var paths = Blank();
            var residuals = Blank();
            var errors = Blank();
            var jointResiduals = joint is null ? null : Blank();
            int end = Math.Min(draws, (batch + 1) * Batch);
            for (int index = batch * Batch; index < end; index++)
            {
                work.Cancellation.ThrowIfCancellationRequested();
                Generate(new RandomStream(seed, purpose, index), purpose, outcomes);
                refit(outcomes, paths);
                Imputation.FillResiduals(imputation.Training, outcomes, paths, residuals);
                var forecasts = ofResiduals.Forecast(outcomes, residuals, inner);
                var applied = forecasts;
                if (joint is not null)
                {
                    joint.Fit.OnReference!.Value.Joint(outcomes, paths);
                    Imputation.FillResiduals(joint.Training, outcomes, paths, jointResiduals!);
                    applied = corrector.Forecast(outcomes, jointResiduals!, inner);
                }

                FillErrors(outcomes, paths, applied, errors);
                visit(new Draw(index, residuals, errors, forecasts));
            }
        }, task);
    }

    private static Autoregression? Sieve(UnitForecast? forecast) => forecast is null
        ? null
        : ErrorDynamics.Choose(Past(forecast), atLeast: forecast.Serial?.OneStep.Order ?? 1);

    private static ReadOnlySpan<double> Past(UnitForecast forecast) =>
        forecast.Remainder.AsSpan(0, forecast.Origin + 1);

    /// <summary>By unit and then draw, the autoregression that the draw's residuals give.</summary>
    private Autoregression?[][] RefitDraws(Calibration?[] calibrations, long seed, Work work)
    {
        var refits = Array.ConvertAll(calibrations, _ => new Autoregression?[BiasDraws]);
        Visit(BiasDraws, imputation.Applied, seed, RandomPurpose.BiasCorrection, work, draw =>
        {
            for (int unit = 0; unit < calibrations.Length; unit++)
            {
                if (calibrations[unit] is { } own && draw.Forecasts[unit] is { } forecast)
                {
                    refits[unit][draw.Index] = Autoregression.Fit(Past(forecast), own.Order);
                }
            }
        });
        return refits;
    }

    private ErrorProcess Moved(
        Calibration?[] calibrations, Autoregression?[][] refits, bool isLast, double marginShare)
    {
        var moved = new ErrorDynamics?[calibrations.Length];
        for (int unit = 0; unit < moved.Length; unit++)
        {
            var current = process.Units[unit];
            moved[unit] = calibrations[unit]?.Move(current!, refits[unit], isLast, marginShare);
        }

        return process with { Units = moved };
    }

    private void Generate(RandomStream random, RandomPurpose purpose, Matrix outcomes)
    {
        process.Draw(random, outcomes);
        if (imputation.Fit.OneStep is not { } model)
        {
            Vectors.AddScaled(outcomes.Data, 1, centre.Data);
            return;
        }

        // Up to the origin a cross term is part of the one-step errors. After it, it has
        // accumulated already. The calibration would undo any drift that drawn variances add.
        AddCross(outcomes, afterOrigin: false);
        model.Generate(purpose == RandomPurpose.BiasCorrection ? null : random, outcomes);
        AddCross(outcomes, afterOrigin: true);
    }

    private void AddCross(Matrix outcomes, bool afterOrigin)
    {
        for (int unit = 0; keepsCross && unit < outcomes.Rows; unit++)
        {
            if (imputation.Forecasts[unit] is not { Cross: { } cross } forecast)
            {
                continue;
            }

            for (int t = 0; t < outcomes.Columns; t++)
            {
                bool counts = t > forecast.Origin == afterOrigin && !double.IsNaN(cross.Explained[t]);
                outcomes[unit, t] += counts ? cross.Explained[t] : 0;
            }
        }
    }

    private Matrix Blank() => Matrix.Filled(centre.Rows, centre.Columns, double.NaN);

    private void FillErrors(Matrix outcomes, Matrix paths, UnitForecast?[] forecasts, Matrix errors)
    {
        for (int unit = 0; unit < centre.Rows; unit++)
        {
            if (forecasts[unit] is not { } forecast)
            {
                continue;
            }

            double optimism = imputation.Fit.Optimism?[unit] ?? 1;
            for (int t = forecast.Origin + 1; t < centre.Columns; t++)
            {
                double error = outcomes[unit, t] - paths[unit, t] - forecast.Values[t];
                errors[unit, t] = optimism * error;
            }
        }
    }
}
