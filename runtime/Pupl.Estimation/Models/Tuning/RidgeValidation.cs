using Pupl.Estimation.Numerics;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Models;

/// <summary>
/// Chooses the penalty of ascm as Ben-Michael, Feller and Rothstein (2021) do in augsynth:
/// <code>
/// CV(lambda) = mean over t of (y[t] - its prediction from the other periods)^2
/// </code>
/// t runs over the periods before treatment but the last. The largest lambda within one standard
/// error of the least CV wins.
/// </summary>
internal static class RidgeValidation
{
    private const int Steps = 20;
    private const int MostFolds = 120;
    private const double LeastShare = 1e-8;
    private const string Method =
        "the largest within one standard error of the least error in periods left out one at a time";

    /// <summary>For units that share their donors and periods, and so the problem of each fold.</summary>
    public static Tuning[] Choose(RidgeBalance balance, RidgeTarget[] targets, Work work)
    {
        if (balance.Spectrum.Values.Length == 0)
        {
            const string NoEffect = "the controls are all alike, so it has no effect";
            return Array.ConvertAll(targets, target => new Tuning("lambda", target.Unit, 0, NoEffect, []));
        }

        double largest = balance.Spectrum.Values[0];
        double[] lambdas = Array.ConvertAll(
            Indices.Range(Steps + 1), i => largest * Math.Pow(LeastShare, (double)i / Steps));
        var errors = SquaredErrors(balance, targets, lambdas, work);
        return [.. targets.Select((target, k) => WithinStandardError(errors[k], lambdas, target.Unit))];
    }

    private static Tuning WithinStandardError(Matrix errors, double[] lambdas, string unit)
    {
        var candidates = new Candidate[lambdas.Length];
        int best = 0;
        for (int i = 0; i < lambdas.Length; i++)
        {
            candidates[i] = new Candidate(lambdas[i], Vectors.Center(errors.Row(i)));
            best = candidates[i].Score < candidates[best].Score * (1 - 1e-9) ? i : best;
        }

        int folds = errors.Columns;
        double variance = Vectors.SumOfSquares(errors.Row(best)) / (folds - 1);
        double standardError = Math.Sqrt(variance / folds);
        double rounding = 1e-24 * lambdas[0];
        double limit = candidates[best].Score + standardError + rounding;
        var chosen = Array.Find(candidates, candidate => candidate.Score <= limit)!;
        return new Tuning("lambda", unit, chosen.Value, Method, candidates);
    }

    /// <summary>A row for each penalty and a column for each period left out.</summary>
    private static Matrix[] SquaredErrors(
        RidgeBalance balance, RidgeTarget[] targets, double[] lambdas, Work work)
    {
        int periods = balance.Table.Periods.Length - 1;
        int folds = Math.Min(periods, MostFolds);
        var errors = Array.ConvertAll(targets, _ => new Matrix(lambdas.Length, folds));
        work.For(folds, fold =>
        {
            int held = (int)((long)fold * periods / folds);
            int[] others = Indices.Where(balance.Features.Columns, t => t != held);
            var problem = new SimplexProblem(balance.Features.TakeColumns(others));
            foreach (var (k, target) in targets.Index())
            {
                var weights = Solve(problem, UnitByUnit.At(target.Values, others), target.Start);
                double[] imbalance = balance.Imbalance(weights, target.Values);
                double[] byPenalty = HeldOutErrors(balance.Spectrum, imbalance, held, lambdas);
                for (int i = 0; i < lambdas.Length; i++)
                {
                    errors[k][i, fold] = byPenalty[i] * byPenalty[i];
                }
            }
        }, "Cross-validating lambda");
        return errors;
    }

    private static SimplexBasis Solve(SimplexProblem problem, double[] rest, SimplexBasis start)
    {
        var solution = problem.Solve(rest, start);

        // Of many perfect fits, a warm start would pick one that has seen the period held out.
        return SimplexProblem.IsPerfect(solution) ? problem.Solve(rest) : solution;
    }

    /// <summary>
    /// With M = (X'X + lambda I)^-1, what the ridge on the other coordinates leaves of coordinate t
    /// is (M r)_t / M_tt.
    /// </summary>
    private static double[] HeldOutErrors(
        RidgeSpectrum spectrum, double[] imbalance, int held, double[] lambdas)
    {
        int rank = spectrum.Values.Length;
        var products = new double[rank];
        var squares = new double[rank];
        double outsideProduct = imbalance[held];
        double outsideSquare = 1;
        for (int i = 0; i < rank; i++)
        {
            double entry = spectrum.Directions[i, held];
            products[i] = entry * Vectors.Dot(imbalance, spectrum.Directions.Row(i));
            squares[i] = entry * entry;
            outsideProduct -= products[i];
            outsideSquare -= squares[i];
        }

        bool hasNullSpace = rank < imbalance.Length;
        return Array.ConvertAll(lambdas, lambda =>
        {
            double product = hasNullSpace ? outsideProduct : 0;
            double square = hasNullSpace ? outsideSquare : 0;
            for (int i = 0; i < rank; i++)
            {
                double kept = lambda / (spectrum.Values[i] + lambda);
                product += kept * products[i];
                square += kept * squares[i];
            }

            return product / square;
        });
    }
}

/// <param name="Start">Its weights on all periods.</param>
internal sealed record RidgeTarget(string Unit, double[] Values, SimplexBasis Start);
