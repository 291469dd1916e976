using System.Globalization;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The placebo and carry-over tests of Liu, Wang and Xu (2024). The periods before each entry, or
/// after each exit, are hidden, and the whole analysis, tuning and all, imputes them:
/// <code>
/// H0: the mean error in the hidden cells is 0
/// </code>
/// </summary>
internal sealed record EventPlaceboCheck(int Periods, bool IsAfter) : Check
{
    private const string ByPeriod = "h";

    /// <summary>A model may need more untreated periods than a unit has left. These are tried in turn.</summary>
    private static readonly int[] LeastKept = [1, 2, 3, 4, 6, 8, 12, 16, 24];

    public override string Name => IsAfter ? "placebo after" : "placebo before";

    public override bool TakesSwitching => true;

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        var errors = Errors(context, Name);
        return [IsAfter ? new PlaceboAfter(errors) : new PlaceboBefore(errors)];
    }

    /// <param name="name">Of the check that asks, for its warnings.</param>
    public HiddenErrors Errors(CheckContext context, string name)
    {
        if (IsAfter && !context.Panel.Timing.Switches)
        {
            throw CheckNotices.Unsupported($"No unit's treatment ends, so there are no periods after an exit.");
        }

        var procedure = context.Procedure with
        {
            Tests = [new(Hypothesis.E), new(Hypothesis.E) { By = ByPeriod }],
            AssumesNoDrift = true,
        };
        var (imputation, leftOut) = Impute(context, procedure);
        var result = new InferenceRun(procedure, imputation, context.Work).AgainstZero();
        if (leftOut.Length > 0)
        {
            context.Warnings.Add(EventCheckNotices.UnitsLeftOut(name, Design.Names(context.Panel, leftOut)));
        }

        Lead[] rows = [.. result.Tests.Skip(1).Select(row => new Lead(
            int.Parse(row.Subgroup!, CultureInfo.InvariantCulture), row.Cells, row.Estimate,
                row.StandardError, row.Lower, row.Upper))];
        if (rows.Length < Periods)
        {
            context.Warnings.Add(EventCheckNotices.PeriodsUnseen(name, rows.Length, Periods));
        }

        Notice[] further = [.. CheckNotices.Further(name, result.Warnings, context.Warnings)];
        context.Warnings.AddRange(further);
        var joint = result.Equalities[0];
        return new HiddenErrors(result.Tests[0], rows, joint.P, imputation.Panel.Units.Length, result.Choice.Method.Spelling);
    }

    private (Imputation Imputation, int[] LeftOut) Impute(CheckContext context, Procedure procedure)
    {
        var panel = context.Panel;
        var hidden = Array.ConvertAll(Indices.Range(panel.Units.Length), unit => Hidden(panel, unit));
        int[] left = Array.ConvertAll(panel.Treated, unit => Indices.Where(panel.PeriodCount, t =>
            Design.IsComplete(panel, unit, t) || (!procedure.Model.LearnsFromTreated && panel.IsUntreated(unit, t)))
            .Count(t => HorizonOf(panel, unit, t) is null));
        EstimationException? refusal = null;
        int tried = -1;
        foreach (int least in LeastKept)
        {
            int[] treated = Indices.Where(panel.Treated, unit => left[unit] >= least);
            if (treated.Length == tried || !Array.Exists(treated, unit => hidden[unit].Length > 0))
            {
                continue;
            }

            tried = treated.Length;
            try
            {
                var imputation = procedure.Impute(Placebo(context, hidden, treated), context.Work);
                return (imputation, Indices.Where(panel.Treated, unit => left[unit] < least));
            }
            catch (EstimationException exception)
            {
                refusal ??= exception;
            }
        }

        throw refusal
            ?? CheckNotices.Unsupported($"No unit has an untreated period left once {Periods} are hidden. Ask for fewer.");
    }

    private Panel Placebo(CheckContext context, Spell[][] hidden, int[] treated)
    {
        // A model of the controls alone would fit its weights to a future that is not being imputed.
        var panel = context.Panel;
        bool needsAll = panel.Timing.Switches || context.Procedure.Model.LearnsFromTreated;
        int periods = needsAll ? panel.PeriodCount : treated.Max(panel.Timing.PeriodsBefore);
        var placebo = HiddenCells.Of(panel, hidden, [.. treated, .. panel.Controls], periods);

        int first = IsAfter ? 1 : 1 - Periods;
        int[] original = HiddenCells.Places(placebo, panel);
        int[] Codes(int unit) =>
            Array.ConvertAll(Indices.Range(periods), t => (HorizonOf(panel, original[unit], t) - first) ?? -1);
        string[] labels = [.. Enumerable.Range(first, Periods).Select(h => h.ToString(CultureInfo.InvariantCulture))];
        return placebo.With(ByPeriod, new Grouping(labels, Array.ConvertAll(placebo.Treated, Codes)));
    }

    private Spell[] Hidden(Panel panel, int unit)
    {
        int periods = panel.Timing.IsControl(unit) ? 0 : panel.PeriodCount;
        Spell Cell(int t) => new(t, t + 1 < periods ? t + 1 : TreatmentTiming.Never);
        return Array.ConvertAll(Indices.Where(periods, t => HorizonOf(panel, unit, t) is not null), Cell);
    }

    /// <summary>Null for a cell that is not hidden.</summary>
    private int? HorizonOf(Panel panel, int unit, int period)
    {
        var spells = panel.Timing.SpellsOf(unit);
        return IsAfter
            ? Spells.SinceExit(spells, period) is int after && after >= 1 && after <= Periods ? after : null
            : Spells.SinceEntry(spells, period) is int before && before <= 0 && before > -Periods ? before : null;
    }
}

/// <summary>An estimate where there should be no effect.</summary>
/// <param name="Horizon">Up to 0 before an entry, and from 1 after an exit.</param>
internal sealed record Lead(int Horizon, int Cells, double Estimate, double StandardError, double Lower, double Upper);

/// <param name="JointP">That the mean error is zero at every horizon.</param>
/// <param name="Units">All that took part, the controls too.</param>
/// <param name="Inference">The method that ran.</param>
internal sealed record HiddenErrors(TestResult Mean, IReadOnlyList<Lead> ByHorizon, double JointP, int Units, string Inference);

internal interface IEventPlacebo : ICheckResult
{
    HiddenErrors Errors { get; }
}

internal sealed record PlaceboBefore(HiddenErrors Errors) : IEventPlacebo;

internal sealed record PlaceboAfter(HiddenErrors Errors) : IEventPlacebo;
