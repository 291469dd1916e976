using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Inference;

/// <summary>Takes one imputation through inference to its result.</summary>
internal sealed class InferenceRun
{
    private readonly Procedure procedure;
    private readonly Imputation imputation;
    private readonly Panel panel;
    private readonly Work work;
    private readonly InferenceChoice choice;
    private readonly Estimands estimands;
    private readonly Matrix uncorrected;
    private readonly List<Notice> warnings;
    private readonly List<TestRow> rows;
    private readonly List<EqualityTest> equalities = [];

    /// <param name="earlier">
    /// A run without an event study, whose estimands serve again if the tests and cells are alike.
    /// </param>
    /// <param name="mayBePlanned">
    /// Whether treatment may start after the data end, which leaves no effects.
    /// </param>
    public InferenceRun(
        Procedure procedure,
        Imputation imputation,
        Work work,
        InferenceRun? earlier = null,
        bool mayBePlanned = false)
    {
        this.procedure = procedure;
        this.imputation = imputation;
        this.work = work;
        panel = imputation.Panel;
        warnings = [.. imputation.Fit.Warnings, .. imputation.Warnings];
        choice = procedure.Inference.Choose(procedure.Model, panel, imputation);
        if (panel.Timing.Switches && !choice.Method.TakesSwitching)
        {
            throw SwitchingNotices.Inference(choice.Method.Spelling);
        }

        Placebos = new Placebos(panel, procedure, warnings, work);
        uncorrected = panel.Outcomes.TakeRows(panel.Treated);
        Vectors.AddScaled(uncorrected.Data, -1, imputation.Fit.Paths.Data);
        if (earlier is not null
            && earlier.procedure.Tests == procedure.Tests
            && earlier.estimands.Suits(imputation))
        {
            estimands = earlier.estimands;
            rows = earlier.rows;
            return;
        }

        estimands = new Estimands(imputation);
        if (estimands.CellCount == 0)
        {
            bool isPlanned = mayBePlanned && panel.Timing.FirstAdoption >= panel.PeriodCount;
            rows = isPlanned ? [] : throw InferenceNotices.NoTreatedCell();
            return;
        }

        if (procedure.IsCellsAlone)
        {
            rows = [];
            return;
        }

        var usual = new Test(panel.Treated.Length > 1 ? Hypothesis.E : Hypothesis.C);
        rows = [.. procedure.Tests.DefaultIfEmpty(usual).SelectMany(estimands.Add)];
        rows = procedure.Spending is null ? rows : TestOutcomes.WithTotals(rows, estimands, panel);
        if (procedure.LogUnit is null)
        {
            LiftComparisons.AddTo(estimands, imputation);
        }

        if (procedure.Tests.Max(test => test.LastHorizon) is int last && last > estimands.LongestHorizon)
        {
            warnings.Add(TestNotices.HorizonsCut(last, estimands.LongestHorizon));
        }
    }

    /// <summary>Kept, since a check may need the very placebos that inference ran.</summary>
    public Placebos Placebos { get; }

    /// <summary>How many long tasks its method has, for the progress bar.</summary>
    public int ExpectedTasks => Math.Max(1, imputation.Fit.Members.Count) * choice.Method switch
    {
        ClusteredInference => (panel.Treated.Length > 1 && !FitInfluence.IsLinear(imputation) ? 2 : 1) + VarianceTasks,
        PredictiveInference => 1 + VarianceTasks,
        BootstrapInference when panel.Treated.Length > 1 => 2,
        _ => 1,
    };

    private int VarianceTasks => InferenceTask.HasLongVariances(panel) ? 1 : 0;

    public Estimates EffectsAndTests() => Result(Infer());

    /// <summary>With no effects, which a simulation does not read.</summary>
    public Estimates TestsAlone() => Tests(Infer(), []);

    /// <summary>With the test that the subgroups' effects are all zero, in place of equal.</summary>
    public Estimates AgainstZero()
    {
        estimands.Comparisons.Clear();
        estimands.Comparisons.Add(new([.. rows.Where(row => row.Subgroup is not null)], AreZero: true));
        return TestsAlone();
    }

    public (Estimates Estimates, List<HorizonEffect> EventStudy, List<HorizonEffect> Cumulative, List<HorizonEffect> SinceExit)
        WithEventStudy()
    {
        int[] undated = Indices.Where(panel.Treated, unit => !panel.Timing.SpellsOf(unit)[0].IsDated);
        if (undated.Length > 0)
        {
            warnings.Add(SwitchingNotices.UndatedSpells(Design.Names(panel, undated)));
        }

        var eventTime = new EventTime(imputation, estimands);
        var uncertainties = Infer();
        WarnOfFitLeftOut();
        return (
            Result(uncertainties),
            eventTime.EventStudy(uncertainties, uncorrected),
            eventTime.Cumulative(uncertainties, uncorrected),
            eventTime.SinceExit(uncertainties, uncorrected));
    }

    private InferenceTask Task() => new(procedure, imputation, estimands, Placebos, warnings, work);

    private Uncertainty[] Infer()
    {
        if (estimands.CellCount == 0)
        {
            return [];
        }

        var task = Task();
        var uncertainties = choice.Method.Run(task);
        equalities.AddRange(EqualityRows.Of(task, choice.Method, uncertainties));
        return uncertainties;
    }

    private Estimates Result(Uncertainty[] uncertainties)
    {
        var effects = new List<Effect>(estimands.CellCount);
        foreach (int unit in Design.ByName(panel, panel.Treated))
        {
            foreach (int t in panel.Timing.TreatedPeriods(unit))
            {
                if (!double.IsNaN(panel.Outcomes[unit, t]))
                {
                    int cell = estimands.Cell(unit, t);
                    var uncertainty = cell >= 0 ? uncertainties[cell] : Uncertainty.None;
                    effects.Add(EffectAt(unit, t, uncertainty));
                }
            }
        }

        return Tests(uncertainties, effects);
    }

    private Estimates Tests(Uncertainty[] uncertainties, IReadOnlyList<Effect> effects)
    {
        WarnOfCellsLeftOut();
        var tests = new TestResult[rows.Count];
        var outcomes = new TestOutcomes(Task(), choice.Method, rows, uncertainties);
        for (int i = 0; i < tests.Length; i++)
        {
            tests[i] = outcomes.Complete(rows[i], TestOf(rows[i], outcomes.Of(rows[i])));
        }

        return new Estimates(effects, tests, warnings, choice) { Equalities = equalities };
    }

    /// <summary>Not among the method's doubts, since simulations and backtests measure that very shortfall.</summary>
    private void WarnOfFitLeftOut()
    {
        bool IsHit(TestRow row) => estimands.All[row.Estimand] is { IsJoint: false } estimand
            && NormalInference.LeavesOutMuch(estimand.Contrast, imputation.Fit.Training);

        // A state-space model's forecast errors count the error of its level.
        bool isPlugIn = choice.Method is NormalInference && imputation.Fit.OneStep is null;
        if (isPlugIn && rows.Exists(IsHit) && !choice.Method.Doubts(Task()).Any())
        {
            warnings.Add(InferenceNotices.FitLeftOut(Task().Supported));
        }
    }

    private void WarnOfCellsLeftOut()
    {
        int observed = 0;
        foreach (int unit in panel.Treated)
        {
            foreach (int t in panel.Timing.TreatedPeriods(unit))
            {
                observed += double.IsNaN(panel.Outcomes[unit, t]) ? 0 : 1;
            }
        }

        if (observed > estimands.CellCount)
        {
            int[] LeftOut(int unit) => Indices.Where(panel.Timing.TreatedPeriods(unit), t =>
                !double.IsNaN(panel.Outcomes[unit, t]) && estimands.Cell(unit, t) < 0);
            var cells = Design.Cells(panel, panel.Treated, LeftOut);
            warnings.Add(InferenceNotices.CellsLeftOut(cells));
        }
    }

    private Effect EffectAt(int unit, int period, Uncertainty uncertainty) => new()
    {
        Unit = panel.Units[unit],
        Period = period,
        Horizon = estimands.Horizon(unit, period),
        Weight = panel.Weight(unit, period),
        Observed = panel.Outcomes[unit, period],
        Standard = imputation.Fit.Paths[unit, period],
        Correction = imputation.CorrectionAt(unit, period),
        StandardError = uncertainty.StandardError,
        Lower = uncertainty.Lower,
        Upper = uncertainty.Upper,
        BandLower = imputation.Effects[unit, period] - uncertainty.BandWidth,
        BandUpper = imputation.Effects[unit, period] + uncertainty.BandWidth,
    };

    private TestResult TestOf(TestRow row, Uncertainty uncertainty)
    {
        var estimand = estimands.All[row.Estimand];
        var contrast = estimand.Contrast;
        int first = int.MaxValue;
        int last = 0;
        foreach (var part in contrast.Parts)
        {
            first = Math.Min(first, part.Periods[0]);
            last = Math.Max(last, part.Periods[^1]);
        }

        return new TestResult
        {
            Test = row.Test,
            Unit = row.Unit,
            Horizon = row.Horizon,
            Subgroup = row.Subgroup,
            Units = contrast.Parts.Length,
            FirstPeriod = first,
            LastPeriod = last,
            Cells = contrast.Cells,
            Estimate = estimand.IsJoint ? double.NaN : contrast.Of(imputation.Effects),
            Uncorrected = estimand.IsJoint ? double.NaN : contrast.Of(uncorrected),
            StandardError = uncertainty.StandardError,
            Lower = uncertainty.Lower,
            Upper = uncertainty.Upper,
            Statistic = uncertainty.Statistic,
            P = uncertainty.P,
        };
    }
}
