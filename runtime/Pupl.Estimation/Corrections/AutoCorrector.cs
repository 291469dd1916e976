using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Corrections;

/// <summary>
/// Chooses a correction by rolling-origin evaluation (Tashman 2000). A candidate's score is
/// <code>
/// 2/3 R(the treated units' own pre-periods) + 1/3 R(controls as placebos)
/// </code>
/// where R is its squared error out of sample over that of no correction. The weights and the
/// margin are pupl's own. Each bootstrap draw chooses again: its own evidence is new, while that of
/// the controls stays, as the controls do.
/// </summary>
internal sealed class AutoCorrector : Corrector
{
    /// <summary>A candidate must cut the error of the best simpler one by this share.</summary>
    private const double Margin = 0.05;

    /// <summary>
    /// The treated units' own record is the noisier evidence, but the only one about them.
    /// </summary>
    private const double OwnWeight = 2.0 / 3;

    private const int OwnOrigins = 25;
    private const int PlaceboOrigins = 10;
    private const int Folds = 10;
    private const int MostPlacebos = 40;

    private readonly RollingContest own;
    private readonly ContestScore controls;
    private readonly TermCorrector[] candidates;

    /// <param name="training">
    /// The fit's training periods, less those of units with nothing to learn from.
    /// </param>
    public AutoCorrector(Panel panel, Fit fit, int[][] training, long seed, Work work)
    {
        var regressors = Regressors(panel, fit);
        own = new RollingContest(fit, training, regressors, OwnOrigins);
        controls = ScoreControls(panel, fit, seed, work);
        candidates = Array.ConvertAll(
            regressors is null ? RollingContest.Candidates[..2] : RollingContest.Candidates,
            candidate => new TermCorrector(
                candidate, candidate.Cross is null ? null : regressors, training));
    }

    public override UnitForecast?[] Forecast(Matrix outcomes, Matrix residuals, Work work) =>
        candidates[Best(own.Score(outcomes))].Forecast(outcomes, residuals, work);

    public (TermCorrector Chosen, AutoEvidence Evidence) Choose(Matrix outcomes)
    {
        var score = own.Score(outcomes);
        int best = Best(score);
        var rows = new AutoCandidate[candidates.Length];
        for (int k = 0; k < rows.Length; k++)
        {
            rows[k] = new AutoCandidate(
                CorrectionText.Of(candidates[k].Correction),
                Pooled(score, k),
                score.RelativeError(k),
                controls.RelativeError(k),
                Chosen: k == best);
        }

        int forecasts = score.Forecasts + controls.Forecasts;
        return (candidates[best], new AutoEvidence(rows, forecasts, Reason(score, best)));
    }

    private static CrossRegressors? Regressors(Panel panel, Fit fit)
    {
        var residuals = fit.Controls.Value;
        return residuals.Units.Length > 0 ? new(panel, residuals, CrossTerm.Lasso()) : null;
    }

    /// <summary>
    /// Controls stand in for the treated a few at a time, over the periods that lead up to the real
    /// adoption.
    /// </summary>
    private static ContestScore ScoreControls(Panel panel, Fit fit, long seed, Work work)
    {
        int[] pool = fit.Controls.Value.Units;
        int latest = panel.PeriodCount - RollingContest.Horizon;
        int end = Math.Min(latest, panel.Timing.LastAdoption) + RollingContest.Horizon;
        int earliest = Math.Max(RollingContest.FewestPeriods, end / 2);
        int adoption = Math.Max(earliest, end - PlaceboOrigins);
        int[] placebos = Indices.Spaced(Indices.Range(pool.Length), MostPlacebos);
        var scores = new ContestScore[adoption < end ? Math.Min(Folds, placebos.Length) : 0];
        void ScoreFold(int fold)
        {
            var adoptions = new int[pool.Length];
            Array.Fill(adoptions, TreatmentTiming.Never);
            for (int k = fold; k < placebos.Length; k += scores.Length)
            {
                adoptions[placebos[k]] = adoption;
            }

            var placebo = panel.Subset(pool, adoptions, end);
            scores[fold] = ScorePlacebos(placebo, fit.Resolved, seed, work.Inner);
        }

        work.For(scores.Length, ScoreFold, "Choosing the correction");

        var total = ContestScore.Empty;
        foreach (var score in scores)
        {
            total = total.Plus(score);
        }

        return total;
    }

    private static ContestScore ScorePlacebos(Panel placebo, Model model, long seed, Work work)
    {
        ContestScore Score()
        {
            var fit = model.Fit(placebo, seed, work);
            int[][] periods = Array.ConvertAll(placebo.Treated, unit => Indices.Where(
                placebo.PeriodCount,
                t => !double.IsNaN(placebo.Outcomes[unit, t] - fit.Paths[unit, t])));
            int origins = placebo.PeriodCount - placebo.Timing.FirstAdoption;
            var contest = new RollingContest(fit, periods, Regressors(placebo, fit), origins);
            return contest.Score(placebo.Outcomes);
        }

        // With these controls held out the model may not be identified. The evidence counts only
        // the forecasts made.
        return Attempts.OrNull(Score) ?? ContestScore.Empty;
    }

    private string Reason(ContestScore score, int best)
    {
        if (score.Units + controls.Units == 0)
        {
            return "There are too few periods before treatment to compare corrections out of sample.";
        }

        if (best == 0)
        {
            return FormattableString.Invariant(
                $"No correction cut the squared error out of sample by {Margin * 100:0}% or more.");
        }

        double gain = 1 - Pooled(score, best);
        return FormattableString.Invariant(
            $"It cut the squared error out of sample by {gain * 100:0}%.");
    }

    private double Pooled(ContestScore score, int candidate)
    {
        double onTreated = score.RelativeError(candidate);
        if (controls.Units == 0)
        {
            return onTreated;
        }

        double onControls = controls.RelativeError(candidate);
        return score.Units == 0
            ? onControls
            : (OwnWeight * onTreated) + ((1 - OwnWeight) * onControls);
    }

    private int Best(ContestScore score)
    {
        int best = 0;
        for (int k = 1; k < candidates.Length; k++)
        {
            best = Pooled(score, k) < (1 - Margin) * Pooled(score, best) ? k : best;
        }

        return best;
    }
}
