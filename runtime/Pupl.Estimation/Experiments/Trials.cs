using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Experiments;

/// <summary>Mean squared errors in the worst cell, as lifts where lifts mean anything.</summary>
/// <param name="Windows">Of the mean over a test's length.</param>
/// <param name="Singles">Of single periods.</param>
internal sealed record RollingErrors(double Windows, double Singles);

/// <summary>How one cell fared on the held-out periods. Errors are as in <see cref="RollingErrors"/>.</summary>
/// <param name="MeanSquare">Of the mean effect, where the truth is zero.</param>
/// <param name="Threshold">The least estimate that the test calls significant.</param>
/// <param name="ThresholdVariance">From one window to another.</param>
/// <param name="Level">What an error is a fraction of; 1 where it is none.</param>
/// <param name="Volume">The cell's recent total for a period, with any logarithm undone.</param>
internal sealed record CellTrial(double MeanSquare, double Threshold, double ThresholdVariance, double Level, double Volume);

/// <param name="Windows">How many of its windows would fit side by side.</param>
internal sealed record Trial(Scored Set, double Windows, CellTrial[] Cells, List<Notice> Warnings, InferenceChoice Choice);

/// <summary>Runs the real analysis on past data, as if a set of units had been treated and pooled.</summary>
internal sealed class Trials(Markets markets, DesignRequest request, Work work)
{
    private const int RollingOrigins = 3;
    private const int MostWindows = 8;
    private const int LargePanel = 20_000;

    /// <summary>The level of the coming test is judged from at least so many of the last periods.</summary>
    private const int Recent = 12;

    /// <summary>Null if the model is refused.</summary>
    /// <param name="periods">How many of the markets' first periods it may read.</param>
    public RollingErrors? Rolling(Assignment set, int periods)
    {
        int horizon = Math.Min(set.Horizon, periods / 2);
        int gap = Math.Max((horizon + 1) / 2, ((periods / 2) - horizon) / (RollingOrigins - 1));
        int[] origins = Indices.Where(
            Array.ConvertAll(Indices.Range(RollingOrigins), k => periods - horizon - (k * gap)), origin => 3 * origin >= periods);
        var uncorrected = request.Procedure with { Correction = Correction.None };
        var windows = new double[set.Cells];
        var singles = new double[set.Cells];
        foreach (int origin in origins)
        {
            int end = Math.Min(periods, origin + Math.Max(horizon, gap));
            if (Attempts.OrNull(() => uncorrected.Impute(Pooled(set, origin, end), work.Inner)) is not { } imputation)
            {
                return null;
            }

            for (int cell = 0; cell < set.Cells; cell++)
            {
                var errors = Errors(imputation, set, cell, origin, end);
                windows[cell] += MeanSquare(ProxyModel.WindowMeans(errors, horizon).Data) / origins.Length;
                singles[cell] += MeanSquare(errors.Data) / origins.Length;
            }
        }

        return double.IsFinite(windows.Sum()) ? new RollingErrors(windows.Max(), singles.Max()) : null;
    }

    /// <summary>
    /// Each window gives an error and, unless the method resamples and so is slow, a threshold. The
    /// last always does, since its past is most like the real test's.
    /// </summary>
    /// <param name="first">The first of the markets' periods that the search did not read.</param>
    /// <exception cref="EstimationException">The analysis is refused.</exception>
    public Trial HeldOut(Scored scored, int first)
    {
        var set = scored.Assignment;
        int count = markets.Periods.Length, horizon = set.Horizon, room = count - horizon - first;
        int windows = Math.Min(Windows(), 1 + (room / Math.Max(1, horizon / 3)));
        var errors = new Matrix(set.Cells, windows);
        var thresholds = Matrix.Filled(set.Cells, windows, double.NaN);
        InferenceChoice? choice = null;
        List<Notice> warnings = [];
        for (int k = 0; k < windows; k++)
        {
            int origin = count - horizon - (k * room / Math.Max(1, windows - 1));
            var imputation = request.Procedure.Impute(Pooled(set, origin, origin + horizon), work.Inner);
            choice ??= request.Procedure.Inference.Choose(request.Procedure.Model, imputation.Panel, imputation);
            var tested = k == 0 || choice.Method is PredictiveInference or NormalInference
                ? Tested(imputation, choice.Method)
                : null;
            warnings = k == 0 ? tested!.Warnings : warnings;
            for (int cell = 0; cell < set.Cells; cell++)
            {
                var row = tested?.Tests.FirstOrDefault(row => row.Unit == Name(set, cell));
                errors[cell, k] = Vectors.Mean(Errors(imputation, set, cell, origin, origin + horizon).Data);
                thresholds[cell, k] = (row?.Upper - row?.Lower ?? double.NaN) / (2 * Level(set, cell, origin, origin + horizon));
            }
        }

        CellTrial Cell(int cell)
        {
            int recent = Math.Max(first, count - Math.Max(horizon, Recent));
            double[] known = [.. thresholds.Row(cell).ToArray().Where(double.IsFinite).DefaultIfEmpty(double.NaN)];
            double threshold = Vectors.Center(known);
            double total = set.Cell(cell)
                .Sum(market => markets.Outcomes.Row(market)[recent..].ToArray().Average(markets.Natural));
            return new(MeanSquare(errors.Row(cell)), threshold, MeanSquare(known), Level(set, cell, recent, count), total);
        }

        double apart = Math.Min(windows, (double)(count - first) / horizon);
        return new Trial(scored, apart, Array.ConvertAll(Indices.Range(set.Cells), Cell), warnings, choice!);
    }

    /// <summary>A tuned model is slow, and on a large panel more so.</summary>
    private int Windows() => !request.Procedure.Model.IsTuned ? MostWindows
        : markets.Panel.Outcomes.Data.Length > LargePanel ? MostWindows / 2
        : 3 * MostWindows / 4;

    /// <summary>Only the interval's width is wanted, for which fewer draws will do.</summary>
    private Estimates Tested(Imputation imputation, Inferrer method)
    {
        int enough = (10 * RankTest.Needed(request.TwoSidedLevel)) - 1;
        var procedure = request.Procedure with
        {
            Inference = method is BootstrapInference drawn ? drawn with { Draws = Math.Min(drawn.Draws, enough) } : method,
            Level = request.TwoSidedLevel,
            Tests = [new Test(Hypothesis.C)],
        };
        return new InferenceRun(procedure, imputation, work.Inner).TestsAlone();
    }

    private static double MeanSquare(ReadOnlySpan<double> values) => Vectors.SumOfSquares(values) / values.Length;

    /// <summary>One row, without the periods that have no imputation.</summary>
    private Matrix Errors(Imputation imputation, Assignment set, int cell, int origin, int end)
    {
        int unit = Array.IndexOf(imputation.Panel.Units, Name(set, cell));
        double level = Level(set, cell, origin, end);
        double[] errors = [.. imputation.Cells(unit).Select(t => imputation.Effects[unit, t] / level).DefaultIfEmpty(double.NaN)];
        return new Matrix(1, errors.Length, errors);
    }

    private double Level(Assignment set, int cell, int from, int to) => markets.IsScaled
        ? Math.Max(0, set.Cell(cell).Average(market => Vectors.Mean(markets.Outcomes.Row(market)[from..to])))
        : 1;

    private string Name(Assignment set, int cell) =>
        TreatedPools.Name(markets.Panel, Array.ConvertAll(set.Cell(cell), market => markets.Rows[market]));

    /// <summary>The panel up to the end of a window, with each cell as one unit that is treated in it.</summary>
    private Panel Pooled(Assignment set, int origin, int end)
    {
        var panel = markets.Panel;
        int[] treated = Array.ConvertAll(set.Units, market => markets.Rows[market]);
        int[] controls =
            Indices.Where(panel.Units.Length, unit => !treated.Contains(unit) && markets.IsControl(panel.Units[unit]));
        int[] adoption =
            [.. Enumerable.Repeat(markets.Periods[origin], set.Cells), .. controls.Select(_ => TreatmentTiming.Never)];
        return TreatedPools.Average(
            panel,
            [.. treated.Chunk(set.Size), .. controls.Select(unit => new[] { unit })],
            TreatmentTiming.FromAdoptions(adoption, markets.Periods[end - 1] + 1));
    }
}
