using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The point estimates without each control j in turn (Abadie, Diamond and Hainmueller 2015):
/// <code>
/// change_j = mean effect without j - mean effect
/// </code>
/// </summary>
internal sealed record LeaveOneOutCheck : Check
{
    public override string Name => "leave one out";

    public override bool TakesSwitching => true;

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        var panel = context.Panel;
        double whole = MeanEffect(context.Imputation);
        if (panel.Controls.Length == 0 || double.IsNaN(whole))
        {
            throw CheckNotices.Unsupported($"It needs controls and treated periods.");
        }

        int[] controls = Design.ByName(panel, panel.Controls);
        string NameOf(int k) => panel.Units[controls[k]];
        LeftOut Without(int k)
        {
            int[] kept = Indices.Where(panel.Units.Length, unit => unit != controls[k]);
            var without = context.Procedure.Impute(panel.Keep(kept), context.Work.Inner);
            double mean = MeanEffect(without);
            return new LeftOut(NameOf(k), mean, mean - whole, ByHorizon(without));
        }

        var runs = Reruns.Of(controls.Length, Name, NameOf, context.Warnings, context.Work, Without);
        return [.. runs.OrderByDescending(run => Math.Abs(run.Change))];
    }

    private static double MeanEffect(Imputation imputation)
    {
        var mean = TestCells.Of(imputation).Contrast(sum: false);
        return mean?.Of(imputation.Effects) ?? double.NaN;
    }

    private static double[] ByHorizon(Imputation imputation)
    {
        var cells = TestCells.Of(imputation).ByHorizon().ToDictionary(group => group.Key, group => group.Cells);
        return Array.ConvertAll(Indices.Range(cells.Keys.DefaultIfEmpty().Max()), h =>
            cells.GetValueOrDefault(h + 1)?.Contrast(sum: false)?.Of(imputation.Effects) ?? double.NaN);
    }
}

/// <summary>The analysis without one control.</summary>
/// <param name="Effects">The mean over treated units by period since adoption, from 1.</param>
internal sealed record LeftOut(
    string Control, double MeanEffect, double Change, IReadOnlyList<double> Effects) : ICheckResult;
