using Pupl.Estimation.Corrections;

using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Inference;

/// <summary>
/// All the estimands of an analysis, collected so that one pass over the draws serves them.
/// </summary>
internal sealed class Estimands
{
    private readonly Imputation imputation;
    private readonly int[][] cells;
    private readonly int[] firstOfUnit;

    /// <summary>Starts with an estimand for each cell.</summary>
    public Estimands(Imputation imputation)
    {
        this.imputation = imputation;
        cells = Array.ConvertAll(imputation.Panel.Treated, imputation.Cells);
        firstOfUnit = new int[cells.Length];
        for (int unit = 0; unit < cells.Length; unit++)
        {
            firstOfUnit[unit] = All.Count;
            foreach (int t in cells[unit])
            {
                All.Add(new Estimand(new Contrast([new ContrastPart(unit, [t], [1])])));
                if (imputation.Panel.Timing.SpellAt(unit, t)!.Value.IsDated)
                {
                    LongestHorizon = Math.Max(LongestHorizon, Horizon(unit, t));
                }
            }

        }

        Cells = TestCells.Of(imputation.Panel, cells);

        CellCount = All.Count;
    }

    /// <summary>The cells come first, by unit and then period.</summary>
    public List<Estimand> All { get; } = [];

    /// <summary>The indices of the event study's estimands, once they have been added.</summary>
    public List<int> EventStudy { get; } = [];

    /// <summary>The sets of estimands that are tested together.</summary>
    public List<Comparison> Comparisons { get; } = [];

    /// <summary>All that have an effect.</summary>
    public TestCells Cells { get; }

    public int CellCount { get; }

    public int LongestHorizon { get; }

    /// <summary>
    /// Whether the same tests of this other imputation would have the very same estimands.
    /// </summary>
    public bool Suits(Imputation other)
    {
        var panel = imputation.Panel;
        if (other.Panel.Treated.Length != cells.Length || other.Panel.PeriodCount != panel.PeriodCount)
        {
            return false;
        }

        return Array.TrueForAll(panel.Treated, unit => HasSameCells(other, unit));
    }

    /// <summary>The index of a cell's estimand, or -1 if it has no effect.</summary>
    public int Cell(int unit, int period)
    {
        int place = Array.BinarySearch(cells[unit], period);
        return place >= 0 ? firstOfUnit[unit] + place : -1;
    }

    public int Horizon(int unit, int period) => imputation.Panel.Timing.Horizon(unit, period);

    /// <summary>Returns its index, which for a plain cell is the one that it has already.</summary>
    public int Add(Estimand estimand)
    {
        if (estimand is { IsJoint: false, IsOverUnits: false, Null: 0, Contrast.IsOneCell: true })
        {
            var part = estimand.Contrast.Parts[0];
            return Cell(part.Unit, part.Periods[0]);
        }

        All.Add(estimand);
        return All.Count - 1;
    }

    /// <summary>Adds a mean or sum over the treated units.</summary>
    public int AddOverUnits(Contrast contrast, double expected = 0) =>
        Add(new Estimand(contrast, expected, IsOverUnits: cells.Length > 1));

    /// <summary>
    /// The sets of estimands that get a joint band: each unit's cells, and the event study of
    /// several units.
    /// </summary>
    public IEnumerable<int[]> Bands() => Indices.Range(cells.Length)
        .Select(unit => Enumerable.Range(firstOfUnit[unit], cells[unit].Length).ToArray())
        .Append(cells.Length > 1 ? [.. EventStudy] : [])
        .Where(band => band.Length > 0);

    /// <summary>Adds the estimands of a test's rows, and the comparisons of its subgroups.</summary>
    public List<TestRow> Add(Test test)
    {
        var panel = imputation.Panel;
        var rows = new List<TestRow>();
        void AddRow(TestCells some, string? subgroup, int? unit = null, int? horizon = null)
        {
            if (some.Contrast(test.Sum || test.Hypothesis is Hypothesis.A or Hypothesis.B) is not { } contrast)
            {
                return;
            }

            contrast = test.Sum ? contrast.Summed(panel) : contrast;
            if (test is { Hypothesis: Hypothesis.B, Sum: false })
            {
                Vectors.Scale(contrast.Parts[0].Weights, 1.0 / contrast.Cells);
            }

            int estimand = unit is null
                ? AddOverUnits(contrast, test.Null)
                : Add(new Estimand(contrast, test.Null, test.Hypothesis == Hypothesis.B));
            string? name = unit is null ? null : panel.Units[unit.Value];
            rows.Add(new TestRow(test, estimand, name, horizon, subgroup));
        }

        foreach (var (subgroup, window) in Cells.In(test).By(test.By))
        {
            switch (test.Hypothesis)
            {
                case Hypothesis.A:
                    foreach (var (unit, own) in window.ByName())
                    {
                        foreach (int t in own.ByUnit[0].Periods)
                        {
                            AddRow(new TestCells(panel, [new(unit, [t])]), subgroup, unit, Horizon(unit, t));
                        }
                    }

                    break;
                case Hypothesis.B or Hypothesis.C:
                    foreach (var (unit, own) in window.ByName())
                    {
                        AddRow(own, subgroup, unit);
                    }

                    break;
                case Hypothesis.D:
                    foreach (var (horizon, some) in window.ByHorizon())
                    {
                        AddRow(some, subgroup, horizon: horizon);
                    }

                    break;
                case Hypothesis.E:
                    AddRow(window, subgroup);
                    break;
            }
        }

        if (test.By is not null)
        {
            Comparisons.AddRange(rows.GroupBy(row => (row.Unit, row.Horizon))
                .Where(alike => alike.Count() > 1)
                .OrderBy(alike => alike.Key.Horizon)
                .Select(alike => new Comparison([.. alike])));
        }

        return rows.Count > 0 ? rows : throw TestNotices.NothingToTest(test, LongestHorizon);
    }

    private bool HasSameCells(Imputation other, int unit)
    {
        var panel = imputation.Panel;
        int adoption = panel.Timing.Adoption(unit);
        if (other.Panel.Units[unit] != panel.Units[unit] || other.Panel.Timing.Adoption(unit) != adoption)
        {
            return false;
        }

        for (int t = adoption; t < panel.PeriodCount; t++)
        {
            if (double.IsNaN(other.Effects[unit, t]) != double.IsNaN(imputation.Effects[unit, t]))
            {
                return false;
            }
        }

        return true;
    }
}

internal sealed record TestRow(Test Test, int Estimand, string? Unit, int? Horizon, string? Subgroup)
{
    /// <summary>The estimand of its cells' sum, where there is a cost to set against it.</summary>
    public int? Total { get; init; }
}

/// <summary>Rows of a test whose effects are to be equal, or else all zero.</summary>
internal sealed record Comparison(TestRow[] Rows, bool AreZero = false)
{
    /// <summary>The index of the comparison whose rows these are, scaled to compare lifts.</summary>
    public int? OfLifts { get; init; }

    public int[] Estimands { get; } = Array.ConvertAll(Rows, row => row.Estimand);
}
