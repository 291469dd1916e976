using System.ComponentModel;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Simulation;

internal enum MonteCarloCode
{
    [Description("In a replication of a simulation, pupl met a fault of its own.")]
    Fault = 3699,
}

/// <summary>An analysis as a study runs it. Its own seed gives way to each replication's.</summary>
internal sealed record Contender(Analysis Analysis, IReadOnlyList<SimulatedCovariate> Covariates);

/// <summary>
/// Runs analyses on the same draws of a design, through the code that real data takes, and tallies
/// their errors. The tallies are those of <c>best</c>, of <c>noadj</c>, and of each contender.
/// </summary>
internal sealed class MonteCarlo
{
    public const int Infeasible = 2;

    private readonly Generator generator;
    private readonly int replications, lastFitted;
    private readonly IReadOnlyList<Contender> contenders;
    private readonly double[][] halfWidths;

    /// <summary>For each contender, the first that has its model and covariates, and so its fit.</summary>
    private readonly int[] fittedBy;

    /// <param name="contenders">
    /// Each names its tests. The infeasible predictors take all their tests, and the first one's level.
    /// </param>
    public MonteCarlo(
        SimulationDesign design, long seed, int replications, IReadOnlyList<Contender> contenders)
    {
        generator = new Generator(design, seed);
        this.replications = replications;
        this.contenders = contenders;
        List<Test> all = [.. contenders.SelectMany(contender => contender.Analysis.Tests).Distinct()];
        Tests = [all, all, .. contenders.Select(contender => contender.Analysis.Tests)];
        Targets = [.. Tests.Select(tests => Target.Of(design, tests))];
        double critical = NormalInference.Critical(contenders[0].Analysis.Level);
        halfWidths =
        [
            [.. Targets[0].Select(target => critical * Oracle.BestDeviation(design, target.Contrast))],
            [.. Targets[0].Select(target => critical * Oracle.UnadjustedDeviation(design, target.Contrast))],
        ];
        fittedBy = Array.ConvertAll(Indices.Range(contenders.Count), FirstWithSameFit);
        lastFitted = fittedBy.Max();
    }

    /// <summary>For each tally, the tests that its targets index.</summary>
    public IReadOnlyList<IReadOnlyList<Test>> Tests { get; }

    /// <summary>For each tally, what its rows are.</summary>
    public IReadOnlyList<List<Target>> Targets { get; }

    /// <summary>
    /// The blocks from <paramref name="first"/> up to <paramref name="end"/>, as <see cref="Blocks.Branches"/>.
    /// </summary>
    public List<BlockSum> Run(int first, int end, Work work, string? task = null)
    {
        var blocks = new BlockSum[end - first];
        work.Progress?.Begin("Simulating", 1);
        work.For(blocks.Length, index => blocks[index] = Block(first + index, work.Inner), task);
        return Blocks.Branches(blocks, Blocks.Count(replications));
    }

    private int FirstWithSameFit(int k)
    {
        bool HasSameFit(int other) =>
            contenders[other].Analysis.Model == contenders[k].Analysis.Model
                && contenders[other].Covariates.SequenceEqual(contenders[k].Covariates);
        return Array.Find(Indices.Range(k + 1), HasSameFit);
    }

    private BlockSum Block(int block, Work work)
    {
        Tally[] tallies = [.. Targets.Select(targets => Tally.Empty(targets.Count))];
        var runs = new InferenceRun?[contenders.Count];
        int end = Blocks.Start(block + 1, replications);
        for (int index = Blocks.Start(block, replications); index < end; index++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            Replicate(index, tallies, runs, work);
        }

        return new BlockSum(block, block + 1, tallies);
    }

    /// <param name="runs">Each contender's latest inference, on which the next builds.</param>
    private void Replicate(int index, Tally[] tallies, InferenceRun?[] runs, Work work)
    {
        var drawn = generator.Draw(index);
        AddInfeasible(tallies[0], drawn.Surprises, halfWidths[0]);
        AddInfeasible(tallies[1], drawn.Errors, halfWidths[1]);
        var panels = new Panel?[contenders.Count];
        var fits = new Fit?[contenders.Count];
        for (int k = 0; k < contenders.Count; k++)
        {
            var analysis = contenders[k].Analysis with { Seed = drawn.Seed };
            var covariates = contenders[k].Covariates;
            var tally = tallies[Infeasible + k];
            try
            {
                var panel = panels[fittedBy[k]] ??= drawn.ToPanel(covariates, isLast: k == lastFitted);
                var fit = fits[fittedBy[k]] ??= analysis.Model.Fit(panel, drawn.Seed, work);
                var imputation = new Imputation(panel, fit, analysis.Correction, drawn.Seed, work);
                var run = new InferenceRun(analysis.Procedure, imputation, work, runs[k]);
                runs[k] = run;
                var result = run.TestsAlone();
                Add(tally, Targets[Infeasible + k], analysis, result.Tests);
                for (int i = 0; i < result.Warnings.Count; i++)
                {
                    Tally.Count(tally.Warnings, result.Warnings[i], index);
                }
            }
            catch (Exception exception)
                when (exception is not (OperationCanceledException or OutOfMemoryException))
            {
                var reason = (exception as EstimationException)?.Reason ?? Fault(exception);
                Tally.Count(tally.Refusals, reason, index);
            }
        }
    }

    private void AddInfeasible(Tally tally, Matrix errors, double[] reach)
    {
        for (int row = 0; row < reach.Length; row++)
        {
            var target = Targets[0][row];
            if (!target.IsJoint)
            {
                double estimate = target.Truth + target.Contrast.Of(errors);
                double lower = estimate - reach[row], upper = estimate + reach[row];
                bool rejects = Math.Abs(estimate - target.Null) > reach[row];
                tally.Add(row, target.Truth, estimate, lower, upper, rejects);
            }
        }
    }

    private static void Add(
        Tally tally, List<Target> targets, Analysis analysis, IReadOnlyList<TestResult> rows)
    {
        // 1 - 0.9 falls just short of a p-value of exactly 0.1.
        double alpha = 1 - analysis.Level + 1e-12;
        int at = -1;
        for (int i = 0; i < rows.Count; i++)
        {
            // Rows nearly always come in the targets' order.
            var row = rows[i];
            at = FindTarget(targets, analysis, row, from: at + 1);

            // A mean over fewer cells, because the model left some out, is of something else.
            if (row.Cells == targets[at].Contrast.Cells)
            {
                bool? rejects = double.IsNaN(row.P) ? null : row.P <= alpha;
                tally.Add(at, targets[at].Truth, row.Estimate, row.Lower, row.Upper, rejects);
            }
        }
    }

    private static int FindTarget(List<Target> targets, Analysis analysis, TestResult row, int from)
    {
        for (int tried = 0; tried < targets.Count; tried++)
        {
            int at = (from + tried) % targets.Count;
            var target = targets[at];
            bool sameTest = ReferenceEquals(analysis.Tests[target.Test], row.Test);
            if (sameTest && target.Horizon == row.Horizon && target.Unit == row.Unit)
            {
                return at;
            }
        }

        throw new InvalidOperationException("A test's row has no target.");
    }

    private static Notice Fault(Exception cause)
    {
        string what = $"{cause.GetType().Name}: {cause.Message.ReplaceLineEndings(" ")}";
        return Notice.Of(
            (int)MonteCarloCode.Fault,
            Stage.Model,
            $"pupl met a fault of its own ({what}). Please report it with the spec.");
    }
}
