using Pupl.Estimation;
using Pupl.Estimation.Simulation;
using Pupl.Language.Diagnostics;
using Pupl.Language.Simulation;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Runtime.Simulation;

/// <summary>Says which replications a predictor's figures leave out, and what the rest warned of.</summary>
internal static class SimulationFaults
{
    public static CommandException DataGiven() =>
        new((int)SimulationCode.DataGiven, "The spec simulates its data, so it would not read the file given with --data.");

    /// <param name="variant">Its name, where there are several.</param>
    public static List<Diagnostic> Of(PredictorResult result, string? variant, int replications, Func<Stage, TextSpan> place)
    {
        string Share(int count) => $"{Count(count)} of {Count(replications)} replications{(variant is null ? "" : $" of {Quote(variant)}")}";
        List<Diagnostic> found = [];
        foreach (var refusal in result.Tally.Refusals)
        {
            bool isFatal = result.Refused == replications || refusal.Code == Diagnostic.CodeText((int)MonteCarloCode.Fault);
            found.Add(new(Diagnostic.CodeText((int)SimulationCode.Refused), isFatal ? Severity.Error : Severity.Warning,
                $"{Share(refusal.Count)} gave no result ({refusal.Code}). In replication {Count(refusal.First + 1)}: {refusal.Message}", place(refusal.Stage))
            {
                Help = result.Refused == replications ? null : "Its figures are over the other replications, which may be the easier ones.",
            });
        }

        foreach (var warning in result.Tally.Warnings)
        {
            found.Add(new(warning.Code, Severity.Warning,
                $"{Share(warning.Count)} met this. In replication {Count(warning.First + 1)}: {warning.Message}", place(warning.Stage)));
        }

        int ran = replications - result.Refused;
        void Lacking(string what, string help, Func<SimulatedRow, Performance, int> count)
        {
            if (result.Predictor.Rows.Max(row => count(row, result.Of(row))) is > 0 and int most)
            {
                found.Add(new(Diagnostic.CodeText((int)SimulationCode.Incomplete), Severity.Warning,
                    $"In some rows, up to {Share(most)} gave {what}.", place(Stage.Model))
                {
                    Help = $"{help} JSON and CSV give each figure's count.",
                });
            }
        }

        Lacking("no estimate", "The figures of those rows are over the rest.", (row, of) => row.IsJoint ? 0 : ran - of.Bias.Count);
        Lacking("no interval or no p-value", "Coverage, width and rejection are over the rest.",
            (row, of) => row.IsJoint ? ran - of.Rejection.Count : of.Bias.Count - Math.Min(of.Coverage.Count, of.Rejection.Count));
        Lacking("an unbounded interval", "Those count in coverage, and not in width.", (_, of) => of.Coverage.Count - of.Width.Count);
        return found;
    }
}
